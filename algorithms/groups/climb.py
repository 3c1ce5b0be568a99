"""Local search: improve node sets by adding and removing single nodes.

An affinity is an edge's weight in this search (see affinity.py), and a node's strength is the sum
of its edges' affinities. The objective is a set's cohesion:

    (internal affinity − half of its expectation in the configuration model) ÷ cost ** exponent

The cost is the sum of the members' strengths, plus a constant for each member. A climb is one run
of hill climbing. It sweeps over the members and their neighbours, and makes each move that gains
at least `_GOOD_SHARE` of the previous sweep's best gain. It ends when no move gains more than
`_least_gain`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Counts, Ids, Reals, first_ids, unsigned, wide
from ..control import Control
from ..jit import inner, kernel
from ..structures.lists import Lists, members
from .affinity import Affinities
from .sets import joined, lists_of, only, packed, sizes_of

_MEMBER_COST = 8.0  # in mean affinities: keeps out nodes with too few edges to be informative
_START = 20  # a start of one node takes in its closest neighbours, up to this size,
_CLOSE = 0.5  # but only over edges with more than this share of that node's mean affinity
_GOOD_SHARE = 0.7  # of the best gain in the sweep before
# A set of at least this size, with a mean degree below this, needs this gain to go on climbing.
_CHAIN_SIZE, _CHAIN_DEGREE, _CHAIN_GAIN = 10, 2.1, 0.15
_MOST_TIMES_FOUND = 8
_HUB = 10  # a hub has this many times the edges of a whole set,
_HUB_DEGREE = 300  # and at least this many
_BATCH = 256  # climbs between checks of the time limit

_NEARLY_ALL = 0.7  # of a set's pairs, or of an outsider's pairs with the members
_JOINS = 0.85  # an outsider needs this share of the members' mean affinity inside to join
_STAYS = 0.5  # a member needs this share of the members' mean degree inside to stay


class Limits(NamedTuple):
    """The sizes that a set may have, and whether its first node must stay in it."""

    fewest: int
    most: int
    keep_seed: bool = False


class _Neighbourhood(NamedTuple):
    """The members and neighbours that a climb has seen, numbered from 0 for sequential access."""

    place: Ids  # each graph node's index in the arrays below, or NONE if it has not been seen
    node: Ids  # the graph node at each place
    affinity: Reals  # to the members
    strength: Reals
    sign: Reals  # of the node's move: −1 for a member, and 1 for an outsider


class _Set(NamedTuple):
    """The running sums of the set that is climbing."""

    size: int
    degree: int  # the sum of the members' degrees
    inside: float  # the total affinity of the edges between members
    strength: float
    met: int  # the number of nodes in its `_Neighbourhood`


def climbs(
    affinities: Affinities,
    limits: Limits,
    starts: Lists,
    control: Control,
    report: Callable[[float], None] = lambda _: None,
) -> Lists:
    """Run the local search from each starting set, and return the results that are large enough.

    A start is skipped if its nodes already lie in `_MOST_TIMES_FOUND` results each on average,
    since it would probably lead to one of those.
    """
    count, ids = len(affinities.strength), first_ids(len(starts.start) - 1)
    near = _Neighbourhood(np.full(count, NONE, np.int32), first_ids(count), *np.empty((3, count)))
    times_found, nodes = np.zeros(count, np.int32), np.empty(_BATCH * limits.most, np.int32)
    found: list[Lists] = []
    for batch in np.array_split(ids, len(ids) // _BATCH + 1):
        if found and control.expired:
            break
        sizes = np.zeros(len(batch), np.int64)
        _climb_each(affinities, limits, near, lists_of(starts, batch), times_found, sizes, nodes)
        found.append(packed(sizes, nodes[: sizes.sum()].copy()))
        report(len(found) / (len(ids) // _BATCH + 1))
    sets = joined(found)
    return only(sets, sizes_of(sets) >= limits.fewest)


@kernel
def _climb_each(
    graph: Affinities,
    limits: Limits,
    near: _Neighbourhood,
    starts: Lists,
    times_found: Ids,
    sizes: Counts,
    nodes: Ids,
) -> None:
    written = 0
    for index in range(len(sizes)):
        start, times = members(starts, index), 0
        for node in start:
            times += times_found[node]
        if times >= _MOST_TIMES_FOUND * len(start):
            continue
        current = _climbed(graph, limits, near, _started(graph, limits, near, start))
        for place in range(current.met):
            node = near.node[place]
            near.place[unsigned(node)] = NONE
            if near.sign[place] < 0:
                nodes[written], written = node, written + 1
                times_found[node] += 1
        sizes[index] = current.size


@inner
def _started(graph: Affinities, limits: Limits, near: _Neighbourhood, start: Ids) -> _Set:
    """Return the set of the start's nodes. A single node takes in its closest neighbours."""
    for place in range(len(start)):
        _meet(graph, near, wide(start[place]), place)
    current = _Set(wide(0), wide(0), 0.0, 0.0, len(start))
    for place in range(len(start)):
        current = _moved(graph, near, current, place)
    seed, degree = start[0], current.degree
    while len(start) == 1 and current.size < min(_START, limits.most):
        best, closest = _CLOSE * graph.strength[seed] / degree, wide(NONE)
        for at in range(graph.start[seed], graph.start[seed + 1]):
            other = wide(graph.neighbours[at])
            is_closer = graph.affinity[at] > best and near.sign[near.place[other]] > 0
            if is_closer and _degree(graph, other) <= _HUB * (degree + 2):
                best, closest = graph.affinity[at], wide(near.place[other])
        if closest == NONE:
            break
        current = _moved(graph, near, current, closest)
    return current


