"""The densest subgraph, exactly.

Dropping the nodes of below average degree, again and again, finds a good density fast. Dinkelbach's
method then maximises edges − density × nodes by a minimum cut, and repeats with the answer's
density. Each answer is denser than the last and holds every densest subgraph, so the networks are
small from the start and only shrink.
"""

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Reals, as_weights, where
from .graph import Graph, Subgraph, spanned_by
from .structures.closure import profitable_edges
from .structures.peeled_graph import SWEEPS_STOP_AT, PeeledGraph

_EXACT_BELOW = 2.0**50
_GENTLE_ROUNDS = 20
TOLERANCE, NOISE = 1e-11, 1e-14  # relative, where weights are not exact


def densest_subgraph(graph: Graph, weights: ArrayLike | None = None) -> Subgraph | None:
    """Return the largest subgraph with the most edges (or weight) per node; None if that is 0.

    Exact for whole-number weights whose sum times the nodes is below 2^50. Otherwise densities
    within a relative 1e-11 count as equal.
    Goldberg, "Finding a maximum density subgraph", 1984.

    >>> densest_subgraph(Graph([0, 0, 0, 1, 1, 2, 3], [1, 2, 3, 2, 3, 3, 4])).density
    Fraction(3, 2)
    """
    given = None if weights is None else as_weights(weights, "weights", graph.edge_count)
    if not (graph.edge_count if given is None else given.any()):
        return None
    exact = given is None or is_exact(given, graph.node_count)
    core = PeeledGraph.whole(graph, given, graph.node_count)
    total, size = _good_density(core)
    core = _core_at(core, total * (1 - 2 * TOLERANCE), size)
    edges, source, target = core.ids, core.graph.source, core.graph.target
    weight = np.ones(len(source)) if core.weight is None else core.weight
    if not exact:
        weight, total = weight / weight.max(), total / weight.max()
    while True:
        # Both sides are scaled by the size, which keeps whole numbers whole.
        cost, noise = (total, 0.0) if exact else (total * (1 - TOLERANCE), total * NOISE)
        chosen = where(
            profitable_edges(source, target, graph.node_count, weight * size, cost, noise)
        )
        edges = chosen if edges is None else edges[chosen]
        source, target, weight = source[chosen], target[chosen], weight[chosen]
        found = spanned_by(graph, edges)
        if weight.sum() * size <= total * len(found.nodes):
            return found
        total, size = float(weight.sum()), len(found.nodes)


def is_exact(weight: Reals, node_count: int) -> bool:
    """Say whether floats hold every sum of these weights, times a count of nodes, exactly."""
    return bool(weight.sum() * node_count < _EXACT_BELOW and (weight == np.floor(weight)).all())


def _good_density(peeled: PeeledGraph) -> tuple[float, int]:
    """Return the weight and node count of a subgraph at least half as dense as the densest."""
    best = peeled
    while peeled.size:
        best = max(best, peeled, key=_density)
        peeled = peeled.within(peeled.strength * peeled.size > 2.0001 * peeled.total)
    # Each of those rounds drops many nodes, and may skip a denser subgraph that gentler ones find.
    for _ in range(_GENTLE_ROUNDS):
        peeled = best.within(best.strength > 1.1 * _density(best))
        if _density(peeled) <= _density(best):
            break
        best = peeled
    return best.total, best.size


def _density(peeled: PeeledGraph) -> float:
    return peeled.total / max(peeled.size, 1)


def _core_at(peeled: PeeledGraph, total: float, size: int) -> PeeledGraph:
    """Drop most of the nodes that no subgraph of density total ÷ size or more would need."""
    while True:
        before, peeled = peeled.edge_count, peeled.within(peeled.strength * size >= total)
        if peeled.edge_count >= SWEEPS_STOP_AT * before:
            return peeled.copied()
