"""Turn an engine's node sets into solutions, with their edges and their measures in each layer."""

from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any

import numpy as np

from ....algorithms.arrays import Ids, first_ids
from ....algorithms.measures import describe
from ...model.outcome import Solution
from ...model.parameters import as_list
from .task import EdgeSet, Task

# Past either of these, triangles and paths are counted only with --full-stats.
_QUICK_NODES, _QUICK_EDGES = 2_000, 100_000


def set_solutions(sets: Sequence[Ids], edges: EdgeSet, **measures: Any) -> list[Solution]:
    inside = edges.inside(sets)
    return [
        Solution(nodes, edges.edges[inside.at(index)], dict(measures))
        for index, nodes in enumerate(sets)
    ]


def bounded(found: Any) -> dict[str, Any]:
    """Return a result's `value`, `optimal` and `upper_bound` as measures."""
    bound = float(found.upper_bound)
    return {"value": float(found.value), "optimal": found.optimal, "upper_bound": bound}


def add_layer_measures(
    task: Task, solutions: list[Solution], layers: Mapping[str, EdgeSet]
) -> None:
    """Add each solution's measures in each layer. The solutions must not share nodes."""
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
            wanted = quick or task.settings["full_stats"]
            measures = describe(*ends, size, costly=wanted and not task.null)
            solution.layers.append({"layer": name} | measures)


def swept(k: Any) -> Any:
    """Return the values of a `-k` sweep, which for `all` has no end."""
    return count(1) if k == "all" else as_list(k)
