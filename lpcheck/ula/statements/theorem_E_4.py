"""Theorem E.4: how large the T'_k of the treated units must be, and what ULA then gains."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache
from typing import Any

import lpcheck as lc
from lpcheck import Number

from ..effects import closed_forms
from ..effects.piecewise import PiecewiseEffect
from ..effects.setting import SPELLINGS, UP_TO_ONE, value
from ..effects.two_kinds import FAMILY, POPULATION, TwoKinds, assume_bounded_units
from ..formulas import rank_sum
from .common import BELOW_ONE, SHARE, budget_share
from .lemma_6_4 import JENSEN_STEP

MAX_UNITS = 2_000

_PROFILES: dict[str, Any] = {
    "M": lc.integers(1),
    "K": lc.integers(1, "M"),
    "top": lc.rationals(0, 1, open_low=True, default=1),
    "mean": lc.rationals(0, "top", open_low=True),
    "gini": BELOW_ONE,
}
_LAYERS = (
    "Let X(s) be the share of units with T'_k > s, for s from 0 to delta'. Then X integrates to the mean, "
    "and X (1 - X) to mean times gini, so X^2 integrates to mean (1 - gini)."
)


def worst_profile(
    M: int, top: Fraction, mean: Fraction, gini: Fraction, objective: Callable[[Any], Any]
) -> Any:
    """The least value of `objective` over the ascending T'_k with this mean and Gini index."""
    if M > MAX_UNITS:
        raise lc.InputError(f"this LP is built for at most {MAX_UNITS:,} units; give a smaller M")
    import cvxpy as cp

    effects = cp.Variable(M, name="T", bounds=[0, top])
    ranks = lc.constant(list(range(1, M + 1)))
    constraints = [
        (cp.sum(effects) == M * mean).set_label("mean"),
        (ranks @ effects == rank_sum(M, mean, gini)).set_label("gini"),
        *([(effects[:-1] <= effects[1:]).set_label("sorted")] if M > 1 else []),
    ]
    return cp.Problem(cp.Minimize(objective(effects)), constraints)


def assume_budget(M: Number, K: Number, mean: Number, top: Number) -> None:
    lc.assume(K * top <= M * mean, "K <= M mean/delta'")


def is_within_cap(kappa: Number, mean: Number, top: Number) -> Number:
    """The cap on the budget in Theorem E.4's first bullet."""
    return 2 * kappa * top <= mean


def _bullets(kappa: Number, mean: Number, gini: Number, level: Number, top: Number, q: Number) -> Number:
    first = (gini > closed_forms.gini_threshold_2(mean, level, top)) & is_within_cap(kappa, mean, top)
    is_small = (1 - q) * kappa < closed_forms.budget_limit(mean, gini, level, top, q)
    return first | ((gini > closed_forms.gini_threshold_1(mean, level)) & is_small)


def cleared_bullets(
    kappa: Number, mean: Number, gini: Number, level: Number, top: Number
) -> tuple[Number, Number]:
    """The two bullets without their denominators."""
    gap, spare = top - level, mean - level * (1 - gini)
    is_high = (4 * spare * top > 3 * mean * gap) & is_within_cap(kappa, mean, top)
    return is_high, (2 * kappa * gap < spare) | (kappa * gap < mean - level)


def show_level(
    proof: lc.Proof, last: Number, kappa: Number, mean: Number, gini: Number, level: Number, top: Number
) -> Number:
    """That the least treated T'_k reaches `level`, once the facts give one of the two bullets."""
    y, gap = proof.symbol("y"), top - level
    below = mean - gap * y
    layers = (
        y >= 0,
        below <= level,
        level * mean * (1 - gini) >= below**2 + level * gap * y**2,
        (last < level).implies(y <= kappa),
    )
    proof.cite(
        "The layer-cake representation and the Cauchy-Schwarz inequality",
        f"{_LAYERS} Let y be the average of X above the level, and apply Cauchy-Schwarz on each side of it. "
        "If a treated unit lies below the level, then fewer than K units lie above.",
        *layers,
    )
    is_high, is_small = cleared_bullets(kappa, mean, gini, level, top)
    return proof.show(
        last >= level,
        "With its denominators cleared, either bullet of Theorem E.4 contradicts y <= kappa.",
        given=[*layers, (level > 0) & (gap > 0) & (mean > 0), is_high | is_small],
        opaque=[kappa, level],
    )


