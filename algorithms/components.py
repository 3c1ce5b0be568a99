"""Count connected components. It is plain NumPy, so that it never waits for a compiler."""

import numpy as np

from .arrays import Ids, first_ids


def count_components(source: Ids, target: Ids, node_count: int) -> int:
    """Count the connected components, isolated nodes included.

    Each round hooks every tree to the lowest of its neighbours, and then flattens the trees.

    >>> count_components(np.array([0, 1, 3]), np.array([1, 2, 4]), 6)
    3
    """
    root = first_ids(node_count)
    while (apart := source != target).any():
        source, target = source[apart], target[apart]
        np.minimum.at(root, np.maximum(source, target), np.minimum(source, target))
        while not np.array_equal(above := root[root], root):
            root = above
        source, target = root[source], root[target]
    return int((root == first_ids(node_count)).sum())
