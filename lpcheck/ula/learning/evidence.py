"""Confidence intervals, and the table that holds them against their bounds."""

from collections.abc import Iterable, Sequence
from math import sqrt
from statistics import NormalDist, fmean, stdev
from typing import NamedTuple

from lpcheck import Simulation

_TAIL = 0.005


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


class Trial(NamedTuple):
    """An estimate of a quantity that is claimed to be at most `bound`."""

    setting: str
    quantity: str
    estimate: Estimate
    bound: float

    @property
    def outcome(self) -> str:
        if self.estimate.low > self.bound:
            return "above"
        return "below" if self.estimate.high <= self.bound else "straddles"


def mean_of(values: Sequence[float]) -> Estimate:
    """With the normal interval."""
    mean = fmean(values)
    radius = NormalDist().inv_cdf(1 - _TAIL) * stdev(values) / sqrt(len(values))
    return Estimate(mean, mean - radius, mean + radius)


def chance_of(events: Sequence[bool]) -> Estimate:
    """With the Clopper-Pearson interval, which stays valid when no event, or every one, occurs."""
    from scipy.special import betaincinv

    hits, misses = sum(events), len(events) - sum(events)
    low = betaincinv(hits, misses + 1, _TAIL) if hits else 0
    high = betaincinv(hits + 1, misses, 1 - _TAIL) if misses else 1
    return Estimate(hits / len(events), float(low), float(high))


def report(trials: Iterable[Trial], runs: int) -> Simulation:
    table = list(trials)
    above = sum(trial.outcome == "above" for trial in table)
    return Simulation(
        consistent=not above,
        summary=f"With {runs:,} seeded runs a setting, {above or 'none'} of {len(table)} confidence "
        f"intervals (99%) {'lie wholly above their bounds' if above > 1 else 'lies wholly above its bound'}.",
        header=("setting", "quantity", "estimate", "99% interval", "bound", "interval against bound"),
        rows=tuple(map(_row, table)),
    )


def _row(trial: Trial) -> tuple[str, ...]:
    value, low, high, bound = map(_figure, (*trial.estimate, trial.bound))
    return trial.setting, trial.quantity, value, f"{low} to {high}", bound, trial.outcome


def _figure(value: float) -> str:
    """Three digits, so that the last bits of a float, which differ between machines, do not show."""
    return f"{float(f'{round(value, 12):.3g}') + 0.0:,.10g}"
