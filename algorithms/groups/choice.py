"""Choose among sets, so that none is a near-copy or a mere piece of another."""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Counts, Ids, Mask, Reals
from ..jit import kernel
from ..structures.lists import Lists
from .network import Network, lists_of
from .values import Valued, valued

_PIECE_INSIDE = 0.6  # of its nodes


class Taste(NamedTuple):
    """Sets are taken in order of value · size ** large · (the climbs that led to it) ** votes."""

    large: float = 0.0
    votes: float = 0.0
    overlap: float = 0.6  # |A ∩ B|² / (|A| |B|) with each set taken before must be less
    new_edges: float = 0.0  # the least share of its edges that none of those has
    piece: float = 2.0  # it is a piece if it lies in one of those with this many times its closure


class Chosen(NamedTuple):
    """Groups, best first."""

    nodes: Lists
    values: Reals


def chosen_from(network: Network, sets: Lists, *tastes: Taste) -> Chosen:
    """Return the sets that pass each taste in turn."""
    sets, votes = _distinct(sets, network.graph.node_count)
    worth, sizes = valued(network, sets), np.diff(sets.start)
    kept = np.flatnonzero(worth.values)
    for taste in tastes:
        merit = worth.values * sizes**taste.large * votes**taste.votes
        kept = _thinned(network, sets, worth, _best_first(kept, merit), taste)
    kept = _best_first(kept, worth.values)
    return Chosen(lists_of(sets, kept), worth.values[kept])


def _best_first(sets: Counts, merit: Reals) -> Counts:
    return sets[np.argsort(-merit[sets], kind="stable")]


def _distinct(sets: Lists, node_count: int) -> tuple[Lists, Counts]:
    """Return each set once, and how often it came."""
    marks = np.random.default_rng(0).integers(2**63, size=node_count)
    sums = np.diff(np.append(0, marks[sets.items].cumsum())[sets.start])
    _, firsts, counts = np.unique(sums, return_index=True, return_counts=True)
    order = firsts.argsort()
    return lists_of(sets, firsts[order]), counts[order]


class _Taken(NamedTuple):
    """A node's places in the kept sets form a chain, from `latest[node]` through `earlier`."""

    latest: Counts
    earlier: Counts
    owners: Ids
    edges: Mask
    shared: Counts  # for each set: the nodes that it shares with the one in hand
    sets: Mask


def _thinned(network: Network, sets: Lists, worth: Valued, order: Counts, taste: Taste) -> Counts:
    count, graph = len(worth.values), network.graph
    taken = _Taken(
        np.full(graph.node_count, NONE),
        np.empty(len(sets.items), np.int64),
        sets.owners(),
        np.zeros(graph.edge_count, np.bool_),
        np.zeros(count, np.int64),
        np.zeros(count, np.bool_),
    )
    _thin(sets, worth, order, taste, taken)
    return order[taken.sets[order]]


@kernel
def _thin(sets: Lists, worth: Valued, order: Counts, taste: Taste, taken: _Taken) -> None:
    start, latest, earlier, shared = sets.start, taken.latest, taken.earlier, taken.shared
    for index in order:
        edges = worth.edges.items[worth.edges.start[index] : worth.edges.start[index + 1]]
        new, size = 0, start[index + 1] - start[index]
        for edge in edges:
            new += not taken.edges[edge]
        if new < taste.new_edges * len(edges):
            continue
        is_kept = True
        for step in (1, -1):  # count the shared nodes, and then undo that
            for node in sets.items[start[index] : start[index + 1]]:
                place = latest[node]
                while place != NONE:
                    other, place = taken.owners[place], earlier[place]
                    shared[other] += step
                    inside = shared[other] / size
                    is_copy = (
                        inside * shared[other]
                        >= taste.overlap * (start[other + 1] - start[other]) - 1e-9
                    )
                    is_looser = worth.closure[other] > taste.piece * worth.closure[index]
                    is_kept &= not (is_copy or (inside >= _PIECE_INSIDE and is_looser))
        if is_kept:
            taken.sets[index] = True
            for edge in edges:
                taken.edges[edge] = True
            for place in range(start[index], start[index + 1]):
                earlier[place], latest[sets.items[place]] = latest[sets.items[place]], place
