"""Connected components. It is plain NumPy, so that it never waits for a compiler."""

import numpy as np

from .arrays import Ids, Mask, first_ids


def count_components(source: Ids, target: Ids, node_count: int) -> int:
    """Count the connected components, isolated nodes included.

    >>> count_components(np.array([0, 1, 3]), np.array([1, 2, 4]), 6)
    3
    """
    return int((_lowest_connected(source, target, node_count) == first_ids(node_count)).sum())


def two_colouring(source: Ids, target: Ids, node_count: int) -> Mask | None:
    """Return a side for each node such that every edge joins the two sides, or None.

    Each node gets two copies, and each edge joins opposite copies of its ends. A cycle of odd
    length then connects a node's two copies.

    >>> two_colouring(np.array([0, 1]), np.array([1, 2]), 3).tolist()
    [True, False, True]
    """
    copies = np.append(source, target), np.append(target, source) + np.int32(node_count)
    first, second = _lowest_connected(*copies, 2 * node_count).reshape(2, -1)
    return None if (first == second).any() else first < second


def _lowest_connected(source: Ids, target: Ids, node_count: int) -> Ids:
    """Return the lowest node of each node's component.

    Each round hooks every tree to the lowest of its neighbours, and then flattens the trees.
    """
    root = first_ids(node_count)
    while (apart := source != target).any():
        source, target = source[apart], target[apart]
        np.minimum.at(root, np.maximum(source, target), np.minimum(source, target))
        while not np.array_equal(above := root[root], root):
            root = above
        source, target = root[source], root[target]
    return root
