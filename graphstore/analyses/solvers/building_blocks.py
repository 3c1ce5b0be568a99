"""Solvers for the densest subgraph, density decomposition, cores and k-edge-connectivity."""

from ....algorithms.arrays import Ids, Reals, mask_of, where
from ....algorithms.cores import core_numbers
from ....algorithms.densest import densest_subgraph
from ....algorithms.dual.connectivity import inside, maximal_sets
from ....algorithms.dual.stack import stack_of
from ....algorithms.graph import edges_within
from ....algorithms.levels import density_levels
from ....algorithms.limited.densest import densest_at_most
from ...model.outcome import Outcome, Solution
from ...model.wording import counted
from .node_sets import bounded, set_solutions, swept
from .task import Task
from .weights import NO_WEIGHT, searched_weights, weights_note


def solve_densest(task: Task) -> Outcome:
    if task.settings["directed"]:
        from .arcs import solve_directed_densest

        return solve_directed_densest(task)
    graph, weights, most = task.searched.graph, searched_weights(task), task.settings["max_nodes"]
    if most is None and (densest := densest_subgraph(graph, weights)):
        return _dense_set(task, densest.nodes, weights, densest.edges)
    if most is not None and (found := densest_at_most(graph, most, weights, control=task.control)):
        outcome = _dense_set(task, found.nodes, weights)
        outcome.solutions[0].measures |= bounded(found)
        return outcome
    return Outcome(note=NO_WEIGHT)


def solve_levels(task: Task) -> Outcome:
    levels = density_levels(task.searched.graph, weights := searched_weights(task))
    if not len(listed := where(levels.of_node)):
        return Outcome(note=NO_WEIGHT)
    outcome, level = _dense_set(task, where(levels.of_node == 1), weights), levels.of_node[listed]
    columns = {"node_id": listed, "level": level, "density": levels.densities[level - 1]}
    outcome.node_tables["node_levels"] = columns
    outcome.note = outcome.note or (
        f"The graph has {counted(len(levels.sizes), 'level')}, down to density "
        f"{levels.densities[-1]:.3g}. The view node_levels has each node's."
    )
    return outcome


def _dense_set(task: Task, nodes: Ids, weights: Reals | None, edges: Ids | None = None) -> Outcome:
    graph = task.searched.graph
    edges = edges_within(graph, mask_of(nodes, graph.node_count)) if edges is None else edges
    measures = {"optimal": True, "value": len(edges) / len(nodes)}
    if weights is not None:
        weight = float(weights[edges].sum())
        measures |= {"weight": weight, "value": weight / len(nodes)}
    return Outcome([Solution(nodes, task.searched.edges[edges], measures)], weights_note(task))


def solve_cores(task: Task) -> Outcome:
    chosen = task.searched
    core = core_numbers(chosen.graph)
    highest, listed = int(core.max()), where(core)
    outcome = Outcome(node_tables={"node_cores": {"node_id": listed, "core": core[listed]}})
    for k in swept(task.settings["k"] or highest):
        if k > highest:
            break
        nodes, edges = where(core >= k), edges_within(chosen.graph, core >= k)
        measures = {"k": k, "min_degree": int(core[nodes].min())}
        outcome.solutions.append(Solution(nodes, chosen.edges[edges], measures))
    if not outcome.solutions:
        outcome.note = f"No subgraph has that least degree: the innermost core has k = {highest}."
    return outcome


def solve_k_edge_connected(task: Task) -> Outcome:
    chosen, outcome = task.searched, Outcome()
    stack, sets = stack_of([chosen.graph]), None
    for k in swept(task.settings["k"]):
        stack = inside(stack, sets) if sets else stack
        if not (sets := maximal_sets(stack, k, min_degree=0)):
            if task.settings["k"] != "all":
                outcome.note = f"No subgraph is {k}-edge-connected."
            break
        outcome.solutions += set_solutions(sets, chosen, k=k)
    return outcome
