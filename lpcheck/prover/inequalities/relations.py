"""A relation is one of the checker's polynomials with the signs that it may have. Here it becomes text."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from math import gcd
from typing import Any, NamedTuple

from lpcheck.checker.fields import write_rational
from lpcheck.checker.proof.forms import Atoms
from lpcheck.checker.proof.polynomials import UNIT, Monomial, Polynomial
from lpcheck.checker.proof.syntax import write
from lpcheck.checker.proof.terms import RELATION_OF, RELATIONS, Signs

POSITIVE, NEGATIVE, NONNEGATIVE, NONPOSITIVE, NIL, NONZERO = (
    RELATIONS[relation] for relation in (">", "<", ">=", "<=", "==", "!=")
)
_CHAIN = 32
"""A longer sum is grouped, to stay within the checker's limit of depth."""

Terms = Iterable[tuple[Monomial, int]]


class Relation(NamedTuple):
    polynomial: Polynomial
    signs: Signs

    @property
    def degree(self) -> int:
        return max(len(monomial) for monomial, _ in self.polynomial)

    @property
    def size(self) -> tuple[int, int]:
        return self.degree, len(self.polynomial)

    @property
    def side(self) -> int:
        """The factor that turns an inequality into > or >=."""
        return -1 if -1 in self.signs and 1 not in self.signs else 1

    @property
    def unknowns(self) -> list[int]:
        return sorted({number for monomial, _ in self.polynomial for number in monomial})


def related(terms: Terms, signs: Signs) -> Relation:
    """In the checker's normal form. A relation between numbers is one about 1."""
    kept = sorted(term for term in terms if term[1])
    if not kept:
        return Relation(UNIT, POSITIVE if 0 in signs else frozenset())
    content = gcd(*(c for _, c in kept)) * sign(kept[-1][1])
    return Relation(frozenset((m, c // content) for m, c in kept), turned(signs, content))


def sign(number: Any) -> int:
    return 1 if number > 0 else -1 if number < 0 else 0


def turned(signs: Signs, factor: Any) -> Signs:
    return frozenset(sign(factor) * one for one in signs)


def term_text(terms: Terms, atoms: Atoms) -> str:
    def power(number: int, count: int) -> str:
        text = write(atoms.terms[number])
        return text if count == 1 else f"({text})^{count}" if "^" in text else f"{text}^{count}"

    parts = []
    for monomial, weight in sorted(
        (term for term in terms if term[1]), key=lambda term: (term[1] < 0, -len(term[0]), term[0])
    ):
        factors = [power(number, len([*run])) for number, run in groupby(reversed(monomial))]
        number = [write_rational(abs(weight))] * (abs(weight) != 1 or not factors)
        parts.append("-" * (weight < 0) + "*".join([*number, *factors]))
    return sum_text(parts)


def sum_text(parts: Sequence[str]) -> str:
    """Each part is a product, with or without a leading minus."""
    if len(parts) > _CHAIN:
        return sum_text([f"({sum_text(parts[i : i + _CHAIN])})" for i in range(0, len(parts), _CHAIN)])
    rest = (f" - {part[1:]}" if part[0] == "-" else f" + {part}" for part in parts[1:])
    return parts[0] + "".join(rest) if parts else "0"


def factor_text(terms: Terms, atoms: Atoms) -> str:
    text = term_text(terms, atoms)
    return text if text.isidentifier() else f"({text})"


def formula_text(relation: Relation, atoms: Atoms) -> str:
    left, right = ([(m, c * side) for m, c in relation.polynomial if c * side > 0] for side in (1, -1))
    return f"{term_text(left, atoms)} {RELATION_OF[relation.signs]} {term_text(right, atoms)}"
