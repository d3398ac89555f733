"""The points that a search has visited, and what is left of its budget."""

import math
import time
from fractions import Fraction
from typing import Any, NamedTuple

from lpcheck.claims.definition import Definition
from lpcheck.claims.domains import Point, Value
from lpcheck.claims.evaluation import Run, Stop
from lpcheck.claims.result import VERDICTS, Result, nearby

from .space import Space, complexity

# A point that fails a hypothesis is cheap, so it takes this share of the budget of one that is judged.
_CHEAP = 0.1


class Exhausted(Exception):
    """The budget has run out, or the search has what it came for."""


class Visit(NamedTuple):
    """The gaps are floats: they steer the search and never decide a verdict."""

    point: Point
    verdict: str
    gap: float
    relative_gap: float


class Visits:
    def __init__(self, claim: Definition, space: Space, seconds: float | None, points: float | None) -> None:
        self.claim, self.space = claim, space
        self.counts = dict.fromkeys(map(str, VERDICTS), 0)
        self.spent = 0.0
        self.stop_at_violation = self.wants_largest = False
        self.simplest_violation: Point | None = None
        self.closest: Result | None = None
        self.undecided = ""
        self._seen: dict[tuple[Value, ...], Visit] = {}
        self._far: set[tuple[Value, ...]] = set()
        self.allow(seconds, points)

    def allow(self, seconds: float | None, points: float | None) -> None:
        self._end = None if seconds is None else time.monotonic() + seconds
        self._most = math.inf if points is None else self.spent + points

    def seconds_left(self) -> float:
        return math.inf if self._end is None else self._end - time.monotonic()

    def visit(self, point: Point | None) -> Visit:
        if self.spent >= self._most or self.seconds_left() <= 0:
            raise Exhausted
        self.spent += _CHEAP
        if point is None or point not in self.space:
            return Visit({}, "not-applicable", math.inf, math.inf)
        key = tuple(point.values())
        if key not in self._seen:
            result = self.evaluate(point)
            self.spent += 0 if result.verdict == "not-applicable" else 1 - _CHEAP
            self.record(result)
            if result.verdict == "violated" and self.stop_at_violation:
                raise Exhausted
        return self._seen[key]

    def evaluate(self, point: Point, seconds: float = math.inf) -> Result:
        result = self.claim.evaluate(point, self._time_for_a_point(seconds))
        if result.verdict == "undecided" and self.seconds_left() <= 0:
            raise Exhausted
        return result

    def applies(self, point: Point, seconds: float) -> bool:
        """Whether no hypothesis fails before the first LP."""
        deadline = time.monotonic() + (self._time_for_a_point(seconds) or seconds)
        try:
            return self.claim.judge(point, Run("hypotheses", deadline)).verdict != "not-applicable"
        except Stop:
            return True

    def _time_for_a_point(self, most: float) -> float | None:
        if (left := min(self.seconds_left(), most)) <= 0:
            raise Exhausted
        return None if left == math.inf else left

    def verdict(self, point: Point) -> str:
        return self._seen[tuple(point.values())].verdict

    def examples(self) -> tuple[Point, ...]:
        """Far points only if there are no others: whoever uses these runs the claim at each again."""
        judged = {
            key: visit.point for key, visit in self._seen.items() if visit.verdict in ("tight", "loose")
        }
        points = [point for key, point in judged.items() if key not in self._far] or list(judged.values())
        return (min(points, key=complexity), *points[:: -(len(points) // 12 + 1)]) if points else ()

    def verdicts(self) -> tuple[tuple[Point, str], ...]:
        return tuple((visit.point, visit.verdict) for visit in self._seen.values())

    def record(self, result: Result, is_far: bool = False) -> None:
        key = tuple(result.parameters.values())
        if key not in self._seen:
            self._seen[key] = self._new_visit(result, is_far)

    def _new_visit(self, result: Result, is_far: bool) -> Visit:
        point = result.parameters
        self.counts[result.verdict] += 1
        if is_far:
            self._far.add(tuple(point.values()))
        if result.verdict == "undecided":
            self.undecided = self.undecided or result.reason
        if result.bound is None:
            return Visit(point, result.verdict, math.inf, math.inf)
        if result.verdict == "violated":
            self.simplest_violation = min(self.simplest_violation or point, point, key=complexity)
        # A bound that is sharp in the limit would make the farthest, costliest point the closest call.
        may_be_closest = not is_far or result.verdict == "violated"
        if self.closest is None or (may_be_closest and _closeness(result) < _closeness(self.closest)):
            self.closest = result
        gap = _gap(result)
        size: Any = sum(map(abs, (nearby(result.optimum or Fraction(0)), nearby(result.bound))))
        relative = float(gap / size) if 0 < size < math.inf else 0.0
        return Visit(point, result.verdict, float(min(max(gap, -1e300), 1e300)), relative)


def _closeness(result: Result) -> tuple[object, ...]:
    return result.verdict != "violated", _gap(result), complexity(result.parameters)


def _gap(result: Result) -> Fraction | float:
    """Where a tree showed only the optimum's side, the point is the least remarkable of its kind."""
    if result.gap is None:
        return 0 if result.verdict == "violated" else math.inf
    return nearby(result.gap)
