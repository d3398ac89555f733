"""Sparse Gaussian elimination over rational functions, with pivots that do not vanish at one point."""

from collections.abc import Mapping

from .functions import Oracle, Ratio
from .linear import Vector


class Elimination:
    """Of as many of the rows as are independent at the oracle's point."""

    def __init__(self, rows: Mapping[int, Vector], sign: Oracle) -> None:
        self.pivots: dict[int, int] = {}
        """Each row's column, in the order of elimination."""
        self._upper: dict[int, Vector] = {}
        self._taken: dict[int, Vector] = {i: {} for i in rows}
        """The multiples of earlier rows that were taken from each."""
        left = {i: dict(row) for i, row in rows.items()}
        users: dict[int, set[int]] = {}
        for i, row in left.items():
            for j in row:
                users.setdefault(j, set()).add(i)
        while left:
            row = left.pop(i := min(left, key=lambda k: len(left[k])))
            for j in row:
                users[j].discard(i)
            order = sorted(row, key=lambda j: (len(users[j]), len(row[j].top) + len(row[j].bottom), j))
            column = next((j for j in order if sign(row[j].top)), None)
            if column is None:
                continue
            self.pivots[i], self._upper[i] = column, row
            for k in sorted(users[column]):
                self._taken[k][i] = multiple = left[k][column] / row[column]
                _subtract(left[k], multiple, row)
                for j in row:
                    (users[j].add if j in left[k] else users[j].discard)(k)

    def point(self, values: Vector, zero: Ratio) -> Vector:
        """Where each row has its value."""
        reduced: Vector = {}
        for i in self.pivots:
            reduced[i] = values.get(i, zero) - _dot(self._taken[i], reduced, zero)
        point: Vector = {}
        for i, j in reversed(self.pivots.items()):
            if rest := reduced[i] - _dot(self._upper[i], point, zero):
                point[j] = rest / self._upper[i][j]
        return point

    def weights(self, vector: Vector) -> Vector:
        """The multiples of the rows that cancel the vector. The rows must span all columns."""
        rest: Vector = dict(vector)
        weights: Vector = {}
        for i, j in self.pivots.items():
            if j in rest:
                weights[i] = -(multiple := rest[j] / self._upper[i][j])
                _subtract(rest, multiple, self._upper[i])
        for i in reversed(self.pivots):
            if i in weights:
                _subtract(weights, weights[i], self._taken[i])
        return dict(sorted(weights.items()))


def _dot(a: Vector, b: Vector, zero: Ratio) -> Ratio:
    return sum((value * b[j] for j, value in a.items() if b.get(j)), zero)


def _subtract(target: Vector, multiple: Ratio, vector: Vector) -> None:
    for j, value in vector.items():
        target[j] = target[j] - multiple * value if j in target else -(multiple * value)
        if not target[j]:
            del target[j]
