"""A linear program over the rationals, with named columns and rows."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Literal

Sense = Literal["min", "max"]


@dataclass(slots=True)
class Column:
    """A variable. A bound of None is no bound."""

    name: str
    lower: Fraction | None = None
    upper: Fraction | None = None
    integer: bool = False


@dataclass(slots=True)
class Row:
    """lower <= sum of coefficient * column <= upper. Coefficients are keyed by column position."""

    name: str
    coefficients: dict[int, Fraction]
    lower: Fraction | None = None
    upper: Fraction | None = None


@dataclass(slots=True)
class LinearProgram:
    """Column names are distinct, and so are row names: certificates refer to both by name."""

    sense: Sense = "min"
    columns: list[Column] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    objective: dict[int, Fraction] = field(default_factory=dict)
    constant: Fraction = Fraction(0)
    warnings: list[str] = field(default_factory=list)
    choices: dict[str, list[int]] = field(default_factory=dict)
    """By name, the positions of rows of which at least one must be at its upper bound."""

    @property
    def needs_branching(self) -> bool:
        """Whether the rows and bounds alone are only a relaxation of it."""
        return bool(self.choices) or any(column.integer for column in self.columns)

    def relaxation(self) -> "LinearProgram":
        return replace(self, columns=[replace(c, integer=False) for c in self.columns], choices={})
