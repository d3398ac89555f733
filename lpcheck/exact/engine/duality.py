"""The dual of a form, as another form."""

from gmpy2 import mpq

from .form import ZERO, Basis, Form, over_common_denominator


def has_plain_dual(form: Form) -> bool:
    """A variable with two different bounds would need two multipliers."""
    return all(low is None or high in (None, low) for low, high in zip(form.lower, form.upper, strict=True))


def dual_of(form: Form) -> Form:
    """Its columns are the multipliers of the rows, and its rows are their sums for each column.

    Its bounds are right for any form, and its costs for one that `has_plain_dual`.
    """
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


def complement(basis: Basis, form: Form) -> Basis:
    """The basis of the form's dual: a variable is basic there if its partner is not basic here."""
    size = len(form.lower)
    return Basis({(j - form.width) % size for j in range(size) if j not in basis.basic}, set())
