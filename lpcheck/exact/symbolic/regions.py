"""A region, as the signs that some irreducible polynomials may have there."""

from collections.abc import Callable, Iterable
from math import prod

from lpcheck.checker.proof.terms import ANY, Signs, Tree

from .functions import Factor, Field, Oracle
from .pivoting import Need

Region = dict[Factor, Signs]


def region_of(
    needs: Iterable[Need], field: Field, sign: Oracle, possible: Callable[[Factor], Signs] = lambda _: ANY
) -> Region:
    """Around the oracle's point, where the needs hold. `possible` gives the signs that are of interest."""
    region: Region = {}

    def allow(factor: Factor, *signs: int) -> None:
        region[factor] = region.get(factor, ANY) & frozenset(signs)

    for value, relation in needs:
        scale, factors = field.factored(value)
        sides = {factor: sign(factor.polynomial) for factor, _ in factors}
        for factor, power in factors:
            if power < 0 or relation in ("<", ">"):
                allow(factor, sides[factor])
        if value and relation == "==":
            allow(next(factor for factor, side in sides.items() if not side), 0)
        elif value and relation == ">=":
            odd = [factor for factor, power in factors if power % 2]
            vanishing = [factor for factor in odd if not sides[factor]]
            for factor in vanishing:  # either side will do, so long as the product comes out right
                sides[factor] = 1 if 1 in possible(factor) & region.get(factor, ANY) else -1
            if scale * prod(sides[factor] for factor in odd) < 0:
                if not vanishing:  # a square vanishes
                    allow(next(factor for factor, side in sides.items() if not side), 0)
                    continue
                sides[max(vanishing, key=lambda factor: len(possible(factor)))] *= -1
            for factor in odd:
                allow(factor, 0, sides[factor])
    return region


def meet(*regions: Region) -> Region:
    met: Region = {}
    for region in regions:
        for factor, signs in region.items():
            met[factor] = met.get(factor, ANY) & signs
    return met


def conditions(region: Region) -> list[Tree]:
    return [factor.relation(signs) for factor, signs in region.items()]
