"""`compare` against whole populations, brute force and the definitions."""

from fractions import Fraction as F
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lpcheck.exact.errors import InputError
from lpcheck.ula import Population, Units, compare

N = 4
DELTA = F(2, 5)
quarters = st.integers(0, 4).map(lambda n: F(n, 4))
unit = st.lists(st.integers(0, 10).map(lambda level: F(level, 10)), min_size=N, max_size=N)


@st.composite
def whole_setting(draw, M):
    """A setting in which the budget and the price come to whole persons."""
    q = F(draw(st.integers(0, 3)), 4)
    budget = draw(st.integers(1, M * N))
    price = draw(st.integers(0, budget))
    shared = {"delta": DELTA, "q": q, "qp": min(q, draw(quarters))}
    epsilon = F(draw(st.integers(0, 5)), 20)
    as_shares = shared | {"budget": F(budget, M * N), "price": F(price, budget), "epsilon": epsilon}
    return (
        as_shares,
        shared | {"budget": budget},
        {"budget": budget, "price": price, "delta": DELTA, "epsilon": epsilon},
    )


def extremes(allocate, setting):
    return [allocate(**setting, errors=errors).value for errors in ("worst", "best")]


@given(st.lists(unit, min_size=1, max_size=5), st.sampled_from([0, F(1, 3)]), st.data())
def test_known_welfare_gives_the_populations_values(units, slope, data):
    setting, for_ula, for_ila = data.draw(whole_setting(len(units)))
    population, everyone = Population(units), len(units) * N
    result = compare(Units.from_welfare(units), **setting, slope=slope)
    for bounds, allocate, own in (
        (result.ula, population.ula, for_ula),
        (result.ila, population.ila, for_ila),
    ):
        assert [bounds.low * everyone, bounds.high * everyone] == extremes(allocate, own | {"slope": slope})
    rows = result.per_unit()
    assert sum(row["ula"] for row in rows) / len(units) == pytest.approx(result.ula.low)
    assert sum(row["ila"] for row in rows) / len(units) == pytest.approx(result.ila.high)


@settings(max_examples=40)
@given(st.lists(quarters, min_size=1, max_size=2), st.data())
def test_bounds_from_shares_hold_and_the_lower_ones_are_attained(shares, data):
    setting, for_ula, for_ila = data.draw(whole_setting(len(shares)))
    result, everyone = compare(Units.from_shares(shares), **setting), len(shares) * N
    confusable = min(1 - DELTA + max(2 * setting["epsilon"], F(1, 100)), 1)
    ula, ila = [], []
    for need, rest in product((0, 1 - DELTA), (1 - DELTA + F(1, 100), confusable, 1)):
        population = Population([{need: N - N * rho, rest: N * rho} for rho in shares])
        ula += extremes(population.ula, for_ula)
        ila += extremes(population.ila, for_ila)
    for bounds, values in ((result.ula, ula), (result.ila, ila)):
        assert bounds.low * everyone == min(values)
        assert F(97, 100) * bounds.high * everyone <= max(values) <= bounds.high * everyone


@given(st.lists(unit, min_size=1, max_size=4), st.data())
def test_ila_wins_just_below_the_break_even_price_and_not_at_it(units, data):
    setting = data.draw(whole_setting(len(units)))[0] | {"epsilon": 0}
    units = Units.from_welfare(units)
    price = compare(units, **setting).break_even
    at = compare(units, **setting | {"price": price})
    assert at.ila.high <= at.ula.low
    if price:
        below = compare(units, **setting | {"price": price * F(999, 1000)})
        assert below.ila.high > below.ula.low


@given(st.lists(st.integers(1, 20).map(lambda n: F(n, 20)), min_size=1, max_size=7), st.data())
def test_statistics_follow_their_definitions(shares, data):
    M = len(shares)
    K, q = data.draw(st.integers(1, M)), data.draw(st.sampled_from([0, F(1, 5), F(1, 2)]))
    result = compare(Units.from_shares(shares), treat=K, q=q, qp=F(q) / 2)
    assert result.mean == sum(shares) / M
    assert result.gini == sum(abs(a - b) for a in shares for b in shares) / (2 * M * sum(shares))
    assert result.loss == sum(min(r, F(q) / 2) if r <= q else r - F(q) / 2 for r in sorted(shares)[:K])
    assert result.best_loss <= result.loss <= result.worst_loss


@settings(max_examples=150)
@given(st.lists(st.sampled_from([0, 1, 2, 3, 5, 10]), min_size=2, max_size=9), st.data())
def test_a_theorem_that_settles_the_question_is_right(tenths, data):
    setting = {
        "budget": F(data.draw(st.integers(1, 14)), 20),
        "price": F(data.draw(st.integers(0, 10)), 20),
        "q": data.draw(st.sampled_from([0, F(1, 10), F(1, 2)])),
    }
    result = compare(Units.from_shares([F(n, 10) for n in tenths]), **setting, qp=F(setting["q"]) / 5)
    assert result.winner == "ula" or not any(theorem.settles for theorem in result.theorems)


def test_high_inequality_is_settled_by_the_first_bullet():
    result = compare(Units.from_shares([0] * 6 + [1] * 4), treat=2)
    assert "theorem-4.5a" in [theorem.id for theorem in result.theorems if theorem.settles]
    assert (result.winner, result.break_even, result.q_c) == ("ula", 0, 0)


def test_the_false_bullet_is_never_relied_on():
    result = compare(Units.from_shares([0.08, 0.26, 0.26]), treat=2, q=0, price=0.16)
    assert (result.q_c, result.break_even, result.position) == (F(3, 19), F(17, 100), 1)
    assert result.ila.low > result.ula.low
    repaired = {theorem.id: theorem for theorem in result.theorems}["theorem-4.5c-repaired"]
    assert repaired.repaired and not any(theorem.settles for theorem in result.theorems)
    assert any("As printed" in note for note in result.notes)


def test_a_unit_counts_once_whatever_its_size():
    small, large = [[0.1, 0.9], [0.2, 0.5, 0.8]], [{0.1: 500, 0.9: 500}, [0.2, 0.5, 0.8]]
    first, second = (compare(Units.from_welfare(units)) for units in (small, large))
    assert (first.mean, first.ula, first.ila) == (second.mean, second.ula, second.ila)
    assert "sizes run from 3 to 1000" in second.notes[0]


@pytest.mark.parametrize("rho", [0, 1])
def test_units_that_are_all_alike(rho):
    result = compare(Units.from_shares([rho] * 3))
    assert (result.mean, result.gini, result.position, result.theorems) == (rho, 0, None, ())


def test_the_example_is_seeded_and_ula_wins_it():
    first, again, other = (compare(Units.example(seed)) for seed in (0, 0, 1))
    assert first == again != other
    assert (first.winner, first.treated, first.units) == ("ula", 4, 8)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"treat": 4}, "from 1 to 3"),
        ({"treat": "10%"}, "0 units"),
        ({"treat": 1.5}, "whole"),
        ({"treat": 1, "budget": 0.5}, "one of them"),
        ({"price": 20}, "30%"),
        ({"q": 1}, "below 1"),
        ({"qp": 0.5}, "at most q"),
        ({"slope": 0.1}, "shares do not give"),
        ({"seconds": float("nan")}, "more than 0"),
    ],
)
def test_bad_settings_are_named(setting, message):
    with pytest.raises(InputError, match=message):
        compare(Units.from_shares([0.1, 0.2, 0.3]), **setting)
