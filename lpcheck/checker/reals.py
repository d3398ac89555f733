"""Rigorous signs of real expressions, by intervals with rational ends.

An expression is a Fraction or a tuple (operation, operand, ...). A rational one is evaluated exactly.
"""

from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction
from functools import cache, lru_cache
from math import isqrt
from typing import Any

from .budget import afford, bits
from .errors import Rejected

Expression = Fraction | tuple[Any, ...]
Interval = tuple[Fraction, Fraction]

DIGITS = (30, 120, 1000)
_MAX_BITS = 2**20
_MAX_ARGUMENT = 10_000


class Unresolved(Rejected):
    """The expression is undefined, too large, or too close to zero for its sign to show."""


class _TooWide(Exception):
    """More digits may help."""


def sign(expression: Expression, precisions: tuple[int, ...] = DIGITS) -> int:
    for digits in precisions:
        try:
            low, high = _enclose(expression, digits)
        except _TooWide:
            continue
        if low > 0 or high < 0 or low == high:
            return (low > 0) - (high < 0)
    raise Unresolved(f"two irrational values agree to {DIGITS[-1]} digits, which does not show them equal")


def enclose(expression: Expression) -> Interval:
    """An interval that holds the value to 20 digits where that can be had; one point if it is rational."""
    interval = None
    for digits in DIGITS:
        try:
            low, high = interval = _enclose(expression, digits)
        except _TooWide:
            continue
        afford(low, high, steps=2)
        if low == high or (high - low) * 10**20 <= abs(low):
            break
    if interval is None:
        raise Unresolved("a value lies at the edge of where its expression is defined")
    return interval


def known_digits(interval: Interval, digits: int = 6) -> str:
    """A decimal to which every number in the interval rounds, with fewer digits if need be; else words."""
    for count in range(digits, 0, -1):
        context = Context(count, ROUND_HALF_EVEN)
        low, high = (_decimal(end, context).normalize(context) for end in interval)
        if low == high:  # zeros that only fill places would pass for digits
            return f"{low:f}" if -5 <= low.adjusted() < count else f"{low:e}"
    reach = _decimal(max(-interval[0], interval[1]), Context(1, ROUND_CEILING)).adjusted() + 1
    return f"within 1e{reach} of 0" if reach < 0 else "digits unknown"


def _decimal(value: Fraction, context: Context) -> Decimal:
    """Rounded as the context says. `Decimal` itself takes seconds to read a long integer."""
    top, bottom = value.as_integer_ratio()
    places = context.prec + 3 - (top.bit_length() - bottom.bit_length()) * 30103 // 100_000
    afford()
    whole, rest = divmod(top * 10 ** max(places, 0), bottom * 10 ** max(-places, 0))
    return context.scaleb(Decimal(10 * whole + bool(rest)), -places - 1)  # a last 1 stands for any rest


def _enclose(expression: Expression, digits: int) -> Interval:
    if isinstance(expression, Fraction):
        return expression, expression
    operation, *operands = expression
    intervals = [_enclose(operand, digits) for operand in operands]
    afford(*(end for interval in intervals for end in interval), steps=4)
    low, high = OPERATIONS[operation][1](digits, *intervals)
    _require_size(max(bits(low), bits(high)))
    afford(low, high)
    return low, high


def _require_size(size: int) -> None:
    if size > _MAX_BITS:
        raise Unresolved(f"a value is past the limit of {_MAX_BITS:,} bits")


def _multiply(_: int, a: Interval, b: Interval) -> Interval:
    if a[0] == a[1] and b[0] == b[1]:
        return (product := a[0] * b[0]), product
    afford(*a, *b, steps=10)
    products = [x * y for x in a for y in b]
    return min(products), max(products)


def _divide(digits: int, a: Interval, b: Interval) -> Interval:
    if b[0] == b[1] == 0:
        raise Unresolved("an expression divides by zero")
    if b[0] <= 0 <= b[1]:
        raise _TooWide
    return _multiply(digits, a, (1 / b[1], 1 / b[0]))


