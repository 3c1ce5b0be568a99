"""From a start, remove or add one node at a time while that raises the set's cohesion.

Cohesion is (the ties inside − half of what its strengths would give by chance) / cost ** exponent,
where each member costs its strength and a constant. A climb reads only the members' edges.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Counts, Ids, Reals, unsigned, wide
from ..jit import inner, kernel
from ..structures.lists import Lists
from .network import Links, packed
from .ties import Ties

_MEMBER_COST = 8.0  # in mean ties: keeps out nodes that have too few edges to tell
_START = 20  # a start of one node takes in its closest neighbours, up to this size
_CLOSE = 0.5  # but none whose tie is below this share of its mean one,
_HUB = 10  # and none with this many times its own edges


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


def climbs(links: Links, ties: Ties, limits: Limits, starts: Lists) -> Lists:
    """Return the set that each start climbs to."""
    count, climbers = len(ties.strength), len(starts.start) - 1
    place, node = np.zeros(count, np.int32), np.empty(count + 1, np.int32)
    reach = _Reach(place, node, *np.empty((2, count + 1)))
    sizes, nodes = np.zeros(climbers, np.int64), np.empty(climbers * limits.most, np.int32)
    _climb_each(links, ties, limits, reach, starts, sizes, nodes)
    return packed(sizes, nodes[: sizes.sum()].copy())


@kernel
def _climb_each(
    links: Links,
    ties: Ties,
    limits: Limits,
    reach: _Reach,
    starts: Lists,
    sizes: Counts,
    nodes: Ids,
) -> None:
    written = 0
    for index in range(len(sizes)):
        given = starts.start[index + 1] - starts.start[index]
        for place in range(given):
            _enter(ties, reach, wide(starts.items[starts.start[index] + place]), place + 1)
        chosen, place, starting = _Set(wide(0), 0.0, 0.0, given + 1), wide(1), True
        while place != NONE:
            chosen = _moved(links, ties, reach, chosen, place)
            place = _next_to_start(links, ties, limits, reach, chosen, given) if starting else NONE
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
def _next_to_start(
    links: Links, ties: Ties, limits: Limits, reach: _Reach, chosen: _Set, given: int
) -> int:
    """Return the place of the next given node, or of a lone one's closest outsider, or NONE."""
    if given > 1 or chosen.size >= min(_START, limits.most):
        return chosen.size + 1 if chosen.size < given else NONE
    seed, start, closest = reach.node[1], links.start, wide(NONE)
    degree = start[seed + 1] - start[seed]
    best, most_edges = _CLOSE * reach.strength[1] / degree, _HUB * (degree + 2)
    for at in range(start[seed], start[seed + 1]):
        other = links.neighbours[at]
        is_closer = ties.tie[at] > best and reach.place[other] > chosen.size
        if is_closer and start[other + 1] - start[other] <= most_edges:
            best, closest = ties.tie[at], wide(reach.place[other])
    return closest


@inner
def _next_move(ties: Ties, limits: Limits, reach: _Reach, chosen: _Set) -> int:
    """Return the place whose move gives the most cohesion, or NONE if none gives more than now.

    Cohesions here are multiplied by the present cost ** exponent.
    """
    per_cost, by_chance = 1 / (chosen.strength + _MEMBER_COST * chosen.size), 0.25 / ties.total
    best, move = chosen.inside - by_chance * chosen.strength**2, wide(NONE)
    best += 1e-9 / per_cost  # so that rounding cannot make a cycle
    if chosen.size < limits.fewest:
        best = -np.inf
    first = 1 + limits.keep_seed if chosen.size > limits.fewest else chosen.size + 1
    for place in range(first, chosen.places if chosen.size < limits.most else chosen.size + 1):
        sign = -1.0 if place <= chosen.size else 1.0
        tie, strength = sign * reach.tie[unsigned(place)], sign * reach.strength[unsigned(place)]
        excess = chosen.inside + tie - by_chance * (chosen.strength + strength) ** 2
        growth = (strength + sign * _MEMBER_COST) * per_cost
        if excess <= best * (1 + ties.exponent * growth) and best > 0:
            continue  # by Bernoulli's inequality, which spares the power
        cohesion = excess / (1 + growth) ** ties.exponent
        if cohesion > best and (sign < 0 or tie > 1e-12):
            best, move = cohesion, place
    return move
