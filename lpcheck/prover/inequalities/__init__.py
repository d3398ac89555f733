"""Finding the steps by which a formula follows from what is known."""

from typing import Any

from lpcheck.checker.proof.rules import Context
from lpcheck.checker.proof.syntax import write
from lpcheck.checker.proof.terms import Tree, joined

from ..budget import Budget
from ..failure import Unproved
from ..oracle import known, question


def find_steps(context: Context, formula: Tree, budget: Budget) -> list[Any]:
    """Steps that lead from the formula's denial to a contradiction."""
    facts = context.fork(("not", formula)).facts
    if facts.closed:
        return []
    absurd = ("not", joined("and", known(facts)))
    answer = question(absurd, budget.for_step())
    if answer.status == "sat":
        raise Unproved("it does not follow from the facts before it", formula, answer.model)
    if answer.status == "unknown":
        raise Unproved(f"Z3 did not settle it within {budget.limit}", formula)
    return [{"solver": write(absurd)}]
