"""The one heap: pairing heaps of ids, any number of them over one set of arrays.

The best id has the highest `numerator / denominator`, then the highest `tiebreak`, then the lowest
id, all compared in integers. Pushing takes constant time and removing amortised logarithmic time.
Remove an id before making its key worse.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Counts, Ids, wide
from ..jit import inner

_ABSENT = -2


class Heaps(NamedTuple):
    top: Ids  # of each heap, or NONE
    numerator: Counts
    denominator: Counts
    tiebreak: Counts
    child: Ids
    next: Ids
    previous: Ids  # the sibling before, or the parent of a first child
    parent: Ids  # stale for a top


def empty_heaps(heap_count: int, id_count: int) -> Heaps:
    keys, links = np.zeros((3, id_count), np.int64), np.full((4, id_count), _ABSENT, np.int32)
    top = np.full(heap_count, NONE, np.int32)
    return Heaps(top, keys[0], keys[1], keys[2], links[0], links[1], links[2], links[3])


@inner
def contains(heaps: Heaps, item: int) -> bool:
    return heaps.previous[item] != _ABSENT


@inner
def push(heaps: Heaps, heap: int, item: int, key: tuple[int, int, int]) -> None:
    heaps.numerator[item], heaps.denominator[item], heaps.tiebreak[item] = key
    heaps.child[item] = heaps.next[item] = heaps.previous[item] = NONE
    heaps.top[heap] = _meld(heaps, wide(heaps.top[heap]), item)


@inner
def remove(heaps: Heaps, heap: int, item: int) -> None:
    _detach(heaps, heap, item)
    heaps.previous[item] = _ABSENT
    if heaps.child[item] != NONE:
        orphans = _meld_siblings(heaps, wide(heaps.child[item]))
        heaps.top[heap] = _meld(heaps, wide(heaps.top[heap]), orphans)


@inner
def improve(heaps: Heaps, heap: int, item: int, key: tuple[int, int, int]) -> None:
    """Give an item a key that is no worse. It keeps its children, so this takes constant time."""
    heaps.numerator[item], heaps.denominator[item], heaps.tiebreak[item] = key
    if heaps.previous[item] != NONE and _is_better(heaps, item, wide(heaps.parent[item])):
        _detach(heaps, heap, item)
        heaps.top[heap] = _meld(heaps, wide(heaps.top[heap]), item)


@inner
def _detach(heaps: Heaps, heap: int, item: int) -> None:
    before, after = heaps.previous[item], heaps.next[item]
    if before == NONE:
        heaps.top[heap] = NONE
    elif heaps.child[before] == item:
        heaps.child[before] = after
    else:
        heaps.next[before] = after
    if after != NONE:
        heaps.previous[after] = before


@inner
def _is_better(heaps: Heaps, a: int, b: int) -> bool:
    difference = (
        heaps.numerator[a] * heaps.denominator[b] - heaps.numerator[b] * heaps.denominator[a]
    )
    if difference == 0:
        difference = heaps.tiebreak[a] - heaps.tiebreak[b]
    return difference > 0 if difference else a < b


@inner
def _meld(heaps: Heaps, a: int, b: int) -> int:
    """Hang one root under the other, and return the new root. Only `a` may be NONE."""
    root = b
    if a != NONE:
        root, loser = (a, b) if _is_better(heaps, a, b) else (b, a)
        heaps.next[loser], heaps.previous[loser] = heaps.child[root], root
        if heaps.child[root] != NONE:
            heaps.previous[heaps.child[root]] = loser
        heaps.child[root], heaps.parent[loser] = loser, root
    heaps.next[root] = heaps.previous[root] = NONE
    return root


@inner
def _meld_siblings(heaps: Heaps, first: int) -> int:
    """Meld a list of siblings into one heap, and return its root.

    Melding in pairs from the left, and then all from the right, is what bounds the amortised cost.
    """
    paired = root = wide(NONE)
    while first != NONE:
        second = wide(heaps.next[first])
        rest = NONE if second == NONE else wide(heaps.next[second])
        pair = _meld(heaps, second, first)
        heaps.next[pair], paired, first = paired, pair, rest
    while paired != NONE:
        rest = wide(heaps.next[paired])
        root, paired = _meld(heaps, root, paired), rest
    return root
