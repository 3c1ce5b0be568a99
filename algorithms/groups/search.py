"""One search: climb from many seeds, in the whole graph or near one node, and choose."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np

from ..arrays import Counts, Ids, first_ids, mask_of, where
from ..control import Control
from ..structures.lists import Lists
from .choice import Chosen, chosen_from
from .climb import Limits, climbs
from .network import Network, packed, picked
from .ties import Ties, ties_of

_ENOUGH = 8  # a node that is in this many sets already would only climb to one of them
_FIRST_ROUND = 64
_BATCH = 256
_NEAR_SEEDS, _NEAR_ENDS = 300, 100_000


@dataclass(frozen=True)
class Search:
    limits: Limits
    threads: Executor
    control: Control

    def everywhere(self, network: Network, report: Callable[[float], None]) -> Chosen:
        ties = ties_of(network, first_ids(network.graph.edge_count))
        seeds = np.random.default_rng(0).permutation(where(network.strength))
        return chosen_from(network, self._sets(network, ties, seeds, report))

    def around(self, network: Network, node: int) -> Chosen:
        """Return the groups that hold the node, or else the best set that is made to hold it."""
        near, links = _nearest(network, node), network.links
        ties = ties_of(network, picked(Lists(links.start, links.edges), near).items)
        # Nodes farther out have only some of their ties, so they are made too dear to join.
        ties.strength[~mask_of(near, len(ties.strength))] = 1e6 * ties.total
        far = ~mask_of(near, len(ties.strength))
        ties.tie[far[links.neighbours]] = 0
        sets = self._sets(network, ties, near[:_NEAR_SEEDS], lambda _: None)
        nodes, values = chosen_from(network, sets)
        holding = nodes.owners()[nodes.items == node]
        if len(holding):
            return Chosen(picked(nodes, holding), values[holding])
        sizes, members = climbs(links, ties, self.limits._replace(keep_seed=True), near[:1])
        return chosen_from(network, self._large_enough(packed(sizes, members)))

    def _sets(
        self, network: Network, ties: Ties, seeds: Ids, report: Callable[[float], None]
    ) -> Lists:
        """Climb in rounds. Only earlier rounds rule a seed out, so threads change nothing."""

        def climb(batch: Ids) -> tuple[Counts, Ids]:
            batch = batch[:0] if done and self.control.expired else batch
            return climbs(network.links, ties, self.limits, batch)

        found: list[tuple[Counts, Ids]] = []
        times_found, done = np.zeros(network.graph.node_count, np.int64), 0
        while done < len(seeds):
            turn = seeds[done : done + max(_FIRST_ROUND, done // 2)]
            spent = times_found >= _ENOUGH
            wanted = turn[~spent[turn]]
            batches = np.array_split(wanted, len(wanted) // _BATCH + 1)
            for sizes, nodes in (self.threads.map if len(batches) > 1 else map)(climb, batches):
                found.append((sizes, nodes))
                np.add.at(times_found, nodes, 1)
            done += len(turn)
            report(done / len(seeds))
        return self._large_enough(packed(*map(np.concatenate, zip(*found, strict=True))))

    def _large_enough(self, sets: Lists) -> Lists:
        return picked(sets, where(np.diff(sets.start) >= self.limits.fewest))


def _nearest(network: Network, node: int) -> Ids:
    """Return nodes ring by ring, those most tied to the last ring first, up to a count of edges."""
    links, ring = network.links, np.array([node], np.int32)
    degrees, rings = np.diff(links.start), [ring]
    taken, room = mask_of(ring, len(degrees)), _NEAR_ENDS
    while len(ring) and room > 0:
        reached = picked(Lists(links.start, links.neighbours), ring).items
        ring, ties = np.unique(reached[~taken[reached]], return_counts=True)
        ring = ring[np.argsort(-ties / np.sqrt(degrees[ring]), kind="stable")]
        before = degrees[ring].cumsum() - degrees[ring]
        ring, room = ring[before < room], room - degrees[ring].sum()
        taken[ring] = True
        rings.append(ring)
    return np.concatenate(rings)