@lc.claim(
    "theorem-E.4-treated",
    SPELLINGS,
    **_PROFILES,
    level=lc.rationals(0, "top", open_low=True, open_high=True),
    q=lc.rationals(0, 1, open_high=True, default=0),
)
def treated_level(
    M: Number, K: Number, top: Number, mean: Number, gini: Number, level: Number, q: Number
) -> Number:
    """Let K <= M mean/top. If gini > G_2 and K <= M mean/(2 top), or if gini > G_1 and B/C = (1 - q) K/M is
    below the printed limit, then every treated unit has T'_k >= T'_c. Here level is T'_c."""
    assume_budget(M, K, mean, top)
    lc.assume(_bullets(budget_share(M, K), mean, gini, level, top, q), "one of the two bullets holds")
    return lc.optimum(lambda: worst_profile(M, top, mean, gini, lambda effects: effects[M - K])) >= level


@treated_level.proof
def _(
    proof: lc.Proof, M: Number, K: Number, top: Number, mean: Number, gini: Number, level: Number, q: Number
) -> None:
    show_level(proof, proof.optimum, budget_share(M, K), mean, gini, level, top)


def _shortfall(kappa: Number, mean: Number, gini: Number) -> Number:
    return lc.named("error", closed_forms.effective_mean(mean, gini) * (kappa / (1 - gini)) ** 2)


@lc.claim("theorem-E.4-mean", SPELLINGS, **_PROFILES)
def treated_mean(M: Number, K: Number, top: Number, mean: Number, gini: Number) -> Number:
    """The K largest T'_k average at least T_eff = mean/(1 - gini), less an error of T_eff (K/M)^2/(1 -
    gini)^2."""
    average = lc.optimum(
        lambda: worst_profile(M, top, mean, gini, lambda effects: effects[M - K :].sum() / K)
    )
    return average >= closed_forms.effective_mean(mean, gini) - _shortfall(budget_share(M, K), mean, gini)


@treated_mean.proof
def _(proof: lc.Proof, M: Number, K: Number, top: Number, mean: Number, gini: Number) -> None:
    u, kappa = proof.optimum, budget_share(M, K)
    quadratic = mean**2 <= u * (mean * (1 - gini) + kappa**2 * u)
    proof.cite(
        "The layer-cake representation and the Cauchy-Schwarz inequality",
        f"{_LAYERS} Also min(X, kappa) integrates to kappa times the treated average. Apply Cauchy-Schwarz "
        "to X^2 = (min(X, kappa)/kappa) (X max(X, kappa)), and use X max(X, kappa) <= X^2 + kappa min(X, "
        "kappa).",
        u >= 0,
        quadratic,
    )
    proof.show(
        u >= closed_forms.effective_mean(mean, gini) - _shortfall(kappa, mean, gini),
        "Below T_eff, the last term is at most its value at T_eff.",
        given=[u >= 0, quadratic, mean > 0, gini < 1],
        opaque=[kappa],
    )


@lc.claim("theorem-E.4-root", SPELLINGS, M=lc.integers(1), K=lc.integers(1, "M"), gini=BELOW_ONE)
def printed_root(M: Number, K: Number, gini: Number) -> Number:
    """The proof's last step: x = T'_u/mean is at least 2/(1 - gini + sqrt((1 - gini)^2 + 2 (K^2 - K)/M^2))
    wherever (K^2 - K) x^2/M^2 + (1 - gini) x - 1 >= 0. So that quadratic must not be positive at the printed
    root."""
    return lc.quantity(closed_forms.mean_quadratic(M, K, gini, closed_forms.mean_root(M, K, gini))) <= 0


