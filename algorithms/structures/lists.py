"""Many lists of ids in two arrays: the one adjacency structure.

It holds a node's neighbours, a label's edges, an edge's labels and so on. Building it is a
counting sort, so it takes linear time and keeps the order within each list.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Counts, Ids, Indices, unsigned, wide
from ..jit import in_parallel, inlined, inner, kernel

_FITS_THE_CACHE = 200_000


class Lists(NamedTuple):
    """List i is `items[start[i] : start[i + 1]]`."""

    start: Counts
    items: Ids

    def at(self, owner: int) -> Ids:
        return self.items[self.start[owner] : self.start[owner + 1]]

    def owners(self) -> Ids:
        """Return, for each item, the list that it is in."""
        return np.repeat(np.arange(len(self.start) - 1, dtype=np.int32), np.diff(self.start))


@inlined
def members(lists: Lists, owner: int) -> Ids:
    """Return one list. This is `Lists.at` for kernels."""
    return lists.items[lists.start[owner] : lists.start[owner + 1]]


@inner
def accumulate(counts: Counts | Indices) -> None:
    """Replace counts by their running totals."""
    for index in range(1, len(counts)):
        counts[index] += counts[index - 1]


@kernel
def group(owners: Ids, items: Ids, owner_count: int) -> Lists:
    """Put each item in its owner's list. Items whose owner is NONE are left out."""
    # Shifted by one place, a list's start serves as its write cursor and ends as the next start.
    start = np.zeros(owner_count + 2, np.int64)
    for owner in owners:
        if owner != NONE:
            start[owner + 2] += 1
    accumulate(start)
    grouped = np.empty(start[-1], np.int32)
    for index, owner in enumerate(owners):
        if owner != NONE:
            grouped[start[owner + 1]] = items[index]
            start[owner + 1] += 1
    return Lists(start[:-1], grouped)


def transposed(lists: Lists, item_count: int) -> Lists:
    """Return, for each item, the lists that it is in."""
    if len(lists.items) < _FITS_THE_CACHE:
        return group(lists.items, lists.owners(), item_count)
    # These are allocated outside the kernels, because NumPy asks the system for huge pages.
    start, owners = np.zeros(item_count + 2, np.int64), np.empty(len(lists.items), np.int32)
    pairs = _in_blocks(lists, max(0, item_count.bit_length() - 8), np.empty(len(owners), np.int64))
    _place_owners(pairs, start, owners)
    return Lists(start[:-1], owners)


@kernel
def _in_blocks(lists: Lists, shift: int, pairs: Counts) -> Counts:
    """Bucket (item, owner) pairs by the item's top 8 bits, so the next pass is cache-friendly."""
    cursor = np.zeros(257, np.int64)
    for item in lists.items:
        cursor[unsigned((item >> shift) + 1)] += 1
    accumulate(cursor)
    for owner in range(len(lists.start) - 1):
        for item in members(lists, owner):
            pairs[unsigned(cursor[unsigned(item >> shift)])] = wide(item) << 32 | owner
            cursor[unsigned(item >> shift)] += 1
    return pairs


@kernel
def _place_owners(pairs: Counts, start: Counts, owners: Ids) -> None:
    for pair in pairs:
        start[unsigned((pair >> 32) + 2)] += 1
    accumulate(start)
    for pair in pairs:
        cursor = unsigned((pair >> 32) + 1)
        owners[unsigned(start[cursor])] = pair & 0xFFFFFFFF
        start[cursor] += 1


def adjacency_on_two_cores(source: Ids, target: Ids, node_count: int) -> Lists:
    """Return each node's neighbours.

    One thread fills each list from its front with half of the edges, and another from its back.
    """
    half = len(source) // 2
    front, back = (source[:half], target[:half]), (source[half:], target[half:])
    counts = np.zeros((2, node_count), np.int64)
    in_parallel(half, lambda: _count_ends(*front, counts[0]), lambda: _count_ends(*back, counts[1]))
    start = np.append(0, (counts[0] + counts[1]).cumsum())
    neighbours = np.empty(start[-1], np.int32)
    in_parallel(
        half,
        lambda: _place_ends(*front, start.copy(), 1, neighbours),
        lambda: _place_ends(*back, start[1:] - 1, -1, neighbours),
    )
    return Lists(start, neighbours)


@kernel
def _count_ends(source: Ids, target: Ids, counts: Counts) -> None:
    for edge in range(len(source)):
        counts[unsigned(source[edge])] += 1
        counts[unsigned(target[edge])] += 1


@kernel
def _place_ends(source: Ids, target: Ids, cursor: Counts, step: int, neighbours: Ids) -> None:
    for edge in range(len(source)):
        u, v = unsigned(source[edge]), unsigned(target[edge])
        neighbours[unsigned(cursor[u])], neighbours[unsigned(cursor[v])] = v, u
        cursor[u] += step
        cursor[v] += step


@kernel
def renumber(source: Ids, target: Ids, scratch: Ids) -> tuple[Ids, Ids, Ids]:
    """Number the edges' nodes from 0. Return the new ends, and each new node's old id.

    `scratch` has a NONE for each old node, and is left that way: the time depends on the edges
    alone.
    """
    ends = np.empty((2, len(source)), np.int32)
    nodes = np.empty(min(2 * len(source), len(scratch)), np.int32)
    count = 0
    for edge in range(len(source)):
        for side, node in enumerate((source[edge], target[edge])):
            if scratch[node] == NONE:
                scratch[node], nodes[count] = count, node
                count += 1
            ends[side, edge] = scratch[node]
    for node in nodes[:count]:
        scratch[node] = NONE
    return ends[0], ends[1], nodes[:count]
