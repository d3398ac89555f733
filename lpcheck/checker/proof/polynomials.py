"""Exact arithmetic on quotients of polynomials, whose unknowns are numbered.

A monomial lists its unknowns in descending order, with repeats, so tuples compare in a monomial order.
"""

from collections.abc import Mapping
from fractions import Fraction
from math import gcd, lcm
from typing import NamedTuple

from ..budget import afford, bits
from ..errors import require

Monomial = tuple[int, ...]
Polynomial = frozenset[tuple[Monomial, int]]
"""Its coefficients are coprime integers, and the leading one is positive."""

MAX_TERMS = 200_000
MAX_DEGREE = 1000
MAX_BITS = 2**18

UNIT: Polynomial = frozenset({((), 1)})


class Form(NamedTuple):
    """scale * top / (the product of the factors in `bottom`, each to its power)."""

    scale: Fraction
    top: Polynomial = UNIT
    bottom: Mapping[Polynomial, int] = {}

    @property
    def is_constant(self) -> bool:
        return self.top == UNIT and not self.bottom

    @property
    def key(self) -> tuple[object, ...]:
        return self.scale, self.top, frozenset(self.bottom.items())


def unknown(number: int) -> Polynomial:
    return frozenset({((number,), 1)})


def add(a: Form, b: Form) -> Form:
    if not a.scale or not b.scale:
        return a if a.scale else b
    afford(a.scale, b.scale)
    bottom = dict(a.bottom)
    for factor, power in b.bottom.items():
        bottom[factor] = max(bottom.get(factor, 0), power)
    common = lcm(a.scale.denominator, b.scale.denominator)
    total: dict[Monomial, int] = {}
    for scale, top, own in (a, b):
        for factor, power in bottom.items():
            for _ in range(power - own.get(factor, 0)):
                top = _product(top, factor)
        weight = scale.numerator * (common // scale.denominator)
        for monomial, coefficient in top:
            total[monomial] = total.get(monomial, 0) + weight * coefficient
    total = {monomial: coefficient for monomial, coefficient in total.items() if coefficient}
    if not total:
        return Form(Fraction(0))
    afford(max(map(abs, total.values())), steps=len(total))
    content = gcd(*total.values()) * (1 if total[max(total)] > 0 else -1)
    top = frozenset((monomial, coefficient // content) for monomial, coefficient in total.items())
    return Form(Fraction(content, common), *_cancelled(top, bottom))


def multiply(a: Form, b: Form) -> Form:
    if not a.scale or not b.scale:
        return Form(Fraction(0))
    afford(a.scale, b.scale)
    require(bits(a.scale) + bits(b.scale) <= MAX_BITS, "a number is past the limit of size")
    (a_top, b_bottom), (b_top, bottom) = _cancelled(a.top, b.bottom), _cancelled(b.top, a.bottom)
    for factor, power in b_bottom.items():
        bottom[factor] = bottom.get(factor, 0) + power
        require(bottom[factor] <= MAX_DEGREE, "a polynomial is past the limit of degree")
    return Form(a.scale * b.scale, _product(a_top, b_top), bottom)


def negate(a: Form) -> Form:
    return Form(-a.scale, a.top, a.bottom)


def invert(a: Form) -> Form:
    """Of a form that is not zero. Unknowns that divide the whole top become factors of their own."""
    bottom: dict[Polynomial, int] = {}
    top = a.top
    for factor in map(unknown, min(top)[0]):
        if (rest := _quotient(top, factor)) is not None:
            top, bottom[factor] = rest, bottom.get(factor, 0) + 1
    result = Form(1 / a.scale, UNIT, bottom if top == UNIT else bottom | {top: 1})
    for factor, count in a.bottom.items():
        result = multiply(result, power(Form(Fraction(1), factor), count))
    return result


def power(a: Form, exponent: int) -> Form:
    if exponent <= 1:
        return power(invert(a), -exponent) if exponent < 0 else a if exponent else Form(Fraction(1))
    require(exponent <= MAX_BITS, "an exponent is past the limit of size")
    half = power(a, exponent // 2)
    square = multiply(half, half)
    return multiply(square, a) if exponent % 2 else square


def _times(a: Monomial, b: Monomial) -> Monomial:
    return tuple(sorted(a + b, reverse=True))


def _product(a: Polynomial, b: Polynomial) -> Polynomial:
    """By Gauss's lemma its coefficients are coprime again."""
    if a == UNIT or b == UNIT:
        return b if a == UNIT else a
    degree = sum(max(len(monomial) for monomial, _ in factor) for factor in (a, b))
    largest = max(abs(coefficient) for _, coefficient in (*a, *b))
    require(degree <= MAX_DEGREE and bits(largest) <= MAX_BITS, "a polynomial is past the limit of degree")
    total: dict[Monomial, int] = {}
    for left, weight in a:
        afford(largest, steps=len(b))
        require(len(total) <= MAX_TERMS, "a polynomial is past the limit of size")
        for right, coefficient in b:
            monomial = _times(left, right)
            total[monomial] = total.get(monomial, 0) + weight * coefficient
    return frozenset(item for item in total.items() if item[1])


def _cancelled(top: Polynomial, bottom: Mapping[Polynomial, int]) -> tuple[Polynomial, dict[Polynomial, int]]:
    kept = {}
    for factor, count in bottom.items():
        while count and (rest := _quotient(top, factor)) is not None:
            top, count = rest, count - 1
        if count:
            kept[factor] = count
    return top, kept


def _quotient(top: Polynomial, factor: Polynomial) -> Polynomial | None:
    """None unless the division is exact."""
    (lead, leading), rest, found = max(factor), dict(top), []
    while rest:
        afford(rest[highest := max(rest)], steps=len(factor))
        monomial, (weight, remainder) = list(highest), divmod(rest[highest], leading)
        if remainder or any(monomial.count(number) < lead.count(number) for number in lead):
            return None
        for number in lead:
            monomial.remove(number)
        found.append((tuple(monomial), weight))
        require(len(rest) + len(found) <= MAX_TERMS, "a polynomial is past the limit of size")
        for other, coefficient in factor:
            product = _times(found[-1][0], other)
            rest[product] = rest.get(product, 0) - weight * coefficient
            if not rest[product]:
                del rest[product]
    return frozenset(found)
