"""Local search: improve a node set by adding or removing one node at a time.

A set's cohesion is (the affinity inside it − half of what its strengths would give by chance) ÷
cost ** exponent, where each member costs its strength plus a constant. A climb makes the best
move until none raises the cohesion, and reads only the members' edges.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Counts, Ids, Reals, unsigned, wide
from ..jit import inner, kernel
from ..structures.lists import Lists
from .affinity import Affinities
from .network import Links, Network, packed

_MEMBER_COST = 8.0  # in mean affinities: keeps out nodes that have too few edges to tell
_START = 20  # a start of one node takes in its closest neighbours, up to this size
_CLOSE = 0.5  # but none whose affinity is below this share of its mean one,
_HUB = 10  # and none with this many times its own edges

_NEARLY_ALL = 0.7  # of a set's pairs, or of an outsider's pairs with the members
_JOINS = 0.85  # of a mean member's evidence inside
_STAYS = 0.5  # of a mean member's edges inside


class Limits(NamedTuple):
    """The sizes that a set may have, and whether its first node must stay in it."""

    fewest: int
    most: int
    keep_seed: bool


class _Neighbourhood(NamedTuple):
    """The members at places 1 to `_Set.size`, and after them their neighbours."""

    place: Ids  # of each node of the graph, or 0
    node: Ids
    affinity: Reals  # to the members
    strength: Reals


class _Set(NamedTuple):
    """The running sums of the set that is climbing."""

    size: int
    inside: float
    strength: float
    places: int  # the first free place


def climbs(links: Links, affinities: Affinities, limits: Limits, starts: Lists) -> Lists:
    """Return the set that each start climbs to."""
    count, climbers = len(affinities.strength), len(starts.start) - 1
    place, node = np.zeros(count, np.int32), np.empty(count + 1, np.int32)
    near = _Neighbourhood(place, node, *np.empty((2, count + 1)))
    sizes, nodes = np.zeros(climbers, np.int64), np.empty(climbers * limits.most, np.int32)
    _climb_each(links, affinities, limits, near, starts, sizes, nodes)
    return packed(sizes, nodes[: sizes.sum()].copy())


@kernel
def _climb_each(
    links: Links,
    affinities: Affinities,
    limits: Limits,
    near: _Neighbourhood,
    starts: Lists,
    sizes: Counts,
    nodes: Ids,
) -> None:
    written = 0
    for index in range(len(sizes)):
        given = starts.start[index + 1] - starts.start[index]
        for place in range(given):
            _enter(affinities, near, wide(starts.items[starts.start[index] + place]), place + 1)
        current, place, starting = _Set(wide(0), 0.0, 0.0, given + 1), wide(1), True
        while place != NONE:
            current = _moved(links, affinities, near, current, place)
            place = (
                _next_to_start(links, affinities, limits, near, current, given)
                if starting
                else NONE
            )
            if place == NONE:
                starting, place = False, _next_move(affinities, limits, near, current)
        for place in range(1, current.places):
            near.place[unsigned(near.node[place])] = 0
        for place in range(current.size):
            nodes[written + place] = near.node[place + 1]
        sizes[index] = current.size
        written += current.size


@inner
def _enter(affinities: Affinities, near: _Neighbourhood, node: int, place: int) -> None:
    near.place[unsigned(node)], near.node[unsigned(place)] = place, node
    near.affinity[unsigned(place)], near.strength[unsigned(place)] = (
        0.0,
        affinities.strength[unsigned(node)],
    )


@inner
def _moved(
    links: Links, affinities: Affinities, near: _Neighbourhood, current: _Set, place: int
) -> _Set:
    """Remove the node at this place if it is a member, and otherwise add it."""
    node, sign, places = near.node[place], -1 if place <= current.size else 1, current.places
    inside = current.inside + sign * near.affinity[place]
    strength = current.strength + sign * near.strength[place]
    _exchange(near, place, current.size + (sign > 0))
    for at in range(links.start[node], links.start[node + 1]):
        other = wide(links.neighbours[unsigned(at)])
        if near.place[unsigned(other)] == 0:
            _enter(affinities, near, other, places)
            places += 1
        near.affinity[unsigned(near.place[unsigned(other)])] += (
            sign * affinities.affinity[unsigned(at)]
        )
    return _Set(current.size + sign, inside, strength, places)


@inner
def _exchange(near: _Neighbourhood, one: int, two: int) -> None:
    place, node, affinity, strength = near
    node[one], node[two] = node[two], node[one]
    affinity[one], affinity[two] = affinity[two], affinity[one]
    strength[one], strength[two] = strength[two], strength[one]
    place[node[one]], place[node[two]] = one, two


@inner
def _next_to_start(
    links: Links,
    affinities: Affinities,
    limits: Limits,
    near: _Neighbourhood,
    current: _Set,
    given: int,
) -> int:
    """Return the place of the next given node, or of a lone one's closest outsider, or NONE."""
    if given > 1 or current.size >= min(_START, limits.most):
        return current.size + 1 if current.size < given else NONE
    seed, start, closest = near.node[1], links.start, wide(NONE)
    degree = start[seed + 1] - start[seed]
    best, most_edges = _CLOSE * near.strength[1] / degree, _HUB * (degree + 2)
    for at in range(start[seed], start[seed + 1]):
        other = links.neighbours[at]
        is_closer = affinities.affinity[at] > best and near.place[other] > current.size
        if is_closer and start[other + 1] - start[other] <= most_edges:
            best, closest = affinities.affinity[at], wide(near.place[other])
    return closest


