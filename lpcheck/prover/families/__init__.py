"""Proofs about a family of programs, for every size."""

from .goals import argue
from .instances import disagreement
from .search import find_steps

__all__ = ["argue", "disagreement", "find_steps"]
