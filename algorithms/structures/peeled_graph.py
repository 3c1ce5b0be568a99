"""A graph from which weak nodes are dropped in bulk, with no adjacency and few copies of edges.

A sweep over the edges costs a small part of what building an adjacency does, and needs memory only
for the nodes. A few sweeps take most large graphs down to the small core that a search needs.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Ids, Mask, Reals, unsigned
from ..graph import Graph, edges_within, only_edges
from ..jit import kernel

_COPY_BELOW = 0.25  # the edges are copied once only this share of them is left
SWEEPS_STOP_AT = 0.9  # once a sweep leaves more than this share of the edges, sweeping stops


@dataclass(frozen=True, eq=False)
class PeeledGraph:
    """The subgraph of `graph` that `nodes` induce."""

    graph: Graph
    weight: Reals | None
    ids: Ids | None  # each edge's id in the original graph; None until the edges are copied
    nodes: Mask
    strength: Reals  # each node's weight of edges
    edge_count: int

    @classmethod
    def whole(cls, graph: Graph, weight: Reals | None, node_count: int) -> "PeeledGraph":
        everything = np.ones(node_count, np.bool_)
        return cls(graph, weight, None, everything, *_strengths(graph, weight, everything))

    @cached_property
    def size(self) -> int:
        """Count the nodes that have some strength."""
        return int(np.count_nonzero(self.strength))

    @cached_property
    def total(self) -> float:
        return float(self.strength.sum()) / 2

    def within(self, nodes: Mask) -> "PeeledGraph":
        """Drop all nodes but these, in one sweep over the edges."""
        nodes = nodes & self.nodes
        peeled = PeeledGraph(
            self.graph, self.weight, self.ids, nodes, *_strengths(self.graph, self.weight, nodes)
        )
        return (
            peeled.copied() if peeled.edge_count < _COPY_BELOW * self.graph.edge_count else peeled
        )

    def copied(self) -> "PeeledGraph":
        """Return the same subgraph, with the dropped edges removed from its arrays."""
        if self.edge_count == self.graph.edge_count:
            return self
        inside = edges_within(self.graph, self.nodes)
        weight = None if self.weight is None else self.weight[inside]
        ids = inside if self.ids is None else self.ids[inside]
        graph = only_edges(self.graph, inside)
        return PeeledGraph(graph, weight, ids, self.nodes, self.strength, self.edge_count)


def _strengths(graph: Graph, weight: Reals | None, nodes: Mask) -> tuple[Reals, int]:
    """Return each node's weight of edges within `nodes`, and the number of those edges."""
    strength, weight = np.zeros(len(nodes)), np.empty(0) if weight is None else weight
    return strength, _add_strengths(graph.source, graph.target, weight, nodes, strength)


@kernel
def _add_strengths(source: Ids, target: Ids, weight: Reals, nodes: Mask, strength: Reals) -> int:
    """Add the edges within `nodes` to `strength`, and count them. With no weights, each is 1."""
    count = 0
    for edge in range(len(source)):
        u, v = unsigned(source[edge]), unsigned(target[edge])
        if nodes[u] & nodes[v]:
            amount = weight[edge] if len(weight) else 1.0
            strength[u] += amount
            strength[v] += amount
            count += 1
    return count
