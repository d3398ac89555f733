"""What choices imply without a branch: envelopes at the root, and cases that another case contains."""

from math import inf

from gmpy2 import mpq

from ..engine.deadline import Deadline
from .bounding import least
from .floats import Copy
from .region import Region, Vector
from .steps import LOWER, Cases, Fact, Leaf, Lemma, Step

_PASSES = 8


def add_envelopes(copy: Copy, deadline: Deadline) -> None:
    """A row for each choice that holds its slacks down. For max(a, b) it is the chord over a - b's range.

    Each number in it is a bound that is proved case by case. An inner maximum's envelope bounds an outer one.
    """
    waiting = list(copy.region.choices)
    for _ in range(_PASSES):
        left = [name for name in waiting if not _add_envelope(copy, name, deadline)]
        if len(left) == len(waiting):
            return
        waiting = left


def _add_envelope(copy: Copy, name: str, deadline: Deadline) -> bool:
    region = copy.region
    variables = region.choices[name]
    weights = [1] * len(variables)
    if len(variables) == 2:
        proofs = [
            least(copy, region.vector(j), region.case(other), deadline)
            for j, other in (variables, variables[::-1])
        ]
        slacks = [
            None if proof is None else 0 if proof.bound == inf else max(region.form.upper[j] - proof.bound, 0)
            for j, proof in zip(variables, proofs, strict=True)
        ]
        if slacks[0] and slacks[1]:
            ratio = mpq(slacks[1]) / slacks[0]
            excess = max(min(ratio.numerator.bit_length(), ratio.denominator.bit_length()) - 20, 0)
            weights = [int(ratio.numerator >> excess), int(ratio.denominator >> excess)]
        elif slacks == [None, None]:
            return False
        else:
            weights = [1, 0] if slacks[0] == 0 or slacks[1] is None else [0, 1]
    envelope = _combined(region, variables, weights)
    steps: list[Step] = [Cases(name)]
    bound = inf
    for j in variables:
        if (proof := least(copy, envelope, region.case(j), deadline)) is None:
            return False
        steps.append(proof.step)
        bound = min(bound, proof.bound)
    variable = region.add_row(envelope)
    region.learn(Lemma(Fact(variable, LOWER, 0 if bound == inf else bound), steps))
    copy.admit([variable - region.width])
    return True


def _combined(region: Region, variables: list[int], weights: list[int]) -> Vector:
    rows = tuple(j - region.width for j in variables)
    return {j: -value for j, value in region.remainder({}, Leaf(rows, tuple(weights))).items() if value}


def only_case(copy: Copy, name: str, deadline: Deadline) -> Lemma | None:
    """For a choice of two, that one row is at its bound in either case.

    Otherwise both branches would hold the kink, and a run of equal kinks would double the tree at each.
    """
    region = copy.region
    variables = region.choices[name]
    if len(variables) != 2:
        return None
    for j, other in (variables, variables[::-1]):
        fact = region.case(j)
        if proof := least(copy, region.vector(j), region.case(other), deadline, fact.value):
            own = Leaf((j - region.width,), (1,))
            return Lemma(fact, [Cases(name), *(own if k == j else proof.step for k in variables)])
    return None
