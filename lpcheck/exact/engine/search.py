"""From floating-point proposals to an exact answer.

The cheap ways come first. The exact simplex method comes last, and always ends.
"""

from dataclasses import replace

from gmpy2 import mpq

from .deadline import Deadline
from .form import ONE, ZERO, Basis, Form, over_common_denominator, slack_basis
from .highs import Proposer
from .simplex import pivot_to_the_end
from .vertex import Outcome, Vertex

# Up to this many variables and coefficients together, exact pivots are quicker than asking HiGHS again.
_SMALL = 150
_ROUNDS = 40


def decide(form: Form, deadline: Deadline, start: Basis | None = None) -> Outcome:
    """The multipliers for an infeasible program name a conflict from which nothing can be left out."""
    vertex = _approach(form, deadline, start)
    if vertex and vertex.optimum:
        return vertex.optimum
    if vertex and _is_small(form):
        if conflict := vertex.conflict():
            return conflict
        outcome = pivot_to_the_end(vertex, deadline)
        if outcome.status != "infeasible":
            return outcome
    mended = _optimise(_with_artificial(form, deadline), deadline)
    if mended.point[-1]:
        return Outcome("infeasible", multipliers=mended.multipliers)
    ray = _optimise(_directions(form), deadline).point
    if sum(cost * ray[j] for j, cost in form.costs.items()) < 0:
        return Outcome("unbounded", mended.point[:-1], ray=ray)
    return _optimise(form, deadline)


def _is_small(form: Form) -> bool:
    return len(form.lower) + sum(map(len, form.rows)) <= _SMALL


def _approach(
    form: Form, deadline: Deadline, start: Basis | None = None, insist: bool = False, from_afar: bool = False
) -> Vertex | None:
    """The last vertex that HiGHS leads to. Unless told to insist, this stops when HiGHS finds no optimum."""
    proposer, is_small = Proposer(form, deadline, from_afar), _is_small(form)
    proposal = proposer.first(not is_small, start)
    if not (proposal.claims_optimum or insist or is_small):
        return None
    vertex = Vertex(form, proposal.basis or slack_basis(form), deadline)
    seen = [vertex.basis]
    while not (vertex.optimum or is_small) and len(seen) < _ROUNDS:
        proposal = proposer.refine(vertex)
        if proposal.basis is None or proposal.basis in seen or not (proposal.claims_optimum or insist):
            break
        seen.append(proposal.basis)
        vertex = Vertex(form, proposal.basis, deadline)
    return vertex


def _optimise(form: Form, deadline: Deadline) -> Outcome:
    """For a form that is known to have an optimum, whatever HiGHS says."""
    vertex = _approach(form, deadline, insist=True)
    assert vertex is not None
    if not (vertex.optimum or _is_small(form)):
        # HiGHS may have missed the optimum because it took a huge bound for none.
        other = _approach(form, deadline, insist=True, from_afar=True)
        vertex = other if other and other.optimum else vertex
    return vertex.optimum or pivot_to_the_end(vertex, deadline)


def _with_artificial(form: Form, deadline: Deadline) -> Form:
    """Minimise a new last column that mends every row at one point. It reaches 0 if the form is feasible.

    A single new column, unlike one for each row, leaves multipliers whose conflict is irreducible.
    """
    n = form.width
    start = Vertex(form, replace(slack_basis(form), at_zero=set(range(n))), deadline)
    gaps = {
        j - n: (form.upper[j] if side > 0 else form.lower[j]) - start.values[j]
        for j, side in start.violations.items()
    }
    column, _ = over_common_denominator(list(gaps.values()), at_any_cost=True)
    entries = dict(zip(gaps, column, strict=True))
    rows = [{**row, n: int(entries[i])} if i in entries else row for i, row in enumerate(form.rows)]
    lower, upper = [*form.lower[:n], ZERO, *form.lower[n:]], [*form.upper[:n], None, *form.upper[n:]]
    return Form(n + 1, rows, form.row_scales, {n: 1}, 1, lower, upper)


def _directions(form: Form) -> Form:
    """The directions that no bound stops, cut off at length 1 in each column."""

    def side(bounds: list[mpq | None], end: mpq) -> list[mpq | None]:
        return [
            ZERO if bound is not None else end if j < form.width else None for j, bound in enumerate(bounds)
        ]

    return replace(form, lower=side(form.lower, -ONE), upper=side(form.upper, ONE))
