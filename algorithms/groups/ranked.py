"""Find a graph's groups, and rank them.

Climbs on the edges' affinities find tight groups. The larger of those climb again on the plain
evidence, which grows a fragment into the sparse group that it is part of. The answer is selected
from both. The same search on random graphs tells how much of the list is chance.
"""

import os
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Ids, Reals, as_count, as_weights, first_ids, mask_of, where
from ..control import Control
from ..graph import Graph
from ..structures.lists import Lists
from .affinity import Affinities, neighbourhood_affinities, plain_affinities
from .chance import chance_shares, random_network
from .climb import Limits, climbs, tidied
from .network import Network, build_network, joined, lists_of, singles, without_zeros
from .selection import Selected, SelectionRule, select

Report = Callable[[float], None]
RandomGraph = Callable[[int], tuple[Graph, Reals | None, Lists | None]]  # with weights, records

_LARGEST = 1000
_MOST_CHANCE = 0.5
_ALWAYS_SHOWN = 3
_SHORT_LIST = 8
_FEWEST_NULLS, _MOST_NULLS, _NULL_EDGES = 2, 16, 30_000


_RULE_FOR_CLIMBS = SelectionRule(votes_power=0.2, size_power=-0.6, new_edges=0.3)
_FINAL_RULES = SelectionRule(size_power=0.5, overlap=0.75), SelectionRule()
_CLIMBS_AGAIN = 8  # nodes
_MOST_TIMES_FOUND = 8  # a node that is in this many sets already would only climb to one of them
_FIRST_ROUND = 64
_BATCH = 256  # nodes in the starts
_NEAR_SEEDS, _NEAR_ENDS = 300, 100_000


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
    random_graph: RandomGraph | None = None,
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
    network = build_network(graph, given, records)

    def null_of(seed: int) -> Network:
        if random_graph is None:
            return random_network(graph, given, records, seed)
        drawn, its_weights, its_records = random_graph(seed)
        if its_weights is not None:
            drawn, its_weights = without_zeros(drawn, its_weights)
        return build_network(drawn, its_weights, its_records)

    if null is not None:
        network, chance = null_of(as_count(null, "null", 0)), False
    with ThreadPoolExecutor(os.cpu_count() if null is None else 1) as threads:
        search = _Search(limits, threads, control)
        if around is not None:
            return _groups(search.around(network, around), None)
        part = 1 / (1 + chance * _FEWEST_NULLS)
        found = search.everywhere(network, lambda done: control.report("searching", done * part))
        wanted = chance and len(found.values) > 0
        nulls = _null_values(search, null_of, graph.edge_count) if wanted else []
    return _groups(found, chance_shares(found.values, nulls) if nulls else None)


def _limits(graph: Graph, min_nodes: int, max_nodes: int | None) -> Limits:
    fewest = as_count(min_nodes, "min_nodes", 2)
    most = max(_LARGEST, 2 * fewest) if max_nodes is None else max_nodes
    return Limits(fewest, min(as_count(most, "max_nodes", fewest), graph.node_count), False)


def _null_values(search: "_Search", null: Callable[[int], Network], edge_count: int) -> list[Reals]:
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


def _groups(found: Selected, shares: Reals | None) -> list[Group]:
    values = found.values.tolist()
    if shares is not None and len(values) > _SHORT_LIST:
        values = values[: np.count_nonzero(shares <= _MOST_CHANCE) or _ALWAYS_SHOWN]
    return [
        Group(np.sort(found.nodes.at(rank)), value, None if shares is None else float(shares[rank]))
        for rank, value in enumerate(values)
    ]


@dataclass(frozen=True)
class _Search:
    limits: Limits
    threads: Executor
    control: Control

    def everywhere(self, network: Network, report: Report = lambda _: None) -> Selected:
        affinities = neighbourhood_affinities(network, first_ids(network.graph.edge_count))
        seeds = np.random.default_rng(0).permutation(where(network.strength))
        return self._groups(network, affinities, seeds, report)

    def around(self, network: Network, node: int) -> Selected:
        """Return the groups that hold the node, or else the best set that is made to hold it."""
        near, links = _nearest(network, node), network.links
        if len(near) < self.limits.fewest:
            return Selected(singles(near[:0]), np.zeros(0))
        affinities = neighbourhood_affinities(
            network, lists_of(Lists(links.start, links.edges), near).items
        )
        # Nodes farther out have only some of their affinities, so they are kept from joining.
        affinities.affinity[~mask_of(near, len(affinities.strength))[links.neighbours]] = 0
        nodes, values = self._groups(network, affinities, near[:_NEAR_SEEDS], lambda _: None)
        holding = nodes.owners()[nodes.items == node]
        if len(holding):
            return Selected(lists_of(nodes, holding), values[holding])
        forced = climbs(links, affinities, self.limits._replace(keep_seed=True), singles(near[:1]))
        return select(network, _at_least(self.limits.fewest, forced), *_FINAL_RULES)

    def _groups(
        self, network: Network, affinities: Affinities, seeds: Ids, report: Report
    ) -> Selected:
        tight = self._best_climbs(network, affinities, singles(seeds), report)
        starts = _at_least(_CLIMBS_AGAIN, tight)
        loose = self._best_climbs(network, plain_affinities(network), starts, lambda _: None)
        return select(network, tidied(network, self.limits, joined([loose, tight])), *_FINAL_RULES)

    def _best_climbs(
        self, network: Network, affinities: Affinities, starts: Lists, report: Report
    ) -> Lists:
        """Climb in rounds. Only earlier rounds rule a start out, so threads change nothing."""

        def climb(batch: Ids) -> Lists:
            batch = batch[:0] if done and self.control.expired else batch
            return climbs(network.links, affinities, self.limits, lists_of(starts, batch))

        count, sizes = len(starts.start) - 1, np.diff(starts.start)
        found, done = [singles(starts.items[:0])], 0
        times_found = np.zeros(network.graph.node_count, np.int64)
        while done < count:
            turn = first_ids(count)[done : done + max(_FIRST_ROUND, done // 2)]
            wanted = turn[times_found[starts.items[starts.start[turn]]] < _MOST_TIMES_FOUND]
            batches = np.array_split(wanted, sizes[wanted].sum() // _BATCH + 1)
            for sets in (self.threads.map if len(batches) > 1 else map)(climb, batches):
                found.append(sets)
                np.add.at(times_found, sets.items, 1)
            done += len(turn)
            report(done / count)
        sets = _at_least(self.limits.fewest, joined(found))
        return select(network, sets, _RULE_FOR_CLIMBS).nodes


def _at_least(size: int, sets: Lists) -> Lists:
    return lists_of(sets, where(np.diff(sets.start) >= size))


def _nearest(network: Network, node: int) -> Ids:
    """Return nodes ring by ring, those most tied to the last ring first, up to a count of edges."""
    links, ring = network.links, np.array([node], np.int32)
    degrees, rings = np.diff(links.start), [ring]
    taken, room = mask_of(ring, len(degrees)), _NEAR_ENDS
    while len(ring) and room > 0:
        reached = lists_of(Lists(links.start, links.neighbours), ring).items
        ring, affinities = np.unique(reached[~taken[reached]], return_counts=True)
        ring = ring[np.argsort(-affinities / np.sqrt(degrees[ring]), kind="stable")]
        before = degrees[ring].cumsum() - degrees[ring]
        ring, room = ring[before < room], room - degrees[ring].sum()
        taken[ring] = True
        rings.append(ring)
    return np.concatenate(rings)
