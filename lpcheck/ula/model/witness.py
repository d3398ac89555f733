"""Turning a profile that breaks a dominance theorem into a population on which ILA wins."""

from fractions import Fraction
from math import ceil, floor, lcm
from typing import NamedTuple

from lpcheck.exact.solution import Certificate, Plateaus

from .. import formulas
from .population import Population
from .profile import lowest, plateaus, weighted_sum

_DELTA = Fraction(1, 2)
_BETTER_OFF_BUT_HELPED = 1 - _DELTA / 2


class Hurdle(NamedTuple):
    """ILA can win on some population with a profile exactly if it reaches more than `persons`."""

    persons: Fraction
    helped_plateau: int = 0
    helped: Fraction = Fraction(0)
    """The share of one unit on that plateau who must be better off, and yet gain a little."""


def ula_at_worst(profile: Plateaus, K: int, q: Fraction, qp: Fraction) -> Fraction:
    """Lemma 4.1's bound on the persons in need whom ULA treats. Welfares of 0 and 1 attain it."""
    return weighted_sum(
        (count, Fraction(max(1 - q - formulas.loss(rho, q, qp), 0))) for count, rho in lowest(profile, K)
    )


def hurdle(profile: Plateaus, K: int, q: Fraction, qp: Fraction, reached: Fraction) -> Hurdle | None:
    """None if ILA can never win. `reached` is `ula_at_worst`, and persons are counted in units of N."""
    M = sum(count for count, _ in profile)
    if reached < M - weighted_sum(profile):
        return Hurdle(reached)
    # ULA reaches everyone in need, so ILA can win only on better-off persons whom ULA misses.
    if K < M:  # in a unit that it leaves out
        return Hurdle(reached, len(profile) - 1, profile[-1][1])
    if qp > 0:  # passed over in error
        return Hurdle(reached, 0, min(qp, 1 - q))
    if q > 0:  # in a unit's top q, once ILA has matched ULA below them
        return Hurdle(reached + profile[0][1] - q, 0, profile[0][1])
    return None


def ila_wins(
    profile: Plateaus,
    K: int,
    price_threshold: Fraction,
    q: Fraction = Fraction(0),
    qp: Fraction = Fraction(0),
) -> Certificate | None:
    """A checked population with this profile on which ILA strictly beats ULA, or None if there is none.

    The budget buys exactly K units, and p/B exceeds `price_threshold`.
    """
    profile = plateaus((count, Fraction(rho)) for count, rho in profile if count)
    found = hurdle(profile, K, q, qp, ula_at_worst(profile, K, q, qp))
    if found is None:
        return None
    to_beat, helped_plateau, helped = found
    reach = K * (1 - q) * (1 - max(price_threshold, Fraction(0)))
    if reach <= to_beat:
        return None
    N = lcm(q.denominator, qp.denominator, *(rho.denominator for _, rho in profile))
    N *= floor(1 / ((reach - to_beat) * N)) + 1  # so that a whole person fits between the two

    units, copies = [], []
    for index, (count, rho) in enumerate(profile):
        altered = int(helped > 0 and index == helped_plateau)
        for n, part in ((count - altered, Fraction(0)), (altered, helped)):
            if n:
                shares = {0: 1 - rho, _BETTER_OFF_BUT_HELPED: part, 1: rho - part}
                units.append({welfare: int(share * N) for welfare, share in shares.items()})
                copies.append(n)
    budget = K * N * (1 - q)
    certificate = Population(units, copies).certificate(
        budget=budget, price=budget - (ceil(reach * N) - 1), delta=_DELTA, q=q, qp=qp
    )
    if certificate["winner"] != "ila":
        raise RuntimeError("a population that was built for ILA to win did not let it; please report this")
    return certificate
