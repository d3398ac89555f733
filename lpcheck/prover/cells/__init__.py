"""Proofs about linear programs of fixed shape, with parameters anywhere in them.

A basis that is optimal at one point stays so in a cell: a region in which some polynomials keep their signs.
"""

from .goals import Infeasible, argue

__all__ = ["Infeasible", "argue"]
