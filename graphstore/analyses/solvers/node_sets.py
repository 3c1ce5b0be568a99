"""Turn an engine's node sets into solutions, with their edges and their figures in each layer."""

from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any

import numpy as np

from ....algorithms.arrays import NONE, Ids, first_ids, set_numbers
from ....algorithms.figures import describe
from ....algorithms.graph import edges_within, only_edges
from ....algorithms.structures.lists import Lists, group
from ...model.outcome import Solution
from ...model.parameters import as_list
from .task import Task

# Past either of these, triangles and paths are counted only with --full-stats.
_QUICK_NODES, _QUICK_EDGES = 2_000, 100_000


class EdgeSet:
    """Some of the graph's edges, such as a layer's, as a graph of their own."""

    def __init__(self, task: Task, edges: Ids) -> None:
        whole = len(edges) == task.graph.edge_count
        self.edges, self.graph = edges, task.graph if whole else only_edges(task.graph, edges)

    def inside(self, sets: Sequence[Ids]) -> Lists:
        """Return the positions of the edges inside each of some disjoint node sets."""
        part = set_numbers(sets, self.graph.node_count)
        near = edges_within(self.graph, part != NONE)
        first, second = part.take(self.graph.source[near]), part.take(self.graph.target[near])
        return group(np.where(first == second, first, NONE), near, len(sets))


def set_solutions(sets: Sequence[Ids], edges: EdgeSet, **figures: Any) -> list[Solution]:
    inside = edges.inside(sets)
    return [
        Solution(nodes, edges.edges[inside.at(index)], dict(figures))
        for index, nodes in enumerate(sets)
    ]


def add_layer_figures(task: Task, solutions: list[Solution], layers: Mapping[str, EdgeSet]) -> None:
    """Describe solutions with disjoint nodes in each of the layers."""
    sets, position = [each.nodes for each in solutions], np.empty(task.graph.node_count, np.int32)
    for nodes in sets:
        position[nodes] = first_ids(len(nodes))
    for name, layer in layers.items():
        inside = layer.inside(sets)
        for index, solution in enumerate(solutions):
            edges, size = inside.at(index), len(solution.nodes)
            ends = (
                position.take(layer.graph.source[edges]),
                position.take(layer.graph.target[edges]),
            )
            quick = size <= _QUICK_NODES and len(edges) <= _QUICK_EDGES
            figures = describe(*ends, size, costly=quick or task.settings["full_stats"])
            solution.layers.append({"layer": name} | figures)


def swept(k: Any) -> Any:
    """Return the values of a `-k` sweep, which for `all` has no end."""
    return count(1) if k == "all" else as_list(k)
