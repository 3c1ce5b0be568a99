"""Score candidate node sets, and select those that are no near-copy or fragment of a better one.

A set's value says how far the evidence inside it exceeds what its members' outward edges would
give. The expectation leaves the inner edges out. Otherwise a clique that holds much of a graph
would raise its members' degrees, and be explained by them.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Counts, Ids, Mask, Reals, tally, unsigned, where, wide
from ..jit import inner, kernel
from ..structures.lists import Lists, members
from .network import Network, largest_record
from .sets import intersections, lists_of, packed, sizes_of

_RECORD_DISCOUNT = 0.9  # below 1, so that groups are still found if each rests on one record
_MOST_OF_GRAPH = 0.8  # of its nodes: a larger set has too little outside it to be compared with
_STAR = 0.8  # in a star of over three nodes, one has more than this share of the edges
_FRAGMENT_INSIDE = 0.6  # of a fragment's nodes lie in the set that it is part of
_FRAGMENT_CLOSURE = 0.5  # and it has less than this share of that set's closure
_SIMILAR = 0.6  # the overlap, as in `SelectionRule`, at which a set has a vote on another


class SelectionRule(NamedTuple):
    """The order in which sets are considered, and what rules a set out.

    The order is by value · size ** size_power · votes ** votes_power, where a set's votes are the
    climbs that ended in it.
    """

    size_power: float = 0.0
    votes_power: float = 0.0
    overlap: float = 0.6  # |A ∩ B|² ÷ (|A| |B|) with each set selected before must be less
    new_edges: float = 0.0  # the least share of its edges that none of those has


class Selected(NamedTuple):
    """The selected sets, their edges and their values, best first."""

    nodes: Lists
    edges: Lists
    values: Reals


class _Scores(NamedTuple):
    values: Reals  # 0 for a set that is no group
    closure: Reals  # the share of its members' evidence that stays inside
    edges: Lists


def select(network: Network, sets: Lists, *rules: SelectionRule) -> Selected:
    """Return the sets that are groups, and that pass each rule in turn."""
    sets, votes = _distinct(sets, network.graph.node_count)
    scores, sizes = _scores(network, sets), sizes_of(sets)
    selected, graph = np.flatnonzero(scores.values), network.graph
    for rule in rules:
        merit = scores.values * sizes**rule.size_power * votes**rule.votes_power
        order = _best_first(selected, merit)
        selected = order[_passing(sets, scores, order, rule, graph.node_count, graph.edge_count)]
    selected = _best_first(selected, scores.values)
    edges = lists_of(scores.edges, selected)
    return Selected(lists_of(sets, selected), edges, scores.values[selected])


def consensus(sets: Lists, voters: Lists, node_count: int) -> Lists:
    """Replace each set by the nodes that at least half of the voters similar to it hold."""
    index, voter, shared = intersections(sets, voters, node_count)
    similar = shared**2 >= _SIMILAR * sizes_of(sets)[index] * sizes_of(voters)[voter]
    index, ballots, count = index[similar], lists_of(voters, voter[similar]), len(sets.start) - 1
    owner, node, votes = tally(index[ballots.owners()], ballots.items)
    elected = 2 * votes >= np.bincount(index, minlength=count)[owner]
    return packed(np.bincount(owner[elected], minlength=count), node[elected])


def _best_first(sets: Counts, merit: Reals) -> Counts:
    return sets[np.argsort(-merit[sets], kind="stable")]


def _distinct(sets: Lists, node_count: int) -> tuple[Lists, Counts]:
    """Return the distinct sets and their counts. A set's hash is the sum of its nodes' hashes."""
    hashes = np.random.default_rng(0).integers(2**63, size=node_count)
    sums = np.diff(np.append(0, hashes[sets.items].cumsum())[sets.start])
    _, firsts, counts = np.unique(sums, return_index=True, return_counts=True)
    order = firsts.argsort()
    return lists_of(sets, firsts[order]), counts[order]


def _scores(network: Network, sets: Lists) -> _Scores:
    """Compute each set's value: the log-likelihood ratio of two Poisson rates, for each member."""
    owners, sizes, inner = sets.owners(), sizes_of(sets), _inner_edges(network, sets)

    def sums(of_members: Reals) -> Reals:
        return np.bincount(owners, of_members, len(sizes))

    strength = network.strength[sets.items]
    inside, outward = sums(inner.evidence) / 2, strength - inner.evidence + 1
    elsewhere = network.graph.edge_count - sums(strength) + inside + 1
    expected = (sums(outward) ** 2 - sums(outward**2)) / (4 * elsewhere)
    closure = 2 * inside / sums(strength)
    if network.credits is not None:
        inside -= _RECORD_DISCOUNT * largest_record(network, network.credits, inner.edges)
    is_connected = sums(inner.leader == np.arange(len(owners))) == 1
    is_star = (sums(inner.degree > _STAR * sizes_of(inner.edges)[owners]) > 0) & (sizes > 3)
    is_whole = sizes > _MOST_OF_GRAPH * np.count_nonzero(network.strength)
    groups = where((inside > expected * (1 + 1e-6)) & is_connected & ~is_star & ~is_whole)
    values, inside, expected = np.zeros(len(sizes)), inside[groups], expected[groups]
    values[groups] = inside * np.log(inside / expected) - inside + expected
    return _Scores(values / sizes, closure, inner.edges)


