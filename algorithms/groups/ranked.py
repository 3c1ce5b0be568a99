"""The ranked groups of a graph, and the share of them that chance would have given."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Ids, Reals, as_count, as_weights
from ..control import Control
from ..graph import Graph
from ..nulls import rewired
from ..structures.lists import Lists
from .choice import Chosen
from .climb import Limits
from .network import Network, network_of, without_zeros
from .records import records_of
from .search import Search

_LARGEST = 1000
_MOST_CHANCE = 0.5
_ALWAYS_SHOWN = 3
_SHORT_LIST = 8
_FEWEST_NULLS, _MOST_NULLS, _NULL_EDGES = 2, 16, 30_000
_TAIL = 10


@dataclass(frozen=True, eq=False)
class Group:
    nodes: Ids  # in rising order
    value: float
    chance: float | None  # the estimated share of chance groups, down to this one


def ranked_groups(
    graph: Graph,
    weights: ArrayLike | None = None,
    *,
    records: Lists | None = None,
    min_nodes: int = 3,
    max_nodes: int | None = None,
    around: int | None = None,
    chance: bool = True,
    null: int | None = None,
    control: Control | None = None,
) -> list[Group]:
    """Return groups of nodes that belong together, best first. They may overlap.

    Each group is connected and has more evidence e inside than the μ that its members' other
    edges would give. Its value is (e ln(e / μ) − e + μ) / its size. No two groups A and B have
    |A ∩ B|² ≥ 0.6 |A| |B|. docs/groups.md defines the evidence.

    `records` lists the members of each record that the edges came from; then no group gains much
    from any one record. The list ends where half of it would be chance, or after three groups if
    all of it would. With `around`, it has the groups that hold that node.

    A group's `chance` is None, and the list is not cut, with `chance=False`, with `around`, or if
    `control` expires first. With a seed as `null`, one of the random graphs that chance is
    measured on is searched instead, on one thread.

    >>> from itertools import combinations
    >>> pairs = [*combinations(range(5), 2), *combinations(range(5, 9), 2), (4, 5)]
    >>> [group.nodes.tolist() for group in ranked_groups(Graph(*zip(*pairs)))]
    [[5, 6, 7, 8], [0, 1, 2, 3, 4]]
    """
    control, limits = control or Control(), _limits(graph, min_nodes, max_nodes)
    if around is not None and as_count(around, "around", 0) >= graph.node_count:
        raise ValueError(f"around must be below {graph.node_count}")
    given = None
    if weights is not None:
        graph, given = without_zeros(graph, as_weights(weights, "weights", graph.edge_count))
    if graph.edge_count == 0 or min_nodes > graph.node_count:
        return []
    network, null_of = _networks(graph, given, records)
    if null is not None:
        network, chance = null_of(as_count(null, "null", 0)), False
    with ThreadPoolExecutor(os.cpu_count() if null is None else 1) as threads:
        search = Search(limits, threads, control)
        if around is not None:
            return _groups(search.around(network, around), None)
        part = 1 / (1 + chance * _FEWEST_NULLS)
        found = search.everywhere(network, lambda done: control.report("searching", done * part))
        wanted = chance and len(found.values) > 0
        nulls = _null_values(search, null_of, graph.edge_count) if wanted else []
    return _groups(found, _chance_shares(found.values, nulls) if nulls else None)


def _limits(graph: Graph, min_nodes: int, max_nodes: int | None) -> Limits:
    fewest = as_count(min_nodes, "min_nodes", 2)
    most = max(_LARGEST, 2 * fewest) if max_nodes is None else max_nodes
    return Limits(fewest, min(as_count(most, "max_nodes", fewest), graph.node_count), False)


def _networks(
    graph: Graph, weights: Reals | None, members: Lists | None
) -> tuple[Network, Callable[[int], Network]]:
    """Return the network, and a maker of its nulls from a seed."""
    if members is not None:
        records = records_of(graph, weights, members)
        return records.network(graph), lambda seed: records.null(graph.node_count, seed)
    network = network_of(graph, np.ones(graph.edge_count) if weights is None else weights)
    return network, lambda seed: network_of(rewired(graph, seed), network.weights)


def _null_values(search: Search, null: Callable[[int], Network], edge_count: int) -> list[Reals]:
    """Return the groups' values in each null that was searched to its end."""
    count = min(max(_NULL_EDGES // edge_count, _FEWEST_NULLS), _MOST_NULLS)
    control, done = search.control, [0.0] * count

    def values(seed: int) -> Reals | None:
        def report(fraction: float) -> None:
            done[seed] = fraction / count
            overall = (1 + _FEWEST_NULLS * sum(done)) / (1 + _FEWEST_NULLS)
            control.report("comparing with chance", overall)

        found = None if control.expired else search.everywhere(null(seed), report)
        return None if found is None or control.expired else found.values

    with ThreadPoolExecutor(os.cpu_count()) as threads:
        return [each for each in threads.map(values, range(count)) if each is not None]


def _chance_shares(values: Reals, nulls: list[Reals]) -> Reals:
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


def _groups(found: Chosen, shares: Reals | None) -> list[Group]:
    values = found.values.tolist()
    if shares is not None and len(values) > _SHORT_LIST:
        values = values[: np.count_nonzero(shares <= _MOST_CHANCE) or _ALWAYS_SHOWN]
    return [
        Group(np.sort(found.nodes.at(rank)), value, None if shares is None else float(shares[rank]))
        for rank, value in enumerate(values)
    ]