@inner
def _next_move(affinities: Affinities, limits: Limits, near: _Neighbourhood, current: _Set) -> int:
    """Return the place whose move gives the most cohesion, or NONE if none gives more than now.

    Cohesions here are multiplied by the present cost ** exponent.
    """
    per_cost, by_chance = (
        1 / (current.strength + _MEMBER_COST * current.size),
        0.25 / affinities.total,
    )
    best, move = current.inside - by_chance * current.strength**2, wide(NONE)
    best += 1e-9 / per_cost  # so that rounding cannot make a cycle
    if current.size < limits.fewest:
        best = -np.inf
    first = 1 + limits.keep_seed if current.size > limits.fewest else current.size + 1
    for place in range(first, current.places if current.size < limits.most else current.size + 1):
        sign = -1.0 if place <= current.size else 1.0
        affinity, strength = (
            sign * near.affinity[unsigned(place)],
            sign * near.strength[unsigned(place)],
        )
        excess = current.inside + affinity - by_chance * (current.strength + strength) ** 2
        growth = (strength + sign * _MEMBER_COST) * per_cost
        if excess <= best * (1 + affinities.exponent * growth) and best > 0:
            continue  # by Bernoulli's inequality, which spares the power
        cohesion = excess / (1 + growth) ** affinities.exponent
        if cohesion > best and (sign < 0 or affinity > 1e-12):
            best, move = cohesion, place
    return move


class _ToMembers(NamedTuple):
    """Each node's edges and evidence to the set in hand. All are 0 between sets."""

    edges: Counts
    evidence: Reals


def tidied(network: Network, limits: Limits, sets: Lists) -> Lists:
    """Correct the membership of sets that are nearly cliques.

    A climb leaves out a member who has many edges elsewhere, and takes in a node that has few
    edges at all. So add the outsiders who are joined to nearly all members, and drop the members
    who are joined to few.
    """
    sizes, nodes = np.zeros(len(sets.start) - 1, np.int64), np.empty(2 * len(sets.items), np.int32)
    count = network.graph.node_count
    to_members = _ToMembers(np.zeros(count, np.int64), np.zeros(count))
    _tidy(network.links, network.link_evidence, limits, sets, to_members, sizes, nodes)
    return packed(sizes, nodes[: sizes.sum()])


@kernel
def _tidy(
    links: Links,
    link_evidence: Reals,
    limits: Limits,
    sets: Lists,
    to_members: _ToMembers,
    sizes: Counts,
    nodes: Ids,
) -> None:
    (start, neighbours, _), (edges, evidence), written = links, to_members, 0
    for index in range(len(sizes)):
        old = sets.items[sets.start[index] : sets.start[index + 1]]
        size, first, mean_edges, mean_evidence = len(old), written, 0.0, 0.0
        for node in old:
            for at in range(start[node], start[node + 1]):
                edges[neighbours[at]] += 1
                evidence[neighbours[at]] += link_evidence[at]
        for node in old:
            mean_edges += edges[node] / size
            mean_evidence += evidence[node] / size
        is_dense, spare = mean_edges >= _NEARLY_ALL * (size - 1), size - limits.fewest
        for node in old:
            if is_dense and spare > 0 and edges[node] < _STAYS * mean_edges:
                spare -= 1
            else:
                nodes[written], written = node, written + 1
            edges[node], evidence[node] = 0, 0.0
        end = first + min(limits.most, 2 * size)
        for node in old:
            for other in neighbours[start[node] : start[node + 1]]:
                joins = evidence[other] >= _JOINS * mean_evidence and written < end
                if joins and edges[other] >= _NEARLY_ALL * size:
                    nodes[written], written = other, written + 1
                edges[other], evidence[other] = 0, 0.0
        sizes[index] = written - first
