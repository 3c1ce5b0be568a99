"""Complete a solver's solutions: their weights, names, central members and warnings.

This follows every run, so all of it takes time linear in the solutions and the graph.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from ....algorithms.arrays import NONE, Ids, first_ids
from ....algorithms.components import count_components
from ...model.advice import Advice, SolutionWarning
from ...model.graph_tables import in_place, to_arrow, to_numpy
from ...model.outcome import SOURCE, TARGET, Outcome, Solution
from ...model.weights import scope_weights
from ..enrichment import Enrichment
from .task import Task
from .weights import searched_weights

_NODES_NAMED = 6
_READABLE_NODES = 30
_EDGES_NAMED = 100_000  # in all of a run's solutions; a long frontier has far more


def review(task: Task, outcome: Outcome) -> None:
    if not outcome.solutions:
        return
    outcome.searched_density = len(task.searched.edges) / task.searched.node_count
    scope = task.searched.scope
    outcome.tags = {"layer": list(scope.layers), "label": list(scope.labels)}
    _add_weights(task, outcome.solutions)
    _add_sides(task, outcome.solutions)
    _add_names(task, outcome.solutions)
    reviewer, central = _Reviewer(task), []
    for solution in outcome.solutions:
        source, target = reviewer.ends(solution)
        degrees = np.bincount(np.concatenate([source, target]), minlength=len(solution.nodes))
        central.append(solution.nodes[(-degrees).argsort(kind="stable")[:_NODES_NAMED]])
        solution.warnings += reviewer.warnings(solution, source, target)
    names = iter(task.tables.nodes["node"].take(to_arrow(np.concatenate(central))).to_pylist())
    for solution, nodes in zip(outcome.solutions, central, strict=True):
        solution.measures["first_nodes"] = list(islice(names, len(nodes)))


def _add_weights(task: Task, solutions: list[Solution]) -> None:
    """Give solutions their edges' weights in the scope, where those are not the whole graph's."""
    if not (task.searched.scope.has_tags or task.tables.excerpt):
        return
    weights = scope_weights(task.tables, task.searched.scope)
    differs = weights != in_place(task.tables.edges["weight"])
    for solution in solutions:
        if task.tables.excerpt or differs[solution.edges].any():
            solution.weights = weights[solution.edges]


def _add_sides(task: Task, solutions: list[Solution]) -> None:
    """In a two-mode graph, give each node its side as its role."""
    if task.tables.sides and not task.job.uses_direction:
        roles = np.where(to_numpy(task.tables.sides["is_source"]), SOURCE, TARGET).astype(np.int8)
        for solution in solutions:
            solution.roles = roles[solution.nodes]


def _add_names(task: Task, solutions: list[Solution]) -> None:
    """Name the first solutions by their traits. Layers stand in for labels only in ranked lists."""
    tables = task.tables
    by_labels = bool(tables.labels.members and (tables.own_labels or task.job.analysis.ranked))
    if not (by_labels or tables.attributes):
        return
    sizes = np.cumsum([len(each.edges) for each in solutions])
    named = solutions[: max(1, np.count_nonzero(sizes <= max(_EDGES_NAMED, 2 * len(tables.edges))))]
    for solution, name in zip(named, Enrichment(tables, named).names(by_labels), strict=True):
        if name:
            solution.measures["name"] = name


class _Reviewer:
    def __init__(self, task: Task) -> None:
        self.task = task
        self._position = np.empty(task.graph.node_count, np.int32)

    def ends(self, solution: Solution) -> tuple[Ids, Ids]:
        """Return the ends of a solution's edges, as positions among its nodes."""
        graph, position = self.task.graph, self._position
        position[solution.nodes] = first_ids(len(solution.nodes))
        return position[graph.source[solution.edges]], position[graph.target[solution.edges]]

    def warnings(self, solution: Solution, source: Ids, target: Ids) -> Iterator[SolutionWarning]:
        if self.task.job.analysis.null == "layers":  # a difference need not be dense in any layer
            return
        yield from self._one_record(solution)
        yield from self._most_of_graph(solution)
        if self.task.job.uses_direction:
            return
        # A set that is meant to be small cannot be expected to match a large graph's density.
        if "max_nodes" not in self.task.job.params and not self.task.job.analysis.ranked:
            yield from self._below_graph(solution)
        if not self.task.job.analysis.connected:
            yield from self._disconnected(count_components(source, target, len(solution.nodes)))

    def _one_record(self, solution: Solution) -> Iterator[SolutionWarning]:
        if not self.task.tables.records:
            return
        sole = self._sole_record[solution.edges]
        counts = np.unique(sole[sole != NONE], return_counts=True)[1]
        if 2 * (lost := int(counts.max(initial=0))) > len(solution.edges):
            message = (
                f"It rests on one record, which alone gives {lost:,} of its "
                f"{len(solution.edges):,} edges. Ingest the graph again with --min-records 2, or "
                "with --max-members to leave out long lists."
            )
            if self.task.job.analysis.ranked:
                yield self._try_groups("one-record", f"{message} For the strongest:", top=10)
            else:
                yield self._try_groups("one-record", f"{message} For groups that rest on several:")

    @cached_property
    def _sole_record(self) -> Ids:
        """The record of each edge that has only one."""
        records, edges = self.task.tables.record_edges()
        sole = np.full(self.task.graph.edge_count, NONE, np.int32)
        sole[edges] = records
        assert self.task.tables.record_counts is not None
        sole[to_numpy(self.task.tables.record_counts) != 1] = NONE
        return sole

    def _most_of_graph(self, solution: Solution) -> Iterator[SolutionWarning]:
        if 2 * (size := len(solution.nodes)) > (searched := self.task.searched.node_count):
            limit = max(3, min(_READABLE_NODES, searched // 2))
            message = (
                f"It has {size:,} of the {searched:,} nodes that were searched, so it singles out "
                "little. For smaller groups:"
            )
            yield self._try_groups("most-of-graph", message, max_nodes=limit)

    def _below_graph(self, solution: Solution) -> Iterator[SolutionWarning]:
        searched, weight = self.task.searched, solution.measures.get("weight")
        whole = len(searched.edges) if weight is None else self._whole_weight
        own = len(solution.edges) if weight is None else weight
        own, whole = own / len(solution.nodes), whole / searched.node_count
        if own < whole * (1 - 1e-9):
            message = (
                f"Its density of {own:.3g} is below that of the graph that was searched, "
                f"{whole:.3g}. For groups that stand out:"
            )
            yield self._try_groups("below-graph", message)

    @cached_property
    def _whole_weight(self) -> float:
        weights: Any = searched_weights(self.task)
        return float(weights.sum())

    def _disconnected(self, parts: int) -> Iterator[SolutionWarning]:
        if parts > 1:
            message = (
                f"It is {parts:,} separate parts, with no edge of its own between them. "
                "For groups that each hold together:"
            )
            yield self._try_groups("disconnected", message)

    def _try_groups(self, kind: str, reason: str, **own: int) -> SolutionWarning:
        """Make a warning that advises `groups`, or else `blocks`, on the same edges and weights."""
        job = self.task.job
        if job.uses_direction:
            advice = Advice(reason=reason, algorithm="blocks", params=job.scope.params)
            return {"kind": kind, "advice": advice}
        params = job.scope.params | ({"weighted": True} if "weighted" in job.params else {}) | own
        return {"kind": kind, "advice": {"reason": reason, "algorithm": "groups", "params": params}}
