"""Solvers for the subgraphs that labels induce."""

from collections.abc import Callable
from fractions import Fraction
from itertools import islice
from typing import Any

import numpy as np

from ....algorithms.control import Control
from ....algorithms.labels.exact_and import search_and
from ....algorithms.labels.exact_or import search_or
from ....algorithms.labels.formula import best_formula, formula_chain
from ....algorithms.labels.greedy import greedy, in_turn, largest_alpha, with_support
from ....algorithms.labels.labelled_graph import (
    LabelledGraph,
    LabelSolution,
    Mode,
    from_counters,
    nodes_touched,
)
from ....algorithms.labels.objective import objective_of
from ....algorithms.labels.shortest import shared_labels
from ...model.graph_tables import to_numpy
from ...model.outcome import Outcome, Solution
from .formula_text import add_formulas
from .task import Task, tag_edges

Search = Callable[[LabelledGraph], LabelSolution | None]
ExactSearch = Callable[
    [LabelledGraph, float | None, int | None, Control], tuple[LabelSolution | None, bool]
]

_GRACE_SECONDS = 1.0  # past the time limit, in which further searches still give greedy answers


def solve_greedy_and(task: Task) -> Outcome:
    return _greedy(task, "and")


def solve_greedy_or(task: Task) -> Outcome:
    return _greedy(task, "or")


def solve_exact_and(task: Task) -> Outcome:
    return _exact(task, search_and, with_shared=True)


def solve_exact_or(task: Task) -> Outcome:
    return _exact(task, search_or)


def solve_formula(task: Task) -> Outcome:
    labelled, alpha = _labelled(task), task.settings["alpha"]
    if task.settings["chain"]:
        solutions = [
            Solution(
                link.nodes, link.edges, _floats(alpha_from=link.alpha_from, alpha_to=link.alpha_to)
            )
            for link in formula_chain(labelled)
        ]
    elif found := best_formula(labelled, alpha=alpha):
        value = objective_of(labelled.graph, alpha).value(len(found.edges), len(found.nodes))
        measures = _floats(value=value, upper_bound=value, alpha=alpha)
        solutions = [Solution(found.nodes, found.edges, measures)]
    else:
        return Outcome(note=f"No formula gives a subgraph of density {alpha:g} or more.")
    for solution in solutions:
        solution.measures["optimal"] = True
    if not task.null:
        add_formulas(solutions, labelled, task.tables.labels.names)
    return Outcome(solutions)


def _labelled(task: Task) -> LabelledGraph:
    graph, labels = task.graph, task.tables.labels
    edges, node_counts = tag_edges(labels), to_numpy(labels.counters["nodes"])
    if task.null:
        touched = nodes_touched(edges, graph.source, graph.target, graph.node_count)
        node_counts = np.diff(touched.start).astype(np.int32)
    return from_counters(graph, edges, node_counts)


def _greedy(task: Task, mode: Mode) -> Outcome:
    if task.settings["alpha_search"]:
        return _top(task, lambda labelled: largest_alpha(labelled, mode))
    return _top(task, lambda labelled: greedy(labelled, mode, task.settings["alpha"]))


def _exact(task: Task, search: ExactSearch, with_shared: bool = False) -> Outcome:
    settings, control = task.settings, task.control
    deadline, searches_left, gave_up = control.deadline, settings["top"], False

    def with_half_the_time(labelled: LabelledGraph) -> LabelSolution | None:
        nonlocal searches_left, gave_up
        if searches_left < settings["top"] and control.clock() > deadline + _GRACE_SECONDS:
            gave_up = True
            return None
        control.limit((deadline - control.clock()) / min(searches_left, 2))
        searches_left -= 1
        found, proved = search(labelled, settings["alpha"], settings["max_labels"], control)
        gave_up |= not proved
        return found

    outcome = _top(task, with_half_the_time, with_shared)
    if gave_up:
        outcome.partial = True
        outcome.note = (
            "The time limit was too short for a proof. Raise --time-limit for a longer search."
            if outcome.solutions
            else "No label set was found to reach α within the time limit. One may still exist."
        )
    return outcome


def _top(task: Task, search: Search, with_shared: bool = False) -> Outcome:
    whole, names, outcome = _labelled(task), task.tables.labels.names, Outcome()
    share = task.settings["min_support"]
    labelled = with_support(whole, share) if share else whole
    for found in islice(in_turn(labelled, search), task.settings["top"]):
        solution = _solution(found, names)
        if with_shared:
            solution.measures["shared_labels"] = [
                names[i] for i in shared_labels(whole, found.edges)
            ]
        outcome.solutions.append(solution)
        if task.control.stopped:
            break
    if not labelled.edge_counts.any():
        outcome.note = "No label lies on that share of the edges. Lower --min-support."
    elif not outcome.solutions:
        alpha = task.settings["alpha"]
        outcome.note = f"The search found no labels with density {alpha:g} or more. Lower --alpha."
    return outcome


def _solution(found: LabelSolution, names: list[str]) -> Solution:
    measures = _floats(value=found.value, alpha=found.alpha, upper_bound=found.upper_bound)
    measures["labels"] = [names[label] for label in found.labels]
    if found.steps is None:
        return Solution(found.nodes, found.edges, measures | {"optimal": found.optimal})
    labels, nodes, edges = found.steps
    value = edges / nodes if found.alpha is None else edges - float(found.alpha) * nodes
    steps = {
        "step": np.arange(1, len(labels) + 1),
        "tag_id": labels,
        "nodes": nodes,
        "edges": edges,
    }
    return Solution(found.nodes, found.edges, measures, steps | {"value": value})


def _floats(**measures: Fraction | float | None) -> dict[str, Any]:
    return {name: float(value) for name, value in measures.items() if value is not None}