def _power(digits: int, base: Interval, exponent: Interval) -> Interval:
    if exponent[0] != exponent[1]:
        return _exp(digits, _multiply(digits, exponent, _log(digits, base)))
    power, degree = exponent[0].as_integer_ratio()
    if degree > 100:
        return _exp(digits, _multiply(digits, exponent, _log(digits, base)))
    low, high = _root(digits, base, degree) if degree > 1 else base
    _require_size((max(bits(low), bits(high)) - 1) * abs(power))
    afford(1 << (max(bits(low), bits(high)) - 1) * abs(power))
    ends = [low ** abs(power), high ** abs(power), *([Fraction(0)] if low < 0 < high and power else [])]
    whole = min(ends), max(ends)
    return whole if power >= 0 else _divide(digits, (Fraction(1), Fraction(1)), whole)


def _root(digits: int, interval: Interval, degree: int = 2) -> Interval:
    if interval[1] < 0:
        raise Unresolved("an expression takes a root of a negative number")
    if interval[0] < 0:
        raise _TooWide

    def end(value: Fraction, upper: bool) -> Fraction:
        _require_size(bits(value) * degree)
        scale = value.denominator * 10**digits
        afford(1 << bits(scale) * degree)
        radicand = value.numerator * scale**degree // value.denominator
        afford(radicand)
        root = _integer_root(radicand, degree)
        return Fraction(root + (upper and root**degree < radicand), scale)

    return end(interval[0], False), end(interval[1], True)


def _integer_root(radicand: int, degree: int) -> int:
    if degree == 2 or not radicand:
        return isqrt(radicand)
    root = 1 << -(-radicand.bit_length() // degree)
    while (smaller := ((degree - 1) * root + radicand // root ** (degree - 1)) // degree) < root:
        afford(radicand)
        root = smaller
    return root


@lru_cache(maxsize=256)
def _increasing(digits: int, interval: Interval, function: Callable[[Context, Decimal], Decimal]) -> Interval:
    """`decimal` rounds exp and ln correctly, so the neighbouring decimals enclose the true value."""
    down, up = Context(digits, ROUND_FLOOR), Context(digits, ROUND_CEILING)
    low = function(down, _decimal(interval[0], down))
    high = function(up, _decimal(interval[1], up))
    # Only ln(1) is zero, and that is exact.
    return Fraction(low and down.next_minus(low)), Fraction(high and up.next_plus(high))


def _exp(digits: int, interval: Interval) -> Interval:
    if max(-interval[0], interval[1]) > _MAX_ARGUMENT:
        raise Unresolved(f"an argument of exp is past the limit of {_MAX_ARGUMENT:,}")
    return (Fraction(1), Fraction(1)) if not any(interval) else _increasing(digits, interval, Context.exp)


def _log(digits: int, interval: Interval) -> Interval:
    if interval[1] <= 0:
        raise Unresolved("an expression takes the logarithm of a number that is not positive")
    if interval[0] <= 0:
        raise _TooWide
    return _increasing(digits, interval, Context.ln)


@cache
def _pi(digits: int) -> Interval:
    """The Bailey-Borwein-Plouffe series. Each term is rounded down by under 1, and the tail is under 1."""
    scale, terms = 16**digits, digits + 1
    total = sum(
        scale
        * (120 * k**2 + 151 * k + 47)
        // (16**k * (512 * k**4 + 1024 * k**3 + 712 * k**2 + 194 * k + 15))
        for k in range(terms)
    )
    return Fraction(total, scale), Fraction(total + terms + 1, scale)


# Per operation: the number of operands, and the interval that holds its value.
OPERATIONS: dict[str, tuple[int, Callable[..., Interval]]] = {
    "+": (2, lambda _, a, b: (a[0] + b[0], a[1] + b[1])),
    "-": (2, lambda _, a, b: (a[0] - b[1], a[1] - b[0])),
    "*": (2, _multiply),
    "/": (2, _divide),
    "^": (2, _power),
    "min": (2, lambda _, a, b: (min(a[0], b[0]), min(a[1], b[1]))),
    "max": (2, lambda _, a, b: (max(a[0], b[0]), max(a[1], b[1]))),
    "sqrt": (1, _root),
    "exp": (1, _exp),
    "log": (1, _log),
    "pi": (0, _pi),
}
