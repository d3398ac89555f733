"""The best bound that an unfinished tree gives, from a part of it that is quick to check."""

from heapq import heappop, heappush
from itertools import count
from math import inf

from ..engine.deadline import Deadline, OutOfTime
from .bounding import safe_proof
from .nodes import Node
from .region import Proof
from .search import Search

_ENTRIES_A_SECOND = 400_000
"""Of the matrix, in leaves that are made and then checked."""


def frontier(search: Search, seconds: float) -> dict[Node, Proof]:
    """Proofs at nodes that between them cover the tree; empty if there is no bound at all."""
    region, tree, copy = search.region, search.tree, search.copy
    size = 100 + region.width + sum(len(region.rows[i]) for i in region.members)
    order = count()
    heap, proofs = [(-inf, next(order), tree.root)], {}
    for _ in range(int(seconds * _ENTRIES_A_SECOND / size)):
        if not heap or not heap[0][2].step:
            break
        for child in heappop(heap)[2].children:
            if not child.proof:
                heappush(heap, (child.estimate, next(order), child))
    deadline = Deadline(seconds)
    if copy.costs is not search.costs:
        copy.aim(search.costs)
    at_root = {tree.root: search.root_proof} if search.root_proof else {}
    for _, _, node in heap:
        tree.enter(node)
        proof = region.crossed([node.fact.variable] if node.fact else [])
        if not proof and node.multipliers is not None:
            proof = safe_proof(copy, node.multipliers, search.spacing, lambda _: True)
        try:
            proof = proof or region.solve(search.costs, deadline, None)[1]
        except OutOfTime:
            return at_root
        if proof is None or (search.root_proof and proof.bound <= search.root_proof.bound):
            return at_root
        proofs[node] = proof
    return proofs or at_root
