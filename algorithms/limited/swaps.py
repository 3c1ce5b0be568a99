"""Tabu search for a dense set of few nodes. A step looks only at the set and its neighbours."""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Counts, Ids, Reals, unsigned, wide
from ..jit import inner, kernel
from .core import Links

_PATIENCE = 200  # swaps in a row that find nothing better
_MOST_WORK = 100_000_000  # for one start, so that the caller can check its time limit
_UNSEEN = -1


class Walk(NamedTuple):
    """Tabu search state. `seen` lists the members first; `link` and `rests_until` are by node."""

    seen: Ids
    link: Reals  # weight to the set
    rests_until: Counts  # the step before which it may not move
    best: Ids


def empty_walk(count: int) -> Walk:
    ids = np.empty((2, count), np.int32)
    return Walk(ids[0], np.zeros(count), np.full(count, _UNSEEN, np.int64), ids[1])


@kernel
def walk_from(links: Links, walk: Walk, start: Ids, most: int, seed: int) -> tuple[float, int, int]:
    """Grow a set to `most` nodes, swap nodes while that helps, then peel it, the weakest first.

    Return the weight and size of the densest set on the way, now in `walk.best`, and the work.
    """
    seen, total, best_total, best_size = walk.seen, 0.0, 0.0, 1
    count = size = step = improved_at = work = wide(0)
    for node in start:
        seen[count], walk.rests_until[node] = node, 0
        count += 1
    while step == 0 or size > 0:
        step += 1
        seed = (seed * 1103515245 + 12345) & 0x7FFFFFFF
        ending = step > improved_at + most + 2 * _PATIENCE or work > _MOST_WORK
        adding = size < most and size < count and not ending
        if step <= len(start):
            place = size
        elif work > 2 * _MOST_WORK:
            place = size - 1
        else:
            low, high = (size, count) if adding else (wide(0), size)
            place = _best_move(walk, low, high, 1.0 if adding else -1.0, step, seed >> 8)
            work += high - low
        node, border, sign = seen[place], size - 1 + adding, 1 if adding else -1
        seen[place], seen[border] = seen[border], node
        size, total = size + sign, total + sign * walk.link[node]
        count = _tell_neighbours(links, walk, wide(node), sign, count)
        work += links.neighbours.start[node + 1] - links.neighbours.start[node]
        walk.rests_until[node] = step + (2 + (seed >> 16) % 7 if adding else 6 + (seed >> 16) % 20)
        if step >= len(start) and total * best_size > best_total * size:
            best_total, best_size, work = total, size, work + size
            improved_at = improved_at if ending else step
            for place in range(size):
                walk.best[place] = seen[place]
    for place in range(count):
        walk.rests_until[seen[place]], walk.link[seen[place]] = _UNSEEN, 0.0
    return float(best_total), best_size, wide(work)


@inner
def _best_move(walk: Walk, low: int, high: int, sign: float, step: int, chance: int) -> int:
    """Return the place of the non-tabu node with the highest link × sign, or else a random place.

    The scan begins at a random place, which breaks ties.
    """
    best, highest = NONE, -np.inf
    place = first = low + chance % (high - low)
    for _ in range(high - low):
        node = unsigned(walk.seen[unsigned(place)])
        if sign * walk.link[node] > highest and walk.rests_until[node] <= step:
            best, highest = place, sign * walk.link[node]
        place = place + 1 if place + 1 < high else low
    return first if best == NONE else best


@inner
def _tell_neighbours(links: Links, walk: Walk, node: int, sign: int, count: int) -> int:
    """Update the links to a node that came or went, and return how many nodes are now seen."""
    for slot in range(links.neighbours.start[node], links.neighbours.start[node + 1]):
        other = unsigned(links.neighbours.items[unsigned(slot)])
        walk.link[other] += sign * links.weight[unsigned(slot)]
        if walk.rests_until[other] == _UNSEEN:
            walk.seen[count], walk.rests_until[other] = other, 0
            count += 1
    return count
