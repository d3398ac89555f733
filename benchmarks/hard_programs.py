"""Write ill-conditioned LPs of five kinds as LP files, for `benchmarks/solvers.py`.

python benchmarks/hard_programs.py FOLDER
"""

import sys
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import comb, lcm
from pathlib import Path

Number = int | Fraction
Terms = dict[str, Number]
Constraint = tuple[Terms, str, Number]


def lp_file(objective: Terms, constraints: Sequence[Constraint], free: Sequence[str] = ()) -> str:
    """A maximum. Each row is multiplied out to whole numbers, which every solver reads alike."""

    def written(terms: Terms, scale: int = 1) -> str:
        return "\n  ".join(f"{'+-'[a < 0]} {abs(a * scale)} {name}" for name, a in terms.items() if a)

    lines = ["Maximize", f" value: {written(objective)}", "Subject To"]
    for i, (terms, relation, side) in enumerate(constraints):
        scale = lcm(side.denominator, *(a.denominator for a in terms.values()))
        lines.append(f" r{i}: {written(terms, scale)} {relation} {side * scale}")
    return "\n".join([*lines, *["Bounds"] * bool(free), *(f" {name} free" for name in free), "End", ""])


def krawtchouk(n: int, q: int) -> list[list[int]]:
    """The values of Krawtchouk's polynomials, by degree and argument."""
    rows = [[1] * (n + 1), [n * (q - 1) - q * x for x in range(n + 1)]]
    for k in range(1, n):
        rows.append(
            [
                (((n - k) * (q - 1) + k - q * x) * last - (q - 1) * (n - k + 1) * before) // (k + 1)
                for x, (before, last) in enumerate(zip(*rows[-2:], strict=True))
            ]
        )
    return rows


def delsarte(n: int, d: int, q: int) -> str:
    """The bound on a code of length n and distance d over q letters, less one."""
    distances = range(d, n + 1)
    rows = [({f"A{x}": row[x] for x in distances}, ">=", -row[0]) for row in krawtchouk(n, q)[1:]]
    return lp_file({f"A{x}": 1 for x in distances}, rows)


def moments(points: int, degree: int) -> str:
    """The heaviest upper tail on 0..points, given the first moments of a binomial distribution."""
    grid = range(points + 1)
    weights = [comb(points, x) for x in grid]
    rows = []
    for k in range(degree + 1):
        moment = Fraction(sum(weight * x**k for x, weight in enumerate(weights)), 2**points)
        rows.append(({f"p{x}": x**k for x in grid}, "=", moment))
    return lp_file({f"p{x}": 1 for x in grid if 20 * x >= 11 * points}, rows)


def minimax(points: int, degree: int) -> str:
    """The polynomial, in powers of x, that is nearest to |x - points/3| on 0..points."""
    rows: list[Constraint] = []
    for x in range(points + 1):
        powers, target = {f"c{k}": x**k for k in range(degree + 1)}, abs(x - points // 3)
        rows += [({**powers, "error": 1}, ">=", target), ({**powers, "error": -1}, "<=", target)]
    return lp_file({"error": -1}, rows, free=[f"c{k}" for k in range(degree + 1)])


def hilbert(n: int) -> str:
    """Packing under Hilbert's matrix. The point of ones is optimal, and makes every row tight."""
    matrix = [[Fraction(1, i + j + 1) for j in range(n)] for i in range(n)]
    scale = lcm(*range(1, 2 * n))
    rows = [({f"x{j}": a for j, a in enumerate(row)}, "<=", sum(row)) for row in matrix]
    return lp_file({f"x{j}": sum(row) * scale for j, row in enumerate(matrix)}, rows)


def _loads(players: int) -> Iterator[tuple[int, int, int]]:
    """How many players use a resource only in equilibrium, in both allocations, and only in the optimum."""
    for a in range(players + 1):
        for x in range(players + 1 - a):
            for b in range(players + 1 - a - x):
                if a + x + b and (a * x * b == 0 or a + x + b == players):
                    yield a, x, b


def anarchy(players: int, degree: int) -> str:
    """One over the price of anarchy of congestion games with the latency x^degree."""
    rows: list[Constraint] = []
    for a, x, b in _loads(players):
        deviation = a * (a + x) ** degree - b * (a + x + 1) ** degree
        if a + x or deviation:
            rows.append(({"rho": (a + x) ** (degree + 1), "nu": -deviation}, "<=", (b + x) ** (degree + 1)))
    return lp_file({"rho": 1}, rows, free=["rho"])


def tolls(players: int, degree: int) -> str:
    """The same under the best local tolls."""
    rows: list[Constraint] = []
    for a, x, b in _loads(players):
        terms = {"rho": (a + x) ** (degree + 1), f"f{a + x}": -a, f"f{a + x + 1}": b}
        rows.append((terms, "<=", (b + x) ** (degree + 1)))
    return lp_file({"rho": 1}, rows, free=["rho", *(f"f{k}" for k in range(1, players + 1))])


SIZES = {
    delsarte: [
        *[(60, 8, 2), (100, 4, 2), (100, 20, 2), (127, 3, 2), (150, 30, 2)],
        *[(60, 10, 3), (90, 6, 3), (50, 12, 4), (80, 30, 4), (40, 9, 8)],
    ],
    moments: [(100, 12), (200, 20), (400, 30)],
    minimax: [(100, 15), (300, 25)],
    hilbert: [(20,), (40,), (80,)],
    anarchy: [(40, 12), (100, 20)],
    tolls: [(20, 10), (40, 16), (60, 24)],
}


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    for write, sizes in SIZES.items():
        for size in sizes:
            (folder / f"{'-'.join(map(str, (write.__name__, *size)))}.lp").write_text(write(*size))


if __name__ == "__main__":
    main()