@lc.claim(
    "theorem-E.4",
    SPELLINGS,
    **POPULATION,
    delta=UP_TO_ONE,
    slope=UP_TO_ONE,
    q=BELOW_ONE,
    qp=lc.rationals(0, "q"),
    w_c=SHARE,
)
def ula_value(**point: Number) -> Number:
    """Let tau have Property 1 up to w_c, and T'_c = gamma Gamma_b(w_c) + qp delta'. If K <= M mean/delta' and
    either bullet of the theorem holds, V_unit/(K N) is at least Q(T_eff - qp delta'), less an error of T_eff
    (K/M)^2/(1 - gini)^2."""
    M, K, gamma, q, qp, w_c = (point[name] for name in ("M", "K", "gamma", "q", "qp", "w_c"))
    assume_bounded_units(point["reach"], point["start"], gamma)
    a, b = closed_forms.windows(q, qp, gamma)
    lc.assume((a > 0) & (w_c + b <= 1), "q + qp < 1 and w_c + b <= 1")
    units, kappa = TwoKinds.at(point), budget_share(M, K)
    effect = cache(lambda: PiecewiseEffect.elbow(point["delta"], point["slope"]))
    moments = cache(lambda: units.mean_and_gini(effect()))
    mean, gini = value("mean", lambda: moments()[0]), value("gini", lambda: moments()[1])
    top = lc.named("top", closed_forms.elbow_top(point["delta"], point["slope"]))
    assume_budget(M, K, mean, top)
    level = lc.named("level", gamma * value("Gamma_c", lambda: effect().Gamma(w_c, b)) + qp * top)
    lc.assume(level < top, "T'_c < delta'")
    lc.assume(_bullets(kappa, mean, gini, level, top, q), "one of the two bullets holds")
    has_property = value("has_property", lambda: Fraction(effect().has_property_1(w_c, a, b)))
    lc.assume(has_property == 1, "tau has Property 1 up to w_c")
    t = lc.named("t", closed_forms.effective_mean(mean, gini) - qp * top)
    lc.assume(
        t <= gamma * value("Gamma_0", lambda: effect().Gamma(0, b)), "Q is defined at T_eff - qp delta'"
    )
    promised = value("Q", lambda: effect().Q(t, q=q, qp=qp, gamma=gamma)) - _shortfall(kappa, mean, gini)
    return lc.quantity(lambda: (1 - q) * units.ula(effect(), q, qp), "T_treated") >= promised


STATEMENTS = (
    lc.Statement(
        "Theorem E.4",
        treated_level,
        part="the treated units",
        notation={"optimum": "T'_{(M - K + 1)}"},
        caveat="The effect enters only through T'_c and delta', so every level between 0 and delta' is "
        "covered. A check minimises the K-th largest T'_k over all profiles.",
        ranges={"M": "4..16", "K": "1..5", "mean": "1/5..7/10", "gini": "0..2/5", "level": "1/5..9/10"},
        points=30,
        map={"M": "20", "K": "1..8:1", "mean": "1/2", "gini": "1/20..9/20:1/20", "level": "11/20"},
    ),
    lc.Statement(
        "Theorem E.4",
        ula_value,
        part="the value",
        is_asymptotic=True,
        caveat="The printed bound lacks a factor N, which only weakens it; the claim restores it. The "
        f"neglected O(B^2/C^2) is needed, and is made explicit. {FAMILY} The claims lemma-6.4, "
        "theorem-E.4-treated, theorem-E.4-jensen and theorem-E.4-mean cover the parts of an argument for it; "
        "the last replaces a false step, theorem-E.4-root. No claim joins those parts, so the theorem itself "
        "is only tested.",
        ranges={
            "M": "10..40",
            "K": "1..3",
            "reach": "1/4..1/2",
            "start": "0..1/2",
            "gamma": "4..6",
            "delta": "1/5..3/5",
            "q": "1/5..3/5",
            "qp": "0..1/10",
            "w_c": "1/5..3/5",
        },
        points=60,
    ),
    JENSEN_STEP,
    lc.Statement(
        "Theorem E.4",
        printed_root,
        part="the root of its second quadratic",
        role="step",
        fault="proof slip",
        diagnosis="The discriminant needs 4 where 2 is printed. The difference is O(B^2/C^2), which the "
        "theorem neglects, so the theorem stands. Only the step is refuted: no profile within the theorem's "
        "budget is shown to break the printed bound.",
        repair="theorem-E.4-mean",
        ranges={"M": "4..6", "K": "1..2", "gini": "1/2"},
        points=20,
    ),
    lc.Statement(
        "Theorem E.4",
        treated_mean,
        part="the average treated unit",
        role="addition",
        notation={"optimum": "T'_u"},
        ranges={"M": "4..16", "K": "1..4", "mean": "1/10..3/5", "gini": "0..2/5"},
        points=20,
    ),
)
