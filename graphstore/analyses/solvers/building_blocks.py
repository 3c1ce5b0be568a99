"""Solvers for the densest subgraph, cores and k-edge-connected subgraphs."""

from ....algorithms.arrays import LARGEST_WEIGHT, where
from ....algorithms.cores import core_numbers
from ....algorithms.densest import densest_subgraph
from ....algorithms.dual.connectivity import inside, maximal_sets
from ....algorithms.dual.stack import stack_of
from ....algorithms.graph import edges_within
from ...model.errors import DensegraphError
from ...model.graph_tables import to_numpy
from ...model.outcome import Outcome, Solution
from .node_sets import EdgeSet, set_solutions, swept
from .task import Task


def _chosen_edges(task: Task) -> EdgeSet:
    return EdgeSet(task, task.edges_in(task.settings["layer"]))


def solve_densest(task: Task) -> Outcome:
    chosen, weights = _chosen_edges(task), None
    if task.settings["weighted"]:
        weights = to_numpy(task.tables.edges["weight"])[chosen.edges]
        if (weights < 0).any():
            raise DensegraphError(
                f"--weighted needs weights of at least 0, and one is {weights.min():g}. "
                "Ingest the graph with --min-weight 0."
            )
        if (weights > LARGEST_WEIGHT).any():
            raise DensegraphError(f"--weighted needs weights of at most {LARGEST_WEIGHT:g}.")
    if (found := densest_subgraph(chosen.graph, weights)) is None:
        return Outcome(note="Every edge has weight 0.")
    figures = {"optimal": True, "value": float(found.density)}
    if weights is not None:
        weight = float(weights[found.edges].sum())
        figures |= {"weight": weight, "value": weight / len(found.nodes)}
    return Outcome([Solution(found.nodes, chosen.edges[found.edges], figures)])


def solve_cores(task: Task) -> Outcome:
    chosen = _chosen_edges(task)
    core = core_numbers(chosen.graph)
    outcome, highest = Outcome(node_cores=core), int(core.max())
    for k in swept(task.settings["k"] or highest):
        if k > highest:
            break
        nodes, edges = where(core >= k), edges_within(chosen.graph, core >= k)
        figures = {"k": k, "min_degree": int(core[nodes].min())}
        outcome.solutions.append(Solution(nodes, chosen.edges[edges], figures))
    if not outcome.solutions:
        outcome.note = f"No subgraph has that least degree: the innermost core has k = {highest}."
    return outcome


def solve_k_edge_connected(task: Task) -> Outcome:
    chosen, outcome = _chosen_edges(task), Outcome()
    stack, sets = stack_of([chosen.graph]), None
    for k in swept(task.settings["k"]):
        stack = inside(stack, sets) if sets else stack
        if not (sets := maximal_sets(stack, k, min_degree=0)):
            if task.settings["k"] != "all":
                outcome.note = f"No subgraph is {k}-edge-connected."
            break
        outcome.solutions += set_solutions(sets, chosen, k=k)
    return outcome
