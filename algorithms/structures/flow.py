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
from .lists import accumulate

_SLOTS_BETWEEN_LOOKS = 4_000_000  # at the clock
_DEEP = 64  # a network with longer paths than this is worth a sweep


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
    slot: Indices  # of each given arc, at its tail
    excess: Reals


def joined(*parts: Arcs) -> Arcs:
    return Arcs(*(np.concatenate(columns) for columns in zip(*parts, strict=True)))


@kernel
def network_of(arcs: Arcs, supply: Reals) -> Network:
    """Build a network that has no flow yet. It takes `supply` over, as its excess."""
    start = np.zeros(len(supply) + 2, np.uint32)
    for arc in range(len(arcs.tail)):
        start[unsigned(arcs.tail[arc] + 2)] += 1
        start[unsigned(arcs.head[arc] + 2)] += 1
    accumulate(start)
    head, mate = np.empty(start[-1], np.uint32), np.empty(start[-1], np.uint32)
    residual, slot = np.empty(start[-1], np.float64), np.empty(len(arcs.tail), np.uint32)
    for arc in range(len(arcs.tail)):
        u, v = arcs.tail[arc], arcs.head[arc]
        out, back = start[unsigned(u + 1)], start[unsigned(v + 1)]
        start[unsigned(u + 1)] += 1
        start[unsigned(v + 1)] += 1
        head[out], mate[out], residual[out] = v, back, arcs.forward[arc]
        head[back], mate[back], residual[back] = u, out, arcs.backward[arc]
        slot[arc] = out
    return Network(start[:-1], head, mate, residual, slot, supply)


def route(network: Network, noise: float, control: Control | None = None) -> Mask:
    """Route all that can be routed, and return the largest best set: those cut off from demand.

    An excess, demand or capacity of at most `noise` counts as none. Raises TimeoutError if the
    `control` runs out first.
    """
    height = np.empty(len(network.excess), np.int32)
    rounds = 1 + _SLOTS_BETWEEN_LOOKS // (1 + len(network.head))
    while not _route_for(network, noise, height, rounds):
        if control and control.expired:
            raise TimeoutError
    return height == len(height)


@kernel
def _route_for(network: Network, noise: float, height: Ids, rounds: int) -> bool:
    """Return whether all is routed."""
    queue, cursor = np.empty(len(height) + 1, np.uint32), np.empty(len(height), np.uint32)
    for _ in range(rounds):
        reached = _measure_heights(network, noise, height, queue)
        if reached > 0 and height[queue[reached - 1]] > _DEEP:
            _sweep_downhill(network, noise, height, queue, reached)
            reached = _measure_heights(network, noise, height, queue)
        active = _keep_active(network, noise, queue, reached)
        if not active:
            return True
        _push_for_a_while(network, noise, height, queue, active, cursor)
    return False


@kernel
def smallest_best_set(network: Network, noise: float) -> Mask:
    """Return the vertices that a routed network's leftover supply reaches. Empty: no set gains."""
    start, head, _, residual, _, excess = network
    reached, queue, size = np.zeros(len(excess), np.bool_), np.empty(len(excess), np.uint32), 0
    for vertex in range(len(excess)):
        if excess[vertex] > noise:
            reached[vertex], queue[size] = True, vertex
            size += 1
    while size:
        size -= 1
        for slot in range(start[queue[size]], start[queue[size] + 1]):
            if residual[slot] > noise and not reached[head[slot]]:
                reached[head[slot]], queue[size] = True, head[slot]
                size += 1
    return reached


@inner
def _measure_heights(network: Network, noise: float, height: Ids, queue: Indices) -> int:
    """Set each height to the distance from a demand, or to the vertex count if there is no path.

    Queue the vertices that have a path, the lowest first, and return their number.
    """
    start, head, mate, residual, _, excess = network
    count, front, back = len(excess), 0, 0
    for vertex in range(count):
        height[vertex] = count
        if excess[vertex] < -noise:
            height[vertex], queue[back] = 0, vertex
            back += 1
    while front < back < count:
        vertex = queue[front]
        front += 1
        for slot in range(start[vertex], start[vertex + 1]):
            if height[head[slot]] == count and residual[mate[slot]] > noise:
                height[head[slot]], queue[back] = height[vertex] + 1, head[slot]
                back += 1
    return back


@inner
def _sweep_downhill(
    network: Network, noise: float, height: Ids, queue: Indices, reached: int
) -> None:
    """Gather the excess along long paths in one pass, where each bit would travel on its own."""
    start, head, mate, residual, _, excess = network
    for place in range(reached - 1, -1, -1):
        vertex = queue[place]
        for slot in range(start[vertex], start[vertex + 1]):
            amount = min(excess[vertex], residual[slot])
            if amount > noise and height[head[slot]] < height[vertex]:
                residual[slot] -= amount
                residual[mate[slot]] += amount
                excess[vertex] -= amount
                excess[head[slot]] += amount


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
def _push_for_a_while(
    network: Network, noise: float, height: Ids, queue: Indices, back: int, cursor: Indices
) -> None:
    """Discharge the vertices in the queue, which is a ring, until the heights are stale."""
    start, head, mate, residual, _, excess = network
    count, front = len(excess), 0
    for vertex in range(count):
        cursor[vertex] = start[vertex]
    relabel_budget = len(head) // 2 + count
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
def _lowest_way_out(
    network: Network, noise: float, height: Ids, vertex: int
) -> tuple[int, np.uint32]:
    """Return the height from which the vertex can push again, and the first slot to push along."""
    lowest, through = len(height) - 1, network.start[vertex]
    for slot in range(network.start[vertex], network.start[vertex + 1]):
        if height[network.head[slot]] < lowest and network.residual[slot] > noise:
            lowest, through = height[network.head[slot]], slot
    return wide(lowest) + 1, np.uint32(through)
