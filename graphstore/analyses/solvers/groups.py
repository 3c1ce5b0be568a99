"""The solver for ranked groups. It also lists each group's main labels and layers."""

import numpy as np

from ....algorithms.arrays import NONE, Reals, mask_of, tally, where
from ....algorithms.groups.ranked import Group, RandomGraph, ranked_groups
from ....algorithms.groups.sets import lists_of, packed
from ....algorithms.structures.lists import Lists, group, transposed
from ...model.errors import NoNullModelError
from ...model.graph_tables import Tags, in_place
from ...model.null_model import NullModel
from ...model.outcome import Outcome, Solution
from ...model.scope import Scope
from ...model.weights import scope_weights
from . import nulls
from .task import EdgeSet, Task, tag_edges
from .weights import checked_weights, weights_note

_MAIN_TAGS = 5
_NEARLY_COMPLETE = 0.5  # of all pairs


def solve_groups(task: Task) -> Outcome:
    task.searched = searched = task.real_edge_set(Scope.of(task.settings))
    weights, unit = _weights(task), NullModel.of(task.job, task.tables).unit
    null = nulls.Rewiring(task.tables, unit, searched.edges, searched.graph, weights)
    if task.null:
        null.require_change(drawn := null.draw(task.random))
        best = _search(task, drawn, top=1)
        return Outcome(
            [Solution(g.nodes, g.edges, {"value": g.value}) for g in best],
            partial=task.control.expired,
        )
    no_null: list[str] = []

    def random_graph(seed: int) -> nulls.RandomGraph | None:
        try:
            null.require_change(drawn := null.draw(np.random.default_rng(seed)))
        except NoNullModelError as error:
            no_null.append(f"Chance cannot be estimated. {error}")
            return None
        return drawn

    real = nulls.RandomGraph(searched.graph, weights, _record_members(task))
    solutions = _solutions(
        searched, _search(task, real, task.settings["top"], random_graph), weights
    )
    _add_main_tags(solutions, "main_labels", task.tables.own_labels, task.graph.edge_count)
    _add_main_tags(solutions, "main_layers", task.tables.own_layers, task.graph.edge_count)
    is_unjudged = bool(solutions) and "chance_share" not in solutions[0].measures
    why_unjudged = no_null[0] if is_unjudged and no_null else None
    notes = [_note(task, bool(solutions)), why_unjudged, _hint(task)]
    return Outcome(solutions, " ".join(filter(None, notes)) or None, partial=task.control.expired)


def _search(
    task: Task, given: nulls.RandomGraph, top: int | None, random_graph: RandomGraph | None = None
) -> list[Group]:
    settings, around = task.settings, task.settings["around"]
    fewest = settings["min_nodes"]
    if task.tables.sides and not task.job.params.keys() & {"min_nodes", "max_nodes"}:
        fewest = 4  # three nodes on two sides are a star
    return ranked_groups(
        given.graph,
        given.weights,
        records=given.records,
        min_nodes=fewest,
        max_nodes=settings["max_nodes"],
        top=top,
        around=None if around is None else task.tables.nodes["node"].index(around).as_py(),
        random_graph=random_graph,
        control=task.control,
    )


def _solutions(searched: EdgeSet, groups: list[Group], weights: Reals | None) -> list[Solution]:
    """Turn groups into solutions, adding back the edges of weight 0 that the engine leaves out."""
    graph, solutions = searched.graph, []
    weightless = where(np.zeros(0) if weights is None else weights == 0)
    from_node = group(graph.source[weightless], weightless, graph.node_count)
    for each in groups:
        edges = each.edges
        if len(weightless):
            leaving = lists_of(from_node, each.nodes).items
            edges = np.union1d(edges, leaving[np.isin(graph.target[leaving], each.nodes)])
        measures = {"value": each.value}
        if each.chance is not None:
            measures["chance_share"] = each.chance
        if each.within is not None:
            measures["within"] = each.within + 1
        solutions.append(Solution(each.nodes, searched.edges[edges], measures))
    return solutions


def _weights(task: Task) -> Reals | None:
    """Return the edge weights. Without `--weighted` or records, count each edge's layers."""
    layers = task.tables.own_layers
    if task.settings["weighted"] or task.tables.records or not layers:
        return checked_weights(task.searched.weights)
    wanted = where(np.isin(layers.names, task.searched.scope.layers or layers.names))
    counts = np.bincount(lists_of(tag_edges(layers), wanted).items, minlength=task.graph.edge_count)
    return counts[task.searched.edges].clip(min=1).astype(np.float64)


def _note(task: Task, any_found: bool) -> str | None:
    if task.control.expired:
        return "Time ran out, so there may be more groups. Raise --time-limit."
    if not any_found:
        around = task.settings["around"]
        return "Nothing stands out." if around is None else f"No group holds {around}."
    return weights_note(task)


def _hint(task: Task) -> str | None:
    """Point to the run that suits this kind of data better."""
    searched = task.searched
    if task.tables.sides:
        return (
            "This graph is two-mode. To find sources that pile onto the same targets, run blocks."
        )
    pairs = searched.node_count * (searched.node_count - 1) / 2
    if searched.weights is None and len(searched.edges) >= _NEARLY_COMPLETE * pairs:
        weights = scope_weights(task.tables, searched.scope)[searched.edges]
        if weights.min() < weights.max():
            return "Most pairs have an edge, and their weights were ignored. Try --weighted."
    return None


def _record_members(task: Task) -> Lists | None:
    """Return for each record the ends of the searched edges that it gave."""
    if not task.tables.records:
        return None
    records, edges = task.tables.record_edges()
    searched = mask_of(task.searched.edges, task.graph.edge_count)[edges]
    ends = np.append(task.graph.source[edges], task.graph.target[edges])
    return group(np.tile(np.where(searched, records, NONE), 2), ends, len(task.tables.records))


def _add_main_tags(solutions: list[Solution], measure: str, tags: Tags, edge_count: int) -> None:
    """List the tags that lie on over half of a group's edges, those that set it apart first."""
    if not tags or not solutions:
        return
    sizes, names = np.array([len(each.edges) for each in solutions]), tags.names
    edges = packed(sizes, np.concatenate([each.edges for each in solutions]))
    uses = lists_of(transposed(tag_edges(tags), edge_count), edges.items)
    owners, found, counts = tally(edges.owners()[uses.owners()], uses.items)
    shares, overall = counts / sizes[owners], in_place(tags.counters["edges"]) / edge_count
    order = np.lexsort((overall[found] - shares, owners))
    order = order[shares[order] > 0.5]
    main = packed(np.bincount(owners[order], minlength=len(sizes)), found[order])
    for index, solution in enumerate(solutions):
        solution.measures[measure] = [names[tag] for tag in main.at(index)[:_MAIN_TAGS]]
