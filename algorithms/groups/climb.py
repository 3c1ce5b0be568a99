"""From a seed and its closest neighbours, remove or add one node at a time while that pays.

A set's cohesion is (the ties inside − what its strengths would give by chance) / cost ** 1.05,
where each member costs its strength and a constant. A climb reads only the members' edges.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Counts, Ids, Reals, unsigned, wide
from ..jit import inner, kernel
from .network import Links
from .ties import Ties

_EXPONENT = 1.05  # above 1, a group stops growing before it swallows the next one
_START = 16
_HUB = 10  # a neighbour with this many times the seed's edges is left out of the start


class Limits(NamedTuple):
    fewest: int
    most: int
    keep_seed: bool


class _Reach(NamedTuple):
    """The members at places 1 to `_Set.size`, and after them their neighbours."""

    place: Ids  # of each node of the graph, or 0
    node: Ids
    tie: Reals  # to the members
    strength: Reals


class _Set(NamedTuple):
    size: int
    inside: float
    strength: float
    places: int  # the first free place


def climbs(links: Links, ties: Ties, limits: Limits, seeds: Ids) -> tuple[Counts, Ids]:
    """Return the size of the set that each seed climbs to, and all their nodes."""
    count = len(ties.strength)
    place, node = np.zeros(count, np.int32), np.empty(count + 1, np.int32)
    reach = _Reach(place, node, *np.empty((2, count + 1)))
    sizes, nodes = np.zeros(len(seeds), np.int64), np.empty(len(seeds) * limits.most, np.int32)
    _climb_each(links, ties, limits, reach, seeds, sizes, nodes)
    return sizes, nodes[: sizes.sum()].copy()


@kernel
def _climb_each(
    links: Links, ties: Ties, limits: Limits, reach: _Reach, seeds: Ids, sizes: Counts, nodes: Ids
) -> None:
    written = 0
    for index in range(len(seeds)):
        seed, place, starting = wide(seeds[index]), wide(1), True
        _enter(ties, reach, seed, place)
        chosen = _Set(wide(0), 0.0, 0.0, wide(2))
        while place != NONE:
            chosen = _moved(links, ties, reach, chosen, place)
            starting &= chosen.size < min(_START, limits.most)
            place = _closest_neighbour(links, ties, reach, chosen) if starting else NONE
            if place == NONE:
                starting, place = False, _next_move(ties, limits, reach, chosen)
        for place in range(1, chosen.places):
            reach.place[unsigned(reach.node[place])] = 0
        for place in range(chosen.size):
            nodes[written + place] = reach.node[place + 1]
        sizes[index] = chosen.size
        written += chosen.size


@inner
def _enter(ties: Ties, reach: _Reach, node: int, place: int) -> None:
    reach.place[unsigned(node)], reach.node[unsigned(place)] = place, node
    reach.tie[unsigned(place)], reach.strength[unsigned(place)] = 0.0, ties.strength[unsigned(node)]


@inner
def _moved(links: Links, ties: Ties, reach: _Reach, chosen: _Set, place: int) -> _Set:
    """Remove the node at this place if it is a member, and otherwise add it."""
    node, sign, places = reach.node[place], -1 if place <= chosen.size else 1, chosen.places
    inside = chosen.inside + sign * reach.tie[place]
    strength = chosen.strength + sign * reach.strength[place]
    _exchange(reach, place, chosen.size + (sign > 0))
    for at in range(links.start[node], links.start[node + 1]):
        other = wide(links.neighbours[unsigned(at)])
        if reach.place[unsigned(other)] == 0:
            _enter(ties, reach, other, places)
            places += 1
        reach.tie[unsigned(reach.place[unsigned(other)])] += sign * ties.tie[unsigned(at)]
    return _Set(chosen.size + sign, inside, strength, places)


@inner
def _exchange(reach: _Reach, one: int, two: int) -> None:
    place, node, tie, strength = reach
    node[one], node[two] = node[two], node[one]
    tie[one], tie[two] = tie[two], tie[one]
    strength[one], strength[two] = strength[two], strength[one]
    place[node[one]], place[node[two]] = one, two


@inner
def _closest_neighbour(links: Links, ties: Ties, reach: _Reach, chosen: _Set) -> int:
    """Return the place of the outsider most tied to the seed, or NONE."""
    seed, start, best, closest = reach.node[1], links.start, 0.0, wide(NONE)
    most_edges = _HUB * (start[seed + 1] - start[seed] + 2)
    for at in range(start[seed], start[seed + 1]):
        other = links.neighbours[at]
        is_closer = ties.tie[at] > best and reach.place[other] > chosen.size
        if is_closer and start[other + 1] - start[other] <= most_edges:
            best, closest = ties.tie[at], wide(reach.place[other])
    return closest


@inner
def _next_move(ties: Ties, limits: Limits, reach: _Reach, chosen: _Set) -> int:
    """Removals come first, since there are far fewer members than neighbours to look through."""
    best, move = chosen.inside - chosen.strength**2 / (2 * ties.total), wide(NONE)
    best += 1e-9 * (chosen.strength + ties.member_cost)  # so that rounding cannot make a cycle
    if chosen.size > limits.fewest:
        move, best = _best_of(ties, reach, chosen, 1 + limits.keep_seed, chosen.size + 1, best)
    if move == NONE and chosen.size < limits.most:
        best = best if chosen.size >= limits.fewest else -np.inf
        move, best = _best_of(ties, reach, chosen, chosen.size + 1, chosen.places, best)
    return move


@inner
def _best_of(
    ties: Ties, reach: _Reach, chosen: _Set, first: int, end: int, best: float
) -> tuple[int, float]:
    """Return the place whose move gives the most cohesion above `best`, or NONE.

    Cohesions here are multiplied by the present cost ** 1.05.
    """
    sign, move = -1.0 if first <= chosen.size else 1.0, wide(NONE)
    per_cost, by_chance = 1 / (chosen.strength + ties.member_cost * chosen.size), 0.5 / ties.total
    for place in range(first, end):
        tie, strength = sign * reach.tie[unsigned(place)], sign * reach.strength[unsigned(place)]
        excess = chosen.inside + tie - by_chance * (chosen.strength + strength) ** 2
        growth = (strength + sign * ties.member_cost) * per_cost
        if excess <= best * (1 + _EXPONENT * growth) and best > 0:
            continue  # by Bernoulli's inequality, which spares the power
        cohesion = excess / (1 + growth) ** _EXPONENT
        if cohesion > best and (sign < 0 or tie > 1e-12):
            best, move = cohesion, place
    return move, best
