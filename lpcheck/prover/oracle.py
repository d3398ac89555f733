"""Z3's answers about the checker's formulas. What it cannot open, such as a sum, is an unknown to it."""

from functools import lru_cache

from lpcheck.checker.proof.facts import Facts
from lpcheck.checker.proof.polynomials import UNIT, Form
from lpcheck.checker.proof.terms import ANY, FALSE, ONE, RELATION_OF, ZERO, Tree, joined, mapped, subtrees

from .smt import Answer, decide

_CONFIRM_SECONDS = 60


def known(facts: Facts) -> list[Tree]:
    filed = [
        (RELATION_OF[signs], facts.atoms.term(Form(ONE, polynomial)), ZERO)
        for polynomial, signs in facts.table.items()
        if signs != ANY and polynomial != UNIT
    ]
    return [*filed, *(joined("or", parts) for parts in facts.waiting)]


def question(formula: Tree, seconds: float) -> Answer:
    """`unsat` if the formula holds for all real values of its symbols."""
    plain = _without_denials(formula)
    closed = [
        part for part in subtrees(plain) if isinstance(part, tuple) and part[0] in ("at", "sum", "floor")
    ]
    return decide([], plain, seconds, closed)


@lru_cache(maxsize=1024)
def confirms(formula: Tree) -> bool:
    """The checker's `Solver`."""
    return question(formula, _CONFIRM_SECONDS).status == "unsat"


def _without_denials(tree: Tree) -> Tree:
    tree = mapped(tree, _without_denials)
    return ("implies", tree[1], FALSE) if isinstance(tree, tuple) and tree[0] == "not" else tree
