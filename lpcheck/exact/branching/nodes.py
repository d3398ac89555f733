"""The tree as it grows, and the order in which its open nodes are visited."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import count
from math import inf

from .floats import Floats
from .region import Proof, Region
from .steps import Fact, Step

_PLUNGE = 200
"""Nodes visited depth first, where each LP is near the last, before a turn to the lowest estimate."""


@dataclass(slots=True, eq=False)
class Node:
    parent: "Node | None" = None
    fact: Fact | None = None
    depth: int = 0
    estimate: float = -inf
    multipliers: Floats | None = None
    """Its own or its parent's, from which a bound can be made if the search is stopped."""
    distance: float = 0
    """How far its fact moves a variable from the parent's point."""
    step: Step | None = None
    children: list["Node"] = field(default_factory=list)
    proof: Proof | None = None


class Tree:
    def __init__(self, region: Region) -> None:
        self._region, self.root = region, Node()
        self._path: list[tuple[Node, Fact]] = []
        self._stack = [self.root]
        self._heap: list[tuple[float, int, Node]] = []
        self._order, self._plunged = count(), 0

    def __len__(self) -> int:
        """The number of open nodes."""
        return len(self._stack) + len(self._heap)

    def push(self, node: Node) -> None:
        self._stack.append(node)

    def pop(self) -> Node:
        self._plunged += 1
        if self._stack and self._plunged < _PLUNGE:
            return self._stack.pop()
        self._plunged = 0
        while self._stack:
            node = self._stack.pop()
            heappush(self._heap, (node.estimate, next(self._order), node))
        return heappop(self._heap)[2]

    def lowest(self) -> float:
        return min(
            [*(node.estimate for node in self._stack[:]), *(e for e, _, _ in self._heap[:1])], default=inf
        )

    def enter(self, node: Node) -> None:
        """Gives the region this node's bounds."""
        path, entering = self._path, []
        while node.parent and not (node.depth <= len(path) and path[node.depth - 1][0] is node):
            entering.append(node)
            node = node.parent
        while len(path) > node.depth:
            self._region.impose(path.pop()[1])
        for node in reversed(entering):
            assert node.fact
            path.append((node, self._region.impose(node.fact)))

    def steps(self, cut_short: dict[Node, Proof]) -> Iterator[Step | Proof]:
        """Parent first, with a proof at each leaf. The nodes in `cut_short` count as leaves."""
        waiting = [self.root]
        while waiting:
            node = waiting.pop()
            if proof := cut_short.get(node) or node.proof:
                yield proof
            else:
                assert node.step is not None
                yield node.step
                waiting += reversed(node.children)
