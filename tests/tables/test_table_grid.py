import itertools
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lpcheck as lc


@lc.claim(n=lc.integers(0), x=lc.rationals(-10, 10, default=1))
def below(n, x):
    return lc.quantity(n) <= x


def points(table):
    return [tuple(row.parameters.values()) for row in table]


fractions = st.fractions(-3, 3, max_denominator=7)


@given(fractions, fractions, st.fractions(Fraction(1, 4), 3, max_denominator=7))
def test_a_range_steps_from_its_low_end_and_includes_both(one, other, step):
    low, high = sorted((one, other))
    inside = itertools.takewhile(lambda x: x < high, itertools.count(low, step))
    assert points(lc.table(below, n=0, x=f"{low}..{high}:{step}")) == [(0, x) for x in [*inside, high]]


def test_the_parameter_given_last_changes_fastest():
    assert points(lc.table(below, n="1..2", x="5, 6")) == [(1, 5), (1, 6), (2, 5), (2, 6)]
    assert points(lc.table(below, {"x": (5, 6)}, n=range(1, 3))) == [(1, 5), (2, 5), (1, 6), (2, 6)]


def test_lists_mix_with_ranges_and_a_default_fills_in():
    assert points(lc.table(below, n="7,0..4:2")) == [(7, 1), (0, 1), (2, 1), (4, 1)]


def test_a_point_outside_the_domain_is_a_row_that_says_so():
    (row,) = lc.table(below, n=1, x=11)
    assert row.verdict == "not-applicable" and "x=11 is outside" in row.reason


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"x": 1}, "needs n"),
        ({"n": 1, "y": 1}, "unknown parameter"),
        ({"n": "1/2"}, "not a whole number"),
        ({"n": "5..1"}, "low end first"),
        ({"n": "1..5:0"}, "not positive"),
        ({"n": "1:5"}, "not a range"),
        ({"n": []}, "no values"),
        ({"n": 1, "x": "0..1"}, "needs a step"),
        ({"n": "0..1000000"}, "1,000,001 points is past the limit"),
        ({"n": "1..1e900", "x": "0..1:1e-900"}, "past the limit"),
        ({"n": itertools.count()}, "past the limit"),
        ({"n": 1, "workers": 0}, "number from 1"),
        ({"n": 1, "dask": ""}, "tcp://HOST:PORT"),
    ],
)
def test_bad_input_is_named(values, message):
    with pytest.raises(lc.InputError, match=message):
        lc.table(below, **values)


def test_a_table_needs_a_claim_and_each_parameter_once():
    with pytest.raises(lc.InputError, match=r"lc\.load"):
        lc.table("lemma-5.1", M=1)
    with pytest.raises(lc.InputError, match="twice"):
        lc.table(below, {"n": 1}, n=2)
