"""Claims in ordinary Python that rounding would get wrong."""

from decimal import Decimal
from fractions import Fraction
from math import comb

import cvxpy as cp
import numpy as np
import pytest
import sympy

import lpcheck as lc


def least_share(k):
    shares, least = cp.Variable(k, nonneg=True), cp.Variable()
    return lc.optimum(cp.Problem(cp.Maximize(least), [shares >= least, cp.sum(shares) <= 1]))


def test_halving_is_tight_past_a_doubles_precision():
    @lc.claim(k=lc.integers(52, 56))
    def claim(k):
        step = cp.Variable(k, nonneg=True)
        covered = cp.Problem(cp.Minimize(cp.sum(step)), [step + cp.cumsum(step) >= 1])
        return lc.optimum(covered) == 1 - 2**-k

    assert claim.prove().status == "proved"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("n", [26, 28])
def test_the_klee_minty_cube_does_not_overflow(n):
    @lc.claim(n=lc.integers(1))
    def claim(n):
        x, limits = cp.Variable(n, nonneg=True), 5 ** np.arange(1, n + 1)
        places = np.arange(n)
        rows = 2.0 * np.tril(2.0 ** (places[:, None] - places), -1) + np.eye(n)
        return lc.optimum(cp.Problem(cp.Maximize(2 ** places[::-1] @ x), [rows @ x <= limits])) == 5**n

    assert claim.check(n=n).verdict == "tight"


def test_a_hypothesis_holds_at_its_edge():
    @lc.claim(n=lc.integers(1, 9))
    def claim(n):
        lc.assume(n * 0.1 <= 0.3)
        return lc.quantity(n) < 3

    assert claim.prove().counterexample.parameters == {"n": 3}


def test_both_ends_of_a_chain_count():
    claim = lc.claim(k=lc.integers(1, 5), top=lc.integers(0, 2))(
        lambda k, top: 1 / k <= least_share(k) <= top
    )
    assert [claim.check(k=3, top=top).verdict for top in (2, 0)] == ["tight", "violated"]


@pytest.mark.parametrize("exact", [Fraction, sympy.Rational, Decimal, float])
def test_a_quotient_stays_exact_in_any_type(exact):
    at_most = lc.claim(k=lc.integers(1, 7))(lambda k: least_share(k) <= exact(1 / k))
    below = lc.claim(k=lc.integers(10, 12))(lambda k: least_share(k) < exact(0.1))
    assert (at_most.prove().status, below.prove().status) == ("proved", "refuted")


def test_a_float_in_a_bound_is_named_and_symbols_are_not_blamed():
    derivation = lc.claim(k=lc.integers(1, 3))(lambda k: least_share(k) <= 2 - 1 / np.e).prove()
    assert derivation.status == "undecided"
    assert (
        "1.632" in derivation.reason and "numpy.e" in derivation.reason and "symbols" not in derivation.reason
    )


def test_quotients_in_coefficients_give_the_closed_form_of_balance():
    @lc.claim(k=lc.integers(2))
    def claim(k):
        x = cp.Variable(k, nonneg=True)
        rows = [sum((1 + (i - j) / k) * x[j] for j in range(1, i + 1)) <= i / k for i in range(1, k)]
        lost = cp.Maximize(sum((1 - i / k) * x[i] for i in range(1, k)))
        return lc.optimum(cp.Problem(lost, rows)) == (1 - 1 / k) ** k

    assert [claim.check(k=k).optimum for k in (7, 11)] == [Fraction(6, 7) ** 7, Fraction(10, 11) ** 11]


def test_large_integers_are_exact_inside_a_claim_and_outside():
    def room(n):
        x = cp.Variable()
        return cp.Problem(cp.Maximize(x), [comb(n, 20) * x <= comb(n, 21)])

    assert lc.solve(room(43)).value == Fraction(23, 21)
    assert lc.claim(n=lc.integers(21))(lambda n: lc.optimum(room(n)) >= 0).check(n=200).optimum == Fraction(
        60, 7
    )
