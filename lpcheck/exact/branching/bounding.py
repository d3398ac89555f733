"""Exact bounds from floating-point multipliers, with an exact solve where they fall short."""

from collections.abc import Callable
from math import inf
from typing import Any

from ..engine.deadline import Deadline
from .floats import Copy, Floats
from .region import Proof, Vector
from .steps import Fact

CLOSE = 1e-7
"""Estimates this near, in proportion, may be equal. It chooses what to try, and never what holds."""


def safe_proof(
    copy: Copy,
    multipliers: Floats,
    spacing: int,
    is_enough: Callable[[Any], bool],
    is_conflict: bool = False,
    simple_first: bool = False,
) -> Proof | None:
    """For the costs that the copy aims at. Short fractions can meet a tie, which binary ones never do."""
    for simple in (simple_first, not simple_first):
        if (leaf := copy.leaf(multipliers, simple)) is not None:
            proof = copy.region.proof(copy.costs, leaf._replace(is_conflict=is_conflict), spacing)
            if proof.bound > -inf and is_enough(proof.bound):
                return proof
    return None


def least(copy: Copy, costs: Vector, given: Fact, deadline: Deadline, needed: Any = None) -> Proof | None:
    """A bound on the costs where the fact holds too. None if there is none, or none as high as `needed`."""
    region = copy.region
    undo = region.impose(given)
    try:
        if crossed := region.crossed([given.variable]):
            return crossed
        copy.aim(costs)
        estimate = copy.solve(deadline)
        if copy.seems_unbounded():
            return None
        if needed is not None and estimate.status == "optimal" and below(estimate.value, copy.scaled(needed)):
            return None

        def is_enough(bound: Any) -> bool:
            if needed is not None:
                return bool(bound >= needed)
            return bound == inf or not below(copy.scaled(bound), estimate.value)

        proof = None
        if estimate.status != "unknown":
            multipliers, is_conflict = copy.multipliers(estimate), estimate.status == "infeasible"
            proof = safe_proof(copy, multipliers, region.spacing(costs), is_enough, is_conflict, True)
        proof = proof or region.solve(costs, deadline, copy.basis())[1]
        return proof if proof and (needed is None or proof.bound >= needed) else None
    finally:
        region.impose(undo)


def below(value: float, level: float) -> bool:
    return value < level - CLOSE * max(abs(level), 1)
