"""The optimum as a formula in the parameters: `subject_of` a claim, then `formula_of` that subject."""

from lpcheck.exact.errors import InputError

from ..budget import Budget
from . import fixed_shape
from .reading import subject_of
from .result import Formula, Piece
from .subject import Subject

__all__ = ["Formula", "Piece", "Subject", "formula_of", "subject_of"]


def formula_of(subject: Subject, seconds: float | None) -> Formula:
    if subject.is_family:
        raise InputError(f"the size of the LP of {subject.name} depends on its parameters; give them values")
    return fixed_shape.formula_of(subject, Budget(seconds))
