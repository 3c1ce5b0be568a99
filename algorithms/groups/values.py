"""A set's value: how far the evidence inside it exceeds what its members' other edges would give.

The expectation leaves the inner edges out. Otherwise a clique that holds much of a graph would
raise its members' degrees, and be explained by them.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Counts, Reals, where
from ..jit import kernel
from ..structures.lists import Lists
from .network import Links, Network
from .records import largest_record

_RECORD_DISCOUNT = 0.9  # not all of it, so that there is an answer where no record repeats another
_OUTSIDE = -1


class Valued(NamedTuple):
    values: Reals  # 0 for a set that is disconnected, or has no more evidence than expected
    closure: Reals  # the share of its members' evidence that stays inside
    edges: Lists


def valued(network: Network, sets: Lists) -> Valued:
    """The value is the log-likelihood ratio of two Poisson rates, for each member."""
    (edges, inner), owners, sizes = _inside(network, sets), sets.owners(), np.diff(sets.start)

    def sums(of_members: Reals) -> Reals:
        return np.bincount(owners, of_members, len(sizes))

    strength = network.strength[sets.items]
    inside, outward = sums(inner) / 2, strength - inner + 1
    elsewhere = network.graph.edge_count - sums(strength) + inside + 1
    expected = (sums(outward) ** 2 - sums(outward**2)) / (4 * elsewhere)
    closure = 2 * inside / sums(strength)
    if network.credits is not None:
        inside = inside - _RECORD_DISCOUNT * largest_record(network, network.credits, edges)
    above = where((inside > expected * (1 + 1e-6)) & (np.diff(edges.start) > 0))
    values, inside, expected = np.zeros(len(sizes)), inside[above], expected[above]
    values[above] = inside * np.log(inside / expected) - inside + expected
    return Valued(values / sizes, closure, edges)


def _inside(network: Network, sets: Lists) -> tuple[Lists, Reals]:
    """Return each set's edges (none, unless they connect it) and each member's evidence inside."""
    degrees, sizes = np.diff(network.links.start), np.diff(sets.start)
    room = np.minimum(degrees[sets.items], sizes.repeat(sizes)).sum() // 2
    edges = Lists(np.zeros(len(sets.start), np.int64), np.empty(room, np.int32))
    inner, scratch = np.zeros(len(sets.items)), np.full((2, len(degrees)), _OUTSIDE)
    _walk(network.links, network.link_evidence, sets, scratch, edges, inner)
    return Lists(edges.start, edges.items[: edges.start[-1]]), inner


@kernel
def _walk(
    links: Links, evidence: Reals, sets: Lists, scratch: Counts, edges: Lists, inner: Reals
) -> None:
    """Go through each set breadth first. A member counts as seen once it has some evidence."""
    places, queue = scratch[0], scratch[1]
    for index in range(len(sets.start) - 1):
        first, end, written = sets.start[index], sets.start[index + 1], edges.start[index]
        for place in range(first, end):
            places[sets.items[place]] = place
        queue[0], done, seen = sets.items[first], 0, 1
        while done < seen:
            node, done = queue[done], done + 1
            for at in range(links.start[node], links.start[node + 1]):
                other = links.neighbours[at]
                place = places[other]
                if place == _OUTSIDE:
                    continue
                if inner[place] == 0 and place != first:
                    queue[seen], seen = other, seen + 1
                inner[place] += evidence[at]
                if node < other:
                    edges.items[written], written = links.edges[at], written + 1
        for place in range(first, end):
            places[sets.items[place]] = _OUTSIDE
        edges.start[index + 1] = written if seen == end - first else edges.start[index]
