"""Multiples of relations that add up to a contradiction, with each monomial read as an unknown of its own."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

from gmpy2 import mpq

from lpcheck.checker.proof.terms import Signs

from .relations import NIL


class Column(NamedTuple):
    terms: Sequence[tuple[Any, Any]]
    signs: Signs
    """It is positive, or not negative, or zero."""


class Alternative(NamedTuple):
    weights: dict[int, Any]
    """By position: under them the columns add up to a number that their signs rule out. Empty if none do."""
    point: dict[Any, Any]
    """Otherwise, values of the monomials at which each column has its sign."""


def solve(columns: Sequence[Column], constant: Hashable = ()) -> Alternative:
    """The simplex method on the cone of weights whose sum vanishes, where every pivot is degenerate.

    A ray that gives weight to a strict column is the contradiction. Without one, the duals are the point.
    """
    count = len(columns) + 1
    columns = [Column([(constant, 1)], frozenset({1})), *columns]
    by_monomial: dict[Hashable, dict[int, Any]] = {}
    for j, column in enumerate(columns):
        for monomial, coefficient in column.terms:
            by_monomial.setdefault(monomial, {})[j] = mpq(coefficient)
    # The entries past `count` record which multiples of the first rows a row now is.
    rows = [row | {count + i: mpq(1)} for i, row in enumerate(by_monomial.values())]
    gain = {j: mpq(1) for j, column in enumerate(columns) if 0 not in column.signs}
    is_free = [column.signs == NIL for column in columns]
    basis: dict[int, int] = {}

    def pivot(i: int, j: int) -> None:
        lead, basis[i] = rows[i][j], j
        rows[i] = own = {k: entry / lead for k, entry in rows[i].items()}
        for row in (*rows, gain):
            if row is not own and (factor := row.get(j)):
                for k, entry in own.items():
                    if rest := row.get(k, 0) - factor * entry:
                        row[k] = rest
                    else:
                        del row[k]

    for free in (True, False):
        for i in range(len(rows)):
            usable = (j for j in rows[i] if j < count and is_free[j] == free)
            if i not in basis and (first := min(usable, default=None)) is not None:
                pivot(i, first)
    while (j := min((k for k, entry in gain.items() if k < count and entry > 0), default=-1)) >= 0:
        blocking = [(k, i) for i, k in basis.items() if not is_free[k] and rows[i].get(j, 0) > 0]
        if not blocking:
            weights = {k: -rows[i][j] for i, k in basis.items() if j in rows[i]} | {j: mpq(1)}
            return Alternative({k - 1: weights[k] for k in sorted(weights) if k}, {})
        pivot(min(blocking)[1], j)
    duals = {monomial: gain.get(count + i, mpq(0)) for i, monomial in enumerate(by_monomial)}
    return Alternative({}, {monomial: dual / duals[constant] for monomial, dual in duals.items()})
