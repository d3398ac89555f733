"""What every proof about the worst loss starts from: the layer identities, and what Z3 makes of them."""

import lpcheck as lc
from lpcheck import Number
from lpcheck.claims.quantity import Condition

from .. import formulas
from .common import budget_share


class Layers:
    """Cites the facts about a worst profile. Its methods are steps that several proofs take."""

    def __init__(
        self, proof: lc.Proof, M: Number, K: Number, mean: Number, gini: Number, q: Number, qp: Number
    ):
        self.proof, self.M, self.K, self.mean, self.gini, self.q, self.qp = proof, M, K, mean, gini, q, qp
        self.kappa = kappa = budget_share(M, K)
        self.t, self.x = t, x = proof.symbol("t"), proof.symbol("x")
        self.surplus = lc.named("y", x - 1 + kappa)
        v = formulas.layer_variance(mean, gini)
        proof.cite(
            "The layer-cake identities",
            "Take a worst profile, and let X(s) be the share of its units above the level s. For s uniform "
            "on [0, 1], X has the mean of the profile, and X (1 - X) integrates to half the mean absolute "
            "difference, which is mean times gini. So X has the variance v.",
            v >= 0,
        )
        moments = (t >= 0, t <= 1, x <= 1, t * x <= mean, t * (x - mean) ** 2 <= v * (1 - t))
        proof.cite(
            "The law of total variance, as in Markov's and Cantelli's inequalities",
            "Let t be the level of the last treated unit, and x the average of X below t (1 if t = 0). At "
            "least M - K + 1 units lie above each such level. The part below t contributes t x to the mean, "
            "and the variance between the two parts is at most v.",
            *moments,
            x >= 1 - budget_share_before(M, K),
        )
        self.loss_bound = proof.optimum <= K * qp + M * lc.maximum(t - q, 0) * self.surplus
        proof.cite(
            "The layer form of the loss",
            "The treated units lose at most qp each, plus M times the integral of X - (1 - kappa) from q to "
            "t. X never increases, so its average there is at most x.",
            self.loss_bound,
        )
        self.given: list[Condition] = [mean > 0, gini >= 0, gini <= 1 - mean, *moments]
        self.given += [kappa > 0, kappa <= 1 - mean, self.surplus > 0]

    def show(self, fact: Condition, why: str, *more: Condition) -> Condition:
        """A step that depends on M and K only through kappa."""
        return self.proof.show(fact, why, given=[*self.given, *more], opaque=[self.kappa])

    def scale_up(self, excess: Number) -> None:
        """From a bound on the loss beyond qp, per treated unit, to one on the optimum."""
        above, kappa = lc.maximum(self.t - self.q, 0), self.kappa
        self.proof.show(
            self.proof.optimum <= self.K * (excess + self.qp),
            "Multiply by M.",
            given=[self.loss_bound, above * self.surplus <= kappa * excess, self.M >= 1],
            opaque=[above, self.surplus, excess],
        )

    def show_small_q_bound(self, q: Number) -> Condition:
        """The heart of Lemma 4.2's second case."""
        q_c, q_l = formulas.q_c(self.mean, self.gini), formulas.q_l(self.kappa, self.mean, self.gini)
        return self.show(
            ((q >= 0) & (q <= q_l)).implies(
                lc.maximum(self.t - q, 0) * self.surplus <= self.kappa * (q_c - q)
            ),
            "Up to q_l, no level t does worse than q_c with every treated unit on it.",
        )

    def show_scarf_bound(self) -> Condition:
        kappa, mean, gini = self.kappa, self.mean, self.gini
        is_small, is_large = formulas.u(kappa, mean, gini) >= 0, 2 * (1 - kappa) <= 1 - gini
        blind = self.t * self.surplus
        branches = [
            self.show(
                is_small.implies(blind <= kappa * formulas.q_c(mean, gini)), "Where u >= 0, q_c is right."
            ),
            self.show(
                blind <= kappa * formulas.price_middle_budget(kappa, mean, gini),
                "The variance alone gives Scarf's square-root bound.",
            ),
            self.show(
                is_large.implies(blind <= kappa * formulas.price_large_budget(kappa, mean, gini)),
                "For the largest budgets, X >= 0 sharpens it.",
            ),
        ]
        return self.proof.show(
            blind <= kappa * formulas.price_sharp(kappa, mean, gini),
            "Together:",
            given=[*branches, kappa > 0],
            opaque=[blind, kappa, *self._prices()],
        )

    def _prices(self) -> list[Number]:
        at = (self.kappa, self.mean, self.gini)
        return [
            formulas.u(*at),
            formulas.q_c(*at[1:]),
            formulas.price_middle_budget(*at),
            formulas.price_large_budget(*at),
        ]


def budget_share_before(M: Number, K: Number) -> Number:
    """The share of units before the last treated one."""
    return lc.named("kappa_0", lc.ratio(K - 1, M))
