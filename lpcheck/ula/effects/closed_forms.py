"""The closed forms of Section 6 and Appendices E and F as printed, for Fractions and symbols alike.

`top` is delta' = tau(0), `slope` is l, `budget` is B/C, and `mean` and `gini` are those of the units' T'_k.
"""

from collections.abc import Callable

from lpcheck.claims.arithmetic import Number, maximum, minimum, named, sqrt


def windows(q: Number, qp: Number, gamma: Number) -> tuple[Number, Number]:
    """The widths a and b in Lemma 6.4's Q."""
    return named("a", (1 - q - qp) / gamma), named("b", (1 - 2 * qp) / gamma)


def elbow_top(delta: Number, slope: Number) -> Number:
    return delta + (1 - delta) * slope


def elbow(w: Number, delta: Number, slope: Number) -> Number:
    """Example 6.6's effect."""
    return named("tau", minimum(w + elbow_top(delta, slope) - slope * w, 1) - w, w)


def ila_discount(budget: Number, gamma: Number, gamma_lo: Number, eps: Number) -> Number:
    """What Theorem 6.2 takes off ILA's rate, over l."""
    return named("s", (budget + gamma_lo * eps / 2) / (8 * gamma))


def ratio_of_falls(effect: Callable[[Number], Number], w: Number, a: Number, b: Number) -> Number:
    """Property 1's r(w)."""
    return named("r", (effect(w) - effect(w + a)) / (effect(w) - effect(w + b)), w)


def ratio_numerator(near: Number, far: Number, slopes: tuple[Number, Number, Number]) -> Number:
    """Proposition E.3's n(w), from tau's falls to w + a and w + b and its derivatives at the three points."""
    return slopes[0] * (far - near) - slopes[1] * far + slopes[2] * near


def gini_threshold_1(mean: Number, level: Number) -> Number:
    """Theorem E.4's lower threshold at the level T'_c, and Theorem 6.7's at the level theta."""
    return named("G_1", 1 - mean / level)


def gini_threshold_2(mean: Number, level: Number, top: Number) -> Number:
    return named("G_2", 1 - mean / level / 4 - 3 * mean / top / 4)


def budget_limit(mean: Number, gini: Number, level: Number, top: Number, q: Number) -> Number:
    """Theorem E.4's limit on B/C."""
    return named(
        "B_max", (1 - q) * (mean - level + maximum(mean - level, gini * level)) / (2 * (top - level))
    )


def level_quadratic(share: Number, mean: Number, gini: Number, level: Number, top: Number) -> Number:
    """The first quadratic of Theorem E.4's proof, in the share K_2/M of units at delta'."""
    return -(share**2) * top / mean + 2 * share + (level * (1 - gini) - mean) / (top - level)


def mean_quadratic(M: Number, K: Number, gini: Number, x: Number) -> Number:
    """The second one, in x = T'_u/mean."""
    return (K**2 - K) * x**2 / M**2 + (1 - gini) * x - 1


def mean_root(M: Number, K: Number, gini: Number) -> Number:
    """What the proof prints as its root."""
    return 2 / (1 - gini + sqrt(((1 - gini) ** 2 * M**2 + 2 * (K**2 - K)) / M**2))


def effective_mean(mean: Number, gini: Number) -> Number:
    return named("T_eff", mean / (1 - gini))


def theta(top: Number, q: Number, gamma: Number) -> Number:
    """The level that stands for T'_c in Theorem 6.7's thresholds."""
    return named("theta", top - q**2 / (2 * gamma))


def short_budget_limit(gini: Number, threshold: Number, top: Number, q: Number, gamma: Number) -> Number:
    """Theorem 6.7's limit on B/C. `threshold` is G_1."""
    return named("B_short", (1 - q) * (2 * gamma * top / q**2 - 1) * (gini - threshold) / 2)


def long_budget_limit(gini: Number, threshold: Number, top: Number, q: Number, gamma: Number) -> Number:
    """The same in Appendix F."""
    spare = maximum(-threshold, gini) - threshold
    return named("B_long", (1 - q) * (2 * gamma * top / q**2 - 1) * spare / 2)


def excess_inequality(gini: Number, threshold: Number) -> Number:
    return named("g", (gini - threshold) / (1 - gini))


def alpha(g: Number, q: Number, qp: Number, gamma: Number) -> Number:
    spread = g / (2 * (q - qp)) + gamma / 4 * (1 - 2 * q) / (q - qp) ** 3 * g**2
    return named("alpha", plain_alpha(q, qp, gamma) - spread, g)


def plain_alpha(q: Number, qp: Number, gamma: Number) -> Number:
    """alpha without its terms in g."""
    return named("alpha_0", 1 - (1 - q - qp) / (4 * gamma))


def short_ratio(q: Number, qp: Number, slope: Number, delta: Number) -> Number:
    return 1 - qp / (1 - q) - slope / delta


def long_ratio(q: Number, qp: Number, slope: Number, delta: Number, alpha: Number) -> Number:
    return (1 - qp / (1 - q)) * (1 - alpha * slope / delta)


def price(q: Number, qp: Number, slope: Number, delta: Number, alpha: Number, discount: Number) -> Number:
    """The threshold on p/B. The short form has alpha = 1."""
    return named("p_0", qp / (1 - q) + slope / delta * (alpha - discount))
