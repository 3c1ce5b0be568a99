"""The solver for contrasts between two sets of layers."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from ....algorithms.arrays import LARGEST_WEIGHT, Reals, mask_of
from ....algorithms.contrast import signed_densest
from ....algorithms.graph import edges_within, only_edges
from ...model.errors import DensegraphError
from ...model.outcome import Outcome, Solution
from ...model.weights import differences
from .node_sets import bounded
from .task import Task
from .weights import weights_note


def solve_contrast(task: Task) -> Outcome:
    settings = task.settings
    difference = differences(
        task.tables, settings["layer"], settings["against"], settings["weighted"]
    )
    if not (np.abs(difference) <= LARGEST_WEIGHT).all():
        raise DensegraphError(f"--weighted needs weights of at most {LARGEST_WEIGHT:g}.")
    solutions = [
        solution
        for side, sign in (("layer", 1), ("against", -1))
        for solution in islice(_in_turn(task, sign * difference, side), settings["top"] or 1)
    ]
    solutions.sort(key=lambda each: -each.measures["value"])
    outcome = Outcome(solutions[: settings["top"]], None if task.null else weights_note(task))
    if not solutions:
        by = "" if settings["alpha"] is None else " by more than α"
        outcome.note = f"No pair of nodes differs{by} between the two sets of layers."
    return outcome


def _in_turn(task: Task, difference: Reals, side: str) -> Iterator[Solution]:
    """Yield the best set, then the best among the other nodes, and so on."""
    graph, alpha = only_edges(task.graph, difference != 0), task.settings["alpha"]
    weights = difference[difference != 0]
    while best := signed_densest(
        graph, weights, alpha, bounded=not task.null, control=task.control
    ):
        inside = mask_of(best.nodes, graph.node_count)
        edges = best.nodes[:0]
        if not task.null:  # a trial needs only the value
            edges = task.searched.edges[edges_within(task.searched.graph, inside)]
        yield Solution(best.nodes, edges, bounded(best) | {"denser_in": side})
        if task.control.expired:
            return
        is_left = ~(inside[graph.source] | inside[graph.target])
        graph, weights = only_edges(graph, is_left), weights[is_left]
