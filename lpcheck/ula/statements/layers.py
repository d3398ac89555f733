"""Adding up a profile's constraints layer by layer.

Between the levels of the units k and k + 1, the share X = (M - k)/M of the units lies higher. The sorting and
range constraints say that no such layer has a negative height. The mean and Gini constraints fix the sums of
X and of X^2 over the layers, each weighed by its height: they are mean and mean (1 - gini).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import lpcheck as lc
from lpcheck import Number
from lpcheck.claims.quantity import Condition


@dataclass(frozen=True)
class Layers:
    proof: lc.Proof
    variable: str
    M: Number

    def add(
        self,
        weight: Callable[[Number, Number], Number],
        why: str,
        *,
        squared: Number,
        linear: Number,
        shows: Condition,
        given: Sequence[Condition] = (),
    ) -> Condition:
        """`weight(k, X)` weighs the layer above the unit k.

        Apart from what `shows` accounts for, it is squared X^2 + linear X plus a constant.
        """
        M = self.M
        weights = {
            "sorting": lambda k: weight(k, lc.named("X", (M - k) / M, k)),
            f"{self.variable}_low": lambda k: lc.branch(k == 1, weight(0, 1), 0),
            f"{self.variable}_high": lambda k: lc.branch(k == M, weight(M, 0), 0),
            "mean": -(squared * (2 * M + 1) / M + linear) / M,
            "gini": 2 * squared / M**2,
        }
        return self.proof.combine(weights, why, shows=shows, given=[M >= 1, *given])
