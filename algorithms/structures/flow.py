"""The one maximum flow: Hochbaum's pseudoflow, highest first, with global relabelling.

There is no source or sink. Each vertex has a supply, which is a demand if negative, and as much as
possible is routed from supplies to demands. That finds the vertex set with the highest total supply
less the capacity that leaves it. A routed network may be given other supplies and routed again,
which costs far less than starting afresh.

Vertices that have exchanged flow stay joined in a tree, whose root holds their excess. So supply
and demand cancel in bulk, where push-relabel would pass small amounts to and fro.

Capacities are floats. Integers below 2^53 stay exact, with `noise` 0.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Ids, Indices, Mask, Reals, unsigned, wide
from ..control import Control
from ..jit import inner, kernel

_DEEP = 64  # a network with longer paths than this is worth a sweep, and frequent fresh heights
_PASSES = 8  # over any other network, before its heights count as stale
_MOST_STEPS = 50_000_000  # beyond one pass, between two looks at the clock


class Arcs(NamedTuple):
    """Arc i can carry `forward[i]` from `tail[i]` to `head[i]`, or `backward[i]` the other way."""

    tail: Ids
    head: Ids
    forward: Reals
    backward: Reals


class Network(NamedTuple):
    start: Indices  # of each vertex's slots; an arc has one slot at each end
    head: Indices
    mate: Indices  # the slot at the other end
    residual: Reals
    excess: Reals


class _Forest(NamedTuple):
    """No vertex is lower than its parent. A root with excess waits in the list of its height."""

    up: Ids  # the slot that leads to the parent
    child: Ids
    after: Ids  # the next sibling, or the next waiting root
    before: Ids
    unseen: Ids  # the first child that the present search has not been to
    cursor: Ids  # the first slot that may lead down
    waiting: Ids  # by height
    census: Ids  # by height


def network_of(arcs: Arcs, supply: Reals) -> Network:
    """Build a network that has no flow yet. It takes `supply` over, as its excess."""
    return unfinished_network([arcs], supply, np.zeros(len(supply), np.uint32))[0]


def unfinished_network(parts: list[Arcs], supply: Reals, spare: Indices) -> tuple[Network, Indices]:
    """Leave each vertex some `spare` slots for `add_arc`, and return the first of those too."""
    start = np.zeros(len(supply) + 1, np.uint32)
    start[1:] = spare
    for arcs in parts:
        _count_ends(arcs.tail, arcs.head, start[1:])
    slots = int(start.cumsum(out=start)[-1])
    head, mate, free = np.empty(slots, np.uint32), np.empty(slots, np.uint32), start.copy()
    network = Network(start, head, mate, np.empty(slots), supply)
    for arcs in parts:
        _add_arcs(network, free, arcs)
    return network, free


@inner
def add_arc(network: Network, free: Indices, u: int, v: int, there: float, back: float) -> None:
    _, head, mate, residual, _ = network
    at_u, at_v = free[unsigned(u)], free[unsigned(v)]
    free[unsigned(u)], free[unsigned(v)] = at_u + 1, at_v + 1
    head[at_u], mate[at_u], residual[at_u] = v, at_v, there
    head[at_v], mate[at_v], residual[at_v] = u, at_u, back


@kernel
def _add_arcs(network: Network, free: Indices, arcs: Arcs) -> None:
    tail, head, forward, backward = arcs
    for arc in range(len(tail)):
        add_arc(network, free, wide(tail[arc]), wide(head[arc]), forward[arc], backward[arc])


@kernel
def _count_ends(tail: Ids, head: Ids, counts: Indices) -> None:
    for arc in range(len(tail)):
        counts[unsigned(tail[arc])] += 1
        counts[unsigned(head[arc])] += 1


def route(network: Network, noise: float, control: Control | None = None) -> Mask:
    """Route all that can be routed, and return the largest best set: those cut off from demand.

    An excess, demand or capacity of at most `noise` counts as none. Raises TimeoutError if the
    `control` runs out first.
    """
    count, size = len(network.excess), len(network.excess) + len(network.head)
    height, queue = np.empty(count, np.int32), np.empty(count, np.uint32)
    reached, active = _measure_heights(network, noise, height, queue, True)
    while active:
        if control and control.expired:
            raise TimeoutError
        steps = min(_PASSES * size, size + _MOST_STEPS)
        if height[queue[reached - 1]] > _DEEP:
            _sweep_downhill(network, noise, height, queue[:reached])
            _measure_heights(network, noise, height, queue, True)
            steps = size
        forest = _Forest(*np.full((len(_Forest._fields), count + 1), NONE, np.int32))
        _merge_for_a_while(network, noise, height, forest, steps)
        reached, active = _measure_heights(network, noise, height, queue, True)
    return height == count


def smallest_best_set(network: Network, noise: float) -> Mask:
    """Return the vertices that a routed network's leftover supply reaches. Empty: no set gains."""
    height = np.empty(len(network.excess), np.int32)
    _measure_heights(network, noise, height, np.empty(len(height), np.uint32), False)
    return height < len(height)


@kernel
def _measure_heights(
    network: Network, noise: float, height: Ids, queue: Indices, to_demand: bool
) -> tuple[int, bool]:
    """Set each height to the distance to a demand, or from a supply; the vertex count if none.

    Queue the vertices that have a path, the lowest first. Return their number, and whether any of
    them has supply.
    """
    start, head, mate, residual, excess = network
    count, front, back, active = len(excess), 0, 0, False
    for vertex in range(count):
        height[vertex] = count
        if (-excess[vertex] if to_demand else excess[vertex]) > noise:
            height[vertex], queue[back] = 0, vertex
            back += 1
    while front < back < count:
        near = queue[front]
        front += 1
        for slot in range(start[near], start[near + 1]):
            far = head[slot]
            if height[far] == count and residual[mate[slot] if to_demand else slot] > noise:
                height[far], queue[back] = height[near] + 1, far
                active |= excess[far] > noise
                back += 1
    return back, bool(active)


