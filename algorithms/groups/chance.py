"""The random graphs that groups are compared with, and the share of a list that is chance."""

import numpy as np

from ..arrays import Reals
from ..graph import Graph
from ..nulls import rewired
from ..structures.lists import Lists
from .network import Network, build_network, records_of

_TAIL = 10


def random_network(
    graph: Graph, weights: Reals | None, members: Lists | None, seed: int
) -> Network:
    """Return a random network that keeps each node's degree, or its count of records."""
    if members is not None:
        return records_of(graph, weights, members).null(graph.node_count, seed)
    return build_network(rewired(graph, seed), weights, None)


def chance_shares(values: Reals, nulls: list[Reals]) -> Reals:
    """Return at each rank the groups as good in a null, over the rank; never less further down."""
    pooled = np.sort(np.concatenate(nulls))
    as_good = len(pooled) - np.searchsorted(pooled, values * (1 - 1e-9))
    shares = (as_good + _unseen(values, pooled)) / len(nulls) / np.arange(1, len(values) + 1)
    return np.minimum.accumulate(shares[::-1])[::-1].clip(max=1)


def _unseen(values: Reals, pooled: Reals) -> Reals:
    """Allow for one more chance group than was seen, fading beyond the best as the tail does."""
    if len(pooled) == 0:
        return np.ones(len(values))
    tail = pooled[-_TAIL:]
    scale = max(tail.mean() - tail[0], 0.1 * tail[-1])
    return np.exp(-(values - tail[-1]).clip(min=0) / scale)
