"""What the claims on heterogeneous effects share."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import pairwise

import lpcheck as lc
from lpcheck.claims.arithmetic import Number

from .. import programs

SPELLINGS = programs.SPELLINGS | {"l": "slope", "epsilon": "eps", "delta'": "top"}

POSITIVE = lc.rationals(0, open_low=True)
UP_TO_ONE = lc.rationals(0, 1, open_low=True)
DENSITY_CAP = lc.rationals(1)
BINS = lc.integers(1, 1000, default=6)

BATHTUB = "The bathtub principle"


def value(name: str, compute: Callable[[], Number]) -> Number:
    """A number that a check computes. To a proof it is an unknown `name`, and known only by what is cited."""
    known = lc.quantity(compute, name)
    return known.tree if isinstance(known.tree, Fraction) else known


def welfare_bins(count: int, extra_edges: Iterable[Fraction]) -> list[tuple[Fraction, Fraction]]:
    """Equal bins of [0, 1], cut again at the extra edges."""
    edges = {Fraction(i, count) for i in range(count + 1)} | {w for w in extra_edges if 0 < w < 1}
    return list(pairwise(sorted(edges)))
