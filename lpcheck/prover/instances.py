"""Whether facts hold at exact values. Symbols that are given no value may take any that suits."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

from lpcheck.claims.printing import Tree
from lpcheck.claims.quantity import RELATIONS, Quantity, Undecidable, compare, is_symbolic, nodes

from . import smt

TRUE: Tree = ("==", Fraction(0), Fraction(0))
FALSE: Tree = ("!=", Fraction(0), Fraction(0))
Values = Mapping[str, Tree]

_EFFORT = 300_000


def symbols_in(*trees: Tree) -> set[str]:
    return {node[1] for tree in trees for node in nodes(tree, "symbol")}


def hold(facts: Sequence[Tree], values: Values, seconds: float) -> bool | None:
    """None unless exact arithmetic, an enclosure or Z3 settles it."""
    try:
        left = _eliminated([part for fact in facts for part in _conjuncts(at(fact, values))])
    except ZeroDivisionError:
        return None
    if not left or FALSE in left:
        return not left
    if not any(map(is_symbolic, left)):
        return None
    answer = smt.decide(left, None, seconds, effort=_EFFORT)
    if answer.status != "sat":
        return False if answer.status == "unsat" else None
    if all(map(smt.is_algebraic, left)):
        return True
    # Z3 knows exp, log and powers only roughly, so its values have to pass the exact test.
    model = {name: answer.model.get(name, Fraction(0)) for name in symbols_in(*left)}
    return hold(left, model, seconds) or None


def at(tree: Any, values: Values) -> Any:
    """The tree with these values put in, and with every rational term and settled condition worked out."""
    if isinstance(tree, Fraction):
        return tree
    operation = tree[0]
    if operation == "symbol":
        return values.get(tree[1], tree)
    if operation == "named":
        return at(tree[2], values)
    if operation in ("if", "and", "or", "implies"):
        return _branch(tree, values)
    parts = [at(part, values) for part in tree[1:]]
    if not any(map(is_symbolic, parts)):
        with suppress(Undecidable):
            if operation in RELATIONS:
                order = 0 if parts[0] == parts[1] else compare(*parts)
                return TRUE if RELATIONS[operation](order, 0) else FALSE
            if all(isinstance(part, Fraction) for part in parts):
                if operation == "/" and not parts[1]:
                    raise ZeroDivisionError
                if isinstance(value := Quantity((operation, *parts)).value, Fraction):
                    return value
    return (operation, *parts)


def _branch(tree: Any, values: Values) -> Any:
    """What a settled condition rules out is not evaluated, since it may be undefined."""
    operation, first = tree[0], at(tree[1], values)
    if first not in (TRUE, FALSE):
        return (operation, first, *(at(part, values) for part in tree[2:]))
    if operation == "if":
        return at(tree[2] if first == TRUE else tree[3], values)
    if (first == TRUE) == (operation == "or"):
        return FALSE if operation == "and" else TRUE
    return at(tree[2], values)


def _conjuncts(tree: Any) -> list[Any]:
    if tree[0] == "and":
        return [*_conjuncts(tree[1]), *_conjuncts(tree[2])]
    return [] if tree == TRUE else [tree]


def _eliminated(facts: list[Any]) -> list[Any]:
    """A symbol that an equation sets to a number takes that value, so that exp of it can be enclosed."""
    for fact in facts:
        for symbol, value in (fact[1:], fact[:0:-1]) if fact[0] == "==" else ():
            if not isinstance(symbol, Fraction) and symbol[0] == "symbol" and not is_symbolic(value):
                others = (at(other, {symbol[1]: value}) for other in facts if other is not fact)
                return _eliminated([part for other in others for part in _conjuncts(other)])
    return facts
