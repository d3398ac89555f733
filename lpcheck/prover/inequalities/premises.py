"""The filed relations, made as strong as integers make them."""

from collections.abc import Callable, Sequence
from math import gcd
from typing import Any, NamedTuple

from lpcheck.checker.fields import write_rational
from lpcheck.checker.proof.facts import Facts
from lpcheck.checker.proof.forms import Atoms
from lpcheck.checker.proof.polynomials import UNIT
from lpcheck.checker.proof.terms import ANY, is_whole

from . import farkas
from .relations import NIL, NONNEGATIVE, NONZERO, Relation, factor_text, related, sum_text, term_text, turned


class Premise(NamedTuple):
    relation: Relation
    filed: Relation
    """The fact from which the steps derive it."""
    steps: Callable[[], list[Any]] = list

    @property
    def column(self) -> farkas.Column:
        (polynomial, signs), side = self.relation, self.relation.side
        return farkas.Column([(m, c * side) for m, c in sorted(polynomial)], turned(signs, side))


def filed(facts: Facts) -> list[Relation]:
    return [Relation(p, signs) for p, signs in facts.table.items() if signs != ANY and p != UNIT]


def premises_of(facts: Facts) -> list[Premise]:
    """With the signs of the monomials. Only linear relations are rounded: others would lose their factors."""
    relations = dict(filed(facts))
    monomials = sorted({monomial for polynomial in relations for monomial, _ in polynomial if monomial})
    for monomial in dict.fromkeys([*((number,) for m in monomials for number in m), *monomials]):
        single = frozenset({(monomial, 1)})
        if single not in relations and (signs := facts.signs_of(single)) not in (ANY, NONZERO):
            relations[single] = signs
    return [
        (r.degree == 1 and r.signs != NIL and rounded(r, facts)) or Premise(r, r)
        for r in map(Relation._make, relations.items())
    ]


def is_integral(relation: Relation, facts: Facts) -> bool:
    return all(is_whole(facts.atoms.terms[number], facts.integers) for number in relation.unknowns)


def rounded(relation: Relation, facts: Facts) -> Premise | None:
    """The stronger inequality that follows if its unknowns are integers."""
    terms = {monomial: c * relation.side for monomial, c in relation.polynomial}
    constant, common = terms.pop((), 0), gcd(*terms.values())
    if relation.signs == NONZERO or (common == 1 and 0 in relation.signs) or not is_integral(relation, facts):
        return None
    bound, reduced = -(-constant // common), [(m, c // common) for m, c in terms.items()]

    def steps() -> list[Any]:
        """reduced + bound is positive, and so at least 1."""
        own = factor_text([*terms.items(), ((), constant)], facts.atoms)
        law = {"law": "whole", "of": {"n": term_text([*reduced, ((), bound)], facts.atoms)}}
        return [f"{own} + {write_rational(bound * common - constant)}", law] if common > 1 else [law]

    return Premise(related([*reduced, ((), bound - 1)], NONNEGATIVE), relation, steps)


def weighted(premises: Sequence[Premise], weights: Sequence[Any], atoms: Atoms) -> str:
    parts = []
    for premise, weight in zip(premises, weights, strict=True):
        text = factor_text(premise.column.terms, atoms)
        parts.append("-" * (weight < 0) + (text if abs(weight) == 1 else f"{abs(weight)}*{text}"))
    return sum_text(parts)