@inner
def _climbed(graph: Affinities, limits: Limits, near: _Neighbourhood, current: _Set) -> _Set:
    enough = np.inf
    while True:
        current, gain, place = _sweep(graph, limits, near, current, enough)
        if current.size < limits.fewest and place != NONE:
            current = _moved(graph, near, current, place)
        elif gain > _least_gain(current):
            enough = _GOOD_SHARE * gain
        else:
            return current


@inner
def _least_gain(current: _Set) -> float:
    """Return the gain below which a climb ends. It is not 0, so that rounding cannot make a cycle.

    It is higher for a set that is nearly a path, which would otherwise grow by ever smaller gains
    until it held the whole path.
    """
    is_chain = current.size >= _CHAIN_SIZE and current.degree < _CHAIN_DEGREE * current.size
    return _CHAIN_GAIN if is_chain else 1e-9


@inner
def _sweep(
    graph: Affinities, limits: Limits, near: _Neighbourhood, current: _Set, enough: float
) -> tuple[_Set, float, int]:
    """Visit the members and their neighbours once, and make each move that gains `enough`.

    Return the new set, the best gain seen, and the place of the node that offered it. A gain is the
    change in cohesion, multiplied by the set's cost ** exponent before the move.
    """
    best, best_place = -np.inf if current.size < limits.fewest else 0.0, wide(NONE)
    by_chance, place = 0.25 / len(graph.neighbours), wide(0 if limits.keep_seed else -1)
    while place + 1 < current.met:
        place += 1
        sign = near.sign[unsigned(place)]
        affinity, strength = near.affinity[unsigned(place)], near.strength[unsigned(place)]
        before = current.inside - by_chance * current.strength**2
        after = current.inside + sign * affinity
        after -= by_chance * (current.strength + sign * strength) ** 2
        cost, change = (
            current.strength + _MEMBER_COST * current.size,
            sign * (strength + _MEMBER_COST),
        )
        needed = before + min(best, enough)
        if needed > 0 and after * cost <= needed * (cost + graph.exponent * change):
            continue  # it gains too little, by Bernoulli's inequality; this skips the slow `**`
        if sign < 0:
            is_allowed = current.size > limits.fewest
        else:
            is_hub = _is_hub(graph, wide(near.node[place]), current.degree)
            is_allowed = current.size < limits.most and affinity > 1e-12 and not is_hub
        if not is_allowed:
            continue
        gain = after / (1 + change / cost) ** graph.exponent - before
        if gain > best:
            best, best_place = gain, place
        if gain >= enough:
            current = _moved(graph, near, current, place)
    return current, best, best_place


