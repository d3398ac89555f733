from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.random import RandomState
from scipy import stats

from lpcheck.ula.learning import estimators, evidence, simulations
from lpcheck.ula.learning.populations import tilted, twins

WELFARES = st.lists(st.integers(0, 24).map(lambda i: i / 24), min_size=1, max_size=12)


@settings(max_examples=50)
@given(WELFARES, WELFARES)
def test_thresholds_follow_their_definition(welfare, cuts):
    expected = [max((w**3 for w in welfare if w <= cut), default=-inf) for cut in cuts]
    observed = np.array([w**3 for w in welfare])
    assert list(estimators.thresholds(np.array(welfare), observed, np.array(cuts))) == expected


@settings(max_examples=50)
@given(WELFARES, st.integers(1, 8), WELFARES)
def test_quantised_welfare_follows_its_definition(welfare, levels, queries):
    learnt = {levels: 1}
    for level in range(levels - 1, 0, -1):
        learnt[level] = max((w * w for w in welfare if w <= level / levels), default=learnt[level + 1])
    expected = [min(level for level in learnt if learnt[level] >= o) / levels for o in queries]
    known = np.array(welfare)
    assert list(estimators.quantised_welfare(known, known * known, levels, np.array(queries))) == expected


def test_sample_means_are_binomial():
    means = estimators.sample_means(np.tile([0.0, 0, 0, 1], (4000, 1)), 3, RandomState(1))
    counts = np.bincount((3 * means).round().astype(int))
    assert stats.chisquare(counts, 4000 * stats.binom.pmf(range(4), 3, 0.25)).pvalue > 0.01


def test_rounding_errors_do_not_break_ties():
    assert list(estimators.lowest(np.array([0.1 + 0.2, 0.3, 0.0]), 2)) == [2, 0]


@pytest.mark.parametrize(("densities", "ratio"), [(tilted(2), 1.5), (twins(2), 2)])
def test_drawn_persons_have_the_stated_densities(densities, ratio):
    persons = densities.persons(100_000, RandomState(1))
    assert (persons < 0.4).mean(axis=1) == pytest.approx(densities.share_below(0.4), abs=0.005)
    assert [w[w > 0.5].mean() for w in persons] == pytest.approx(densities.mean_between(0.5, 1), abs=0.005)
    assert stats.kstest(densities.sample(5000, RandomState(1)), "uniform").pvalue > 0.01
    assert densities.density_ratio == ratio


def test_drawing_counts_agrees_with_playing_out_every_person():
    densities, K, N, samples, random = twins(8), 4, 200, 20, RandomState(1)
    played = []
    for _ in range(800):
        welfare, known = densities.persons(N, random), random.random_sample(samples)
        best, chosen = (
            np.argsort((welfare > cut).sum(axis=1), kind="stable")[:K]
            for cut in (0.5, known[known <= 0.5].max())
        )
        gains = (0.5 * (welfare <= 0.5), np.minimum(0.5, 1 - welfare))
        played.append([gain[best].sum() - gain[chosen].sum() for gain in gains])
    drawn = [simulations.threshold_run(densities, K, N, samples, random)[1:] for _ in range(800)]
    assert (stats.ttest_ind(played, drawn).pvalue > 0.01).all()
    assert np.mean(drawn, axis=0) == pytest.approx(np.mean(played, axis=0), rel=0.1)


def test_threshold_bound_at_a_known_point():
    assert simulations.threshold_bound(100, 10_000, 2) == pytest.approx(2534.65, abs=0.01)


@pytest.mark.parametrize("hits", [0, 1, 17, 50])
def test_chances_get_scipys_exact_interval(hits):
    expected = stats.binomtest(hits, 50).proportion_ci(0.99)
    assert evidence.chance_of([i < hits for i in range(50)]) == pytest.approx((hits / 50, *expected))


def test_means_get_scipys_normal_interval():
    values = RandomState(1).random_sample(100)
    expected = stats.norm.interval(0.99, values.mean(), stats.sem(values))
    assert evidence.mean_of(values) == pytest.approx((values.mean(), *expected))


@pytest.mark.parametrize(("bound", "outcome"), [(0.5, "above"), (1.5, "straddles"), (12345, "below")])
def test_only_a_whole_interval_above_its_bound_is_inconsistent(bound, outcome):
    simulation = evidence.report([evidence.Trial("s", "q", evidence.Estimate(2.0004, 1, 3), bound)], 10)
    assert simulation.consistent == (outcome != "above")
    assert simulation.rows == (("s", "q", "2", "1 to 3", "12,300" if bound > 3 else str(bound), outcome),)
