"""Seeded runs of the estimators against their bounds.

The effect is min(DELTA, 1 - w), whole units are treated (q = q' = 0), and the observation is w^2.
Draws come from numpy's RandomState because its stream, unlike a Generator's, is the same in every release.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import ceil, isqrt, log, pi, sqrt
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.random import RandomState

from lpcheck import Simulation

from .estimators import Floats, lowest, quantised_welfare, sample_means, thresholds
from .evidence import Trial, chance_of, mean_of, report
from .populations import LEGEND, Densities, tilted, twins

DELTA, ALPHA = 0.5, 0.05
_RUNS, _DEEP_RUNS = 200, 2000

Experiment = Callable[[int, RandomState], Iterator[Trial]]


def simulate(experiment: Experiment, deep: bool) -> Simulation:
    runs = _DEEP_RUNS if deep else _RUNS
    simulation = report(experiment(runs, RandomState(0)), runs)
    return replace(simulation, summary=f"{simulation.summary} {LEGEND}")


def sampling(runs: int, random: RandomState) -> Iterator[Trial]:
    """Section D.1. The samples' cost, M n DELTA, is in both the loss and the bound, and is left out."""
    for densities, K, N in ((tilted(40), 10, 64), (tilted(40), 20, 1000), (twins(40), 10, 1000)):
        effects = _effect(densities.persons(N, random))
        M, n, truth = len(effects), round(N ** (2 / 3)), effects.mean(axis=1)
        estimates = [sample_means(effects, n, random) for _ in range(runs)]
        setting, bound = f"{_setting(densities, K, N)} n={n}", M * N * DELTA / sqrt(2 * pi * n)
        errors = [N * np.abs(estimate - truth).sum() for estimate in estimates]
        yield Trial(setting, "N times the summed error", mean_of(errors), bound)
        yield Trial(setting, "value lost to misranking", mean_of(_regrets(truth, estimates, K, N)), bound)


def averaging(runs: int, random: RandomState) -> Iterator[Trial]:
    """Section D.2 with u(w) = w. Both predictors see one coin per person, whose bias is the welfare."""
    for densities, N in ((tilted(20), 10), (twins(20), 100)):
        unbiased, bayes = [], []
        for _ in range(runs):
            welfare = densities.persons(N, random)
            coins = random.random_sample(welfare.shape) < welfare
            unbiased.append(np.mean((coins - welfare).mean(axis=1) ** 2))
            bayes.append(np.mean(((1 + coins) / 3 - welfare).mean(axis=1) ** 2))
        # Welfare is uniform overall, so the individual risks are E[w (1 - w)] and E[Var(w | coin)].
        setting = f"{densities.name} M={len(densities.heights)} N={N}"
        yield Trial(setting, "unit risk, Bayes predictor", mean_of(bayes), 1 / 18)
        yield Trial(setting, "unit risk, unbiased predictor", mean_of(unbiased), 1 / 6 / N)


class ThresholdRun(NamedTuple):
    shortfall: float
    """How far the learnt threshold lies below the true one, in welfare."""
    guarantee_lost: float
    value_lost: float


def threshold_run(densities: Densities, K: int, N: int, samples: int, random: RandomState) -> ThresholdRun:
    """Only the units' counts are drawn, so N may be large. A unit's value is its mean given its rho."""
    welfare, cut = densities.sample(samples, random), 1 - DELTA
    learnt = sqrt(max(thresholds(welfare, _observe(welfare), np.array([cut]))[0], 0))
    in_need = densities.share_below(cut)
    better_off = random.binomial(N, 1 - in_need)
    mistaken = random.binomial(N - better_off, 1 - densities.share_below(learnt) / in_need)
    best, chosen = lowest(better_off / N, K), lowest((better_off + mistaken) / N, K)
    guarantee = (N - better_off) * DELTA
    value = guarantee + better_off * (1 - densities.mean_between(cut, 1))
    return ThresholdRun(cut - learnt, *(float(v[best].sum() - v[chosen].sum()) for v in (guarantee, value)))


