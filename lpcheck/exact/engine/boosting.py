"""Bases from the simplex method at a precision that rises until it is enough. The basis carries over."""

from collections.abc import Iterator
from contextlib import suppress

from gmpy2 import mpq

from .deadline import Deadline
from .form import ZERO, Basis, Form, over_common_denominator, slack_basis
from .precise import TALL, DualSimplex
from .scaling import balanced_exponents
from .tableau import TooCoarse

_FIRST_BITS, _LAST_BITS = 160, 20_000
_MAX_TABLEAU_BITS = 2**31
_LOPSIDED = 1.5


def tableau_entries(form: Form) -> int:
    """About how many numbers a pivot changes."""
    height, width = len(form.rows), form.width
    if width > height and _has_plain_dual(form):
        height, width = width, height
    return min(height, TALL * width) * width


def boosted(form: Form, deadline: Deadline, start: Basis | None) -> Iterator[Basis | None]:
    """At each precision in turn, a basis that seems optimal, or None if there seems to be no optimum."""
    if not (form.width and form.rows):
        return
    dual = _dual(form) if _is_better_as_dual(form) else None
    solved = dual or form
    basis = (_complement(start, form) if dual else start) if start else slack_basis(solved)
    exponents, bits = balanced_exponents(solved), _FIRST_BITS
    while bits <= min(_LAST_BITS, _MAX_TABLEAU_BITS // (3 * tableau_entries(form))):
        simplex = DualSimplex(solved, exponents, bits, deadline)
        with suppress(TooCoarse):
            simplex.start(basis)
            try:
                has_optimum = simplex.run()
            finally:
                basis = simplex.basis
            yield None if not has_optimum else _complement(basis, dual) if dual else basis
        bits += bits // 2


def _has_plain_dual(form: Form) -> bool:
    """A variable with two different bounds would need two multipliers."""
    return all(low is None or high in (None, low) for low, high in zip(form.lower, form.upper, strict=True))


def _is_better_as_dual(form: Form) -> bool:
    """The dual method is best on a tall program and, of two square ones, on one whose start is finite."""
    if len(form.rows) > _LOPSIDED * form.width or not _has_plain_dual(form):
        return False
    unstopped = any((form.lower if cost > 0 else form.upper)[j] is None for j, cost in form.costs.items())
    return unstopped or form.width > _LOPSIDED * len(form.rows)


def _dual(form: Form) -> Form:
    """Its columns are the multipliers of the rows, and its rows are their sums for each column."""
    n = form.width
    ends = [(high or ZERO) if low is None else low for low, high in zip(form.lower, form.upper, strict=True)]
    rows: list[dict[int, int]] = [{} for _ in range(n)]
    for i, row in enumerate(form.rows):
        for j, a in row.items():
            rows[j][i] = a
    gaps = [
        sum(a * ends[j] for j, a in row.items() if ends[j]) - ends[i] for i, row in enumerate(form.rows, n)
    ]
    costs = {i: int(gap) for i, gap in enumerate(over_common_denominator(gaps, at_any_cost=True)[0]) if gap}

    def side(for_rows: list[mpq | None], for_columns: list[mpq | None]) -> list[mpq | None]:
        signs = [ZERO if end is None else None for end in for_rows[n:]]
        return signs + [mpq(form.costs.get(j, 0)) if for_columns[j] is None else None for j in range(n)]

    lower, upper = side(form.upper, form.lower), side(form.lower, form.upper)
    return Form(len(form.rows), rows, [1] * n, costs, 1, lower, upper)


def _complement(basis: Basis, form: Form) -> Basis:
    """The basis of the form's dual: a variable is basic there if its partner is not basic here."""
    size = len(form.lower)
    return Basis({(j - form.width) % size for j in range(size) if j not in basis.basic}, set())
