"""The one maximum flow: push-relabel, first in first out, with global relabelling.

There is no source or sink. Each vertex has a supply, which is a demand if negative, and as much as
possible is routed from supplies to demands. That finds the vertex set with the highest total supply
less the capacity that leaves it. A routed network may be given other supplies and routed again,
which costs far less than starting afresh.

Capacities are floats. Integers below 2^53 stay exact, with `noise` 0.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Ids, Indices, Mask, Reals, unsigned, wide
from ..control import Control
from ..jit import inner, kernel

_DEEP = 64  # with paths longer than this, `_sweep_downhill` saves time


class Arcs(NamedTuple):
    """Arc i can carry `forward[i]` from `tail[i]` to `head[i]`, or `backward[i]` the other way."""

    tail: Ids
    head: Ids
    forward: Reals
    backward: Reals


class Network(NamedTuple):
    """A residual network in adjacency form."""

    start: Indices  # of each vertex's slots; an arc has one slot at each end
    head: Indices
    mate: Indices  # the slot at the other end
    residual: Reals
    excess: Reals


def network_of(arcs: Arcs, supply: Reals) -> Network:
    """Build a network that has no flow yet. `supply` becomes its excess array, without a copy."""
    return unfinished_network([arcs], supply, np.zeros(len(supply), np.uint32))[0]


def unfinished_network(parts: list[Arcs], supply: Reals, spare: Indices) -> tuple[Network, Indices]:
    """Build a network with some `spare` slots at each vertex, for `add_arc` to fill.

    Return it and each vertex's first free slot.
    """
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
    """Route a maximum flow, and return the largest vertex set with the highest profit.

    A set's profit is its total supply less the capacity that leaves it. The largest best set is
    that of the vertices that can no longer reach a demand. An excess, demand or capacity of at most
    `noise` counts as none. Raises TimeoutError if the `control` runs out first.
    """
    count = len(network.excess)
    height, (queue, cursor) = np.empty(count, np.int32), np.empty((2, count + 1), np.uint32)
    reached, active = _measure_heights(network, noise, height, queue, True)
    while active:
        if control and control.expired:
            raise TimeoutError
        if height[queue[reached - 1]] > _DEEP:
            _sweep_downhill(network, noise, height, queue[:reached])
            reached, _ = _measure_heights(network, noise, height, queue, True)
        _push_for_a_while(network, noise, height, queue, reached, cursor)
        reached, active = _measure_heights(network, noise, height, queue, True)
    return height == count


def smallest_best_set(network: Network, noise: float) -> Mask:
    """Return the smallest vertex set with the highest profit in a routed network.

    These are the vertices that the leftover supply reaches, so there are none if no set has a
    profit.
    """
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
    count, front, back, level, unseen = len(excess), 0, 0, 0, len(head)
    for vertex in range(count):
        height[vertex] = count
        if (-excess[vertex] if to_demand else excess[vertex]) > noise:
            height[vertex], queue[back] = 0, vertex
            back += 1
    while front < back < count:
        end, level, slots = back, level + 1, 0
        for place in range(front, end):
            slots += start[queue[place] + 1] - start[queue[place]]
        unseen -= slots
        if to_demand and unseen + count < 2 * slots:  # bottom-up: the unseen have fewer arcs
            for far in range(count):
                if height[far] < count:
                    continue
                for slot in range(start[far], start[far + 1]):
                    if (height[head[slot]] < level) & (residual[slot] > noise):
                        height[far], queue[back] = level, far
                        back += 1
                        break
            front = end
        while front < end and back < count:
            near, front = queue[front], front + 1
            for slot in range(start[near], start[near + 1]):
                far = head[slot]
                if height[far] == count and residual[mate[slot] if to_demand else slot] > noise:
                    height[far], queue[back] = level, far
                    back += 1
    active = False
    for place in range(back):
        active |= excess[queue[place]] > noise
    return back, bool(active)


@kernel
def _sweep_downhill(network: Network, noise: float, height: Ids, rising: Indices) -> None:
    """Push excess towards the demands in one pass, from the highest vertex to the lowest.

    On long paths this gathers excess that would otherwise travel in many small amounts.
    """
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
def _push_for_a_while(
    network: Network, noise: float, height: Ids, queue: Indices, reached: int, cursor: Indices
) -> None:
    """Discharge the vertices in the queue, which is a ring, until the heights are stale."""
    start, head, mate, residual, excess = network
    count, front, back = len(excess), 0, _keep_active(network, noise, queue, reached)
    for vertex in range(count):
        cursor[vertex] = start[vertex]
    relabel_budget = len(head) + count
    while front != back and relabel_budget > 0:
        vertex = queue[front]
        front = front + 1 if front < count else 0
        slot, end, left = cursor[vertex], start[vertex + 1], excess[vertex]
        while left > noise and height[vertex] < count:
            if slot == end:
                height[vertex], slot = _lowest_way_out(network, noise, height, vertex)
                relabel_budget -= 4 + end - start[vertex]
                continue
            other = head[slot]
            if height[other] < height[vertex] and residual[slot] > noise:
                amount = min(left, residual[slot])
                if excess[other] <= noise < excess[other] + amount:
                    queue[back] = other
                    back = back + 1 if back < count else 0
                residual[slot] -= amount
                residual[mate[slot]] += amount
                excess[other] += amount
                left -= amount
                if left <= noise:
                    break
            slot = np.uint32(slot + 1)
        cursor[vertex], excess[vertex] = slot, left


@inner
def _keep_active(network: Network, noise: float, queue: Indices, reached: int) -> int:
    """Keep in the queue only the vertices with excess, the highest first, and count them."""
    active = 0
    for vertex in queue[:reached]:
        queue[active] = vertex
        active += wide(network.excess[vertex] > noise)
    for place in range(active // 2):
        queue[place], queue[active - 1 - place] = queue[active - 1 - place], queue[place]
    return active


@inner
def _lowest_way_out(
    network: Network, noise: float, height: Ids, vertex: int
) -> tuple[int, np.uint32]:
    """Return the height from which the vertex can push again, and the first slot to push along."""
    lowest, through = len(height) - 1, network.start[vertex]
    for slot in range(network.start[vertex], network.start[vertex + 1]):
        if height[network.head[slot]] < lowest and network.residual[slot] > noise:
            lowest, through = height[network.head[slot]], slot
    return wide(lowest) + 1, np.uint32(through)