class _Inner(NamedTuple):
    """The edges inside each set. The other arrays are parallel to the sets' `items`."""

    edges: Lists
    degree: Counts
    evidence: Reals
    leader: Counts  # a union-find forest of the members' places, with a root for each component


def _inner_edges(network: Network, sets: Lists) -> _Inner:
    sizes, places = sizes_of(sets), len(sets.items)
    room = np.minimum(sizes_of(network.edges_from)[sets.items], sizes.repeat(sizes)).sum()
    edges = Lists(np.zeros(len(sets.start), np.int64), np.empty(room, np.int32))
    inner = _Inner(edges, np.zeros(places, np.int64), np.zeros(places), np.arange(places))
    _find_inner(network.edges_from, network.graph.target, network.evidence, sets, inner)
    return inner._replace(edges=Lists(edges.start, edges.items[: edges.start[-1]]))


@kernel
def _find_inner(
    edges_from: Lists, target: Ids, evidence: Reals, sets: Lists, found: _Inner
) -> None:
    place_of, written = np.full(len(edges_from.start), NONE, np.int32), 0
    for index in range(len(sets.start) - 1):
        first, end = sets.start[index], sets.start[index + 1]
        for place in range(first, end):
            place_of[sets.items[place]] = place
        for place in range(first, end):
            for edge in members(edges_from, sets.items[place]):
                other = place_of[unsigned(target[unsigned(edge)])]
                if other < first:  # it is in no set, or in an earlier one
                    continue
                found.edges.items[written], written = edge, written + 1
                for member in (place, wide(other)):
                    found.degree[member] += 1
                    found.evidence[member] += evidence[edge]
                found.leader[_root(found.leader, wide(other))] = _root(found.leader, place)
        found.edges.start[index + 1] = written


@inner
def _root(leader: Counts, place: int) -> int:
    while leader[place] != place:
        leader[place] = leader[leader[place]]
        place = leader[place]
    return place


@kernel
def _passing(
    sets: Lists,
    scores: _Scores,
    order: Counts,
    rule: SelectionRule,
    node_count: int,
    edge_count: int,
) -> Mask:
    """Say which sets pass the rule, each being compared with those that passed before it."""
    # A node's passed sets form a linked list, from `latest[node]` through `earlier`.
    latest, earlier = np.full(node_count, NONE), np.empty(len(sets.items), np.int64)
    owner, shared = np.empty(len(sets.items), np.int64), np.zeros(len(sets.start), np.int64)
    counted_for = np.full(len(sets.start), NONE)
    passes, is_taken = np.zeros(len(order), np.bool_), np.zeros(edge_count, np.bool_)
    for rank, index in enumerate(order):
        nodes, edges, new = members(sets, index), members(scores.edges, index), 0
        for edge in edges:
            new += not is_taken[edge]
        passes[rank] = new >= rule.new_edges * len(edges)
        for node in nodes:
            place = latest[node]
            while place != NONE and passes[rank]:
                other, place = owner[place], earlier[place]
                shared[other] = shared[other] + 1 if counted_for[other] == index else 1
                counted_for[other], size = index, sets.start[other + 1] - sets.start[other]
                is_copy = shared[other] ** 2 >= rule.overlap * size * len(nodes) - 1e-9
                is_inside = shared[other] >= _FRAGMENT_INSIDE * len(nodes)
                is_looser = scores.closure[index] < _FRAGMENT_CLOSURE * scores.closure[other]
                passes[rank] = not (is_copy or (is_inside and is_looser))
        if passes[rank]:
            for edge in edges:
                is_taken[edge] = True
            for place in range(sets.start[index], sets.start[index + 1]):
                node = sets.items[place]
                owner[place], earlier[place], latest[node] = index, latest[node], place
    return passes
