"""Asymptotic bounds as LPs. Every size is a power of M, and a sum has the order of its largest term.

K = M^k and N = M^nu. The learner chooses the exponents of m = M^mu, beta = M^-b and n or n_2 = M^s.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import partial, reduce
from operator import and_

import lpcheck as lc
from lpcheck.claims.arithmetic import Number
from lpcheck.claims.quantity import Condition
from lpcheck.exact.model import Column, LinearProgram, Row

Constraints = dict[str, tuple[Number, Number]]
"""By name, two affine expressions of which the first is at most the second."""


@dataclass(frozen=True)
class Program:
    """Minimises its first unknown. One function gives the constraints to the solver and to proofs."""

    unknowns: tuple[str, ...]
    constraints: Callable[..., Constraints]

    def optimum(self) -> lc.Quantity:
        return lc.optimum(self.linear_program)

    def linear_program(self) -> LinearProgram:
        """An affine function's coefficients are its changes along the axes."""
        size = len(self.unknowns)
        origin = self._slacks([Fraction(0)] * size)
        axes = [self._slacks([Fraction(i == axis) for i in range(size)]) for axis in range(size)]
        rows = [
            Row(name, {i: axis[name] - slack for i, axis in enumerate(axes) if axis[name] != slack}, -slack)
            for name, slack in origin.items()
        ]
        return LinearProgram("min", list(map(Column, self.unknowns)), rows, {0: Fraction(1)})

    def prove_optimal(self, proof: lc.Proof, optimum: Number, point: Sequence[Number], why: str) -> None:
        """Shows that `point` is feasible and that no feasible point is better."""
        proof.show(self._feasible(point), f"{why} It meets every constraint.")
        index = [symbol.tree for symbol in proof.optima].index(optimum.tree) + 1
        best = self._feasible([optimum, *(proof.symbol(f"{name}_{index}") for name in self.unknowns[1:])])
        proof.show(best.implies(optimum >= point[0]), "No point that meets the constraints lies lower.")
        proof.cite(
            "The fundamental theorem of linear programming",
            "A feasible LP that is bounded below attains its minimum.",
            best,
            optimum <= point[0],
        )

    def _slacks(self, point: Sequence[Fraction]) -> dict[str, Fraction]:
        return {name: Fraction(high - low) for name, (low, high) in self.constraints(*point).items()}

    def _feasible(self, point: Sequence[Number]) -> Condition:
        return reduce(and_, (lc.quantity(low) <= high for low, high in self.constraints(*point).values()))


@dataclass(frozen=True)
class Method:
    """A way to learn. `constraints(loss, k, nu, *choices)` says that it loses O(M^loss) units' value."""

    choices: tuple[str, ...]
    constraints: Callable[..., Constraints]

    def rate(self, k: Number, nu: Number) -> Program:
        """The least exponent of the relative loss."""
        return Program(("t", *self.choices), lambda t, *choices: self.constraints(t + k, k, nu, *choices))

    def threshold(self, nu: Number) -> Program:
        """The least exponent of K at which the relative loss is O(1)."""
        return Program(("k", *self.choices), lambda k, *choices: self.constraints(k, k, nu, *choices))


def _sampling(loss: Number, k: Number, nu: Number, s: Number) -> Constraints:
    """M n + M N/sqrt(n), over N."""
    return {
        "sampling_cost": (1 + s, loss + nu),
        "estimation_error": (1 + nu - s / 2, loss + nu),
        "at_least_one_person": (0, s),
        "at_most_N_persons": (s, nu),
    }


def _ranking(
    loss: Number, k: Number, nu: Number, mu: Number, b: Number, s: Number, *, capped: bool, power: int
) -> Constraints:
    """sqrt(K M R) + m n_2/N + M beta^2 + M/n_2, where R = 1/(beta sqrt(K m^power/M))."""
    risk = b - (k + power * mu - 1) / 2
    return {
        "misranking": ((k + 1 + risk) / 2, loss),
        "sampling_cost": (mu + s - nu, loss),
        "margin": (1 - 2 * b, loss),
        "label_noise": (1 - s, loss),
        "at_least_one_unit": (0, mu),
        "at_least_one_person": (0, s),
    } | ({"at_most_M_units": (mu, 1)} if capped else {})


def _all_units(loss: Number, k: Number, nu: Number, b: Number, s: Number, p: Number) -> Constraints:
    """The same terms at m = M. Every unit then has a label, so any number n = M^p of pairs can be drawn."""
    risk = b - p / 2
    return {
        "misranking": ((k + 1 + risk) / 2, loss),
        "sampling_cost": (1 + s - nu, loss),
        "margin": (1 - 2 * b, loss),
        "label_noise": (1 - s, loss),
        "at_least_one_pair": (0, p),
        "at_least_one_person": (0, s),
        "at_most_N_persons": (s, nu),
    }


def _ranking_method(*, capped: bool, power: int) -> Method:
    return Method(("mu", "b", "s"), partial(_ranking, capped=capped, power=power))


SAMPLING = Method(("s",), _sampling)
RANKING = _ranking_method(capped=False, power=2)
RANKING_CAPPED = _ranking_method(capped=True, power=2)
RANKING_INDEPENDENT = _ranking_method(capped=True, power=1)
"""Counts only the K m/M pairs that share no unit."""
RANKING_ALL_UNITS = Method(("b", "s", "p"), _all_units)
