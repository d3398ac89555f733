"""The two allocations, against brute force and against the paper's bounds."""

from fractions import Fraction as F
from itertools import combinations, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lpcheck.exact.errors import InputError
from lpcheck.ula import Population

welfare = st.integers(0, 10).map(lambda level: F(level, 10))
deltas = st.sampled_from([F(1, 10), F(3, 10), F(1, 3), F(1, 2), F(1)])
slopes = st.sampled_from([F(0), F(1, 4), F(1)])


@st.composite
def units(draw, most_units=3, most_persons=4):
    N = draw(st.integers(1, most_persons))
    return draw(st.lists(st.lists(welfare, min_size=N, max_size=N), min_size=1, max_size=most_units))


@st.composite
def within(draw, N):
    avoided = draw(st.integers(0, N - 1))
    return F(avoided, N), F(draw(st.integers(0, 2 * avoided)), 2 * N)


def effect(w, delta, slope=0):
    return min(w + delta + (1 - delta) * slope - slope * w, 1) - w


def rho(unit, delta):
    return F(sum(w > 1 - delta for w in unit), len(unit))


def every_ula_value(units, K, delta, slope, q, qp):
    N = len(units[0])
    treated = int((1 - q) * N)

    def gains(unit):
        return {
            sum(effect(sorted(unit)[rank], delta, slope) for rank in ranks)
            for ranks in combinations(range(N), treated)
            if sum(rank >= treated for rank in ranks) <= qp * N
        }

    lowest = sorted(rho(unit, delta) for unit in units)[:K]
    return {
        sum(choice)
        for chosen in combinations(units, K)
        if sorted(rho(unit, delta) for unit in chosen) == lowest
        for choice in product(*map(gains, chosen))
    }


def every_ila_value(persons, reached, delta, slope, epsilon):
    values = set()
    for chosen in combinations(range(len(persons)), reached):
        inside = [persons[i] for i in chosen]
        outside = [w for i, w in enumerate(persons) if i not in chosen]
        if not inside or not outside or max(inside) - epsilon <= min(outside) + epsilon:
            values.add(sum(effect(w, delta, slope) for w in inside))
    return values


@given(units(), deltas, slopes, st.integers(1, 30), st.integers(0, 9), st.data())
def test_ula_matches_brute_force(units, delta, slope, budget, seed, data):
    N = len(units[0])
    q, qp = data.draw(within(N))
    K = min(int(budget / (N * (1 - q) * F(5, 2))), len(units))
    setting = {"budget": budget, "cost": "2.5", "delta": delta, "slope": slope, "q": q, "qp": qp}
    values = every_ula_value(units, K, delta, slope, q, qp)
    population = Population(units)
    assert population.ula(**setting).treated == K
    assert population.ula(**setting).value == min(values)
    assert population.ula(**setting, errors="best").value == max(values)
    assert population.ula(**setting, errors="random", seed=seed).value in values


@given(
    units(3, 3), deltas, slopes, st.integers(1, 24), st.integers(0, 8), st.integers(0, 12), st.integers(0, 9)
)
def test_ila_matches_brute_force(units, delta, slope, budget, price, error, seed):
    persons, epsilon = [w for unit in units for w in unit], F(error, 40)
    reached = min(max((budget - price) // 2, 0), len(persons))
    setting = {
        "budget": budget,
        "cost": 2,
        "price": price,
        "delta": delta,
        "slope": slope,
        "epsilon": epsilon,
    }
    values = every_ila_value(persons, reached, delta, slope, epsilon)
    population = Population(units)
    assert population.ila(**setting).treated == reached
    assert population.ila(**setting).value == min(values)
    assert population.ila(**setting, errors="best").value == max(values)
    assert population.ila(**setting, errors="random", seed=seed).value in values


@given(units(8, 10), deltas, st.sampled_from(["worst", "best", "random"]), st.data())
def test_ula_keeps_lemma_4_1(units, delta, errors, data):
    N = len(units[0])
    q, qp = data.draw(within(N))
    K = data.draw(st.integers(1, len(units)))
    treated = sorted(rho(unit, delta) for unit in units)[:K]
    loss = sum(min(r, qp) if r <= q else r - (q - qp) for r in treated)
    value = Population(units).ula(budget=K * N * (1 - q), delta=delta, q=q, qp=qp, errors=errors).value
    assert N * delta * (K * (1 - q) - loss) <= value <= N * delta * K * (1 - q)


@given(
    units(8, 10),
    deltas,
    st.integers(1, 40),
    st.integers(0, 20),
    welfare,
    st.sampled_from(["worst", "random"]),
)
def test_ila_keeps_its_bound_and_meets_it_with_enough_need(units, delta, budget, price, error, errors):
    epsilon = error / 4
    value = (
        Population(units).ila(budget=budget, price=price, delta=delta, epsilon=epsilon, errors=errors).value
    )
    reach = max(budget - price, 0)
    assert value <= reach * delta
    if sum(w <= 1 - delta - 2 * epsilon for unit in units for w in unit) >= reach:
        assert value == reach * delta


def test_copies_and_counts_stand_for_written_out_units():
    short = Population([{0: 3, 1: 1}, {"0.6": 2, "0.9": 2}], copies=[2, 3])
    long = Population([[0, 0, 0, 1]] * 2 + [[0.6, 0.6, 0.9, 0.9]] * 3)
    assert short.profile(0.3) == long.profile(0.3) == ((2, F(1, 4)), (3, F(1, 2)))
    for budget in range(1, 22):
        assert short.ula(budget=budget, delta=0.3, q=0.25) == long.ula(budget=budget, delta=0.3, q=0.25)
        assert short.ila(budget=budget, delta=0.3) == long.ila(budget=budget, delta=0.3)


def test_a_seed_repeats_and_seeds_differ():
    population = Population([[F(i * k % 20, 20) for i in range(20)] for k in (1, 3, 7)])
    setting = {"budget": 30, "delta": 0.5, "errors": "random"}
    for allocate, more in ((population.ila, {"epsilon": 0.3}), (population.ula, {"q": 0.25, "qp": 0.1})):
        values = [allocate(**setting, **more, seed=seed % 5).value for seed in range(10)]
        assert values[:5] == values[5:]
        assert len(set(values)) > 1


def test_a_measured_float_is_the_decimal_that_it_prints():
    assert Population([[0.8444218515250481]]).ila(budget=1, delta=1).value == 1 - F("0.8444218515250481")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Population([]), "empty"),
        (lambda: Population([[0], [0, 1]]), "equal"),
        (lambda: Population([0.5, 0.2]), "single value"),
        (lambda: Population([[1.5]]), "from 0 to 1"),
        (lambda: Population([[float("nan")]]), "unit 1"),
        (lambda: Population([[0]], copies=[1, 2]), "copies"),
        (lambda: Population([[0, 1]]).ula(budget=1, delta=0.3, q=0.3), "multiple of 1/2"),
        (lambda: Population([[0, 1]]).ula(budget=1, delta=0.3, qp=0.5), "at most q"),
        (lambda: Population([[0, 1]]).ila(budget=1, delta=0), "delta"),
        (lambda: Population([[0, 1]]).ila(budget=1, delta=1, errors="wrost"), "worst"),
        (lambda: Population([{0: 10**9}]).ila(budget=1, delta=1, errors="random"), "at most"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
