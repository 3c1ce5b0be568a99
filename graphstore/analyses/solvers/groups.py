"""The solver for ranked groups, which also says what their edges mostly carry."""

from dataclasses import replace

import numpy as np

from ....algorithms.arrays import NONE, Ids, Reals, first_ids, mask_of, where
from ....algorithms.graph import Graph
from ....algorithms.groups.network import lists_of
from ....algorithms.groups.ranked import Group, ranked_groups
from ....algorithms.structures.lists import Lists, group, transposed
from ...model.errors import DensegraphError
from ...model.graph_tables import Tags, in_place
from ...model.outcome import Outcome, Solution
from .task import Task, tag_edges
from .weights import searched_weights, weights_note

_MAIN_TAGS = 5


def solve_groups(task: Task) -> Outcome:
    if task.null:
        return _trial(task)
    edges_among = _EdgeFinder(task.searched.graph)
    solutions = [
        Solution(
            each.nodes,
            task.searched.edges[edges_among(each.nodes)],
            {"value": each.value, "chance_share": each.chance},
        )
        for each in _search(task)[: task.settings["top"]]
    ]
    _add_main_tags(solutions, "main_labels", task.tables.own_labels, task.graph.edge_count)
    _add_main_tags(solutions, "main_layers", task.tables.own_layers, task.graph.edge_count)
    return Outcome(solutions, _note(task, bool(solutions)), partial=task.control.expired)


def _trial(task: Task) -> Outcome:
    """The engine draws the random graph, since it knows how to shuffle records."""
    real = Task(replace(task.job, trial=None), task.tables, task.control)
    best = _search(real, null=int(task.random.integers(2**63)))[:1]
    solutions = [Solution(each.nodes, each.nodes[:0], {"value": each.value}) for each in best]
    return Outcome(solutions, partial=task.control.expired)


def _search(task: Task, null: int | None = None) -> list[Group]:
    settings, around = task.settings, task.settings["around"]
    if settings["min_nodes"] > (settings["max_nodes"] or settings["min_nodes"]):
        raise DensegraphError(f"--max-nodes must be at least --min-nodes, {settings['min_nodes']}.")
    return ranked_groups(
        task.searched.graph,
        _weights(task),
        records=_record_members(task),
        min_nodes=settings["min_nodes"],
        max_nodes=settings["max_nodes"],
        around=None if around is None else task.tables.nodes["node"].index(around).as_py(),
        null=null,
        control=task.control,
    )


def _weights(task: Task) -> Reals | None:
    """Without weights or records to go by, an edge counts once for each layer that it lies in."""
    layers = task.tables.own_layers
    if task.settings["weighted"] or task.tables.records or not layers:
        return searched_weights(task)
    wanted = where(np.isin(layers.names, task.searched.scope.layers or layers.names))
    counts = np.bincount(lists_of(tag_edges(layers), wanted).items, minlength=task.graph.edge_count)
    return counts[task.searched.edges].clip(min=1).astype(np.float64)


def _note(task: Task, any_found: bool) -> str | None:
    if task.control.expired:
        return "Time ran out, so there may be more groups. Raise --time-limit."
    if not any_found:
        around = task.settings["around"]
        return "No group stands out." if around is None else f"No group holds {around}."
    return weights_note(task)


def _record_members(task: Task) -> Lists | None:
    """Return for each record the ends of the searched edges that it gave."""
    if not task.tables.records:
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
        edges = lists_of(self._from, nodes).items
        edges = edges[self._inside[self._target[edges]]]
        self._inside[nodes] = False
        return edges


def _add_main_tags(solutions: list[Solution], measure: str, tags: Tags, edge_count: int) -> None:
    """List the tags that lie on over half of a group's edges, those that set it apart first."""
    if not tags:
        return
    of_edge, names = transposed(tag_edges(tags), edge_count), tags.names
    overall = in_place(tags.counters["edges"]) / edge_count
    for solution in solutions:
        found, counts = np.unique(lists_of(of_edge, solution.edges).items, return_counts=True)
        shares = counts / len(solution.edges)
        order = np.argsort(overall[found] - shares, kind="stable")
        main = found[order[shares[order] > 0.5]][:_MAIN_TAGS]
        solution.measures[measure] = [names[tag] for tag in main]
