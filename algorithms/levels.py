"""The density decomposition, exactly.

The nodes are divided into ordered parts, the innermost first, and an edge between two parts counts
for its outer end. A minimum cut at a part's own density either splits it or proves it is one level.
No arc joins two parts in the flow network, so one maximum flow cuts them all, and each round about
halves their sizes.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Ids, Mask, Reals, as_weights, where
from .densest import NOISE, TOLERANCE, is_exact
from .graph import Graph
from .structures.flow import Arcs, network_of, route


@dataclass(frozen=True, eq=False)
class Levels:
    """Level i adds `sizes[i - 1]` nodes and `weights[i - 1]` edges (or weight) to those inside."""

    of_node: Ids  # from 1, the innermost first; 0 for a node with no edge of any weight
    sizes: Ids
    weights: Reals

    @property
    def densities(self) -> Reals:
        return self.weights / self.sizes


def density_levels(graph: Graph, weights: ArrayLike | None = None) -> Levels:
    """Split the nodes into levels of falling density: the edges that each adds ÷ its nodes.

    Level 1 is the densest subgraph, and each later one is the largest set that adds the most per
    node to those before it. Exact as `densest_subgraph` is.
    Tatti and Gionis, "Density-friendly graph decomposition", 2015.

    >>> found = density_levels(Graph([0, 0, 0, 1, 1, 2, 3], [1, 2, 3, 2, 3, 3, 4]))
    >>> found.of_node.tolist(), found.densities.tolist()
    ([1, 1, 1, 1, 2], [1.5, 1.0])
    """
    count = graph.edge_count
    weight = np.ones(count) if weights is None else as_weights(weights, "weights", count)
    parts = _Parts(graph, weight)
    while parts.open.any():
        parts.split(parts.denser_nodes())
    level = (parts.of_node + 1).astype(np.int32)
    totals = np.bincount(np.maximum(level[graph.source], level[graph.target]), weight)[1:]
    totals = totals[totals > 0]
    level[level > len(totals)] = 0
    return Levels(level, np.bincount(level)[1:].astype(np.int32), totals)


class _Parts:
    """The ordered parts, with the edges inside the open ones: those that may still split."""

    def __init__(self, graph: Graph, weight: Reals) -> None:
        self.exact = is_exact(weight, graph.node_count)
        self.source, self.target, self.weight = graph.source, graph.target, weight
        self.of_node = np.zeros(graph.node_count, np.int32)
        self.open = np.array([weight.any()])
        self.inward = np.zeros(graph.node_count)  # the weight of each node's edges to inner parts

    def denser_nodes(self) -> Mask:
        """Return the nodes whose level is at least as dense as their part."""
        part, count, halves = self.of_node, len(self.of_node), self.weight / 2
        income = self.inward + np.bincount(self.source, halves, count)
        income += np.bincount(self.target, halves, count)
        size, cost = np.bincount(part), np.bincount(part, income)
        if not self.exact:  # in units of each part's weight, so that the tolerance is relative
            unit = np.where(cost > 0, cost, 1)[part]
            income, halves = income / unit, halves / unit[self.source]
            cost = (cost > 0) * (1 - TOLERANCE)
        # Both sides are scaled by the size, which keeps whole numbers whole.
        supply = (income * size[part] - cost[part]) * self.open[part]
        halves *= size[part][self.source]
        network = network_of(Arcs(self.source, self.target, halves, halves), supply)
        return route(network, 0.0 if self.exact else NOISE)

    def split(self, denser: Mask) -> None:
        halves = 2 * self.of_node + ~denser
        filled = np.bincount(halves, minlength=2 * len(self.open)) > 0
        self.open = (filled[::2] & filled[1::2]).repeat(2)[filled]
        self.of_node = (filled.cumsum(dtype=np.int32) - 1)[halves]
        first, second = self.of_node[self.source], self.of_node[self.target]
        cut = where(first != second)
        outer_end = np.where(first[cut] > second[cut], self.source[cut], self.target[cut])
        self.inward += np.bincount(outer_end, self.weight[cut], len(denser))
        inside = (first == second) & self.open[first]
        self.source, self.target = self.source[inside], self.target[inside]
        self.weight = self.weight[inside]
