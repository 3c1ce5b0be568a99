"""Find a graph's groups, and rank them.

Climbs on the sharpened affinities find tight groups. The larger of those climb again on the plain
affinities, which grows a fragment into the sparse group that it is part of. The answer is selected
from both. The same search on random graphs tells how much of the list is chance.
"""

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import NONE, Ids, Reals, as_count, as_weights, mask_of, where
from ..control import Control
from ..graph import Graph
from ..structures.lists import Lists
from .affinity import Affinities, Backbone
from .chance import chance_shares, listed_count, random_graph_count, searched_share
from .climb import Limits, climbs, tidied
from .network import Network, build_network
from .selection import Selected, SelectionRule, consensus, select
from .sets import joined, lists_of, only, parents, singles, sizes_of, sorted_lists

Report = Callable[[float], None]
RandomGraph = Callable[[int], tuple[Graph, Reals | None, Lists | None] | None]

_LARGEST = 1000  # nodes in a group, by default
_RULE_FOR_CLIMBS = SelectionRule(votes_power=0.2, size_power=-0.6, new_edges=0.25)
_FINAL_RULES = SelectionRule(size_power=0.5, overlap=0.75), SelectionRule()
_CLIMBS_AGAIN = 8  # nodes in a set, at least
_NEAR_SEEDS, _NEAR_ENDS = 300, 100_000  # limits of `around`: seeds, and total degree of nodes


@dataclass(frozen=True, eq=False)
class Group:
    nodes: Ids  # in rising order
    edges: Ids  # those of some weight, in rising order
    value: float
    chance: float | None  # the false discovery rate of the list, down to this group
    within: int | None  # the index of the first larger group that holds four fifths of this one


def ranked_groups(
    graph: Graph,
    weights: ArrayLike | None = None,
    *,
    records: Lists | None = None,
    min_nodes: int = 3,
    max_nodes: int | None = None,
    top: int | None = None,
    around: int | None = None,
    random_graph: RandomGraph | None = None,
    control: Control | None = None,
) -> list[Group]:
    """Return groups of nodes that belong together, best first. They may overlap.

    Each group is connected and has more evidence e inside than the μ that its members' other
    edges would give. Its value is (e ln(e / μ) − e + μ) / its size. No two groups A and B have
    |A ∩ B|² ≥ 0.6 |A| |B|, and none is a star or nearly the whole graph. docs/groups.md defines
    the evidence.

    `records` lists the members of each record that the edges came from; then no group gains much
    from any one record. With `around`, the list has the groups that hold that node.

    `random_graph` takes a seed, and draws a graph with its weights and records from a null model,
    or returns None if none is suitable. With it, each group has its `chance`, and the list ends
    where two fifths of it would be chance.

    >>> from itertools import combinations
    >>> pairs = [*combinations(range(5), 2), *combinations(range(5, 9), 2), (4, 5)]
    >>> [group.nodes.tolist() for group in ranked_groups(Graph(*zip(*pairs)))]
    [[5, 6, 7, 8], [0, 1, 2, 3, 4]]
    """
    control = control or Control()
    search = _Search(_limits(graph, min_nodes, max_nodes), control)
    if around is not None and as_count(around, "around", 0) >= graph.node_count:
        raise ValueError(f"around must be below {graph.node_count}")
    given = None if weights is None else as_weights(weights, "weights", graph.edge_count)
    network = build_network(graph, given, records)
    if network is None or min_nodes > graph.node_count:
        return []
    if around is not None:
        found, by_chance = search.around(network, around), []
    else:
        found, by_chance = search.with_random_graphs(network, random_graph)
    sizes, share = sizes_of(found.nodes), searched_share(network.strength)
    shares = chance_shares(found.values, sizes, by_chance, share) if by_chance else None
    ranks = np.arange(len(found.values) if shares is None else listed_count(shares))[:top]
    nodes, edges = (sorted_lists(lists_of(each, ranks)) for each in (found.nodes, found.edges))
    edges = Lists(edges.start, network.edge_ids[edges.items])
    values, rates = found.values.tolist(), None if shares is None else shares.tolist()
    return [
        Group(
            nodes.at(rank),
            edges.at(rank),
            values[rank],
            rates[rank] if rates else None,
            None if parent == NONE else parent,
        )
        for rank, parent in enumerate(parents(nodes, graph.node_count).tolist())
    ]


def _limits(graph: Graph, min_nodes: int, max_nodes: int | None) -> Limits:
    fewest = as_count(min_nodes, "min_nodes", 2)
    most = max(_LARGEST, 2 * fewest) if max_nodes is None else max_nodes
    return Limits(fewest, min(as_count(most, "max_nodes", fewest), graph.node_count))


