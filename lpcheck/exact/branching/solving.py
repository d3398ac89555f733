"""Solving a program with integer variables or choices. What is returned has passed the checker."""

from dataclasses import replace
from fractions import Fraction
from math import inf
from typing import Any

from gmpy2 import mpq

from lpcheck import checker

from ..certificates import problem_record
from ..engine.deadline import Deadline, OutOfTime
from ..engine.form import TooLarge
from ..errors import InputError
from ..model import LinearProgram
from ..numbers import approximate
from ..solution import Certificate, Solution
from .nodes import Node
from .region import Proof
from .search import MAX_ENTRIES, Search
from .steps import Step, Writer, after
from .stopping import frontier
from .watching import Watch, may_pause, watch

PAUSE_NODES = 3000
_STOPPING_SHARE, _STOPPING_SECONDS = 0.05, (0.2, 5.0)
"""Of the time limit, and within these, an unfinished tree may take to give its bound."""


def solve_by_branching(program: LinearProgram, seconds: float | None = None) -> Solution:
    """The exact answer or, if time or memory runs out, `undecided` with what is certain of the optimum."""
    deadline = Deadline(seconds and seconds / (2 if may_pause.get() else 1))
    if any(program.rows[i].upper is None for rows in program.choices.values() for i in rows):
        raise InputError("a constraint in a choice has no upper bound to be at; give it one")
    try:
        job = _Job(program)
    except TooLarge:
        statement = "the rows in whole numbers are past the checker's limits; use simpler denominators"
        return Solution(status="undecided", statement=statement, warnings=tuple(program.warnings))
    if not may_pause.get():
        return job.advance(deadline, seconds)
    if job.run(deadline, PAUSE_NODES, None):
        return job.answer("", seconds)
    return Solution(status="undecided", statement="the search is not finished", resume=job.resume)


class _Job:
    def __init__(self, program: LinearProgram) -> None:
        self._program, self._problem = program, problem_record(program)
        self._search = Search(program)
        self._sign = 1 if program.sense == "min" else -1
        self._unit = mpq(self._sign, self._search.region.form.cost_scale)

    def resume(self, seconds: float | None, against: tuple[Fraction, Fraction] | None) -> Solution:
        return replace(self.advance(Deadline(seconds), seconds, against), resume=self.resume)

    def advance(
        self, deadline: Deadline, seconds: float | None, against: tuple[Fraction, Fraction] | None = None
    ) -> Solution:
        self.run(deadline, inf, against)
        if self._search.entries > MAX_ENTRIES:
            return self.answer(f"the tree reached its limit of {MAX_ENTRIES:,} multipliers", seconds)
        try:
            deadline.check()
        except OutOfTime:
            return self.answer(f"the time limit of {seconds:g} s passed", seconds)
        return self.answer("the search went only as far as the comparison needs", 0)

    def run(self, deadline: Deadline, nodes: float, against: tuple[Fraction, Fraction] | None) -> bool:
        """Whether the search has ended."""
        search, watcher = self._search, watch.get() or Watch()
        ends = sorted((mpq(end) - mpq(self._program.constant)) / self._unit for end in against or ())
        watcher.describe = self._describe
        try:
            search.run(deadline, nodes, (ends[0], ends[1]) if ends else (-inf, inf))
        except OutOfTime:
            return False
        finally:
            watcher.describe = None
        return search.is_unbounded or not search.tree

    def answer(self, why_unfinished: str, seconds: float | None) -> Solution:
        search, warnings = self._search, tuple(self._program.warnings)
        fields = self._unbounded() if search.is_unbounded else self._bounded(seconds)
        unfinished = f"{why_unfinished} before an exact answer was found"
        if fields is None:
            return Solution(status="undecided", statement=unfinished, warnings=warnings)
        certificate: Certificate = {"format": checker.FORMAT, "kind": "tree"} | fields
        certificate["problem"] = self._problem
        try:
            statement = checker.check(certificate)
        except checker.Rejected as error:
            statement = f"the answer that was found did not pass the checker: {error}"
            return Solution(status="undecided", statement=statement, warnings=warnings)
        is_open = fields["status"] == "interval"
        value, lower, upper = (_fraction(fields.get(key)) for key in ("value", "lower", "upper"))
        return Solution(
            status="undecided" if is_open else fields["status"],
            statement=f"{why_unfinished}; {statement}" if is_open else statement,
            value=value,
            interval=(lower, upper) if is_open else None,
            certificate=certificate,
            primal=self._by_name(search.point),
            ray=self._by_name(search.ray if search.is_unbounded else None),
            warnings=warnings,
        )

    def _unbounded(self) -> dict[str, Any]:
        search = self._search
        return {"status": "unbounded", "primal": self._texts(search.point), "ray": self._texts(search.ray)}

    def _bounded(self, seconds: float | None) -> dict[str, Any] | None:
        search, region = self._search, self._search.region
        cut_short: dict[Node, Proof] = {}
        if search.tree and not search.ray:
            least, most = _STOPPING_SECONDS
            cut_short = frontier(
                search, most if seconds is None else min(max(seconds * _STOPPING_SHARE, least), most)
            )
        proved = None
        tree: dict[str, Any] = {"forms": {}, "tree": []}
        if cut_short or not search.tree:
            items = list(search.tree.steps(cut_short))
            proved = min([search.best, *(item.bound for item in items if isinstance(item, Proof))])
            steps: list[Step] = [item.step if isinstance(item, Proof) else item for item in items]
            steps = after(region.prelude, steps, len(region.form.lower), region.width)
            tree = Writer(self._program, region.form, region.rows).fields(steps)
        if proved == inf:
            return {"status": "infeasible"} | tree
        primal = None if search.point is None else self._texts(search.point)
        if proved == search.best:
            return {"status": "optimal", "value": str(self._objective(proved)), "primal": primal} | tree
        ends = [proved, None if primal is None else search.best][:: self._sign]
        lower, upper = (None if end is None else str(self._objective(end)) for end in ends)
        if lower is None and upper is None:
            return None
        return {"status": "interval", "lower": lower, "upper": upper, "primal": primal} | tree

    def _objective(self, cost: Any) -> mpq:
        return cost * self._unit + mpq(self._program.constant)

    def _texts(self, values: Any) -> dict[str, str]:
        return {c.name: str(mpq(v)) for c, v in zip(self._program.columns, values, strict=True) if v}

    def _by_name(self, values: Any) -> dict[str, Fraction]:
        pairs = zip(self._program.columns, values or (), strict=False)
        return {column.name: Fraction(int(v.numerator), int(v.denominator)) for column, v in pairs}

    def _describe(self) -> str:
        search = self._search
        parts = [f"{search.nodes:,} nodes", f"{len(search.tree):,} open"]
        lowest = search.tree.lowest()
        bound = mpq(lowest) * 2**search.copy.cost_shift if abs(lowest) < inf else inf
        for words, cost in (("best point", search.best), ("bound about", bound)):
            if cost < inf and not search.ray:
                parts.append(
                    f"{words} {approximate(Fraction(*map(int, self._objective(cost).as_integer_ratio())))}"
                )
        return ", ".join(parts)


def _fraction(text: str | None) -> Fraction | None:
    return None if text is None else Fraction(*map(int, mpq(text).as_integer_ratio()))
