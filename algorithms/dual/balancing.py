"""Tabu search for a node set whose sparsest layer is dense, by moving one node at a time."""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Counts, Ids, Mask, first_ids, where
from ..jit import inner, kernel
from ..structures.lists import Lists, group

_NEARBY = 60  # the outsiders that may join are this many, plus half the size of the set
_STEPS, _WORK = 400, 5_000_000


class _Set(NamedTuple):
    inside: Mask
    degree: Counts  # of each node into the set, by layer
    counts: Counts  # of the set's edges, by layer
    rests_until: Counts  # the step before which a node may not move


def balanced(source: Ids, target: Ids, layer: Ids, layer_count: int, start: Mask) -> Ids:
    """Return a set near `start` whose least density among the layers is at least as high."""
    ends = np.stack([source, target], axis=1).ravel()
    others = np.stack([target, source], axis=1).ravel()
    ties = np.bincount(ends[start[others]], minlength=len(start)) * ~start
    near = start.copy()
    near[np.argsort(-ties, kind="stable")[: _NEARBY + start.sum() // 2]] = True
    nodes, kept = where(near), where(near[ends] & near[others])
    if len(nodes) * layer_count > _WORK:  # too costly for even one step
        return where(start)
    new_id = near.cumsum(dtype=np.int32) - 1
    ends, others, layer = new_id[ends[kept]], new_id[others[kept]], layer[kept // 2]
    start_of, places = group(ends, first_ids(len(ends)), len(nodes))
    inside, cells = start[nodes], len(nodes) * layer_count
    cell = ends.astype(np.int64) * layer_count + layer
    degree = np.bincount(cell[inside[others]], minlength=cells).reshape(len(nodes), layer_count)
    state = _Set(inside, degree, degree[inside].sum(axis=0) // 2, np.zeros(len(nodes), np.int64))
    best, steps = inside.copy(), min(_STEPS, 1 + _WORK // cells)
    _walk(Lists(start_of, others[places]), layer[places], state, int(inside.sum()), steps, best)
    return nodes[best]


@kernel
def _walk(neighbours: Lists, layer: Ids, state: _Set, size: int, steps: int, best: Mask) -> None:
    inside, degree, counts, rests_until = state
    highest = _least(state, 0, 0) / size
    for step in range(steps):
        node = _best_move(state, size, step)
        if node == NONE:
            continue
        sign = -1 if inside[node] else 1
        inside[node], size = not inside[node], size + sign
        rests_until[node] = step + 2 + step * 7 % 11
        for each in range(len(counts)):
            counts[each] += sign * degree[node, each]
        for slot in range(neighbours.start[node], neighbours.start[node + 1]):
            degree[neighbours.items[slot], layer[slot]] += sign
        density = _least(state, node, 0) / size
        if density > highest:
            highest = density
            for each in range(len(best)):
                best[each] = inside[each]


@inner
def _least(state: _Set, node: int, sign: int) -> int:
    """Return the edges in the sparsest layer once the node is added (1) or dropped (−1)."""
    least = state.counts[0] + sign * state.degree[node, 0]
    for layer in range(1, len(state.counts)):
        least = min(least, state.counts[layer] + sign * state.degree[node, layer])
    return least


@inner
def _best_move(state: _Set, size: int, step: int) -> int:
    """Return the best non-tabu node to move. Having many layers near the sparsest is penalised."""
    best, highest = NONE, -np.inf
    for node in range(len(state.inside)):
        sign = -1 if state.inside[node] else 1
        if state.rests_until[node] > step or size + sign < 2:
            continue
        least = _least(state, node, sign)
        if least > highest * (size + sign):
            score = (least - 1 + 1 / _crowd(state, node, sign, least)) / (size + sign)
            if score > highest:
                best, highest = node, score
    return best


@inner
def _crowd(state: _Set, node: int, sign: int, least: int) -> float:
    """Count the layers that the move leaves at `least` edges, and in part those just above."""
    crowd = 0.0
    for layer in range(len(state.counts)):
        above = state.counts[layer] + sign * state.degree[node, layer] - least
        crowd += 1 / (1 + above * above)
    return crowd