def threshold_bound(K: int, N: int, density_ratio: float) -> float:
    """Theorem D.1's, with the one-sided z-score that its proof needs."""
    z, root = NormalDist().inv_cdf(1 - ALPHA), sqrt(K * N)
    return root * DELTA * (density_ratio + log(1 / ALPHA) + z * sqrt(density_ratio / root))


def _threshold_samples(K: int, N: int) -> int:
    return ceil(sqrt(K * N) * log(1 / ALPHA))


def threshold_guarantee(runs: int, random: RandomState) -> Iterator[Trial]:
    """Theorem D.1, for Lemma 4.1's lower bound on the value. Each sample is charged DELTA."""
    for densities, K, N in ((tilted(40), 10, 100), (twins(40), 20, 100), (twins(200), 100, 10_000)):
        samples, bound = _threshold_samples(K, N), threshold_bound(K, N, densities.density_ratio)
        results = [threshold_run(densities, K, N, samples, random) for _ in range(runs)]
        setting, reach = _setting(densities, K, N), (1 - ALPHA ** (1 / samples)) / densities.least_overall
        far = [result.shortfall > reach for result in results]
        yield Trial(setting, "chance that the threshold errs past its bound", chance_of(far), ALPHA)
        past = [result.guarantee_lost + samples * DELTA > bound for result in results]
        yield Trial(setting, "chance that the guarantee falls past its bound", chance_of(past), 2 * ALPHA)


def threshold_value(runs: int, random: RandomState) -> Iterator[Trial]:
    """Theorem D.1, for the value itself. The samples are free, which favours the theorem."""
    for densities, K, N in ((tilted(40), 20, 250_000), (twins(40), 20, 100), (twins(40), 20, 250_000)):
        samples, bound = _threshold_samples(K, N), threshold_bound(K, N, densities.density_ratio)
        past = [threshold_run(densities, K, N, samples, random).value_lost > bound for _ in range(runs)]
        quantity = "chance that the value falls past its bound"
        yield Trial(_setting(densities, K, N), quantity, chance_of(past), 2 * ALPHA)


def quantiles(runs: int, random: RandomState) -> Iterator[Trial]:
    """Theorem D.2, with the effect as u. The samples' cost is the bound's second term, and is left out."""
    for densities, K, N in ((tilted(40), 4, 25), (tilted(40), 16, 100), (twins(40), 16, 100)):
        welfare, levels = densities.persons(N, random), isqrt(K * N)
        samples, truth = ceil(levels * log(levels) / densities.least_overall), _effect(welfare).mean(axis=1)
        estimates = []
        for _ in range(runs):
            known = densities.sample(samples, random)
            learnt = quantised_welfare(known, _observe(known), levels, _observe(welfare))
            estimates.append(_effect(learnt).mean(axis=1))
        setting = f"{_setting(densities, K, N)} L={levels}"
        errors = [np.abs(estimate - truth).max() for estimate in estimates]
        yield Trial(setting, "largest error of a statistic", mean_of(errors), 3 / levels)
        regrets = _regrets(truth, estimates, K, N)
        yield Trial(setting, "value lost to misranking", mean_of(regrets), 3 * sqrt(K * N))


def _effect(welfare: Floats) -> Floats:
    return np.minimum(DELTA, 1 - welfare)


def _observe(welfare: Floats) -> Floats:
    return welfare * welfare


def _regrets(effects: Floats, estimates: list[Floats], K: int, N: int) -> list[float]:
    """The value lost by treating the K units whose estimated mean effects are largest."""
    best = effects[lowest(-effects, K)].sum()
    return [N * (best - effects[lowest(-estimate, K)].sum()) for estimate in estimates]


def _setting(densities: Densities, K: int, N: int) -> str:
    return f"{densities.name} M={len(densities.heights)} K={K} N={N}"
