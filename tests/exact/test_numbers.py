import math
import random
from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lpcheck.exact.errors import InputError
from lpcheck.exact.numbers import approximate, parse_number, recover, to_fraction


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0.1", F(1, 10)),
        ("-.5", F(-1, 2)),
        ("3.", 3),
        (" 1 / 3 ", F(1, 3)),
        ("1D2", 100),
        ("1e-2/0.3", F(1, 30)),
    ],
)
def test_numbers_are_read_as_typed(text, value):
    assert parse_number(text) == value


@given(st.fractions(), st.decimals(allow_nan=False, allow_infinity=False, places=30))
def test_parsing_agrees_with_the_standard_library(fraction, decimal):
    assert (parse_number(str(fraction)), parse_number(str(decimal))) == (fraction, F(decimal))


@pytest.mark.parametrize(
    "text", ["", ".", "1/0", "1/2/3", "nan", "inf", "1,5", "1e99999999", "9" * 10_001], ids=len
)
def test_what_is_no_number_is_refused(text):
    with pytest.raises(InputError):
        parse_number(text)


@given(st.integers(-(10**10) + 1, 10**10 - 1), st.integers(-60, 5))
def test_short_decimals_are_recovered(digits, exponent):
    value = digits * F(10) ** exponent
    assert recover(float(value)) == value


@given(st.integers(-(10**5) + 1, 10**5 - 1), st.integers(1, 10**5 - 1))
def test_simple_fractions_are_recovered(numerator, denominator):
    assert recover(numerator / denominator) == F(numerator, denominator)


@given(st.floats())
def test_what_is_recovered_rounds_to_the_double(double):
    recovered = recover(double)
    assert recovered is None or float(recovered) == double


@pytest.mark.parametrize("double", [0.1 + 0.2, math.e, 2.0**53, 1e20, 2e15 / 3, 5e-324, math.inf, math.nan])
def test_doubles_that_could_be_anything_are_not_recovered(double):
    assert recover(double) is None


def test_arbitrary_doubles_are_hardly_ever_recovered():
    rng = random.Random(0)
    doubles = [rng.random() * 10.0 ** rng.randint(-20, 20) for _ in range(10_000)]
    assert sum(recover(double) is not None for double in doubles if not double.is_integer()) <= 1


@given(st.integers(-(2**53) + 1, 2**53 - 1))
def test_whole_doubles_are_exact_as_they_stand(whole):
    assert recover(float(whole)) == whole


def test_to_fraction_takes_exact_numbers_and_names_the_rest():
    given = [np.int64(3), "1/3", Decimal("0.1"), 0.25, np.float64(0.1)]
    assert [to_fraction(value, "q") for value in given] == [3, F(1, 3), F(1, 10), F(1, 4), F(1, 10)]
    for value in math.pi, None, "x":
        with pytest.raises(InputError, match=r"^q: "):
            to_fraction(value, "q")


def test_approximate_works_beyond_the_range_of_floats():
    values = [F(1, 3), 1200, 10**400, F(-2, 3 * 10**400), 0]
    assert [approximate(value) for value in values] == ["0.333333", "1200", "1e+400", "-6.66667e-401", "0"]
