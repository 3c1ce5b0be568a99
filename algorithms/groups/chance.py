"""Estimate how much of a ranked list is chance, from the groups found in random graphs."""

import numpy as np

from ..arrays import Counts, Reals

_MOST_GRAPHS, _RANDOM_EDGES = 16, 30_000
_MOST_STARTS, _LEAST_SHARE = 25_000, 0.1
_TAIL = 10  # the best chance groups, whose values give the tail's scale
# A pseudo-count of chance groups. With 1, a tenth of noise-only graphs would reach a rate of 5%.
_UNSEEN = 2
_MOST_CHANCE = 0.4
_SHORT_LIST = 8  # groups; such a list is never cut
_BEST_FEW = 3


def random_graph_count(edge_count: int) -> int:
    """Return how many random graphs to search. A large one has enough chance groups by itself."""
    return (
        1 if edge_count > _RANDOM_EDGES else min(max(_RANDOM_EDGES // edge_count, 2), _MOST_GRAPHS)
    )


def searched_share(strength: Reals) -> float:
    """Return the share of a random graph's nodes from which the search starts.

    A large graph is sampled. Several starts may lead to one group, so a sample finds more than its
    share of the groups, and the false discovery rate errs on the high side.
    """
    return min(1.0, max(_MOST_STARTS / int(np.count_nonzero(strength)), _LEAST_SHARE))


def chance_shares(values: Reals, sizes: Counts, by_chance: list[Reals], share: float = 1) -> Reals:
    """Return the false discovery rate at each rank, from the values in each random graph.

    It is the mean count of chance groups that are as good, divided by the rank. As with q-values,
    each rank takes the least rate of the lists that include it.
    """
    pooled = np.sort(np.concatenate(by_chance))
    as_good = len(pooled) - np.searchsorted(pooled, values * (1 - 1e-9))
    expected = (as_good + _unseen(values, sizes, pooled)) / (share * len(by_chance))
    shares = expected / np.arange(1, len(values) + 1)
    return np.minimum.accumulate(shares[::-1])[::-1].clip(max=1)


def listed_count(shares: Reals) -> int:
    """Return how many groups to list: until two fifths would be chance, or else the best few."""
    if len(shares) <= _SHORT_LIST:
        return len(shares)
    return int(np.count_nonzero(shares <= _MOST_CHANCE)) or _BEST_FEW


def _unseen(values: Reals, sizes: Counts, pooled: Reals) -> Reals:
    """Return each group's pseudo-count of chance groups, decaying above the best random value.

    If the random graphs had no group, it is inversely proportional to the group's likelihood ratio.
    """
    if len(pooled) == 0:
        return _UNSEEN * np.exp(-values * sizes)
    tail = pooled[-_TAIL:]
    scale = max(tail.mean() - tail[0], 0.1 * tail[-1])
    return _UNSEEN * np.exp(-(values - tail[-1]).clip(min=0) / scale)
