"""Degrees, triangles and path lengths of a subgraph.

Triangles and paths take 64 nodes at a time, one to a bit, so they cost about nodes × edges / 64
for each step of the diameter.
"""

from typing import Any

import numpy as np

from .arrays import Ids, wide
from .jit import inner, kernel


def describe(source: Ids, target: Ids, node_count: int, *, costly: bool) -> dict[str, Any]:
    """Return the measures of a graph: its degrees, and if `costly` its triangles and path lengths.

    Path lengths are measured only between nodes that are connected.
    """
    degree = np.bincount(source, minlength=node_count) + np.bincount(target, minlength=node_count)
    measures = {
        "edges": len(source),
        "min_degree": int(degree.min()),
        "max_degree": int(degree.max()),
        "mean_degree": 2 * len(source) / node_count,
    }
    if not costly:
        return measures
    triangles, pairs, total_length, diameter = _triangles_and_paths(source, target, node_count)
    return measures | {
        "triangles": triangles,
        "connected": pairs == node_count * (node_count - 1),
        "diameter": diameter if pairs else None,
        "mean_shortest_path": total_length / pairs if pairs else None,
    }


@kernel
def _triangles_and_paths(source: Ids, target: Ids, node_count: int) -> tuple[int, int, int, int]:
    """Return the triangles, the connected ordered pairs, their summed distance, and the diameter.

    It runs 64 breadth-first searches at once, one in each bit of a word.
    """
    corners = pairs = total_length = diameter = 0
    for first in range(0, node_count, 64):
        seen, frontier = np.zeros(node_count, np.int64), np.zeros(node_count, np.int64)
        for node in range(first, min(first + 64, node_count)):
            seen[node] = frontier[node] = 1 << (node - first)
        for distance in range(1, node_count):
            reached, found = np.zeros(node_count, np.int64), 0
            for edge in range(len(source)):
                reached[source[edge]] |= frontier[target[edge]]
                reached[target[edge]] |= frontier[source[edge]]
            if distance == 1:  # a start node that is next to both ends of an edge makes a triangle
                for edge in range(len(source)):
                    corners += _bits_set(wide(reached[source[edge]] & reached[target[edge]]))
            for node in range(node_count):
                frontier[node] = reached[node] & ~seen[node]
                seen[node] |= reached[node]
                found += _bits_set(frontier[node])
            if not found:
                break
            pairs, total_length = pairs + found, total_length + found * distance
            diameter = max(diameter, distance)
    return corners // 3, pairs, total_length, diameter


@inner
def _bits_set(word: int) -> int:
    count = 0
    while word:  # the compiler turns this loop into one instruction
        word &= word - 1
        count += 1
    return count
