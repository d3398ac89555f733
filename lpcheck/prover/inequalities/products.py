"""A contradiction as one identity: a sum of products of the relations and of squares."""

from collections.abc import Iterator, Sequence
from typing import Any

from flint import fmpq
from gmpy2 import mpq

from . import farkas
from .relations import NIL, Relation
from .signed import Refutation, Ring, Signed

_EXACT_COLUMNS = 60


def combination(parts: Sequence[Signed]) -> Refutation | None:
    """The parts are positive, not negative, or zero."""
    if len(parts) > _EXACT_COLUMNS:
        parts = _proposed(parts)
    if not parts:
        return None
    ring = parts[0].ring
    columns = [farkas.Column([(m, _rational(c)) for m, c in part.poly.terms()], part.signs) for part in parts]
    weights = farkas.solve(columns, (0,) * len(ring.numbers)).weights
    if not weights:
        return None
    total = ring.total(parts[j] * fmpq(int(w.numerator), int(w.denominator)) for j, w in weights.items())
    return Refutation([total.text], total.used)


def refute(ring: Ring, relations: Sequence[Relation], degree: int, most: int) -> Refutation | None:
    """With products up to this degree, if there are at most so many."""
    known = [ring.known(relation) for relation in relations]
    present = [x for i, x in enumerate(ring.unknowns) if any(part.poly.degrees()[i] > 0 for part in known)]
    inequalities = [part for part in known if part.is_nonnegative and part.signs != NIL]
    squares = [
        ring.plain(x) ** 2 for x in present if not any(abs_equal(part.poly, x) for part in inequalities)
    ]
    parts: list[Signed] = []
    for part in _products(ring.plain(1), [*inequalities, *squares], degree):
        parts.append(part)
        if len(parts) > most:
            return None
    for equation in (part for part in known if part.signs == NIL):
        for part in _products(equation, [ring.plain(x) for x in present], degree):
            parts.append(part)
            if len(parts) > most:
                return None
    return combination(parts)


def abs_equal(a: Any, b: Any) -> bool:
    return bool(a == b or a == -b)


def _products(start: Signed, factors: Sequence[Signed], degree: int) -> Iterator[Signed]:
    yield start
    for position, factor in enumerate(factors):
        if start.poly.total_degree() + factor.poly.total_degree() <= degree:
            yield from _products(start * factor, factors[position:], degree)


def _rational(number: Any) -> Any:
    return mpq(int(number.p), int(number.q))


def _proposed(parts: Sequence[Signed]) -> list[Signed]:
    """Those to which floating point gives weight."""
    import highspy
    import numpy as np

    rows: dict[Any, int] = {"strict": 0}
    places: list[int] = []
    entries: list[float] = []
    starts, columns = [0], []
    for part in parts:
        coefficients = part.poly.coeffs()
        largest = max(map(abs, coefficients))
        column = [
            (rows.setdefault(m, len(rows)), float(c / largest))
            for m, c in zip(part.poly.monoms(), coefficients, strict=True)
        ]
        column += [(0, 1.0)] * (0 not in part.signs)
        for side in (1, -1) if part.signs == NIL else (1,):
            places += (place for place, _ in column)
            entries += (side * entry for _, entry in column)
            starts.append(len(places))
            columns.append(part)
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(columns), len(rows)
    lp.col_cost_ = np.array([1.0 + len(part.parts) for part in columns])
    lp.col_lower_, lp.col_upper_ = np.zeros(len(columns)), np.full(len(columns), np.inf)
    lp.row_lower_ = lp.row_upper_ = np.eye(1, len(rows))[0]
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = starts, places, entries
    highs = highspy.Highs()
    for option, value in (("output_flag", False), ("solver", "simplex"), ("simplex_iteration_limit", 3000)):
        highs.setOptionValue(option, value)
    highs.passModel(lp)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return []
    return [
        part for part, weight in zip(columns, highs.getSolution().col_value, strict=True) if weight > 1e-13
    ]
