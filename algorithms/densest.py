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
    return densest_for_costs(graph, given)


def densest_for_costs(
    graph: Graph,
    weights: Reals | None,
    costs: Reals | None = None,
    at_least: tuple[float, float] = (0, 1),
) -> Subgraph | None:
    """Return the largest subgraph with the most weight ÷ the cost of its nodes.

    Costs are whole numbers, and 1 if not given. Return None if that ratio is below `at_least`,
    given as (numerator, denominator). With a high `at_least`, often no maximum flow is needed.
    """
    core = PeeledGraph.whole(graph, weights, graph.node_count)
    total, size = max(_good_density(core, costs), at_least, key=lambda pair: pair[0] / pair[1])
    node_cost = 1.0 if costs is None else costs
    core = core_at(core, node_cost * (total / size * (1 - 2 * TOLERANCE)))
    if core.edge_count == 0:
        return None
    edges, source, target = core.ids, core.graph.source, core.graph.target
    weight = np.ones(len(source)) if core.weight is None else core.weight
    exact = total % 1 == 0 and is_exact(weight, max(size, _size(core, costs)))
    if not exact:
        weight, total = weight / weight.max(), total / weight.max()
    while True:
        # Both sides are scaled by the size, which keeps whole numbers whole.
        price, noise = (total, 0.0) if exact else (total * (1 - TOLERANCE), total * NOISE)
        gain, cost = weight * size, node_cost * price
        chosen = where(profitable_edges(source, target, graph.node_count, gain, cost, noise))
        if len(chosen) == 0:
            return None
        edges = chosen if edges is None else edges[chosen]
        source, target, weight = source[chosen], target[chosen], weight[chosen]
        found = spanned_by(graph, edges)
        found_size = len(found.nodes) if costs is None else float(costs[found.nodes].sum())
        if weight.sum() * size <= total * found_size:
            return found
        total, size = float(weight.sum()), found_size


def is_exact(weight: Reals, node_count: float) -> bool:
    """Say whether floats hold every sum of these weights, times a count of nodes, exactly."""
    return bool(weight.sum() * node_count < _EXACT_BELOW and (weight == np.floor(weight)).all())


def _good_density(peeled: PeeledGraph, costs: Reals | None) -> tuple[float, float]:
    """Return the weight and size of a subgraph at least half as dense as the densest."""

    def density(part: PeeledGraph) -> float:
        return part.total / max(_size(part, costs), 1)

    def above(part: PeeledGraph, factor: float) -> PeeledGraph:
        least = factor * density(part)
        return part.within(part.strength > (least if costs is None else least * costs))

    best = peeled
    while peeled.size:
        best = max(best, peeled, key=density)
        peeled = above(peeled, 2.0001)
    # Each of those rounds drops many nodes, and may skip a denser subgraph that gentler ones find.
    for _ in range(_GENTLE_ROUNDS):
        peeled = above(best, 1.1)
        if density(peeled) <= density(best):
            break
        best = peeled
    return best.total, max(_size(best, costs), 1)


def _size(peeled: PeeledGraph, costs: Reals | None) -> float:
    return peeled.size if costs is None else float((costs * (peeled.strength > 0)).sum())


def core_at(peeled: PeeledGraph, least: float | Reals) -> PeeledGraph:
    """Peel the nodes whose weighted degree is below `least`. It stops early, so some may stay."""
    while True:
        before, peeled = peeled.edge_count, peeled.within(peeled.strength >= least)
        if peeled.edge_count >= SWEEPS_STOP_AT * before:
            return peeled.copied()
