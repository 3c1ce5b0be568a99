"""Split a graph along cuts of fewer than k edges.

The nodes take turns. Each looks for k edge-disjoint paths to those that went before it, and if
there are fewer, all that it can still reach is cut off as a new piece. The turns are shuffled, so
the i-th node finds an earlier one within about 1/i of the graph, and for a fixed k the expected
time is O(m log n) whatever the graph's shape.

Each cut is a real one, so no k-edge-connected subgraph is ever split. A component that ends as one
piece is k-edge-connected. Other pieces may not be, since paths through what was cut off no longer
count: the caller splits them again.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Counts, Ids, Mask, first_ids, unsigned, wide
from ..jit import inner, kernel
from ..structures.lists import Lists

_ENDLESS = 2**62


class _Paths(NamedTuple):
    """Path search state. A node's neighbour list starts with the edges that current paths use."""

    neighbours: Lists
    turn: Ids
    piece: Counts  # the attempt that cut the node off; during an attempt, also marks it as visited
    taken: Counts  # where a node's used edges end in its list, if `taken_in` is this attempt
    taken_in: Counts
    came_from: Counts
    came_by: Counts  # the slot in that node's list
    queue: Counts


def split_into_pieces(neighbours: Lists, k: int, reach: int) -> Ids:
    """Return each node's piece, numbered from 0. This reorders each list of neighbours.

    One cut can expose another, as along a chain. Pieces of up to about `reach` edges that are
    exposed in this way are cut off in the same call, where each would otherwise need another.
    """
    degree = np.diff(neighbours.start)
    count = len(degree)
    # Hubs go early, or their lists would be searched again and again.
    order = np.argsort(np.random.default_rng(0).exponential(size=count) / degree)
    turn = np.empty(count, np.int32)
    turn[order] = first_ids(count)
    paths = _Paths(neighbours, turn, *np.zeros((6, count), np.int64))
    _split(paths, order, k, reach, np.zeros(count, np.int64), np.zeros(count, np.bool_))
    return (np.bincount(paths.piece) > 0).cumsum(dtype=np.int32)[paths.piece] - 1


@kernel
def _split(paths: _Paths, order: Counts, k: int, reach: int, bared: Counts, is_bared: Mask) -> None:
    """Give each node its turn. Then try those that lost an edge again, with short searches."""
    start, neighbours = paths.neighbours
    attempt = waiting = 0
    while attempt < len(order) or waiting:
        if attempt < len(order):
            node, earlier, patience = order[attempt], attempt, _ENDLESS
        else:
            waiting -= 1
            node, earlier, patience = bared[waiting], 0, reach
            is_bared[node] = False
        attempt += 1
        before = paths.piece[node]
        for place in range(_cut_off(paths, node, k, attempt, earlier, patience)):
            for slot in range(start[paths.queue[place]], start[paths.queue[place] + 1]):
                other = neighbours[slot]
                is_small = start[other + 1] - start[other] < reach
                if paths.piece[other] == before and is_small and not is_bared[other]:
                    bared[waiting], is_bared[other] = other, True
                    waiting += 1


@inner
def _cut_off(paths: _Paths, node: int, k: int, attempt: int, earlier: int, patience: int) -> int:
    """Look for k edge-disjoint paths from `node`, and return 0 if they exist.

    Otherwise make a new piece of all that the failed searches reached, leave it in the queue, and
    return its size.
    """
    start, neighbours = paths.neighbours
    own, found, stuck = paths.piece[node], 0, 1
    paths.piece[node], paths.queue[0] = attempt, node
    for slot in range(start[node], start[node + 1]):
        first = unsigned(neighbours[unsigned(slot)])
        if paths.piece[first] != own:
            continue
        if paths.turn[first] >= earlier:
            paths.piece[first], paths.queue[stuck] = attempt, first
            end, back = _search(paths, stuck, own, attempt, earlier, patience)
            if end == NONE:
                stuck = back
                continue
            _take_path(paths, wide(first), end, attempt)
            for place in range(stuck, back):
                paths.piece[unsigned(paths.queue[unsigned(place)])] = own
        found += 1
        if found == k:
            for place in range(stuck):
                paths.piece[paths.queue[place]] = own
            return 0
    return stuck


@inner
def _search(
    paths: _Paths, front: int, own: int, attempt: int, earlier: int, patience: int
) -> tuple[int, int]:
    """Search breadth first for an earlier node, or stop at the node after `patience` edges.

    Return that node or NONE, and where the queue now ends.
    """
    start, neighbours = paths.neighbours
    back = front + 1
    while front < back:
        node = unsigned(paths.queue[unsigned(front)])
        front += 1
        first = paths.taken[node] if paths.taken_in[node] == attempt else start[node]
        last = start[unsigned(wide(node) + 1)]
        patience -= last - first
        if patience < 0:
            return wide(node), back
        for slot in range(first, last):
            other = unsigned(neighbours[unsigned(slot)])
            if paths.piece[other] == own:
                paths.came_from[other], paths.came_by[other] = node, slot
                if paths.turn[other] < earlier:
                    return wide(other), back
                paths.piece[other], paths.queue[unsigned(back)] = attempt, other
                back += 1
    return NONE, back


@inner
def _take_path(paths: _Paths, first: int, node: int, attempt: int) -> None:
    """Mark a path's edges as used. Where an earlier path used one the other way, they cancel."""
    start, neighbours = paths.neighbours
    while node != first:
        before, slot = paths.came_from[node], paths.came_by[node]
        if paths.taken_in[before] != attempt:
            paths.taken_in[before], paths.taken[before] = attempt, start[before]
        owner, step = before, 1
        for other_way in range(start[node], paths.taken[node] * (paths.taken_in[node] == attempt)):
            if neighbours[other_way] == before:
                owner, step, slot = node, -1, other_way
        border = paths.taken[owner] - (step < 0)
        neighbours[slot], neighbours[border] = neighbours[border], neighbours[slot]
        paths.taken[owner] += step
        node = before
