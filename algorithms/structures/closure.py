"""Maximum-weight closure: choose edges to maximise their gains less the costs of their nodes.

This is Goldberg's network: a node gets half the gain of each of its edges, and gives that half up
where the other end is left out. It needs no vertices for the edges.
"""

import numpy as np

from ..arrays import NONE, Ids, Mask, Reals, unsigned
from ..jit import kernel
from .flow import Arcs, network_of, route
from .lists import renumber


def profitable_edges(
    source: Ids, target: Ids, node_count: int, gain: Reals, cost: float | Reals, noise: float
) -> Mask:
    """Return the largest edge set with the highest profit. No gain may be negative."""
    costs = np.full(node_count, cost, np.float64)
    chosen = _paying_edges(source, target, gain, noise - costs)
    (edges,) = chosen.nonzero()
    tail, head, nodes = renumber(source[edges], target[edges], np.full(node_count, NONE, np.int32))
    halves = gain[edges] / 2
    income = np.bincount(tail, halves, len(nodes)) + np.bincount(head, halves, len(nodes))
    best_nodes = route(network_of(Arcs(tail, head, halves, halves), income - costs[nodes]), noise)
    chosen[edges] = best_nodes[tail] & best_nodes[head]
    return chosen


@kernel
def _paying_edges(source: Ids, target: Ids, gain: Reals, balance: Reals) -> Mask:
    """Return the edges that survive dropping each node whose edges gain less than it costs.

    `balance` starts at minus the costs. This only shrinks the network, so it stops once a sweep
    drops few edges.
    """
    chosen = np.empty(len(source), np.bool_)
    for edge in range(len(source)):
        balance[unsigned(source[edge])] += gain[edge]
        balance[unsigned(target[edge])] += gain[edge]
        chosen[edge] = True
    dropped = len(source)
    while dropped > len(source) // 64:
        dropped = 0
        for edge in range(len(source)):
            u, v = unsigned(source[edge]), unsigned(target[edge])
            if chosen[edge] and min(balance[u], balance[v]) < 0:
                balance[u] -= gain[edge]
                balance[v] -= gain[edge]
                chosen[edge] = False
                dropped += 1
    return chosen
