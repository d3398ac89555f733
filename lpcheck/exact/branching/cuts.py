"""Split cuts: a form is at most k or at least k + 1, and the cut holds on both sides.

Floating point chooses the form and the multipliers of the two leaves, by Gomory's mixed-integer formula. The
cut's right-hand side is then whatever those leaves prove exactly.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from math import frexp, inf

import numpy as np
from numpy.typing import NDArray

from ..engine.deadline import Deadline
from .floats import Copy, Floats, common_denominator
from .region import Region, Vector, branches
from .steps import LOWER, Fact, Leaf, Lemma, Split

_AWAY = 0.01
"""A right-hand side nearer than this to a whole number gives a cut with wild coefficients."""
_LEAST_DEPTH = 1e-4
_COEFFICIENT_BITS = 26
_PER_ROUND = 60
_AGGREGATED_ROWS = 5
_PARALLEL = 0.95


@dataclass
class _Cut:
    depth: float
    """How far the point is beyond it."""
    coefficients: Floats
    split: Floats
    """Whole multiples of columns and members."""
    at: int
    sides: list[tuple[Floats, float]]
    """For each branch, the multipliers of the members and of the split."""


def add_cuts(copy: Copy, barren: Counter[int], deadline: Deadline) -> int:
    """Cuts off the optimum that the copy has just found. Returns the number of new members.

    `barren` counts the rounds since each row gave a cut, and those with many are tried ever more rarely.
    """
    separator, cuts = _Separator(copy), []
    for cut in separator.candidates(barren):
        deadline.check()
        if cut and cut.depth > _LEAST_DEPTH:
            cuts.append(cut)
    width = copy.region.width
    cuts.sort(key=lambda cut: -cut.depth / (1 + 3 * np.count_nonzero(cut.coefficients) / width))
    directions = np.zeros((0, width))
    rows: list[int] = []
    for cut in cuts:
        direction = cut.coefficients / np.linalg.norm(cut.coefficients)
        if len(rows) < _PER_ROUND and (directions @ direction).max(initial=0) < _PARALLEL:
            deadline.check()
            if (row := _derive(copy, cut, separator.values)) is not None:
                directions = np.vstack([directions, direction])
                rows.append(row)
    copy.admit(rows)
    return len(rows)


class _Separator:
    """Works on the columns and the members' activities together, by place."""

    def __init__(self, copy: Copy) -> None:
        region, self._copy = copy.region, copy
        self._n = n = region.width
        variables = [*range(n), *(n + i for i in region.members)]
        self.values = copy.values()
        self._lower, self._upper = np.array([copy.interval(j) for j in variables]).T
        self._is_fixed = self._lower == self._upper
        shifts = [0] * n + copy.shifts
        whole = [
            not s and bool(region.spacing(region.vector(j))) for j, s in zip(variables, shifts, strict=True)
        ]
        self._is_whole = np.array(whole) & ~self._is_fixed
        self._starts, self._columns, self._entries = copy.matrix()
        self._rows = np.repeat(np.arange(len(region.members)), np.diff(self._starts))
        self._room = np.minimum(self.values - self._lower, self._upper - self.values)
        self._is_fractional = self._is_whole & (np.abs(self.values - np.rint(self.values)) > 1e-4)
        self._most_entries = 60 + n // 5

    def candidates(self, barren: Counter[int]) -> Iterator[_Cut | None]:
        highs, n = self._copy.highs, self._n
        basic = highs.getBasicVariables()[1]
        places = np.where(basic >= 0, basic, n - 1 - basic)
        off = np.abs(self.values[places] - np.rint(self.values[places])) * self._is_whole[places]
        for position in np.argsort(-off, kind="stable")[: 2 * _PER_ROUND]:
            if off[position] > _AWAY:
                yield self._cut(highs.getBasisInverseRow(int(position))[1], is_tableau=True)
        own = len(self._copy.region.form.rows)
        for row in np.argsort(self._room[n : n + own], kind="stable")[: 6 * _PER_ROUND].tolist():
            barren[row] += 1
            if barren[row].bit_count() == 1 and (cut := next(filter(None, self._from_row(row, own)), None)):
                barren[row] = 0
                yield cut

    def _from_row(self, row: int, own: int) -> Iterator[_Cut | None]:
        """The row, and then its sums with tight rows that cancel continuous columns far from their bounds."""
        n, weights = self._n, np.zeros(len(self.values) - self._n)
        weights[row] = 1
        for _ in range(_AGGREGATED_ROWS):
            combined = self._times_rows(weights)
            is_present = np.abs(combined) > 1e-9
            if (is_present & self._is_fractional[:n]).any():
                yield self._cut(weights, is_tableau=False)
            room = np.where(is_present & ~self._is_whole[:n], self._room[:n], 0)
            usable = (room[self._columns] > 1e-6) & (weights[self._rows] == 0) & (self._rows < own)
            found = np.flatnonzero(usable & (self._room[n:][self._rows] < 1e-6))
            if not len(found):
                return
            # The farthest column, and for it the shortest row: a variable bound, where there is one.
            lengths = np.diff(self._starts)[self._rows[found]]
            entry = found[np.lexsort((-room[self._columns[found]], lengths))[0]]
            weights[self._rows[entry]] = -combined[self._columns[entry]] / self._entries[entry]

    def _times_rows(self, weights: Floats) -> Floats:
        return np.asarray(np.bincount(self._columns, self._entries * weights[self._rows], self._n), float)

    def _in_columns(self, vector: Floats) -> Floats:
        return vector[: self._n] + self._times_rows(vector[self._n :])

    def _cut(self, weights: Floats, is_tableau: bool) -> _Cut | None:
        """From the identity weights . (rows - activities) = 0, with each variable measured from a bound."""
        identity = np.concatenate([self._times_rows(weights), -weights])
        support = np.flatnonzero(np.abs(identity) > 1e-11 * np.abs(identity).max(initial=0))
        terms, whole, values = identity[support], self._is_whole[support], self.values[support]
        lower, upper = self._lower[support], self._upper[support]
        from_upper = upper - values < values - lower
        is_free = np.isinf(lower) & np.isinf(upper)
        if (is_free & ~whole).any():
            return None
        lower = np.where(is_free, 0, lower)
        counts = ~self._is_fixed[support]

        def rounded(divisors: Floats, sides: NDArray[np.bool_]) -> tuple[Floats, ...]:
            """For each divisor, or each row of sides: a score, the split, what it leaves, and the cut."""
            signs, ends = np.where(sides, -1.0, 1.0), np.where(sides, upper, lower)
            scaled = terms * signs / divisors[:, None]
            level = -(ends @ terms) / divisors
            part = np.clip(level - np.floor(level), 1e-9, 1 - 1e-9)[:, None]
            split = np.ceil(scaled - part) * whole
            left = scaled - split
            cut = np.maximum(left / part, left / (part - 1))
            depth = 1 - (cut * np.abs(values - ends)).sum(axis=1)
            score = depth / np.sqrt((cut * cut) @ counts + 1e-12)
            score[np.abs(part[:, 0] - 0.5) > 0.5 - _AWAY] = -inf
            return score, split, left, cut, level

        divisors = np.ones(1)
        if not is_tableau:
            inside = whole & (self._room[support] > 1e-6) & (support < self._n)
            sizes = np.unique(np.abs(terms[inside]))[-8:]
            divisors = np.concatenate([sizes, sizes / 2, sizes / 4, [np.abs(terms[whole]).max(initial=1)]])
            divisors = divisors[[rounded(divisors, from_upper)[0].argmax()]]
            flippable = np.flatnonzero(inside & np.isfinite(upper - lower))[:8]
            trials = np.tile(from_upper, (len(flippable) + 1, 1))
            trials[np.arange(1, len(trials)), flippable] ^= True
            from_upper = trials[rounded(divisors, trials)[0].argmax()]
        score, split, left, cut, level = (result[0] for result in rounded(divisors, from_upper))
        if not score > 0 or np.abs(split).max(initial=0) > 1e6 or abs(level) > 1e9:
            return None
        signs, ends = np.where(from_upper, -1.0, 1.0), np.where(from_upper, upper, lower)

        def spread(entries: Floats) -> Floats:
            full = np.zeros(len(identity))
            full[support] = entries * signs
            return full

        part = float(level % 1)
        violation = 1 - float(cut @ np.abs(values - ends))
        at = round(level // 1 + float((split * signs) @ ends))
        return self._sparsest(spread(cut), spread(left), part, violation, spread(split), at)

    def _sparsest(
        self, cut: Floats, left: Floats, part: float, violation: float, split: Floats, at: int
    ) -> _Cut | None:
        """Any multiple of an equation may be added to a cut."""
        n, options = self._n, []
        for factor in (0, 1 / part, 1 / (part - 1)) if (self._is_fixed & (left != 0))[n:].any() else (0,):
            whole = np.where(self._is_fixed, factor * left, cut)
            coefficients = self._in_columns(whole) * ~self._is_fixed[:n]
            coefficients[np.abs(coefficients) < 1e-9 * np.abs(whole).max()] = 0
            options.append((np.count_nonzero(coefficients), coefficients, whole))
        entries, coefficients, cut = min(options, key=lambda option: option[0])
        if not 0 < entries <= self._most_entries:
            return None
        sides = [((cut - left / share)[n:], -1 / share) for share in (part, part - 1)]
        return _Cut(violation / float(np.linalg.norm(coefficients)), coefficients, split, at, sides)


def _derive(copy: Copy, cut: _Cut, values: Floats) -> int | None:
    """Proves the cut, in whole coefficients, and returns its row if it still cuts the point off."""
    region, n = copy.region, copy.region.width
    sizes = np.abs(cut.coefficients[cut.coefficients != 0])
    if sizes.max() > 1e6 * sizes.min():
        return None
    scale = common_denominator(sizes / sizes.min(), 1000) / sizes.min()
    scale = scale or 2.0 ** (_COEFFICIENT_BITS - frexp(sizes.max())[1])
    places = np.flatnonzero(cut.split[n:])
    multiples = Leaf(tuple(region.members[p] for p in places), tuple(-int(cut.split[n + p]) for p in places))
    form = _nonzero(region.remainder(_whole(cut.split[:n]), multiples))
    if not form:
        return None
    split = next(iter(form)) if list(form.values()) == [1] else region.add_row(form)
    leaves = []
    for multipliers, on_split in cut.sides:
        if (leaf := copy.leaf(multipliers * scale, cost_shift=0)) is None:
            return None
        if split >= n:
            finer = 1 << max(50 - leaf.over.bit_length(), 0)
            top, bottom = float(on_split * scale).as_integer_ratio()
            weights = (*(finer * weight for weight in leaf.weights), top * finer * leaf.over // bottom)
            leaf = Leaf((*leaf.rows, split - n), weights, finer * leaf.over)
        leaves.append(leaf)
    vector = _on_safe_side(region, _whole(cut.coefficients * scale), leaves, split)
    spacing, bound = region.spacing(vector), inf
    for leaf, fact in zip(leaves, branches(split, cut.at), strict=True):
        undo = region.impose(fact)
        bound = min(bound, region.proof(vector, leaf, spacing).bound)
        region.impose(undo)
    activity = sum(value * values[j] for j, value in vector.items())
    if not bound > activity + 0.5 * cut.depth * scale * np.linalg.norm(sizes):
        return None
    if not spacing:  # a shorter number, for every later sum
        nearest = round(bound)
        bound = nearest if nearest <= bound < nearest + 1e-6 else (bound * 2**24 // 1) / type(bound)(2**24)
    variable = region.add_row(vector)
    region.learn(Lemma(Fact(variable, LOWER, bound), [Split(split, cut.at), *leaves]))
    return variable - n


def _on_safe_side(region: Region, vector: Vector, leaves: list[Leaf], split: int) -> Vector:
    """Moves the coefficient of a half-bounded column until neither leaf needs the bound that it lacks."""
    lower, upper = region.ends
    if None in lower[: region.width] or None in upper[: region.width]:
        for leaf in leaves:
            for j, reduced in region.remainder(vector, leaf).items():
                if j != split and reduced and (lower if reduced > 0 else upper)[j] is None:
                    steps = -(-abs(reduced) // leaf.over)
                    vector[j] = vector.get(j, 0) + (-steps if reduced > 0 else steps)
    return _nonzero(vector)


def _whole(entries: Floats) -> Vector:
    return _nonzero({int(j): round(float(entries[j])) for j in np.flatnonzero(entries)})


def _nonzero(vector: Vector) -> Vector:
    return {j: value for j, value in vector.items() if value}
