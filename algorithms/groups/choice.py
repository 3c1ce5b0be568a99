"""Give each set its value, and choose those that are not near-copies of better ones."""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Counts, Ids, Mask, Reals, where
from ..jit import kernel
from ..structures.lists import Lists, members
from .network import Links, Network, packed, picked
from .records import largest_record

_MOST_OVERLAP = 0.6
_LEAST_NEW = 0.2
_RECORD_DISCOUNT = 0.9  # not all of it, so that there is an answer where no record repeats another
_SUPPORT = 0.2
_SMALL = 0.2


class Chosen(NamedTuple):
    """Groups, best first."""

    nodes: Lists
    values: Reals


def chosen_from(network: Network, sets: Lists) -> Chosen:
    sets, support = _distinct(sets, network.graph.node_count)
    values, sizes = _values(network, sets), np.diff(sets.start)
    # Among variants of one group, prefer the one that most of its own members climb to.
    order = np.argsort(-values * support**_SUPPORT / sizes**_SMALL, kind="stable")
    order = order[values[order] > 0]
    kept = order[_thinned(picked(sets, order), network.graph.node_count)]
    kept = kept[np.argsort(-values[kept], kind="stable")]
    return Chosen(picked(sets, kept), values[kept])


def _distinct(sets: Lists, node_count: int) -> tuple[Lists, Counts]:
    """Return each set once, and how often it came."""
    marks = np.random.default_rng(0).integers(2**63, size=node_count)
    sums = np.diff(np.append(0, marks[sets.items].cumsum())[sets.start])
    _, firsts, counts = np.unique(sums, return_index=True, return_counts=True)
    return picked(sets, firsts), counts


def _values(network: Network, sets: Lists) -> Reals:
    """The log-likelihood ratio of the evidence inside, for each member; 0 if there is no excess."""
    edges, count = inner_edges(network.links, sets), len(sets.start) - 1
    inside = np.bincount(edges.owners(), network.evidence[edges.items], count)
    if network.credits is not None:
        inside = inside - _RECORD_DISCOUNT * largest_record(network, network.credits, edges)
    owners, strengths = sets.owners(), network.strength[sets.items]
    pairs = np.bincount(owners, strengths, count) ** 2 - np.bincount(owners, strengths**2, count)
    expected = pairs / (4 * network.graph.edge_count)
    values, above = np.zeros(count), where((inside > expected * (1 + 1e-6)) & (expected > 0))
    inside, expected = inside[above], expected[above]
    values[above] = inside * np.log(inside / expected) - inside + expected
    return values / np.diff(sets.start)


def inner_edges(links: Links, sets: Lists) -> Lists:
    """Return the edges inside each set, or none if they do not connect it."""
    degrees, sizes = np.diff(links.start), np.diff(sets.start)
    room = np.minimum(degrees[sets.items], sizes.repeat(sizes)).sum() // 2
    counts, edges = np.zeros(len(sizes), np.int64), np.empty(room, np.int32)
    _walk(links, sets, np.zeros((2, len(degrees)), np.int32), counts, edges)
    return packed(counts, edges[: counts.sum()])


_OUTSIDE, _UNSEEN, _SEEN = range(3)


@kernel
def _walk(links: Links, sets: Lists, scratch: Ids, counts: Counts, edges: Ids) -> None:
    state, queue, written = scratch[0], scratch[1], 0
    for index in range(len(counts)):
        nodes, done, seen, count = members(sets, index), 0, 1, 0
        for node in nodes:
            state[node] = _UNSEEN
        queue[0], state[nodes[0]] = nodes[0], _SEEN
        while done < seen:
            node, done = queue[done], done + 1
            for at in range(links.start[node], links.start[node + 1]):
                other = links.neighbours[at]
                if state[other] == _UNSEEN:
                    queue[seen], state[other], seen = other, _SEEN, seen + 1
                if state[other] == _SEEN and node < other:
                    edges[written + count], count = links.edges[at], count + 1
        for node in nodes:
            state[node] = _OUTSIDE
        counts[index] = count if seen == len(nodes) else 0
        written += counts[index]


def _thinned(sets: Lists, node_count: int) -> Mask:
    kept, latest = np.zeros(len(sets.start) - 1, np.bool_), np.full(node_count, NONE)
    _thin(
        sets,
        sets.owners(),
        latest,
        np.empty(len(sets.items), np.int64),
        np.zeros(len(kept), np.int64),
        kept,
    )
    return kept


@kernel
def _thin(
    sets: Lists,
    owners: Ids,
    latest: Counts,
    earlier: Counts,
    shared: Counts,
    kept: Mask,
) -> None:
    """Keep each set in turn that has enough new nodes, and is no near-copy of a kept one.

    A node's places in the kept sets form a chain, from `latest[node]` through `earlier`.
    """
    start = sets.start
    for index in range(len(kept)):
        size, new, overlap = start[index + 1] - start[index], 0, 0.0
        for step in (1, -1):  # count the shared nodes, and then undo that
            for node in members(sets, index):
                place = latest[node]
                new += place == NONE and step == 1
                while place != NONE:
                    other, place = owners[place], earlier[place]
                    shared[other] += step
                    overlap = max(
                        overlap, shared[other] ** 2 / (size * (start[other + 1] - start[other]))
                    )
        kept[index] = overlap < _MOST_OVERLAP and new >= _LEAST_NEW * size
        if kept[index]:
            for place in range(start[index], start[index + 1]):
                earlier[place], latest[sets.items[place]] = latest[sets.items[place]], place
