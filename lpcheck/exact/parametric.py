"""A linear program whose numbers may be formulas in symbols."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from functools import wraps
from typing import Any

from .errors import InputError
from .model import Column, LinearProgram, Row, Sense

_ARITHMETIC = ("add", "sub", "mul", "truediv", "pow")
_OPERATORS = (*_ARITHMETIC, *(f"r{name}" for name in _ARITHMETIC), "le", "lt", "ge", "gt", "eq", "ne")


class Symbolic:
    """A real number that is known as a formula. A reader never compares it or converts it to a float.

    A subclass gives + - * / with itself and with Fractions, on either side, and negation. Its operators are
    wrapped, so that they leave a cvxpy expression to cvxpy and apply to each entry of a numpy array.
    """

    __slots__ = ()
    __array_ufunc__ = None  # numpy then leaves its operators to this class

    def __init_subclass__(cls) -> None:
        for name in (f"__{operator}__" for operator in _OPERATORS):
            if name in vars(cls):
                setattr(cls, name, _deferring(name, vars(cls)[name]))

    def rational(self) -> Fraction | None:
        """The value, if it is plainly one rational number."""
        return None

    def maximum(self, other: "Symbolic | Fraction") -> "Symbolic | Fraction":
        """Without this and `minimum`, a model that needs the larger of two constants is refused."""
        raise NotImplementedError

    def minimum(self, other: "Symbolic | Fraction") -> "Symbolic | Fraction":
        raise NotImplementedError

    def __abs__(self) -> "Symbolic | Fraction":
        raise NotImplementedError


def _deferring(name: str, method: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    @wraps(method)
    def operator(self: Symbolic, other: Any) -> Any:
        if not isinstance(other, Symbolic | int):
            if "cvxpy" in sys.modules and isinstance(other, sys.modules["cvxpy"].Expression):
                return NotImplemented
            if "numpy" in sys.modules and isinstance(other, sys.modules["numpy"].ndarray):
                return getattr(sys.modules["numpy"].array(self, dtype=object), name)(other)
        return method(self, other)

    return operator


Coefficient = Fraction | Symbolic


@dataclass(slots=True)
class ParametricColumn:
    """A variable. A bound of None is no bound."""

    name: str
    lower: Coefficient | None = None
    upper: Coefficient | None = None


@dataclass(slots=True)
class ParametricRow:
    """lower <= sum of coefficient * column <= upper. Coefficients are keyed by column position.

    An equation has one and the same object as `lower` and `upper`.
    """

    name: str
    coefficients: dict[int, Coefficient]
    lower: Coefficient | None = None
    upper: Coefficient | None = None


@dataclass(slots=True)
class ParametricProgram:
    """It says what the model says wherever each of `signs` is at least 0 and none of `divisors` is 0."""

    sense: Sense = "min"
    columns: list[ParametricColumn] = field(default_factory=list)
    rows: list[ParametricRow] = field(default_factory=list)
    objective: dict[int, Coefficient] = field(default_factory=dict)
    constant: Coefficient = Fraction(0)
    signs: list[Symbolic] = field(default_factory=list)
    """For example s in `s * abs(x) <= 1`, which is convex only where s >= 0."""
    divisors: list[Symbolic] = field(default_factory=list)
    """What the model divides by. One need not appear in any coefficient, as in `0 * (x / s)`."""
    strict: dict[int, int] = field(default_factory=dict)
    """The sign of each column that is declared `pos` or `neg`. The program lets it be zero too."""
    auxiliary_rows: set[str] = field(default_factory=set)
    """The rows that piecewise-linear atoms and long shared sums brought in."""
    warnings: list[str] = field(default_factory=list)

    def at(self, value_of: Callable[[Symbolic], Fraction]) -> LinearProgram:
        """The program at a point. Raises `InputError` where it is not the model."""
        for divisor in self.divisors:
            if value_of(divisor) == 0:
                raise InputError(f"the model divides by {divisor}, which is 0 here")
        for sign in self.signs:
            if value_of(sign) < 0:
                raise InputError(f"the model is a linear program where {sign} >= 0, which fails here")

        def number(entry: Any) -> Any:
            return value_of(entry) if isinstance(entry, Symbolic) else entry

        def vector(entries: dict[int, Coefficient]) -> dict[int, Fraction]:
            return {j: value for j, entry in entries.items() if (value := number(entry))}

        return LinearProgram(
            self.sense,
            [Column(column.name, number(column.lower), number(column.upper)) for column in self.columns],
            [Row(r.name, vector(r.coefficients), number(r.lower), number(r.upper)) for r in self.rows],
            vector(self.objective),
            number(self.constant),
            list(self.warnings),
        )
