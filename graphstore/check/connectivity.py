"""Test k-edge-connectivity by finding edge-disjoint paths.

A graph is k-edge-connected if each node in turn has k edge-disjoint paths to the nodes before it.
For a large k, only a dominating set is tested (Matula, 1987): where all degrees are at least k,
each side of a smaller cut holds a node with all its neighbours, and so a node of that set.
"""

from collections import deque
from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice

import numpy as np

from ..model.graph_tables import Array
from .plain_graph import PlainGraph

_MOST_VISITS = 2_000_000
_LARGE_K = 20

Neighbours = Callable[[int], list[int]]
Arcs = set[tuple[int, int]]


def is_connected(graph: PlainGraph, nodes: Array, edges: Array, k: int = 1) -> bool | None:
    """Tell whether edges among the nodes make them k-edge-connected. None if it takes too long."""
    neighbours = _neighbours(graph, edges)
    order = [node for node, _ in islice(_breadth_first(neighbours, int(nodes[0])), len(nodes))]
    if sorted(order) != nodes.tolist():
        return False
    if k == 1:
        return True
    if graph.degrees(nodes, edges).min() < k:
        return False
    earlier, dominated, visits = set[int](), set[int](), 0
    for node in order:
        if node in dominated:
            continue
        used: Arcs = set()
        for _ in range(k if earlier else 0):
            if not (visited := _add_path(neighbours, node, earlier, used)):
                return False
            visits += visited
        if visits > _MOST_VISITS + 100 * len(edges):
            return None
        earlier.add(node)
        if k >= _LARGE_K:
            dominated.update(neighbours(node))
    return True


def _neighbours(graph: PlainGraph, edges: Array) -> Neighbours:
    """Return a function that lists a node's neighbours. In a dense graph few are asked for."""
    tails = graph.ends(edges).astype(np.int64)
    arcs = np.sort(tails << 32 | np.concatenate([tails[len(edges) :], tails[: len(edges)]]))

    @cache
    def neighbours(node: int) -> list[int]:
        start, stop = arcs.searchsorted(node << 32), arcs.searchsorted((node + 1) << 32)
        return arcs[start:stop].astype(np.int32).tolist()

    return neighbours


def _breadth_first(
    neighbours: Neighbours, start: int, used: Arcs | None = None
) -> Iterator[tuple[int, int]]:
    """Yield each node that unused arcs lead to, with the node that it is reached from."""
    seen, queue = {start}, deque([start])
    yield start, start
    while queue:
        for other in neighbours(node := queue.popleft()):
            if other not in seen and not (used and (node, other) in used):
                seen.add(other)
                queue.append(other)
                yield other, node


def _add_path(neighbours: Neighbours, start: int, goals: set[int], used: Arcs) -> int:
    """Mark a path to any goal as used. Return how many nodes were visited, or 0 if none exists."""
    came_from: dict[int, int] = {}
    for node, before in _breadth_first(neighbours, start, used):
        came_from[node] = before
        if node in goals:
            while node != start:
                before = came_from[node]
                if (node, before) in used:  # going against an earlier path cancels it
                    used.remove((node, before))
                else:
                    used.add((before, node))
                node = before
            return len(came_from)
    return 0
