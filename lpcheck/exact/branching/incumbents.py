"""Feasible points: HiGHS's own search suggests the integers, and exact arithmetic does the rest."""

from typing import Any

import numpy as np
from highspy import HighsModelStatus

from ..engine.deadline import Deadline
from .floats import Copy, Floats, quiet_highs
from .region import Region
from .steps import LOWER, UPPER, Fact

_LONGEST_SECONDS = 30.0
"""HiGHS cannot be interrupted."""


def suggestion(copy: Copy, nodes: int, deadline: Deadline) -> tuple[Floats | None, bool]:
    """The best point that HiGHS finds, and whether it would find no better one in more nodes."""
    region, highs = copy.region, quiet_highs()
    copy.follow()
    highs.passModel(copy.highs.getLp())
    cuts = np.arange(len(region.form.rows), len(region.members), dtype=np.int32)
    highs.deleteRows(len(cuts), cuts)
    columns = np.flatnonzero(region.is_integer).astype(np.int32)
    highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), dtype=np.uint8))
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_max_nodes", nodes)
    highs.setOptionValue("time_limit", min(deadline.remaining() / 3, _LONGEST_SECONDS))
    highs.run()
    is_final = highs.getModelStatus() not in (HighsModelStatus.kSolutionLimit, HighsModelStatus.kTimeLimit)
    solution = highs.getSolution()
    return np.array(solution.col_value) if solution.value_valid else None, is_final


def completed(region: Region, costs: dict[int, int], values: Floats, deadline: Deadline) -> list[Any] | None:
    """The best point with the nearest whole numbers in the integer columns. It may be infeasible."""
    if not np.isfinite(values).all():
        return None
    whole = {j: round(float(values[j])) for j in range(region.width) if region.is_integer[j]}
    if len(whole) == region.width:
        return list(whole.values())
    undo = [region.impose(Fact(j, side, value)) for j, value in whole.items() for side in (LOWER, UPPER)]
    try:
        return region.solve(costs, deadline, None)[0].point or None
    finally:
        for fact in undo:
            region.impose(fact)
