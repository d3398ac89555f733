"""The claims' values, against known ones and against oracles that share no code with them."""

from fractions import Fraction as F
from random import Random

import numpy as np
import pytest
from scipy.optimize import linprog

import lpcheck as lc
from lpcheck.ula import Population
from lpcheck.ula.effects import PiecewiseEffect
from lpcheck.ula.effects.two_kinds import TwoKinds

HALVES = {"M": 10, "K": 8, "poor": 7, "reach": "1/2", "start": "1/2", "gamma": 2, "delta": "1/2", "q": "1/2"}
ALIKE = {"M": 4, "K": 1, "poor": 0, "reach": 1, "start": 0, "gamma": 10, "delta": "1/50", "q": "1/5"}


def check(name, point, **changes):
    result = lc.load(name).check(**point | changes)
    return result.verdict, result.optimum, result.bound


def share_of_optimum(point, slope):
    units = TwoKinds(point["M"], point["K"], point["poor"], F(point["reach"]), F(point["start"]))
    effect, q = PiecewiseEffect.elbow(point["delta"], slope), F(point["q"])
    budget = (1 - q) * F(point["K"], point["M"])
    return budget * units.ula(effect, q, F(0)) / units.gain_of_lowest(effect, budget)


def test_the_first_bullet_fails_without_the_cap():
    assert check("theorem-6.7a", HALVES) == ("violated", F(31, 32), 1)
    assert check("theorem-6.7a", HALVES, M=13, poor=10, K=11, q="2/5") == ("violated", F(107, 110), 1)
    assert check("theorem-6.7a-price", HALVES, price="1/100") == ("violated", F(31, 160), F(99, 500))
    assert share_of_optimum(HALVES, "1/1000") == F(217147, 224160)
    assert check("theorem-6.7a-repaired", HALVES, l="1/1000", qp=0)[0] == "not-applicable"
    assert check("theorem-6.7a-repaired", HALVES, l="1/1000", qp=0, K=4)[0] == "loose"


def test_the_long_form_fails_even_within_the_cap():
    result = lc.load("theorem-6.7-long").check(**ALIKE)
    assert (result.verdict, result.optimum, result.bound) == ("violated", -F(3, 10) * 50, F(229, 200) * 50)
    assert "within" in result.notes["cap"]
    assert share_of_optimum(ALIKE, "1/10000") == F(3343, 3348)
    tiny = F(1, 10**12)
    assert abs((share_of_optimum(ALIKE, tiny) - 1) / tiny - result.optimum) < F(1, 10**6)
    assert check("theorem-6.7-long-price", ALIKE, price=0)[0] == "violated"
    assert check("theorem-6.7-long-treated", ALIKE) == ("violated", F(99, 5000), F(1, 50))
    assert check("theorem-6.7-long-repaired", ALIKE, l="1/10000", qp=0)[0] == "loose"


def test_an_error_that_vanishes_with_the_slope_is_no_violation():
    assert check("theorem-6.7a", ALIKE) == ("loose", -15, -50)
    assert check("theorem-6.7a-price", ALIKE, price=0)[0] == "not-applicable"
    assert check("theorem-6.7a-price", ALIKE, price="1/1000000")[0] == "loose"


def test_the_bound_on_the_critical_level():
    point = {"delta": "1/2", "l": "1/100", "gamma": 2, "q": "1/2", "qp": 0}
    assert check("theorem-6.7-long-critical", point) == ("violated", F(701, 1600), F(19, 50))
    assert check("theorem-6.7-long-critical-repaired", point)[0] == "loose"
    # Mending the typo alone is not enough once qp > 0.
    point = {"delta": "1/10", "l": "1/1000", "gamma": 1, "q": "1/4", "qp": "1/4"}
    assert check("theorem-6.7-long-critical", point)[1] == F(1507, 20000) > F(1393, 20000)
    assert check("theorem-6.7-long-critical-repaired", point)[0] == "not-applicable"


