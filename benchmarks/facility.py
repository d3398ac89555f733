"""Large factor-revealing LPs: Jain, Mahdian, Markakis, Saberi and Vazirani's for facility location.

    python benchmarks/facility.py optimum K     the exact optimum with K cities
    python benchmarks/facility.py claim K       the verdict on `optimum <= 1.61`, which needs one side only
    python benchmarks/facility.py tables        tables with and without a start from the point before

Times are processor time, and include building the model and checking the certificate.
"""

import resource
import sys
import time
from fractions import Fraction

import cvxpy as cp
from hard_programs import krawtchouk
from processes import megabytes

import lpcheck as lc


def program(k: int, opening: Fraction | int = 1) -> cp.Problem:
    """The most that k cities bid, for each unit that a facility and their connections to it cost."""
    bid, distance = cp.Variable(k, nonneg=True, name="bid"), cp.Variable(k, nonneg=True, name="distance")
    cost = cp.Variable(nonneg=True, name="cost")
    rows = [cost + cp.sum(distance) == 1, bid[:-1] <= bid[1:], cp.sum(cp.pos(bid[0] - distance)) <= cost]
    before = None
    for i in range(1, k):
        paid = cp.Variable(i, nonneg=True, name=f"paid{i}")  # by earlier cities, just before city i connects
        offers = cp.sum(cp.pos(paid - distance[:i])) + cp.sum(cp.pos(bid[i] - distance[i:]))
        rows += [bid[i] <= paid + distance[i] + distance[:i], offers <= cost]
        rows += [] if before is None else [before >= paid[:-1]]
        before = paid
    return cp.Problem(cp.Maximize(cp.sum(bid) - (opening - 1) * cost), rows)


@lc.claim(k=lc.integers(2), opening=lc.rationals(1, 2))
def greedy(k: int, opening: Fraction) -> object:
    return lc.optimum(program(k, opening)) <= 1.61


@lc.claim(n=lc.integers(1), d=lc.integers(1))
def delsarte(n: int, d: int) -> object:
    counts = cp.Variable(n + 1 - d, nonneg=True, name="A")
    rows = krawtchouk(n, 2)[1:]
    sums = lc.constant([row[d:] for row in rows]) @ counts >= lc.constant([-row[0] for row in rows])
    return lc.optimum(cp.Problem(cp.Maximize(1 + cp.sum(counts)), [sums])) <= 2 ** (n - d + 1)


def tables() -> None:
    sweeps = {
        "k=40..50": (greedy, "k", range(40, 51), {"opening": 1}),
        "k=50 opening=1..1.1:0.01": (
            greedy,
            "opening",
            [Fraction(100 + i, 100) for i in range(11)],
            {"k": 50},
        ),
        "Delsarte, n=100..110 d=20": (delsarte, "n", range(100, 111), {"d": 20}),
    }
    for title, (claim, name, values, fixed) in sweeps.items():
        started = time.process_time()
        alone = [next(iter(lc.table(claim, workers=1, **fixed, **{name: value}))) for value in values]
        middle = time.process_time()
        together = list(lc.table(claim, workers=1, **fixed, **{name: list(values)}))
        cold, warm = middle - started, time.process_time() - middle
        assert [row.optimum for row in alone] == [row.optimum for row in together]
        print(f"{title}: {cold:.1f} s point by point, {warm:.1f} s as a table, ratio {warm / cold:.2f}")


def main() -> None:
    started = time.process_time()
    match sys.argv[1:]:
        case ["optimum", k]:
            print(lc.solve(program(int(k))).statement)
        case ["claim", k]:
            result = greedy.check(k=int(k), opening=1)
            print(f"{result.verdict}: {result.reason or float(result.optimum)}")
        case ["tables"]:
            tables()
        case _:
            sys.exit(__doc__)
    peak = megabytes(resource.getrusage(resource.RUSAGE_SELF))
    print(f"{time.process_time() - started:.1f} s, {peak:.0f} MiB")


if __name__ == "__main__":
    main()
