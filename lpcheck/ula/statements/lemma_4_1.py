"""The upper bound on ILA, when it is attained, and Lemma 4.1's lower bound on a unit."""

from fractions import Fraction
from math import floor
from typing import Any

import lpcheck as lc
from lpcheck import Number

from .. import formulas
from .common import FLOORS, MEAN, SHARE, SPELLINGS


def _best_individual_value(persons: Fraction, delta: Fraction) -> Any:
    """The share of the budget's whole persons who gain delta, times their number."""
    import cvxpy as cp

    gain = cp.Variable(name="average_gain")
    return cp.Problem(cp.Maximize(max(floor(persons), 0) * gain), [gain >= 0, gain <= lc.constant(delta)])


@lc.claim("ila-bound", persons=lc.rationals(-5), delta=MEAN)
def individual_bound(persons: Number, delta: Number) -> Number:
    """With persons = (B - p)/c, ILA's value is at most max(persons, 0) delta."""
    return lc.optimum(lambda: _best_individual_value(persons, delta)) <= lc.maximum(persons, 0) * delta


@individual_bound.proof
def _(proof: lc.Proof, persons: Number, delta: Number) -> None:
    treated, gain = proof.symbol("I"), proof.symbol("tau")
    proof.cite(
        "The definition of ILA",
        "It treats I persons, the floor of (B - p)/c or none, and their average gain tau is at most delta.",
        (treated == 0) | ((treated > 0) & (treated <= persons)),
        gain <= delta,
        proof.optimum == treated * gain,
    )


def _best_off_selected(delta: Fraction, epsilon: Fraction) -> Any:
    """The highest welfare that can be predicted no higher than that of a person well below the cutoff."""
    import cvxpy as cp

    welfare, estimate = cp.Variable(2, name="welfare"), cp.Variable(2, name="estimate")
    constraints = [
        cp.abs(estimate - welfare) <= lc.constant(epsilon),
        estimate[0] <= estimate[1],
        welfare[1] <= lc.constant(1 - delta - 2 * epsilon),
    ]
    return cp.Problem(cp.Maximize(welfare[0]), constraints)


@lc.claim("proposition-E.1", delta=MEAN, epsilon=SHARE)
def individual_bound_attained(delta: Number, epsilon: Number) -> Number:
    """If I persons have a welfare of at most 1 - delta - 2 epsilon, everyone whom an epsilon-accurate ILA
    treats has a welfare of at most 1 - delta, and so gains the full delta."""
    lc.assume(1 - delta - 2 * epsilon >= 0, "such persons can exist: delta + 2 epsilon <= 1")
    return lc.optimum(lambda: _best_off_selected(delta, epsilon)) <= 1 - delta


@individual_bound_attained.proof
def _(proof: lc.Proof, delta: Number, epsilon: Number) -> None:
    estimate, other, other_estimate = map(proof.symbol, ("e", "w_1", "e_1"))
    proof.cite(
        "The pigeonhole principle",
        "Take the best-off treated person, with the estimate e. ILA takes the I lowest estimates, so one of "
        "the I poor persons, with the welfare w_1, has an estimate e_1 that is no lower.",
        estimate <= other_estimate,
        other <= 1 - delta - 2 * epsilon,
        abs(estimate - proof.optimum) <= epsilon,
        abs(other_estimate - other) <= epsilon,
    )


def _worst_within_unit(rho: Fraction, q: Fraction, qp: Fraction) -> Any:
    """The least share of a unit that is treated and gains in full. Index 0 is the top q, and 1 the rest."""
    import cvxpy as cp

    better_off, in_need = (
        cp.Variable(2, nonneg=True, name="better_off"),
        cp.Variable(2, nonneg=True, name="in_need"),
    )
    top = min(rho, q)
    constraints = [
        better_off <= lc.constant([top, rho - top]),
        in_need <= lc.constant([q - top, 1 - q - rho + top]),
        cp.sum(better_off + in_need) == lc.constant(1 - q),
        better_off[0] + in_need[0] <= lc.constant(qp),
    ]
    return cp.Problem(cp.Minimize(cp.sum(in_need)), constraints)


@lc.claim("lemma-4.1", SPELLINGS, rho=SHARE, q=SHARE, qp=lc.rationals(0, "q"))
def unit_bound(rho: Number, q: Number, qp: Number) -> Number:
    """Under a (q, qp) allocation, a unit's average gain over delta is at least 1 - q - loss(rho)."""
    return lc.optimum(lambda: _worst_within_unit(rho, q, qp)) >= 1 - q - formulas.loss(rho, q, qp)


@unit_bound.proof
def _(proof: lc.Proof, rho: Number, q: Number, qp: Number) -> None:
    top, rest = proof.symbol("a"), proof.symbol("b")
    proof.cite(
        "The definition of a (q, qp) allocation",
        "It treats the share 1 - q. Those who may gain less than delta are the better-off: a of them from "
        "the top q, where at most qp are treated, and b from below it.",
        top <= lc.minimum(rho, q),
        top <= qp,
        rest <= rho - lc.minimum(rho, q),
        proof.optimum == 1 - q - top - rest,
    )
    printed = lc.branch(rho <= q, lc.minimum(rho, qp), rho - (q - qp))
    proof.show(
        formulas.loss(rho, q, qp) == printed, "The loss is the function that the paper gives by cases."
    )


STATEMENTS = (
    lc.Statement("Section 4", individual_bound, part="the bound on ILA", points=60),
    lc.Statement("Proposition E.1", individual_bound_attained, caveat=FLOORS, points=60),
    lc.Statement("Lemma 4.1", unit_bound, map={"rho": "0..1:1/12", "q": "1/6..1:1/12", "qp": "1/6"}),
)
