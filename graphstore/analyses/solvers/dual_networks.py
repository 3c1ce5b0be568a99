"""Solvers for Dual-DWC, its competitors, and sets that are dense in several layers."""

from collections.abc import Sequence

from ....algorithms.arrays import Ids
from ....algorithms.dual.average import dual_densest
from ....algorithms.dual.bff import best_friends
from ....algorithms.dual.dwc import dual_dwc, sweep
from ....algorithms.dual.multilayer import multilayer_densest
from ....algorithms.dual.stack import MOST_VERTICES
from ...model.errors import DensegraphError
from ...model.outcome import Outcome, Solution
from ...model.parameters import as_list
from ...model.scope import Scope
from ...model.wording import listed
from .node_sets import add_layer_measures, bounded, set_solutions, swept
from .task import EdgeSet, Task


class _Dual:
    """A task's connected layer and dense layers."""

    def __init__(self, task: Task) -> None:
        self.task, self.dense_names = task, as_list(task.settings["dense"])
        self.layers = _layers(task, [task.settings["connected"], *self.dense_names])
        self.connected = self.layers[task.settings["connected"]].graph
        self.dense = [self.layers[name].graph for name in self.dense_names]

    def solutions(self, sets: Sequence[Ids], **measures: object) -> list[Solution]:
        solutions = set_solutions(sets, self.layers[self.dense_names[0]], **measures)
        add_layer_measures(self.task, solutions, self.layers)
        for solution in solutions:
            dense = (each for each in solution.layers if each["layer"] in self.dense_names)
            solution.measures["min_degree"] = min(each["min_degree"] for each in dense)
        return solutions

    def why_none(self, k: int, min_degree: int | None) -> str:
        connected = "connected" if k == 1 else f"{k}-edge-connected"
        dense = listed(self.dense_names)
        also = f" with minimum degree {min_degree} in {dense}" if min_degree else ""
        return f"No set of nodes is {connected} in {self.task.settings['connected']}{also}."


def _layers(task: Task, names: Sequence[str]) -> dict[str, EdgeSet]:
    if len(names) * task.graph.node_count > MOST_VERTICES:
        raise DensegraphError(
            f"{len(names):,} layers of {task.graph.node_count:,} nodes are too many: their "
            f"product must be at most {MOST_VERTICES:,}. Name fewer layers."
        )
    return {name: task.edge_set(Scope([name])) for name in dict.fromkeys(names)}


def solve_dual_dwc(task: Task) -> Outcome:
    dual, outcome = _Dual(task), Outcome()
    asked, min_degree = task.settings["k"], task.settings["min_degree"]
    if task.settings["objective"] == "average" and len(dual.dense) > 1:
        raise DensegraphError("--objective average takes one --dense layer.")
    exact = sweep(dual.connected, dual.dense, swept(asked), min_degree)
    for k in swept(asked):
        task.control.report(f"k = {k}")
        if task.settings["objective"] == "average":
            best = dual_densest(dual.connected, dual.dense[0], k, control=task.control)
            solutions = best and dual.solutions([best.nodes], k=k, **bounded(best))
        else:
            found = next(exact, None)
            solutions = found and dual.solutions(found.sets, k=k, optimal=True)
        if not solutions:
            outcome.note = None if asked == "all" and k > 1 else dual.why_none(k, min_degree)
            break
        outcome.solutions += solutions
        if task.control.expired and (asked == "all" or k != as_list(asked)[-1]):
            outcome.partial, outcome.note = True, f"Time ran out after k = {k}."
            break
    return outcome


def solve_k_cco(task: Task) -> Outcome:
    dual, k = _Dual(task), task.settings["k"]
    found = dual_dwc(dual.connected, dual.dense, 1, min_degree=k)
    if found is None or found.min_degree == 0:
        return Outcome(note=dual.why_none(1, k or 1))
    return Outcome(dual.solutions(found.sets, k=found.min_degree, optimal=True))


def solve_bff(task: Task) -> Outcome:
    names = task.settings["layer"] or task.tables.layers.names
    layers, task.searched = _layers(task, names), task.edge_set(Scope(names))
    graphs = [layer.graph for layer in layers.values()]
    found = best_friends(graphs, task.settings["variant"], control=task.control)
    if found is None:
        return Outcome(note="No set of nodes has an edge at each node in every layer. Try --layer.")
    solutions = set_solutions([found.nodes], task.searched, **bounded(found))
    add_layer_measures(task, solutions, layers)
    solutions[0].measures["min_degree"] = min(each["min_degree"] for each in solutions[0].layers)
    return Outcome(solutions)


def solve_multilayer(task: Task) -> Outcome:
    names = task.settings["layer"] or task.tables.layers.names
    layers = [task.edge_set(Scope([name])) for name in names]
    graphs = [layer.graph for layer in layers]
    if not (found := multilayer_densest(graphs, task.settings["beta"], control=task.control)):
        return Outcome(note="The layers have no edge.")
    chosen = {names[index]: layers[index] for index in found.layers}
    task.searched = task.edge_set(Scope(list(chosen)))
    solutions = set_solutions([found.nodes], task.searched, labels=list(chosen), **bounded(found))
    add_layer_measures(task, solutions, chosen)
    return Outcome(solutions)
