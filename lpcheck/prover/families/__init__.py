"""Proofs about a family of programs, for every size."""

from .instances import disagreement

__all__ = ["disagreement"]
