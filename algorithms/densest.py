"""The densest subgraph, exactly.

Dropping the nodes of below average degree, again and again, finds a good density fast. Dinkelbach's
method then asks which edges are worth their nodes at that density. Each answer is denser than the
last and holds every densest subgraph, so the networks are small from the start and only shrink.
"""

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Ids, Reals, as_weights, where, wide
from .graph import Graph, Subgraph, spanned_by
from .jit import kernel
from .structures.closure import profitable_edges

_EXACT_BELOW = 2.0**50
TOLERANCE, NOISE = 1e-11, 1e-14  # relative, where weights are not exact


def densest_subgraph(graph: Graph, weights: ArrayLike | None = None) -> Subgraph | None:
    """Return the largest subgraph with the most edges (or weight) per node; None if that is 0.

    Exact for whole-number weights whose sum times the nodes is below 2^50. Otherwise densities
    within a relative 1e-11 count as equal.
    Goldberg, "Finding a maximum density subgraph", 1984.

    >>> densest_subgraph(Graph([0, 0, 0, 1, 1, 2, 3], [1, 2, 3, 2, 3, 3, 4])).density
    Fraction(3, 2)
    """
    count = graph.edge_count
    weight = np.ones(count) if weights is None else as_weights(weights, "weights", count)
    if not weight.any():
        return None
    exact = weights is None or is_exact(weight, graph.node_count)
    if not exact:
        weight = weight / weight.max()
    total, size = _good_density(graph.source, graph.target, graph.node_count, weight)
    edges, source, target = None, graph.source, graph.target
    while True:
        # Both sides are scaled by the size, which keeps whole numbers whole.
        cost, noise = (total, 0.0) if exact else (total * (1 - TOLERANCE), total * NOISE)
        kept = where(profitable_edges(source, target, graph.node_count, weight * size, cost, noise))
        edges = kept if edges is None else edges[kept]
        source, target, weight = source[kept], target[kept], weight[kept]
        found = spanned_by(graph, edges)
        if weight.sum() * size <= total * len(found.nodes):
            return found
        total, size = float(weight.sum()), len(found.nodes)


def is_exact(weight: Reals, node_count: int) -> bool:
    """Say whether floats hold every sum of these weights, times a count of nodes, exactly."""
    return bool(weight.sum() * node_count < _EXACT_BELOW and (weight == np.floor(weight)).all())


@kernel
def _good_density(source: Ids, target: Ids, node_count: int, weight: Reals) -> tuple[float, int]:
    """Return the weight and node count of a subgraph at least half as dense as the densest."""
    edges, degree = np.empty(len(source), np.int32), np.zeros(node_count, np.float64)
    count = 0
    for edge in range(len(source)):  # an edge of weight 0 would have its ends counted again
        edges[count] = edge
        count += wide(weight[edge] > 0)
    edges = edges[:count]
    best_total, best_size = 0.0, 1
    while len(edges):
        total, size = 0.0, 0
        degree[:] = 0.0
        for edge in edges:
            size += (degree[source[edge]] == 0) + (degree[target[edge]] == 0)
            degree[source[edge]] += weight[edge]
            degree[target[edge]] += weight[edge]
            total += weight[edge]
        if total * best_size > best_total * size:
            best_total, best_size = total, size
        kept, least = 0, 2.0001 * total / size
        for edge in edges:
            edges[kept] = edge
            kept += min(degree[source[edge]], degree[target[edge]]) > least
        edges = edges[:kept]
    return float(best_total), best_size
