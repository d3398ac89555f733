"""The optimum as a formula in the parameters: `subject_of` a claim, then `formula_of` that subject."""

from ..budget import Budget
from . import any_size, fixed_shape
from .joining import joined_formula
from .reading import subject_of
from .result import Formula, Piece
from .subject import Subject

__all__ = ["Formula", "Piece", "Subject", "formula_of", "subject_of"]


def formula_of(subject: Subject, seconds: float | None) -> Formula:
    return _formula(subject, Budget(seconds))


def _formula(subject: Subject, budget: Budget) -> Formula:
    if subject.cases:
        return joined_formula(subject, budget, _formula)
    return (any_size if subject.is_family else fixed_shape).formula_of(subject, budget)
