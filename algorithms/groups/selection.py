"""Score candidate node sets, and select those that are no near-copy or fragment of a better one.

A set's value says how far the evidence inside it exceeds what its members' outward edges would
give. The expectation leaves the inner edges out. Otherwise a clique that holds much of a graph
would raise its members' degrees, and be explained by them.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Counts, Ids, Mask, Reals, where
from ..jit import kernel
from ..structures.lists import Lists
from .network import Links, Network, largest_record, lists_of

_RECORD_DISCOUNT = 0.9  # not all of it, so that there is an answer where no record repeats another
_OUTSIDE = -1

_FRAGMENT_INSIDE = 0.6  # of its nodes


class Scores(NamedTuple):
    values: Reals  # 0 for a set that is disconnected, or has no more evidence than expected
    closure: Reals  # the share of its members' evidence that stays inside
    edges: Lists


def score(network: Network, sets: Lists) -> Scores:
    """Return each set's value: the log-likelihood ratio of two Poisson rates, for each member."""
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
    return Scores(values / sizes, closure, edges)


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


class SelectionRule(NamedTuple):
    """The order in which sets are considered, and what rules a set out.

    The order is by value · size ** size_power · votes ** votes_power, where a set's votes are the
    climbs that ended in it.
    """

    size_power: float = 0.0
    votes_power: float = 0.0
    overlap: float = 0.6  # |A ∩ B|² / (|A| |B|) with each set taken before must be less
    new_edges: float = 0.0  # the least share of its edges that none of those has
    fragment: float = 2.0  # it must not lie in one of those that has this many times its closure


class Selected(NamedTuple):
    """The selected sets and their values, best first."""

    nodes: Lists
    values: Reals


def select(network: Network, sets: Lists, *rules: SelectionRule) -> Selected:
    """Return the sets that pass each rule in turn."""
    sets, votes = _distinct(sets, network.graph.node_count)
    scores, sizes = score(network, sets), np.diff(sets.start)
    selected = np.flatnonzero(scores.values)
    for rule in rules:
        merit = scores.values * sizes**rule.size_power * votes**rule.votes_power
        selected = _selected_by(network, sets, scores, _best_first(selected, merit), rule)
    selected = _best_first(selected, scores.values)
    return Selected(lists_of(sets, selected), scores.values[selected])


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
    """A node's places in the selected sets form a chain, from `latest[node]` through `earlier`."""

    latest: Counts
    earlier: Counts
    owners: Ids
    edges: Mask
    shared: Counts  # for each set: the nodes that it shares with the one in hand
    sets: Mask


def _selected_by(
    network: Network, sets: Lists, scores: Scores, order: Counts, rule: SelectionRule
) -> Counts:
    count, graph = len(scores.values), network.graph
    taken = _Taken(
        np.full(graph.node_count, NONE),
        np.empty(len(sets.items), np.int64),
        sets.owners(),
        np.zeros(graph.edge_count, np.bool_),
        np.zeros(count, np.int64),
        np.zeros(count, np.bool_),
    )
    _select_greedily(sets, scores, order, rule, taken)
    return order[taken.sets[order]]


@kernel
def _select_greedily(
    sets: Lists, scores: Scores, order: Counts, rule: SelectionRule, taken: _Taken
) -> None:
    start, latest, earlier, shared = sets.start, taken.latest, taken.earlier, taken.shared
    for index in order:
        edges = scores.edges.items[scores.edges.start[index] : scores.edges.start[index + 1]]
        new, size = 0, start[index + 1] - start[index]
        for edge in edges:
            new += not taken.edges[edge]
        if new < rule.new_edges * len(edges):
            continue
        is_selected = True
        for step in (1, -1):  # count the shared nodes, and then undo that
            for node in sets.items[start[index] : start[index + 1]]:
                place = latest[node]
                while place != NONE:
                    other, place = taken.owners[place], earlier[place]
                    shared[other] += step
                    inside = shared[other] / size
                    is_copy = (
                        inside * shared[other]
                        >= rule.overlap * (start[other + 1] - start[other]) - 1e-9
                    )
                    is_looser = scores.closure[other] > rule.fragment * scores.closure[index]
                    is_selected &= not (is_copy or (inside >= _FRAGMENT_INSIDE and is_looser))
        if is_selected:
            taken.sets[index] = True
            for edge in edges:
                taken.edges[edge] = True
            for place in range(start[index], start[index + 1]):
                earlier[place], latest[sets.items[place]] = latest[sets.items[place]], place
