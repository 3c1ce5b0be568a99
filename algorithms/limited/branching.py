"""Branch and bound for the densest set of few nodes: take the most promising node, or rule it out.

A free (undecided) node adds at most its weight to the taken nodes, plus half that of its heaviest
edges to other free ones. A branch is pruned when even the best of these cannot beat the best
density. Some best set is connected, so only neighbours of the taken nodes are branched on.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Counts, Ids, Mask, Reals, unsigned, wide
from ..jit import inner, kernel
from .core import Links

_FREE, _TAKEN, _OUT = 0, 1, 2
_DEPTH, _SIZE, _TOTAL, _BEST_SIZE, _BEST_TOTAL = range(5)


class Tree(NamedTuple):
    """The state of a search that can be paused and resumed."""

    state: Ids
    to_taken: Reals  # each node's weight to the taken nodes
    to_free: Reals
    promise: Reals  # an upper bound on each free node's gain
    top: Reals  # the highest promises, falling
    trail: Ids  # the nodes that are not free, in the order of deciding
    counts: Counts
    best: Mask  # empty until the density is beaten


def tree_of(links: Links, most: int, total: int, size: int) -> Tree:
    """Prepare to look for a set that is denser than total ÷ size."""
    count = len(links.neighbours.start) - 1
    ids, reals = np.zeros((2, count), np.int32), np.zeros((2, count))
    counts, to_free = np.array([0, 0, 0, size, total], np.int64), links.heaviest(count) * 1.0
    best = np.zeros(count, np.bool_)
    return Tree(ids[0], reals[0], to_free, reals[1], np.zeros(most), ids[1], counts, best)


@kernel
def explore(links: Links, tree: Tree, work: int) -> bool:
    """Continue the search for about `work` steps, and tell whether it has finished."""
    counts = tree.counts
    while work > 0:
        work -= 8 * len(tree.state)
        node = _next_node(links, tree)
        if node != NONE:
            _decide(links, tree, node, _TAKEN)
            _keep_if_best(tree)
        elif counts[_SIZE] == 0:
            return True
        else:
            was = _OUT
            while was == _OUT:
                node = wide(tree.trail[counts[_DEPTH] - 1])
                was = tree.state[node]
                _decide(links, tree, node, _FREE)
            _decide(links, tree, node, _OUT)
    return False


@inner
def _decide(links: Links, tree: Tree, node: int, state: int) -> None:
    """Decide on a free node, or free the one that was decided last."""
    taken = wide(state == _TAKEN) - wide(tree.state[node] == _TAKEN)
    freed, counts = 1 if state == _FREE else -1, tree.counts
    if state != _FREE:
        tree.trail[counts[_DEPTH]] = node
    tree.state[node] = state
    counts[_DEPTH] -= freed
    counts[_SIZE] += taken
    counts[_TOTAL] += taken * wide(tree.to_taken[node])
    for slot in range(links.neighbours.start[node], links.neighbours.start[node + 1]):
        other, weight = unsigned(links.neighbours.items[unsigned(slot)]), links.weight[slot]
        tree.to_taken[other] += taken * weight
        tree.to_free[other] += freed * weight


@inner
def _keep_if_best(tree: Tree) -> None:
    counts = tree.counts
    if float(counts[_TOTAL]) * counts[_BEST_SIZE] > float(counts[_BEST_TOTAL]) * counts[_SIZE]:
        counts[_BEST_TOTAL], counts[_BEST_SIZE] = counts[_TOTAL], counts[_SIZE]
        for node in range(len(tree.state)):
            tree.best[node] = tree.state[node] == _TAKEN


@inner
def _next_node(links: Links, tree: Tree) -> int:
    """Rule out the nodes that cannot help. Return one to take, or NONE if the branch is hopeless.

    Gains are weight − density × nodes, times the best size so that a real gain is at least 1.
    """
    size, room = tree.counts[_SIZE], len(tree.top) - tree.counts[_SIZE]
    scale, cost = float(tree.counts[_BEST_SIZE]), float(tree.counts[_BEST_TOTAL])
    if room == 0:
        return NONE
    gain = scale * tree.counts[_TOTAL] - cost * size + _promises(links, tree, room, scale, cost)
    if gain < 1:
        return NONE
    chosen, highest = NONE, -np.inf
    for node in range(len(tree.state)):
        weak = scale * (tree.to_taken[node] + tree.to_free[node]) <= cost
        if tree.state[node] == _TAKEN and weak:
            return NONE
        if tree.state[node] == _FREE:
            if weak or gain - tree.top[room - 1] + tree.promise[node] < 1:
                _decide(links, tree, node, _OUT)
            elif tree.promise[node] > highest and (size == 0 or tree.to_taken[node] > 0):
                chosen, highest = node, tree.promise[node]
    return chosen


@inner
def _promises(links: Links, tree: Tree, room: int, scale: float, cost: float) -> float:
    """Bound each free node's gain, and return the most that `room` of them can gain together."""
    top, start, before = tree.top, links.neighbours.start, links.weight_before
    for place in range(room):
        top[place] = 0.0
    for node in range(len(tree.state)):
        if tree.state[node] == _FREE:
            heaviest = before[min(start[node] + room - 1, start[node + 1])] - before[start[node]]
            brings = tree.to_taken[node] + min(float(heaviest), tree.to_free[node]) / 2
            tree.promise[node] = promise = scale * brings - cost
            place = room - 1
            while place >= 0 and top[place] < promise:
                top[place] = min(promise, top[place - 1]) if place else promise
                place -= 1
    total = 0.0
    for place in range(room):
        total += top[place]
    return total