def test_proposition_e3_fails_only_where_r_is_constant():
    point = {"first": 1, "last": 1, "bow": 0, "a": "1/4", "b": "1/2"}
    assert check("proposition-E.3-property", point, w_c="1/2") == ("violated", F(1, 2), F(1, 2))
    assert check("proposition-E.3-property", point, w_c="1/2", last=2)[0] == "loose"
    # tau' = -1 - w gives r = (w + 9/8)/(2 w + 5/2).
    assert check("proposition-E.3", point, w=0, last=2) == ("loose", F(1, 25), 0)


@pytest.mark.parametrize("name", ["proposition-E.3", "proposition-E.3-repaired"])
def test_proposition_e3s_hypotheses_at_three_points_exclude_none_of_its_effects(name):
    random = Random(0)
    for _ in range(40):
        first, last = random.sample(range(1, 30), 2)
        a, b = sorted(random.sample(range(1, 11), 2))
        point = {
            "first": first,
            "last": last,
            "bow": F(random.randint(0, 4), 4),
            "a": F(a, 20),
            "b": F(b, 20),
        }
        assert check(name, point, w=F(random.randint(0, 10), 20))[0] == "loose"


def test_an_effect_with_a_jump_lies_outside_remark_6_5():
    point = {"high": "1/2", "q": "1/2", "qp": 0, "t": "1/3"}
    assert check("remark-6.5-limit", point, low="1/4")[0] == "not-applicable"
    # Under tau = 1 - w, the lower half of a window of width 1/gamma gains 1/(4 gamma) more than the whole.
    for gamma in (10, 10**12):
        excess = PiecewiseEffect([(0, 1), (1, 0)]).Q("1/3", q="1/2", gamma=gamma) - F(1, 6)
        assert excess == F(1, 8 * gamma)
        assert check("remark-6.5-limit", point, low="1/2", gamma=gamma)[:2] == ("loose", excess)


def test_q_is_convex_only_as_far_as_property_1_reaches():
    point = {"knee": "1/2", "height": "3/4", "q": "1/2", "qp": 0, "gamma": 4, "earlier": 0, "w": "1/4"}
    effect = PiecewiseEffect([(0, 1), ("1/2", "3/4"), (1, 0)])

    def chord(start, stop):
        high, low = (4 * effect.Gamma(w, "1/4") for w in (start, stop))
        return (effect.Q(high, q="1/2", gamma=4) - effect.Q(low, q="1/2", gamma=4)) / (high - low)

    verdict, left, right = check("theorem-E.4-jensen", point, w_c="3/8")
    assert verdict == "loose"
    assert left / right == chord(0, "1/4") / chord("1/4", "3/8") > 1
    assert chord("1/4", "3/8") < chord("3/8", "3/4")
    assert check("theorem-E.4-jensen", point, w_c="3/4")[0] == "not-applicable"


def test_theorem_e4_needs_its_neglected_term():
    point = HALVES | {"K": 6, "poor": 3, "reach": "1/10", "start": 0, "gamma": 10, "w_c": "9/10"}
    units, effect = TwoKinds(10, 4, 3, F(1, 10), F(0)), PiecewiseEffect([(0, 1), (1, 0)])
    mean, gini = units.mean_and_gini(effect)
    verdict, value, _ = check("theorem-E.4", point, l=1, q=0, qp=0)  # so that Q is the identity
    assert verdict == "loose"
    assert value < mean / (1 - gini)


