"""A claim: a function of exact parameters that returns a comparison."""

import inspect
import time
from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from lpcheck import checker
from lpcheck.exact.errors import InputError
from lpcheck.exact.solution import Certificate
from lpcheck.exact.text import html_fields

from .certificates import certify
from .domains import Domain, Point, outside, respelt
from .evaluation import ClaimFunction, Run, Stop, claim_error, evaluate
from .result import Result

if TYPE_CHECKING:
    from .proof.record import Derivation
    from .search.outcome import SearchResult

Witness = Callable[[Result], Certificate | None]


class Claim:
    """Made by `lc.claim`. Members that start with an underscore are internal."""

    def __init__(
        self, function: ClaimFunction, id: str, domains: dict[str, Domain], spellings: Mapping[str, str]
    ) -> None:
        self.id, self.domains = id, domains
        self.statement = " ".join((function.__doc__ or "").split())
        self._function, self._spellings = function, dict(spellings)
        self._argument: Callable[..., object] | None = None
        self._witness: Witness | None = None
        self._ranges: Mapping[str, object] = {}
        self._rounded: str | None = None
        """A number that its file lost while loading. No verdict is safe after that."""

    def check(self, /, **parameters: object) -> Result:
        """The verdict at one point, with its certificate."""
        point = self._point(parameters)
        if reason := outside(self.domains, point):
            raise InputError(f"{reason}; give a value inside it")
        return self._certified(point)

    def applies(self, /, **parameters: object) -> bool:
        """Whether the point is in the domain and meets the hypotheses that come before the first LP."""
        point = self._point(parameters)
        if outside(self.domains, point):
            return False
        try:
            result = self._judge(point, Run("hypotheses"))
        except Stop:
            return True
        return result.verdict not in ("not-applicable", "undecided")

    def search(
        self,
        ranges: Mapping[str, object] | None = None,
        *,
        seed: int = 0,
        seconds: float | None = 10,
        points: int | None = None,
        largest: bool = False,
    ) -> "SearchResult":
        """The simplest counterexample that can be found or, with `largest`, the worst one.

        `ranges` holds a parameter at a value or within a pair (low, high). The search ends after `seconds`,
        or after `points` points; with `seconds=None` its result is the same on every machine.
        """
        from .search.engine import search

        return search(self, ranges or self._ranges, seed, seconds, points, "largest" if largest else "first")

    def prove(self, *, seconds: float = 60) -> "Derivation":
        """Proves the claim for all parameters, or refutes it. `seconds` limits the whole of the work."""
        from .proof.prover import prove

        return prove(self, seconds)

    def proof(self, argument: Callable[..., object]) -> Callable[..., object]:
        """Attaches symbolic steps: a function of an `lc.Proof` and of the parameters, as symbols."""
        self._argument = argument
        return argument

    def witness(self, build: Witness) -> Witness:
        """Attaches a function that makes a further certificate, a population, from a violated result."""
        self._witness = build
        return build

    def _within(self, ranges: Mapping[str, object]) -> "Claim":
        """The same claim, scanned within these ranges unless a search is given others."""
        narrowed = copy(self)
        narrowed._ranges = ranges
        return narrowed

    def _named(self, given: Mapping[str, Any]) -> dict[str, Any]:
        return respelt(given, self.domains, self._spellings)

    def _point(self, given: Mapping[str, object]) -> Point:
        values = {name: d.default for name, d in self.domains.items() if d.default is not None}
        values |= self._named(given)
        if missing := [name for name in self.domains if name not in values]:
            raise InputError(f"{self.id} needs {', '.join(missing)}; give each as in {missing[0]}=1")
        return {name: domain.read(name, values[name]) for name, domain in self.domains.items()}

    def _judge(self, point: Point, run: Run) -> Result:
        if self._rounded:
            return Result(claim=self.id, parameters=point, verdict="undecided", reason=self._rounded)
        return evaluate(self.id, self._function, point, run)

    def _evaluate(self, point: Point, seconds: float | None = None) -> Result:
        """The verdict alone, for sweeps: no notes and no certificate beyond those of the optima."""
        if reason := outside(self.domains, point):
            return Result(claim=self.id, parameters=point, verdict="not-applicable", reason=reason)
        deadline = None if seconds is None else time.monotonic() + seconds
        return self._judge(point, Run(deadline=deadline))

    def _certified(self, point: Point) -> Result:
        run = Run()
        result = self._judge(point, run)
        if result.verdict == "infeasible":
            return replace(result, certificate=result.solutions[-1].certificate)
        if run.comparison is None or result.verdict == "undecided":
            return result
        try:
            notes = {label: str(text() if callable(text) else text) for label, text in run.notes.items()}
            witness = self._witness(result) if self._witness and result.verdict == "violated" else None
        except Exception as error:
            raise claim_error(self.id, point, self._function, error) from error
        try:
            notes |= {"witness": checker.check(witness)} if witness else {}
            return replace(result, notes=notes, certificate=certify(result, run.comparison, witness))
        except checker.Rejected as error:
            reason = f"the checker rejected the result: {error}"
            return Result(claim=self.id, parameters=point, verdict="undecided", reason=reason)

    def _fields(self) -> list[tuple[str, str]]:
        fields = [("claim", self.id), ("statement", self.statement)]
        for name, domain in self.domains.items():
            default = "" if domain.default is None else f"; {domain.default} unless given"
            fields.append(
                (name, f"{'integer' if domain.whole else 'rational'}, {domain.describe(name)}{default}")
            )
        return fields

    def __repr__(self) -> str:
        return f"<claim {self.id}({', '.join(self.domains)})>"

    def _repr_html_(self) -> str:
        return html_fields(self._fields())


def claim(
    id: str | None = None, spellings: Mapping[str, str] | None = None, /, **domains: Domain
) -> Callable[[ClaimFunction], Claim]:
    """Makes a claim of a function. Its docstring is the statement, and each parameter gets a domain.

    `id` replaces the function's name, and `spellings` maps other names of parameters to their own.
    """
    if callable(id):
        raise InputError("@lc.claim needs its domains, as in @lc.claim(n=lc.integers(2, 12))")
    earlier: list[str] = []
    for name, domain in domains.items():
        if not isinstance(domain, Domain):
            raise InputError(f"the domain of {name} is {domain!r}; use lc.integers or lc.rationals")
        for end in (domain.low, domain.high):
            if isinstance(end, str) and end not in earlier:
                raise InputError(f"the domain of {name} names {end}; declare {end} before {name}")
        earlier.append(name)

    def decorate(function: ClaimFunction) -> Claim:
        try:
            inspect.signature(function).bind(**domains)
        except TypeError as error:
            raise InputError(
                f"{function.__name__} and its domains differ: {error}; give each parameter one"
            ) from None
        return Claim(function, id or function.__name__, domains, spellings or {})

    return decorate


def assert_holds(
    claim: Claim, ranges: Mapping[str, object] | None = None, *, seed: int = 0, points: int = 500
) -> None:
    """For pytest: fails on a counterexample, and also if no point could be judged."""
    __tracebackhide__ = True
    outcome = claim.search(ranges, seed=seed, seconds=None, points=points)
    if outcome.verdict != "none-found" or not outcome.met or outcome.counts["undecided"]:
        raise AssertionError(f"{claim.id} does not pass\n{outcome!r}")
