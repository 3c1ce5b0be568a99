"""The solver for ranked groups, which also says what their edges mostly carry."""

import numpy as np

from ....algorithms.arrays import NONE, Ids, first_ids, mask_of
from ....algorithms.graph import Graph
from ....algorithms.groups.network import picked
from ....algorithms.groups.ranked import ranked_groups
from ....algorithms.structures.lists import Lists, group, transposed
from ...model.errors import DensegraphError
from ...model.graph_tables import Tags
from ...model.outcome import Outcome, Solution
from .task import Task, tag_edges
from .weights import searched_weights, weights_note

_MAIN_TAGS = 5


def solve_groups(task: Task) -> Outcome:
    settings = task.settings
    if settings["min_nodes"] > (settings["max_nodes"] or settings["min_nodes"]):
        raise DensegraphError(f"--max-nodes must be at least --min-nodes, {settings['min_nodes']}.")
    around = settings["around"]
    found = ranked_groups(
        task.searched.graph,
        searched_weights(task),
        records=_record_members(task),
        min_nodes=settings["min_nodes"],
        max_nodes=settings["max_nodes"],
        around=None if around is None else task.tables.nodes["node"].index(around).as_py(),
        chance=not task.null,
        control=task.control,
    )[: settings["top"]]
    edges_among = _EdgeFinder(task.searched.graph)
    solutions = [
        Solution(
            each.nodes,
            task.searched.edges[edges_among(each.nodes)],
            {"value": each.value, "chance_share": each.chance},
        )
        for each in found
    ]
    if not task.null:
        _add_main_tags(solutions, "main_labels", task.tables.own_labels, task.graph.edge_count)
        _add_main_tags(solutions, "main_layers", task.tables.own_layers, task.graph.edge_count)
    return Outcome(solutions, _note(task, bool(solutions)), partial=task.control.expired)


def _note(task: Task, any_found: bool) -> str | None:
    if task.control.expired:
        return "Time ran out, so there may be more groups. Raise --time-limit."
    if not any_found:
        around = task.settings["around"]
        return "No group stands out." if around is None else f"No group holds {around}."
    return weights_note(task)


def _record_members(task: Task) -> Lists | None:
    """Return for each record the ends of the searched edges that it gave."""
    if task.null or not task.tables.records:
        return None
    records, edges = task.tables.record_edges()
    searched = mask_of(task.searched.edges, task.graph.edge_count)[edges]
    ends = np.append(task.graph.source[edges], task.graph.target[edges])
    return group(np.tile(np.where(searched, records, NONE), 2), ends, len(task.tables.records))


class _EdgeFinder:
    """Groups overlap, so each one's edges are looked up from its own nodes."""

    def __init__(self, graph: Graph) -> None:
        self._from = group(graph.source, first_ids(graph.edge_count), graph.node_count)
        self._target, self._inside = graph.target, np.zeros(graph.node_count, np.bool_)

    def __call__(self, nodes: Ids) -> Ids:
        self._inside[nodes] = True
        edges = picked(self._from, nodes).items
        edges = edges[self._inside[self._target[edges]]]
        self._inside[nodes] = False
        return edges


def _add_main_tags(solutions: list[Solution], figure: str, tags: Tags, edge_count: int) -> None:
    """List the tags that lie on over half of a group's edges, the commonest first."""
    if not tags:
        return
    of_edge, names = transposed(tag_edges(tags), edge_count), tags.names
    for solution in solutions:
        found, counts = np.unique(picked(of_edge, solution.edges).items, return_counts=True)
        order = np.argsort(-counts, kind="stable")[:_MAIN_TAGS]
        main = found[order[2 * counts[order] > len(solution.edges)]]
        solution.figures[figure] = [names[tag] for tag in main]
