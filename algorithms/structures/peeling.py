"""The one peeling routine: core numbers, in one layer or in several at once.

Layers are stacked in one adjacency structure, where node v of layer l is vertex l·n + v. Level by
level, every node with too low a degree leaves, and takes its edges from all layers. A node is
looked at once for each level that it survives, which its degree bounds, so the time is linear.
"""

import numpy as np

from ..arrays import NONE, Counts, Ids, unsigned, wide
from ..jit import inner, kernel
from .lists import Lists, members

RISING = -1  # in place of a fixed minimum degree: at level d, the layer requires degree d
_PRESENT = -2
_PREFETCH_AHEAD = 4


@kernel
def peel(stacked: Lists, least: Counts) -> Ids:
    """Return the highest level that each node survives, or NONE if it does not survive level 0.

    At level d a node needs degree `least[l]` in layer l, or d where that is RISING. If no layer is
    RISING, those that survive get level 0.
    """
    count = (len(stacked.start) - 1) // len(least)
    degree = np.empty(len(stacked.start) - 1, np.int32)
    for vertex in range(len(degree)):
        degree[vertex] = stacked.start[vertex + 1] - stacked.start[vertex]
    level_of, remaining = np.empty(count, np.int32), np.empty(count, np.int32)
    for node in range(count):
        level_of[node], remaining[node] = _PRESENT, node
    needed, leaving = np.empty(len(least), np.int64), np.empty(count + 1, np.int32)
    level = 0
    while len(remaining):
        rises = False
        for layer in range(len(least)):
            needed[layer] = level if least[layer] == RISING else least[layer]
            rises |= least[layer] == RISING
        if level and not rises:
            needed[0] = 2**31  # more than any node has, so all that survived level 0 leave now
        staying = short = 0
        for node in remaining:
            present = level_of[unsigned(node)] == _PRESENT
            leaves = present & _falls_short(degree, needed, wide(node), count)
            # Written to both lists and counted in one: a branch here would be mispredicted.
            remaining[unsigned(staying)] = leaving[unsigned(short)] = node
            staying, short = staying + present - leaves, short + leaves
        remaining = remaining[:staying]
        _remove(stacked, degree, needed, level_of, level + NONE, leaving, short)
        level += 1
    return level_of


@inner
def _falls_short(degree: Ids, needed: Counts, node: int, count: int) -> bool:
    short = degree[unsigned(node)] < needed[0]  # one layer, the usual case, needs no loop
    for layer in range(1, len(needed)):
        short |= degree[unsigned(layer * count + node)] < needed[layer]
    return short


@inner
def _remove(
    stacked: Lists, degree: Ids, needed: Counts, level_of: Ids, level: int, queue: Ids, back: int
) -> None:
    """Remove the nodes in the queue, and all that then fall short in turn."""
    for front in range(back):
        level_of[queue[front]] = level
    front, last = 0, len(stacked.items) - 1
    while front < back:
        node, front = queue[front], front + 1
        if front + _PREFETCH_AHEAD < back and last >= 0:  # bring a later list into the cache
            queue[-1] = stacked.items[min(stacked.start[queue[front + _PREFETCH_AHEAD]], last)]
        for layer in range(len(needed)):
            offset, too_few = layer * len(level_of), needed[layer] - 1
            for vertex in members(stacked, offset + node):
                left = degree[unsigned(vertex)] - 1
                degree[unsigned(vertex)] = left
                if left == too_few and level_of[vertex - offset] == _PRESENT:
                    level_of[vertex - offset], queue[back] = level, vertex - offset
                    back += 1
