"""The primal simplex method in exact arithmetic. It decides any program, from any basis."""

from gmpy2 import mpq

from .deadline import Deadline
from .form import ONE, ZERO, Basis
from .vertex import Outcome, Vertex

# After this many pivots that do not move the point, Bland's rule takes over until one does. It cannot cycle.
_PATIENCE = 8


def pivot_to_the_end(vertex: Vertex, deadline: Deadline) -> Outcome:
    """While the point is infeasible, the cost is the sum of its violations."""
    form, stalled = vertex.form, 0
    while True:
        deadline.check()
        prices = vertex.price(vertex.violations) if vertex.violations else vertex.prices
        candidates = vertex.improving(prices)
        if not candidates:
            if vertex.violations:
                return Outcome("infeasible", multipliers=prices.multipliers)
            return Outcome("optimal", vertex.values[: form.width], prices.multipliers, basis=vertex.basis)
        if stalled < _PATIENCE:
            scales = [1] * form.width + form.row_scales
            _, entering = max((abs(prices.reduced[j]) * scales[j], j) for j in candidates)
        else:
            entering = min(candidates)
        direction = [ZERO] * len(form.lower)
        direction[entering] = ONE if prices.reduced[entering] < 0 else -ONE
        block = _first_block(vertex, vertex.complete(direction))
        if block is None:
            return Outcome("unbounded", vertex.values[: form.width], ray=direction[: form.width])
        step, leaving, at_upper = block
        stalled = 0 if step else stalled + 1
        old = vertex.basis
        basis = Basis((old.basic | {entering}) - {leaving}, old.at_upper - {leaving}, old.at_zero - {leaving})
        if at_upper:
            basis.at_upper.add(leaving)
        vertex = Vertex(form, basis, deadline)


def _first_block(vertex: Vertex, direction: list[mpq]) -> tuple[mpq, int, bool] | None:
    """The step to the first bound that is met, the lowest variable that meets one, and if it is its upper."""
    blocks = []
    for j, rate in enumerate(direction):
        if rate:
            violation = vertex.violations.get(j, 0)
            if violation * rate > 0:  # it moves away from both its bounds
                continue
            at_upper = violation > 0 if violation else rate > 0
            bound = vertex.form.upper[j] if at_upper else vertex.form.lower[j]
            if bound is not None:
                blocks.append(((bound - vertex.values[j]) / rate, j, at_upper))
    return min(blocks, default=None)
