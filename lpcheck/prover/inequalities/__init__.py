"""Finding the steps by which a formula follows from what is known.

`search` splits cases and takes up laws until only polynomial relations are left that contradict each other.
`refuter` then turns each such contradiction into steps. Z3 guides both, and is trusted only where they fail.
"""

from typing import Any, NamedTuple

from lpcheck.checker.proof.forms import Atoms
from lpcheck.checker.proof.rules import Context
from lpcheck.checker.proof.terms import Tree

from ..budget import Budget
from ..failure import Unproved
from .nlsat import Guide, OutOfTime
from .outline import Leaf, written
from .premises import weighted
from .relations import formula_text
from .search import Search, Stuck


class _Effort(NamedTuple):
    """Counts, so that the outcome is the same on every machine."""

    nodes: int
    search: int
    leaf: int
    """The last two count questions to Z3."""


_FULL, _SMALL = _Effort(3000, 3000, 600), _Effort(150, 100, 60)


def find_steps(context: Context, formula: Tree, budget: Budget) -> list[Any]:
    """Steps that lead from the formula's denial to a contradiction."""
    return _found(context, formula, budget, _FULL)


def easy_steps(context: Context, formula: Tree, budget: Budget) -> list[Any] | None:
    """For trying a guess: a small effort, and no `solver` step. None says nothing of the formula's truth."""
    try:
        return _found(context, formula, budget, _SMALL)
    except Unproved:
        return None


def _found(context: Context, formula: Tree, budget: Budget, effort: _Effort) -> list[Any]:
    if context.facts.truth(formula):
        return []
    guide = Guide(budget)
    try:
        outline = Search(guide, effort.nodes, effort.search).refute(context.fork(("not", formula)))
        return written(outline, _Leaves(context.facts.atoms, guide, effort).steps)
    except OutOfTime:
        raise Unproved(f"it was not settled within {budget.limit}", formula) from None
    except Stuck as stuck:
        reason = (
            "it does not follow from the facts before it" if stuck.is_final else "no proof of it was found"
        )
        raise Unproved(reason, formula, stuck.model.symbols() if stuck.model else {}) from None


class _Leaves:
    def __init__(self, atoms: Atoms, guide: Guide, effort: _Effort) -> None:
        self.atoms, self.guide, self.effort = atoms, guide, effort
        self.found: list[Any] = []

    def steps(self, leaf: Leaf) -> list[Any]:
        if leaf.weights:
            used, steps = leaf.premises, [weighted(leaf.premises, leaf.weights, self.atoms)]
        else:
            steps, relations = self._refutation(leaf)
            used = tuple(
                premise for premise in (*leaf.premises, *leaf.spare) if premise.relation in relations
            )
        return [*(step for premise in used for step in premise.steps()), *steps]

    def _refutation(self, leaf: Leaf) -> Any:
        from .refuter import Refuter
        from .signed import Refutation

        system = [premise.relation for premise in (*leaf.premises, *leaf.spare)]
        found = next((known for known in self.found if known.used.issubset(system)), None)
        found = found or Refuter(self.atoms, system, self.guide, self.effort.leaf).refute(system)
        if found is None and self.effort is _SMALL:
            raise Stuck(None)
        if found is None:  # after one `solver` step, more certificates would not raise the trust
            core, self.effort = system[: len(leaf.premises)], self.effort._replace(leaf=0)
            absurd = " and ".join(formula_text(relation, self.atoms) for relation in core)
            found = Refutation([{"solver": f"not({absurd})"}], frozenset(core))
        self.found.append(found)
        return found
