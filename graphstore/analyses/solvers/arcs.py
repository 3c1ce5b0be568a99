"""Solvers for the analyses that search arcs: blocks, and the directed densest subgraph."""

import numpy as np

from ....algorithms.blocks.ranked import Block, ranked_blocks
from ....algorithms.directed import DirectedSubgraph, directed_densest
from ...model.outcome import SOURCE, TARGET, Outcome, Solution
from .task import Task
from .weights import NO_WEIGHT, checked_weights


def solve_blocks(task: Task) -> Outcome:
    fewest = {name: task.settings[name] for name in ("min_sources", "min_targets")}
    blocks = ranked_blocks(task.arcs.graph, **fewest, control=task.control)[: task.settings["top"]]
    outcome = Outcome([_solution(task, each, value=each.value) for each in blocks])
    if task.control.expired:
        outcome.partial = True
        outcome.note = "Time ran out, so there may be more blocks. Raise --time-limit."
    elif not blocks:
        outcome.note = "Nothing stands out: no sources link to the same targets beyond chance."
    return outcome


def solve_directed_densest(task: Task) -> Outcome:
    if not (found := directed_densest(task.arcs.graph, checked_weights(task.arcs.weights))):
        return Outcome(note=NO_WEIGHT)
    solution = _solution(task, found, value=found.density, optimal=True)
    if task.settings["weighted"]:
        solution.measures["weight"] = found.weight
    return Outcome([solution])


def _solution(task: Task, found: Block | DirectedSubgraph, **measures: float) -> Solution:
    nodes = np.union1d(found.sources, found.targets)
    roles = SOURCE * np.isin(nodes, found.sources) + TARGET * np.isin(nodes, found.targets)
    counts = {"sources": len(found.sources), "targets": len(found.targets), "arcs": len(found.arcs)}
    edges = np.unique(task.arcs.edges[found.arcs])
    return Solution(nodes, edges, counts | measures, roles=roles.astype(np.int8))