@inner
def _moved(graph: Affinities, near: _Neighbourhood, current: _Set, place: int) -> _Set:
    """Remove the node at this place if it is a member, and otherwise add it."""
    node, sign, met = wide(near.node[place]), near.sign[place], current.met
    near.sign[place] = -sign
    for at in range(graph.start[node], graph.start[node + 1]):
        other = wide(graph.neighbours[unsigned(at)])
        if near.place[unsigned(other)] == NONE:
            _meet(graph, near, other, met)
            met += 1
        near.affinity[unsigned(near.place[unsigned(other)])] += sign * graph.affinity[unsigned(at)]
    return _Set(
        current.size + int(sign),
        current.degree + int(sign) * _degree(graph, node),
        current.inside + sign * near.affinity[place],
        current.strength + sign * near.strength[place],
        met,
    )


@inner
def _meet(graph: Affinities, near: _Neighbourhood, node: int, place: int) -> None:
    node, place = unsigned(node), unsigned(place)
    near.place[node], near.node[place], near.sign[place] = place, node, 1.0
    near.affinity[place], near.strength[place] = 0.0, graph.strength[node]


@inner
def _degree(graph: Affinities, node: int) -> int:
    return graph.start[node + 1] - graph.start[node]


@inner
def _is_hub(graph: Affinities, node: int, set_degree: int) -> bool:
    """Tell whether a node's degree far exceeds a set's. Adding such nodes would be too slow."""
    return _degree(graph, node) > max(_HUB_DEGREE, _HUB * set_degree)


def tidied(graph: Affinities, limits: Limits, sets: Lists) -> Lists:
    """Add well-connected outsiders to each set, and drop weak members from near-cliques.

    A climb leaves out a member who has many edges elsewhere, and takes in a node that has few
    edges at all. So add the outsiders who are joined to nearly all members, and drop the members
    who are joined to few.
    """
    sizes, nodes = np.zeros(len(sets.start) - 1, np.int64), np.empty(2 * len(sets.items), np.int32)
    _tidy(graph, limits, sets, sizes, nodes)
    return packed(sizes, nodes[: sizes.sum()])


@kernel
def _tidy(graph: Affinities, limits: Limits, sets: Lists, sizes: Counts, nodes: Ids) -> None:
    start, neighbours, written = graph.start, graph.neighbours, 0
    # Each node's edges and affinity to the set in hand. All are 0 between sets.
    edges, affinity = np.zeros(len(graph.strength), np.int32), np.zeros(len(graph.strength))
    for index in range(len(sizes)):
        old = members(sets, index)
        size, first, degree, mean_edges, mean_affinity = len(old), written, 0, 0.0, 0.0
        for node in old:
            degree += _degree(graph, wide(node))
            for at in range(start[node], start[node + 1]):
                edges[neighbours[at]] += 1
                affinity[neighbours[at]] += graph.affinity[at]
        for node in old:
            mean_edges += edges[node] / size
            mean_affinity += affinity[node] / size
        is_dense, spare = mean_edges >= _NEARLY_ALL * (size - 1), size - limits.fewest
        for node in old:
            if is_dense and spare > 0 and edges[node] < _STAYS * mean_edges:
                spare -= 1
            else:
                nodes[written], written = node, written + 1
            edges[node], affinity[node] = 0, 0.0
        end = first + min(limits.most, 2 * size)
        for node in old:
            for other in neighbours[start[node] : start[node + 1]]:
                joins = edges[other] >= _NEARLY_ALL * size and written < end
                joins = joins and affinity[other] >= _JOINS * mean_affinity
                if joins and not _is_hub(graph, wide(other), degree):
                    nodes[written], written = other, written + 1
                edges[other], affinity[other] = 0, 0.0
        sizes[index] = written - first
