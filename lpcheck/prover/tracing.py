"""Running a claim on symbols, and confirming that the formulas say what its runs on numbers do."""

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from fractions import Fraction
from types import FrameType
from typing import Any, NamedTuple

from lpcheck.claims.arithmetic import Number
from lpcheck.claims.definition import Definition
from lpcheck.claims.domains import Point
from lpcheck.claims.evaluation import Run, comparisons, optimum_first, running, source_file
from lpcheck.claims.printing import Tree
from lpcheck.claims.quantity import Condition, Quantity, Undecidable, compare, condition_of, tree_of

from .sources import Source, source_of


class Trace(NamedTuple):
    domain: list[Tree]
    hypotheses: list[Tree]
    goals: list[Tree]
    optima: list[Quantity]
    sources: list[Source]
    """What computes each of the optima."""


def symbols_of(claim: Definition) -> dict[str, Quantity]:
    return {name: Quantity(("symbol", name)) for name in claim.domains}


def trace(claim: Definition, arguments: Mapping[str, Any], optimum: Number = None) -> Trace:
    """The claim's own domain, hypotheses and conclusions. `optimum` stands for its LP's, if given."""
    domain = [c for name, d in claim.domains.items() for c in d.conditions(arguments[name], arguments)]
    run = Run("trace", stand_in=None if optimum is None else Quantity(tree_of(optimum)))
    sources: list[Source] = []

    def on_unknown(builder: object, is_lp: bool) -> None:
        watching = sys.gettrace()
        sys.settrace(None)  # what a builder raises on placeholders is no error of the claim's
        try:
            sources.append(source_of(builder, is_lp))
        finally:
            sys.settrace(watching)

    run.on_unknown = on_unknown
    with running(run), _nothing_caught(os.path.dirname(source_file(claim.function))):
        goals = comparisons(claim.function(**arguments))
    conditions: list[Tree] = [condition_of(c).tree for c in domain]
    return Trace(conditions, [h.tree for h in run.hypotheses], [*goals], run.optima, sources)


@contextmanager
def _nothing_caught(folder: str) -> Iterator[None]:
    """Code that catches what a symbol raises takes a branch that numbers do not, so the error is raised
    again."""
    errors: list[BaseException] = []

    def watch(frame: FrameType, event: str, argument: Any) -> Any:
        if event == "exception" and not isinstance(argument[1], StopIteration | GeneratorExit | ImportError):
            errors.append(argument[1])
        name = frame.f_code.co_filename
        return watch if os.path.dirname(name) == folder and not name.startswith("<frozen") else None

    earlier = sys.gettrace()
    sys.settrace(watch)
    try:
        yield
    finally:
        sys.settrace(earlier)
    if errors:
        raise errors[0]


def hypotheses_agree(traced: Trace, point: Point, verdict: str) -> bool:
    """They may not if the claim tests a type, or if a float such as `0.1 * n` rounds on numbers alone."""
    values: dict[str, Tree] = {name: Fraction(value) for name, value in point.items()}
    try:
        holds = all(Condition(_at(hypothesis, values)) for hypothesis in traced.hypotheses)
    except (KeyError, Undecidable):  # it speaks of an optimum, or digits cannot tell
        return True
    return verdict not in (("not-applicable",) if holds else ("tight", "loose", "violated"))


def goals_agree(traced: Trace, point: Point, run: Run) -> bool:
    """Whether the comparison that decided a run on numbers is, in value, one of the traced ones."""
    if run.comparison is None or len(run.optima) != len(traced.optima):
        return False
    values: dict[str, Tree] = {name: Fraction(value) for name, value in point.items()}
    values |= {str(symbol): value.tree for symbol, value in zip(traced.optima, run.optima, strict=True)}
    relation, *sides = run.comparison
    with suppress(Undecidable):  # as for an unbounded optimum
        goals = (optimum_first(_at(goal, values)) for goal in traced.goals)
        return any(goal[0] == relation and all(map(_is_same, goal[1:], sides)) for goal in goals)
    return True


def _is_same(left: Tree, right: Tree) -> bool:
    return left == right or compare(left, right) == 0


def _at(tree: Any, values: Mapping[str, Tree]) -> Any:
    if isinstance(tree, Fraction) or tree[0] == "optimum":
        return tree
    if tree[0] == "symbol":
        return values[tree[1]]
    if tree[0] == "named":
        return _at(tree[2], values)
    if tree[0] == "if":
        return _at(tree[2] if Condition(_at(tree[1], values)) else tree[3], values)
    return (tree[0], *(_at(part, values) for part in tree[1:]))