@pytest.mark.parametrize(("K", "poor", "start"), [(2, 3, F(1, 4)), (4, 3, F(1, 4)), (3, 2, F(3, 4))])
def test_two_kinds_agree_with_a_population_of_persons(K, poor, start):
    """Persons stand at the midpoints of equal cells, and every corner is a cell's edge, so sums are exact."""
    N, reach, delta, slope, q, qp = 60, F(1, 2), F(1, 2), F(1, 5), F(1, 3), F(1, 10)
    welfares = [
        [low + (high - low) * F(2 * i + 1, 2 * N) for i in range(N)] for low, high in ((0, reach), (start, 1))
    ]
    persons = Population(welfares, [poor, 5 - poor])
    units, effect = TwoKinds(5, K, poor, reach, start), PiecewiseEffect.elbow(delta, slope)
    budget = K * N * (1 - q)
    ula = persons.ula(budget=budget, delta=delta, slope=slope, q=q, qp=qp)
    assert units.ula(effect, q, qp) == ula.value / budget
    best = persons.ila(budget=budget, delta=delta, slope=slope).value / (5 * N)
    assert abs(units.gain_of_lowest(effect, budget / (5 * N)) - best) < F(1, 10**5)
    effects = [sum(map(effect, welfares[k >= poor])) / N for k in range(5)]
    differences = sum(abs(x - y) for x in effects for y in effects)
    assert units.mean_and_gini(effect) == (sum(effects) / 5, differences / (10 * sum(effects)))


def test_theorem_6_2_finds_the_best_density():
    point = {
        "l": "1/2",
        "top": "1/4",
        "gamma": 2,
        "gamma_lo": 0,
        "eps": "1/10",
        "budget": "1/2",
        "cutoff": "1/2",
    }
    # Packed on [0, 1/4] and treated for sure, they gain the integral of 2 (1 - w)/4.
    assert check("theorem-6.2", point, bins=4) == ("loose", F(7, 64), F(15, 128))
    assert check("theorem-6.2", point, budget="19/10")[0] == "not-applicable"


@pytest.mark.parametrize("w", [F(0), F(1, 5), F(1, 2)])
def test_lemma_6_4_is_attained_without_errors(w):
    point = {"knee": "1/2", "height": "3/4", "q": "1/2", "qp": 0, "gamma": 4, "w": w, "cut": w + F(1, 8)}
    effect = PiecewiseEffect([(0, 1), ("1/2", "3/4"), (1, 0)])
    converted = effect.Q(4 * effect.Gamma(w, "1/4"), q="1/2", gamma=4)
    assert check("lemma-6.4", point) == ("tight", converted, converted)


def test_lemma_6_4_counts_the_worst_errors():
    """With gamma = 1 the only unit is the uniform one. It treats [1/10, 1/2] and [9/10, 1]."""
    point = {"knee": "1/2", "height": "1/2", "q": "1/2", "qp": "1/10", "gamma": 1, "w": "1/10", "cut": "1/2"}
    assert check("lemma-6.4", point, bins=10) == ("loose", F(7, 25) + F(1, 200), F(7, 25))


@pytest.mark.parametrize("seed", range(8))
def test_the_profile_programs_match_scipy_on_the_pairwise_gini_index(seed):
    random = Random(seed)
    M = random.randint(4, 9)
    K, mean, gini = random.randint(1, M // 4), F(random.randint(5, 6), 10), F(random.randint(1, 5), 20)
    pairs = sum(np.eye(M)[j] - np.eye(M)[i] for j in range(M) for i in range(j))
    constraints = {
        "A_ub": -np.diff(np.eye(M), axis=0),
        "b_ub": np.zeros(M - 1),
        "A_eq": [np.ones(M), pairs],
        "b_eq": [float(M * mean), float(M * M * mean * gini)],
        "bounds": (0, 1),
    }
    point = {"M": M, "K": K, "mean": mean, "gini": gini}
    last, average = np.eye(M)[M - K], np.eye(M)[M - K :].mean(axis=0)
    assert float(check("theorem-E.4-mean", point)[1]) == pytest.approx(linprog(average, **constraints).fun)
    found = check("theorem-E.4-treated", point, level="1/4")[1]
    assert float(found) == pytest.approx(linprog(last, **constraints).fun)


def test_a_profile_past_the_limit_is_refused():
    with pytest.raises(lc.InputError, match="at most 2,000 units"):
        check("theorem-E.4-mean", {"M": 10**9, "K": 1, "mean": "1/2", "gini": "1/4"})
