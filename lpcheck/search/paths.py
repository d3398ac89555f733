"""Paths that lead far out: from a point towards infinity, the end of a huge range, or an open end."""

import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from math import floor, isqrt, log10
from typing import NamedTuple

from lpcheck.claims.domains import Point, Value

from .space import FARTHEST, Space, simplest_between

_NEARBY = 6
_RATIONAL_BISECTIONS = 14

Applies = Callable[[Point | None], bool]


class Axis(NamedTuple):
    name: str
    sign: int
    """1 upwards, -1 downwards."""
    to_an_end: bool = False
    """At scale t the parameter is then 1/t from its end, and otherwise t from its simplest value."""


class Move(NamedTuple):
    axis: Axis
    share: Fraction = Fraction(1)
    """Of the scale."""


@dataclass(frozen=True)
class Path:
    space: Space
    base: Point
    moves: tuple[Move, ...]
    edge: Axis | None = None
    """A further parameter, which is pushed to the edge of the hypotheses."""

    def at(self, scale: int) -> Point | None:
        space, point = self.space, dict(self.base)
        for axis, share in self.moves:
            if not axis.to_an_end:
                origin = simplest_between(*space.limits[axis.name])
                distance = max(round(scale * share), 1)
                point[axis.name] = (origin if abs(origin) >= 10 else 0) + axis.sign * distance
        for name, domain in reversed(list(space.domains.items())):  # a large K needs as large an M
            if isinstance(domain.high, str):
                point[domain.high] = max(point[domain.high], point[name])
        moved = space.moved(point, {})
        for axis, share in self.moves:
            if axis.to_an_end and moved and (ends := space.ends(axis.name, moved)):
                distance_left = min(ends[1] - ends[0], Fraction(1)) / max(round(scale * share), 2)
                moved = space.moved(moved, {axis.name: ends[axis.sign > 0] - axis.sign * distance_left})
        return moved

    def inside(self, scale: int, last: Point, applies: Applies) -> Point | None:
        """A point at about this scale that meets the hypotheses. `last` is the path's latest such point."""
        point = self.at(scale)
        if point is None:
            return None
        if self.edge:
            return self._on_edge(point, self.edge, last[self.edge.name], applies)
        if applies(point):
            return point
        if not any(self.space.domains[move.axis.name].whole for move in self.moves):
            return None
        # Hypotheses on integers often ask for a remainder, a power of two or a square.
        others = (*range(scale - 1, scale - _NEARBY, -1), 1 << scale.bit_length() - 1, isqrt(scale) ** 2)
        return next(filter(applies, map(self.at, others)), None)

    def _on_edge(self, point: Point, edge: Axis, last: Value, applies: Applies) -> Point | None:
        name, is_whole = edge.name, self.space.domains[edge.name].whole
        low, high = self.space.ends(name, point) or self.space.limits[name]

        def at(value: Value) -> Point | None:
            return self.space.moved(point, {name: value})

        # The edge is sought near where it last was, so that the cost of a point cannot leap.
        start = min(max(Fraction(last), low), high)
        values = {low, start, *(low + step for step in _powers_around(start - low))}
        if high - low <= 100:
            values |= {high, *(high - step for step in _powers_around(high - start))}
        values = {Fraction(round(value)) if is_whole else value for value in values}
        ordered = sorted({min(max(value, low), high) for value in values}, reverse=edge.sign > 0)
        position = next((i for i, value in enumerate(ordered) if applies(at(value))), None)
        if not position:
            return None if position is None else at(ordered[0])
        inside, outside = ordered[position], ordered[position - 1]
        for _ in range(FARTHEST.bit_length() if is_whole else _RATIONAL_BISECTIONS):
            middle, width = (inside + outside) / 2, abs(inside - outside) / 4
            value = Fraction(round(middle)) if is_whole else simplest_between(middle - width, middle + width)
            if value in (inside, outside):
                break
            inside, outside = (value, outside) if applies(at(value)) else (inside, value)
        return at(inside)


def _powers_around(distance: Fraction) -> list[Fraction]:
    middle = floor(log10(max(distance or 1, Fraction(1, FARTHEST))))
    return [Fraction(10) ** power for power in range(max(middle - 2, -12), middle + 3)]


def axes(near: Space, wide: Space) -> list[Axis]:
    """The ways in which the wide space goes beyond the near one, and its open ends."""
    found = []
    for name in wide.free:
        domain, (low, high) = wide.domains[name], wide.limits[name]
        found += [Axis(name, 1)] * (high > near.limits[name][1])
        found += [Axis(name, -1)] * (low < near.limits[name][0])
        if domain.open_low and (isinstance(domain.low, str) or low == domain.low):
            found.append(Axis(name, -1, to_an_end=True))
        if domain.open_high and (isinstance(domain.high, str) or high == domain.high):
            found.append(Axis(name, 1, to_an_end=True))
    return found


def main_paths(space: Space, ways: list[Axis], base: Point) -> list[Path]:
    """The growing axes in the base's proportions, each axis alone, and all of them together."""
    growing = [axis for axis in ways if not axis.to_an_end and axis.sign > 0]
    sizes = {axis: abs(Fraction(base[axis.name])) + 1 for axis in growing}
    choices = [tuple(Move(axis, size / max(sizes.values())) for axis, size in sizes.items())]
    choices += [(Move(axis),) for axis in sorted(ways, key=lambda axis: axis.to_an_end)]
    choices += [tuple(map(Move, growing)), tuple({axis.name: Move(axis) for axis in ways[::-1]}.values())]
    distinct = {frozenset(moves): moves for moves in choices if moves}
    return [Path(space, base, moves) for moves in distinct.values()]


def further_paths(
    space: Space, ways: list[Axis], bases: list[Point], has_edges: bool, generator: random.Random
) -> Iterator[Path]:
    """Without end: other bases, other sets of axes at other speeds, and the edges of the hypotheses."""
    edges = [(axis, Axis(name, sign)) for axis in ways for name in space.free for sign in (1, -1)]
    edges = [(axis, edge) for axis, edge in edges if has_edges and axis.name != edge.name]
    while True:
        generator.shuffle(edges)
        turns: list[tuple[Axis, Axis] | None] = [*edges] or [None]
        for turn in turns:
            if turn:
                yield Path(space, generator.choice(bases), (Move(turn[0]),), turn[1])
            chosen = {axis.name: axis for axis in generator.sample(ways, generator.randint(1, len(ways)))}
            moves = [Move(axis, Fraction(generator.randint(10**8, 10**9), 10**9)) for axis in chosen.values()]
            if len(moves) > 1 and generator.random() < 0.3:
                moves[0] = Move(moves[0].axis, moves[0].share / 10 ** generator.randint(1, 4))
            yield Path(space, generator.choice(bases), tuple(moves))
