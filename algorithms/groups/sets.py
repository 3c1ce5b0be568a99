"""Operations on many node sets at once. The sets are `Lists`, and may overlap."""

import numpy as np

from ..arrays import NONE, Counts, Ids, Mask, ranges, tally, where
from ..structures.lists import Lists, transposed

_WITHIN = 0.8  # of a nested set's nodes


def sizes_of(sets: Lists) -> Counts:
    return np.diff(sets.start)


def packed(sizes: Counts, items: Ids) -> Lists:
    """Cut the items into consecutive lists of these sizes."""
    return Lists(np.append(0, sizes.cumsum()), items)


def singles(items: Ids) -> Lists:
    """Put each item in a list of its own."""
    return Lists(np.arange(len(items) + 1), items)


def joined(parts: list[Lists]) -> Lists:
    """Return the lists of each part in turn."""
    sizes = np.concatenate([sizes_of(part) for part in parts])
    return packed(sizes, np.concatenate([part.items for part in parts]))


def lists_of(lists: Lists, owners: Ids | Counts) -> Lists:
    """Return these lists, in this order."""
    sizes = lists.start[owners + 1] - lists.start[owners]
    return packed(sizes, lists.items[ranges(lists.start[owners], sizes)])


def sorted_lists(lists: Lists) -> Lists:
    """Put the items of each list in rising order."""
    keys = np.sort(lists.owners().astype(np.int64) << 32 | lists.items)
    return Lists(lists.start, keys.astype(np.int32))


def only(sets: Lists, wanted: Mask) -> Lists:
    return lists_of(sets, where(wanted))


def intersections(sets: Lists, others: Lists, node_count: int) -> tuple[Counts, Ids, Counts]:
    """Return the index pairs of `sets` and `others` that overlap, and each overlap's size."""
    met = lists_of(transposed(others, node_count), sets.items)
    return tally(sets.owners()[met.owners()], met.items)


def parents(sets: Lists, node_count: int) -> Counts:
    """Return for each set the first larger one that holds four fifths of it, or NONE."""
    sizes, (child, parent, shared) = sizes_of(sets), intersections(sets, sets, node_count)
    holds = (sizes[parent] > sizes[child]) & (shared >= _WITHIN * sizes[child] - 1e-9)
    children, firsts = np.unique(child[holds], return_index=True)
    found = np.full(len(sizes), NONE)
    found[children] = parent[holds][firsts]
    return found
