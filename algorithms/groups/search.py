"""One search, in the whole graph or near one node.

Climbs on close ties find tight groups. The larger of those climb again on plain evidence, which
grows a piece into the sparse group that it is part of. The answer is chosen from both.
"""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from ..arrays import Ids, first_ids, mask_of, where
from ..control import Control
from ..structures.lists import Lists
from .choice import Chosen, Taste, chosen_from
from .climb import Limits, climbs
from .network import Network, joined, lists_of, singles
from .tidying import tidied
from .ties import Ties, close_ties, plain_ties

Report = Callable[[float], None]

_AMONG_CLIMBS = Taste(votes=0.2, large=-0.6, new_edges=0.3)
_AT_LAST = Taste(large=0.5, overlap=0.75), Taste()
_CLIMBS_AGAIN = 8  # nodes
_ENOUGH = 8  # a node that is in this many sets already would only climb to one of them
_FIRST_ROUND = 64
_BATCH = 256  # nodes in the starts
_NEAR_SEEDS, _NEAR_ENDS = 300, 100_000


@dataclass(frozen=True)
class Search:
    limits: Limits
    threads: Executor
    control: Control

    def everywhere(self, network: Network, report: Report = lambda _: None) -> Chosen:
        ties = close_ties(network, first_ids(network.graph.edge_count))
        seeds = np.random.default_rng(0).permutation(where(network.strength))
        return self._groups(network, ties, seeds, report)

    def around(self, network: Network, node: int) -> Chosen:
        """Return the groups that hold the node, or else the best set that is made to hold it."""
        near, links = _nearest(network, node), network.links
        if len(near) < self.limits.fewest:
            return Chosen(singles(near[:0]), np.zeros(0))
        ties = close_ties(network, lists_of(Lists(links.start, links.edges), near).items)
        # Nodes farther out have only some of their ties, so they are kept from joining.
        ties.tie[~mask_of(near, len(ties.strength))[links.neighbours]] = 0
        nodes, values = self._groups(network, ties, near[:_NEAR_SEEDS], lambda _: None)
        holding = nodes.owners()[nodes.items == node]
        if len(holding):
            return Chosen(lists_of(nodes, holding), values[holding])
        forced = climbs(links, ties, self.limits._replace(keep_seed=True), singles(near[:1]))
        return chosen_from(network, _at_least(self.limits.fewest, forced), *_AT_LAST)

    def _groups(self, network: Network, ties: Ties, seeds: Ids, report: Report) -> Chosen:
        tight = self._best_climbs(network, ties, singles(seeds), report)
        starts = _at_least(_CLIMBS_AGAIN, tight)
        loose = self._best_climbs(network, plain_ties(network), starts, lambda _: None)
        return chosen_from(network, tidied(network, self.limits, joined([loose, tight])), *_AT_LAST)

    def _best_climbs(self, network: Network, ties: Ties, starts: Lists, report: Report) -> Lists:
        """Climb in rounds. Only earlier rounds rule a start out, so threads change nothing."""

        def climb(batch: Ids) -> Lists:
            batch = batch[:0] if done and self.control.expired else batch
            return climbs(network.links, ties, self.limits, lists_of(starts, batch))

        count, sizes = len(starts.start) - 1, np.diff(starts.start)
        found, done = [singles(starts.items[:0])], 0
        times_found = np.zeros(network.graph.node_count, np.int64)
        while done < count:
            turn = first_ids(count)[done : done + max(_FIRST_ROUND, done // 2)]
            wanted = turn[times_found[starts.items[starts.start[turn]]] < _ENOUGH]
            batches = np.array_split(wanted, sizes[wanted].sum() // _BATCH + 1)
            for sets in (self.threads.map if len(batches) > 1 else map)(climb, batches):
                found.append(sets)
                np.add.at(times_found, sets.items, 1)
            done += len(turn)
            report(done / count)
        sets = _at_least(self.limits.fewest, joined(found))
        return chosen_from(network, sets, _AMONG_CLIMBS).nodes


def _at_least(size: int, sets: Lists) -> Lists:
    return lists_of(sets, where(np.diff(sets.start) >= size))


def _nearest(network: Network, node: int) -> Ids:
    """Return nodes ring by ring, those most tied to the last ring first, up to a count of edges."""
    links, ring = network.links, np.array([node], np.int32)
    degrees, rings = np.diff(links.start), [ring]
    taken, room = mask_of(ring, len(degrees)), _NEAR_ENDS
    while len(ring) and room > 0:
        reached = lists_of(Lists(links.start, links.neighbours), ring).items
        ring, ties = np.unique(reached[~taken[reached]], return_counts=True)
        ring = ring[np.argsort(-ties / np.sqrt(degrees[ring]), kind="stable")]
        before = degrees[ring].cumsum() - degrees[ring]
        ring, room = ring[before < room], room - degrees[ring].sum()
        taken[ring] = True
        rings.append(ring)
    return np.concatenate(rings)