@kernel
def _sweep_downhill(network: Network, noise: float, height: Ids, rising: Indices) -> None:
    """Gather the excess along long paths in one pass, where each bit would travel on its own."""
    start, head, mate, residual, excess = network
    for place in range(len(rising) - 1, -1, -1):
        vertex = rising[place]
        for slot in range(start[vertex], start[vertex + 1]):
            amount = min(excess[vertex], residual[slot])
            if amount > noise and height[head[slot]] < height[vertex]:
                residual[slot] -= amount
                residual[mate[slot]] += amount
                excess[vertex] -= amount
                excess[head[slot]] += amount


@kernel
def _merge_for_a_while(
    network: Network, noise: float, height: Ids, forest: _Forest, steps: int
) -> None:
    """Hang the highest tree with excess below a lower one and push, or else raise it."""
    count, census, waiting, after = len(height), forest.census, forest.waiting, forest.after
    for level in range(count + 1):
        census[level], forest.cursor[level] = 0, network.start[level]
    for vertex in range(count):
        census[height[vertex]] += 1
        if network.excess[vertex] > noise:
            after[vertex], waiting[height[vertex]] = waiting[height[vertex]], vertex
    level = count - 1
    while level >= 0 and steps > 0:
        root = wide(waiting[level])
        if root == NONE:
            level -= 1
            continue
        waiting[level] = after[root]
        if level > 0 and census[level - 1] == 0:  # a gap, which no path crosses
            _give_up(network.head, height, forest, root)
            continue
        way_down, work = _search(network, noise, height, forest, root)
        if way_down == NONE:
            after[root], waiting[level + 1] = waiting[level + 1], root
            level = min(level + 1, count - 1)
        else:
            _hang(network, forest, way_down)
            work += _push_up(network, noise, height, forest, root)
        steps -= work


@inner
def _search(
    network: Network, noise: float, height: Ids, forest: _Forest, root: int
) -> tuple[int, int]:
    """Find a slot that leads down from the tree's lowest vertices, and raise those that have none.

    Return it or NONE, and the work done.
    """
    start, head, _, residual, _ = network
    cursor, unseen = forest.cursor, forest.unseen
    vertex, level, work = root, height[root], 0
    unseen[root] = forest.child[root]
    while True:
        end = start[vertex + 1]
        for slot in range(unsigned(cursor[vertex]), unsigned(end)):
            work += 1
            if (height[head[slot]] < level) & (residual[slot] > noise):
                cursor[vertex] = slot
                return wide(slot), work
        cursor[vertex], child = end, unseen[vertex]
        while child != NONE and height[child] != level:
            child = forest.after[child]
        if child != NONE:
            unseen[vertex], unseen[child] = forest.after[child], forest.child[child]
            vertex = wide(child)
            continue
        height[vertex], cursor[vertex] = level + 1, start[vertex]
        forest.census[level] -= 1
        forest.census[level + 1] += 1
        if vertex == root:
            return NONE, work
        vertex = wide(head[forest.up[vertex]])


@inner
def _hang(network: Network, forest: _Forest, slot: int) -> None:
    """Hang the slot's owner below its other end, and each former ancestor below its child."""
    head, mate, child = network.head, network.mate, forest.child
    while True:
        vertex, parent = wide(head[mate[slot]]), head[slot]
        former = forest.up[vertex]
        if former != NONE:
            _detach(head, forest, vertex)
        if child[parent] != NONE:
            forest.before[child[parent]] = vertex
        forest.up[vertex], forest.before[vertex], forest.after[vertex] = slot, NONE, child[parent]
        child[parent] = vertex
        if former == NONE:
            return
        slot = wide(mate[former])


@inner
def _push_up(network: Network, noise: float, height: Ids, forest: _Forest, vertex: int) -> int:
    """Push the vertex's excess to the root. What an arc cannot take starts a tree of its own."""
    _, head, mate, residual, excess = network
    work = 0
    while forest.up[vertex] != NONE and excess[vertex] > noise:
        slot = unsigned(forest.up[vertex])
        parent, amount = wide(head[slot]), min(excess[vertex], residual[slot])
        residual[slot] -= amount
        residual[mate[slot]] += amount
        excess[vertex] -= amount
        if excess[vertex] > noise:
            _detach(head, forest, vertex)
            _let_wait(height, forest, vertex)
        if forest.up[parent] == NONE and excess[parent] <= noise < excess[parent] + amount:
            _let_wait(height, forest, parent)
        excess[parent] += amount
        vertex, work = parent, work + 1
    return work


@inner
def _let_wait(height: Ids, forest: _Forest, root: int) -> None:
    forest.after[root], forest.waiting[height[root]] = forest.waiting[height[root]], root


@inner
def _detach(head: Indices, forest: _Forest, vertex: int) -> None:
    before, after = forest.before[vertex], forest.after[vertex]
    if before == NONE:
        forest.child[head[forest.up[vertex]]] = after
    else:
        forest.after[before] = after
    if after != NONE:
        forest.before[after] = before
    forest.up[vertex] = NONE


@inner
def _give_up(head: Indices, height: Ids, forest: _Forest, vertex: int) -> None:
    """Take a tree apart, leaves first, and mark it as cut off."""
    while True:
        child = forest.child[vertex]
        if child != NONE:
            forest.child[vertex], vertex = forest.after[child], wide(child)
            continue
        forest.census[height[vertex]] -= 1
        height[vertex] = len(height)
        if forest.up[vertex] == NONE:
            return
        vertex = wide(head[forest.up[vertex]])