@dataclass(frozen=True)
class _Search:
    limits: Limits
    control: Control

    def with_random_graphs(
        self, network: Network, random_graph: RandomGraph | None
    ) -> tuple[Selected, list[Reals]]:
        """Return the groups, and the groups' values in each random graph searched to its end."""
        count = random_graph_count(network.graph.edge_count) if random_graph else 0
        done, share = [0.0] * (count + 1), searched_share(network.strength)

        def reporter(search: int) -> Report:
            def report(fraction: float) -> None:
                done[search] = fraction
                self.control.report("searching", sum(done) / len(done))

            return report

        def values_by_chance(seed: int) -> Reals | None:
            assert random_graph is not None
            drawn = None if self.control.expired else random_graph(seed)
            shuffled = build_network(*drawn) if drawn else None
            if shuffled is None or self.control.expired:
                return None
            values = self.everywhere(shuffled, reporter(seed), share).values
            return None if self.control.expired else values

        with ThreadPoolExecutor(os.cpu_count()) as threads:
            found = threads.submit(self.everywhere, network, reporter(count))
            by_chance = list(threads.map(values_by_chance, range(count)))
        return found.result(), [values for values in by_chance if values is not None]

    def everywhere(self, network: Network, report: Report, share: float = 1) -> Selected:
        """Search from a `share` of the nodes, in random order."""
        backbone = Backbone(network)
        has_edges = backbone.plain.strength > 0
        seeds = np.random.default_rng(0).permutation(where(has_edges))
        seeds = seeds[: math.ceil(share * len(seeds))]
        return self._groups(network, backbone.plain, backbone.sharpened(has_edges), seeds, report)

    def around(self, network: Network, node: int) -> Selected:
        """Return the groups that hold the node, or else the result of a climb forced to keep it."""
        backbone = Backbone(network)
        near = _nearest(backbone.plain, node)
        if len(near) < self.limits.fewest:
            return select(network, singles(near[:0]))
        is_near = mask_of(near, network.graph.node_count)
        sharp = backbone.sharpened(is_near)
        # Nodes farther out have only some of their affinities, so they are kept from joining.
        sharp.affinity[~is_near[sharp.neighbours]] = 0
        sets = self._groups(network, backbone.plain, sharp, near[:_NEAR_SEEDS]).nodes
        sets = lists_of(sets, sets.owners()[sets.items == node])
        if len(sets.items) == 0:
            limits = self.limits._replace(keep_seed=True)
            sets = climbs(sharp, limits, singles(near[:1]), self.control)
        return select(network, sets)

    def _groups(
        self,
        network: Network,
        plain: Affinities,
        sharp: Affinities,
        seeds: Ids,
        report: Report = lambda _: None,
    ) -> Selected:
        limits, control = self.limits, self.control
        tight = self._averaged(network, climbs(sharp, limits, singles(seeds), control, report))
        large = only(tight, sizes_of(tight) >= _CLIMBS_AGAIN)
        loose = select(network, climbs(plain, limits, large, control), _RULE_FOR_CLIMBS).nodes
        sets = joined([loose, tight])
        tidy = tidied(plain, limits, sets)
        # Several outsiders at once may be busy nodes that fit anywhere, so let the value decide.
        untidy = only(sets, sizes_of(tidy) > sizes_of(sets) + 1)
        return select(network, joined([tidy, untidy]), *_FINAL_RULES)

    def _averaged(self, network: Network, climbed: Lists) -> Lists:
        """Select among the climbs' results, and replace each by the consensus of similar ones."""
        best = select(network, climbed, _RULE_FOR_CLIMBS).nodes
        sets = consensus(best, climbed, network.graph.node_count)
        sizes = sizes_of(sets)
        return only(sets, (sizes >= self.limits.fewest) & (sizes <= self.limits.most))


def _nearest(graph: Affinities, node: int) -> Ids:
    """Return nearby nodes breadth first. In a level, those best linked to the last come first."""
    neighbours, ring = Lists(graph.start, graph.neighbours), np.array([node], np.int32)
    degrees, rings = sizes_of(neighbours), [ring]
    taken, room = mask_of(ring, len(degrees)), _NEAR_ENDS
    while len(ring) and room > 0:
        reached = lists_of(neighbours, ring).items
        ring, edges = np.unique(reached[~taken[reached]], return_counts=True)
        ring = ring[np.argsort(-edges / np.sqrt(degrees[ring]), kind="stable")]
        before = degrees[ring].cumsum() - degrees[ring]
        ring, room = ring[before < room], room - degrees[ring].sum()
        taken[ring] = True
        rings.append(ring)
    return np.concatenate(rings)
