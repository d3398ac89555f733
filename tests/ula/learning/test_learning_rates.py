from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import lpcheck as lc
from lpcheck.ula.learning.exponents import (
    RANKING,
    RANKING_ALL_UNITS,
    RANKING_CAPPED,
    RANKING_INDEPENDENT,
    SAMPLING,
)

TREATED, PERSONS = st.fractions(0, 1, max_denominator=30), st.fractions(0, 5, max_denominator=30)


def rate(method, k, nu):
    return method.rate(F(k), F(nu)).optimum().value


@pytest.mark.parametrize(
    ("method", "at_full_budget", "threshold"),
    [
        (SAMPLING, F(-1, 3), F(2, 3)),
        (RANKING, F(-4, 9), F(1, 2)),
        (RANKING_CAPPED, F(-2, 5), F(1, 2)),
        (RANKING_ALL_UNITS, F(-1, 2), F(1, 2)),
        (RANKING_INDEPENDENT, F(-1, 5), F(3, 4)),
    ],
)
def test_known_exponents_when_units_are_as_many_as_their_persons(method, at_full_budget, threshold):
    assert rate(method, 1, 1) == at_full_budget
    assert method.threshold(1).optimum().value == threshold
    assert rate(method, threshold, 1) == 0


@pytest.mark.parametrize(("method", "most_units"), [(RANKING, None), (RANKING_CAPPED, 1)])
@settings(max_examples=15)
@given(TREATED, PERSONS)
def test_ranking_agrees_with_scipy_on_the_terms_as_printed(method, most_units, k, nu):
    # In the exponents of (loss, m, beta, n_2), with beta's of its own sign.
    rows = [[-1, -1 / 2, -1 / 2, 0], [-1, 1, 0, 1], [-1, 0, 2, 0], [-1, 0, 0, -1]]
    limits = [-float(k) / 4 - 3 / 4, float(nu), -1, -1]
    free = (None, None)
    oracle = linprog([1, 0, 0, 0], rows, limits, bounds=[free, (0, most_units), free, free])
    assert float(rate(method, k, nu) + k) == pytest.approx(oracle.fun, abs=1e-9)


@settings(max_examples=15)
@given(TREATED, PERSONS)
def test_the_cap_binds_exactly_where_the_papers_choice_exceeds_it(k, nu):
    assert (rate(RANKING_CAPPED, k, nu) > rate(RANKING, k, nu)) == (2 * k + 5 * nu > 6)


@settings(max_examples=15)
@given(TREATED, PERSONS)
def test_sampling_all_units_keeps_the_printed_rate_exactly_where_the_cap_is_reached(k, nu):
    assert (rate(RANKING_ALL_UNITS, k, nu) <= (6 - 8 * k - 2 * nu) / 9) == (2 * k + 5 * nu >= 6)


@pytest.mark.parametrize("error", [F(1, 100), F(-1, 100)])
def test_a_rate_that_is_slightly_off_is_refuted(error):
    @lc.claim(nu=lc.rationals(0, 3))
    def wrong_rate(nu):
        return SAMPLING.rate(1, nu).optimum() == error - nu / 3

    assert wrong_rate.prove().status == "refuted"
