"""What is left of a graph as its weak nodes go, with no adjacency and no copy of most edges.

A sweep over the edges costs a small part of what building an adjacency does, and needs memory only
for the nodes. A few sweeps take most large graphs down to the small core that a search needs.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Ids, Mask, Reals, unsigned
from ..graph import Graph, edges_within, only_edges
from ..jit import kernel

_WORTH_A_COPY = 0.25
WORTH_A_SWEEP = 0.9  # once a sweep leaves more than this share of the edges, sweeping stops


@dataclass(frozen=True, eq=False)
class Remnant:
    """The edges of `graph` that lie within `nodes`."""

    graph: Graph
    weight: Reals | None
    ids: Ids | None  # of the graph's edges in the first graph, if that is another
    nodes: Mask
    strength: Reals  # each node's weight of edges
    edge_count: int

    @classmethod
    def whole(cls, graph: Graph, weight: Reals | None, node_count: int) -> "Remnant":
        everything = np.ones(node_count, np.bool_)
        return cls(graph, weight, None, everything, *_swept(graph, weight, everything))

    @cached_property
    def size(self) -> int:
        """Count the nodes that have some strength."""
        return int(np.count_nonzero(self.strength))

    @cached_property
    def total(self) -> float:
        return float(self.strength.sum()) / 2

    def within(self, nodes: Mask) -> "Remnant":
        nodes = nodes & self.nodes
        left = Remnant(
            self.graph, self.weight, self.ids, nodes, *_swept(self.graph, self.weight, nodes)
        )
        return left.copied() if left.edge_count < _WORTH_A_COPY * self.graph.edge_count else left

    def copied(self) -> "Remnant":
        """Return the same, but in a graph that has no other edge."""
        if self.edge_count == self.graph.edge_count:
            return self
        kept = edges_within(self.graph, self.nodes)
        weight = None if self.weight is None else self.weight[kept]
        ids = kept if self.ids is None else self.ids[kept]
        graph = only_edges(self.graph, kept)
        return Remnant(graph, weight, ids, self.nodes, self.strength, self.edge_count)


def _swept(graph: Graph, weight: Reals | None, nodes: Mask) -> tuple[Reals, int]:
    strength, weight = np.zeros(len(nodes)), np.empty(0) if weight is None else weight
    return strength, _add_strengths(graph.source, graph.target, weight, nodes, strength)


@kernel
def _add_strengths(source: Ids, target: Ids, weight: Reals, nodes: Mask, strength: Reals) -> int:
    """With no weights, each edge weighs 1. Return the count of edges."""
    count = 0
    for edge in range(len(source)):
        u, v = unsigned(source[edge]), unsigned(target[edge])
        if nodes[u] & nodes[v]:
            amount = weight[edge] if len(weight) else 1.0
            strength[u] += amount
            strength[v] += amount
            count += 1
    return count
