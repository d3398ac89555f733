"""Adding up a profile's constraints layer by layer.

Between the levels of the units k and k + 1, the share X = (M - k)/M of the units lies higher. The sorting and
range constraints say that no such layer has a negative height. The mean and Gini constraints fix the sums of
X and of X^2 over the layers, each weighed by its height: they are mean and mean (1 - gini).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import lpcheck as lc
from lpcheck import Number
from lpcheck.claims.quantity import Condition

LAYER = "The share X = (M - k)/M of the units lies above the layer from the unit k to the next."

_Weight = Callable[[Number], Number]


@dataclass(frozen=True)
class Layers:
    proof: lc.Proof
    variable: str
    M: Number
    unit: Number = None
    """The unit at whose level the weight may change its formula."""

    def add(
        self,
        weights: Sequence[_Weight],
        why: str,
        *,
        centre: Number,
        shows: Condition,
        given: Sequence[Condition] = (),
    ) -> Condition:
        """Each layer is weighed by a function of X: the first below the unit, and the last above it.

        Apart from what `shows` accounts for, the weight is (X - centre)^2.
        """
        M, below, above = self.M, weights[0], weights[-1]

        def weight(k: Number) -> Number:
            X = (M - k) / M
            return below(X) if self.unit is None else lc.branch(k < self.unit, below(X), above(X))

        rows = {
            "sorting": weight,
            f"{self.variable}_low": lambda k: lc.branch(k == 1, below(1), 0),
            f"{self.variable}_high": lambda k: lc.branch(k == M, above(0), 0),
            "mean": (2 * centre - 2 - 1 / M) / M,
            "gini": 2 / M**2,
        }
        return self.proof.combine(rows, why, shows=shows, given=[M >= 1, *given])
