"""Rational functions, and their terms in the checker's language.

What arithmetic cannot open, such as a symbol, exp(-eps) or min(a, b), is an atom: an unknown of its own.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import gcd
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

from lpcheck.checker.proof.terms import ONE, RELATION_OF, RELATIONS, ZERO, Signs, Tree, joined, node, operands

Polynomial = Any
"""An `fmpq_mpoly`."""

_LARGEST_POWER = 1000
_LONGEST_CHAIN = 16


class Ratio:
    """In lowest terms, with a monic bottom. It is false if it is zero whatever the atoms are."""

    __slots__ = ("bottom", "top")

    def __init__(self, top: Polynomial, bottom: Polynomial) -> None:
        if not bottom.is_one():
            common = top.gcd(bottom)
            common *= bottom.leading_coefficient() / common.leading_coefficient()
            top, bottom = top / common, bottom / common
        self.top, self.bottom = top, bottom

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    def __neg__(self) -> "Ratio":
        return Ratio(-self.top, self.bottom)

    def __add__(self, other: "Ratio") -> "Ratio":
        if self.bottom == other.bottom:
            return Ratio(self.top + other.top, self.bottom)
        return Ratio(self.top * other.bottom + other.top * self.bottom, self.bottom * other.bottom)

    def __sub__(self, other: "Ratio") -> "Ratio":
        return self + -other

    def __mul__(self, other: "Ratio") -> "Ratio":
        return Ratio(self.top * other.top, self.bottom * other.bottom)

    def __truediv__(self, other: "Ratio") -> "Ratio":
        if not other:
            raise ZeroDivisionError("a formula divides by zero")
        return Ratio(self.top * other.bottom, self.bottom * other.top)

    def at(self, values: Sequence[Any]) -> Fraction:
        """At an `fmpq` for each atom."""
        return fraction(self.top(*values) / self.bottom(*values))


@dataclass(frozen=True, eq=False)
class Factor:
    """An irreducible polynomial with coprime whole coefficients. A field has one object for each."""

    polynomial: Polynomial
    gains: tuple[Tree, ...]
    losses: tuple[Tree, ...]
    """Its positive terms, and the others without their signs."""

    def term(self, sign: int = 1) -> Tree:
        gains, losses = (self.gains, self.losses) if sign > 0 else (self.losses, self.gains)
        total = joined("+", gains)
        for loss in losses if len(losses) < _LONGEST_CHAIN else [joined("+", losses)]:
            total = node("-", total, loss)
        return total

    def relation(self, signs: Signs) -> Tree:
        """That it has one of these signs, as a person would write it."""
        left, right = joined("+", self.gains), joined("+", self.losses)
        if len(self.polynomial) == 2 and self.polynomial.monoms()[1] == (0,) * len(self.polynomial.degrees()):
            lead, rest = map(fraction, self.polynomial.coeffs())
            left, right = self.gains[0] if lead == 1 else _unscaled(self.gains[0]), -rest / lead
        return (RELATION_OF[signs], left, right)

    def split(self) -> tuple[Polynomial, Fraction]:
        """Terms with coprime whole coefficients and no constant, and their value where the factor is zero."""
        constant = self.polynomial(*[fmpq(0)] * len(self.polynomial.degrees()))
        common = gcd(*(int(weight.p) for weight in (self.polynomial - constant).coeffs()))
        return (self.polynomial - constant) / common, -fraction(constant) / common


Oracle = Callable[[Polynomial], int]
"""The sign of a polynomial at one point."""


class Field:
    def __init__(self, atoms: Iterable[Tree]) -> None:
        self.atoms = list(dict.fromkeys(atoms)) or [("symbol", "")]  # flint needs one
        self.ring = fmpq_mpoly_ctx.get(("v", len(self.atoms)), "deglex")
        unit = self.ring.constant(1)
        self._unknowns = {a: Ratio(v, unit) for a, v in zip(self.atoms, self.ring.gens(), strict=True)}
        self._factors: dict[str, Factor] = {}
        self._products: dict[str, tuple[Fraction, list[tuple[Factor, int]]]] = {}
        self.zero, self.one = self.of(ZERO), self.of(ONE)

    def of(self, term: Tree) -> Ratio:
        """Of a relation, left - right."""
        if isinstance(term, Fraction):
            return Ratio(self.ring.constant(rational(term)), self.ring.constant(1))
        if is_atom(term):
            return self._unknowns[term]
        left = self.of(term[1])
        if term[0] == "^":
            raised = Ratio(left.top ** abs(int(term[2])), left.bottom ** abs(int(term[2])))
            return raised if term[2] >= 0 else self.one / raised
        right = self.of(term[2])
        if term[0] in ("*", "/"):
            return left * right if term[0] == "*" else left / right
        return left + right if term[0] == "+" else left - right

    def factored(self, value: Ratio) -> tuple[Fraction, list[tuple[Factor, int]]]:
        """A number and factors with their powers, which are negative below the line."""
        (above, tops), (below, bottoms) = self._product(value.top), self._product(value.bottom)
        return above / below, [*tops, *((factor, -power) for factor, power in bottoms)]

    def term(self, value: Ratio, sign: Oracle = lambda _: 1) -> Tree:
        """Factored. Where it is natural, a factor is turned to be positive at the oracle's point."""
        scale, factors = self.factored(value)
        turned = [bool(factor.losses) and sign(factor.polynomial) < 0 for factor, _ in factors]
        scale *= (-1) ** sum(power % 2 for (_, power), turn in zip(factors, turned, strict=True) if turn)
        free = [k for k, (factor, power) in enumerate(factors) if factor.losses and power % 2 and power > 0]
        if scale < 0 and free:
            turned[free[0]], scale = not turned[free[0]], -scale
        sides: list[list[Tree]] = [[Fraction(abs(scale.numerator))], [Fraction(scale.denominator)]]
        for (factor, power), turn in zip(factors, turned, strict=True):
            sides[power < 0].append(_raised(factor.term(-1 if turn else 1), abs(power)))
        top, bottom = (joined("*", side) for side in sides)
        size = top if bottom == ONE else node("/", top, bottom)
        return node("-", ZERO, size) if scale < 0 else size

    def _product(self, polynomial: Polynomial) -> tuple[Fraction, list[tuple[Factor, int]]]:
        if polynomial.is_constant():
            return fraction(polynomial.leading_coefficient()) if polynomial else ZERO, []
        if (key := str(polynomial)) not in self._products:
            scale, parts = polynomial.factor()
            parts.sort(key=lambda part: (len(part[0]), part[0].total_degree(), str(part[0])))
            self._products[key] = fraction(scale), [(self._factor(part), int(power)) for part, power in parts]
        return self._products[key]

    def _factor(self, polynomial: Polynomial) -> Factor:
        if (key := str(polynomial)) not in self._factors:
            sides: list[list[Tree]] = [[], []]
            for powers, weight in polynomial.terms():
                parts = (_raised(atom, int(k)) for atom, k in zip(self.atoms, powers, strict=True) if k)
                sides[weight < 0].append(joined("*", [abs(fraction(weight)), *parts]))
            self._factors[key] = Factor(polynomial, tuple(sides[0]), tuple(sides[1]))
        return self._factors[key]


def is_atom(tree: Tree) -> bool:
    if isinstance(tree, Fraction) or tree[0] in RELATIONS:
        return False
    if tree[0] == "^":
        power = tree[2]
        return not (isinstance(power, Fraction) and power.denominator == 1 and abs(power) <= _LARGEST_POWER)
    return tree[0] not in ("+", "-", "*", "/", "not", "and", "or", "implies")


def atoms_in(tree: Tree) -> Iterator[Tree]:
    """The outermost ones."""
    if is_atom(tree):
        yield tree
    else:
        for part in operands(tree):
            yield from atoms_in(part)


def sign_of(value: Ratio, sign: Oracle) -> int:
    return sign(value.top) * sign(value.bottom) if value else 0


def rational(value: Fraction) -> Any:
    return fmpq(value.numerator, value.denominator)


def fraction(value: Any) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def _raised(term: Tree, power: int) -> Tree:
    return term if power == 1 else ("^", term, Fraction(power))


def _unscaled(product: Tree) -> Tree:
    """Without the number that it starts with."""
    return product[2] if isinstance(product[1], Fraction) else ("*", _unscaled(product[1]), product[2])
