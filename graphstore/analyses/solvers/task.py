"""What a solver is handed: a graph's tables, seen as the engines' types, and its settings.

In a trial against chance, the solver is handed a random graph here, and need not know.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....algorithms.arrays import NONE, Ids, first_ids, mask_of, set_numbers, where
from ....algorithms.control import Control
from ....algorithms.graph import Graph, edges_within, only_edges
from ....algorithms.structures.lists import Lists, group
from ...model.errors import DensegraphError
from ...model.graph_tables import GraphTables, Tags, in_place, to_numpy
from ...model.job import Job
from ...model.parameters import Params
from ...model.scope import Scope, matching_names


@dataclass
class EdgeSet:
    """Some of the graph's edges, such as a layer's, as a graph of their own on the same nodes."""

    edges: Ids
    graph: Graph
    scope: Scope

    @cached_property
    def node_count(self) -> int:
        """Count the nodes that have one of these edges."""
        touched = mask_of(self.graph.source, self.graph.node_count)
        touched[self.graph.target] = True
        return int(np.count_nonzero(touched))

    def inside(self, sets: Sequence[Ids]) -> Lists:
        """Return the positions of the edges inside each of some disjoint node sets."""
        part = set_numbers(sets, self.graph.node_count)
        near = edges_within(self.graph, part != NONE)
        first, second = part.take(self.graph.source[near]), part.take(self.graph.target[near])
        return group(np.where(first == second, first, NONE), near, len(sets))


class Task:
    def __init__(self, job: Job, tables: GraphTables, control: Control) -> None:
        self.job, self.tables, self.control = job, tables, control
        self.settings, self.pairs = _expanded_settings(job, tables), job.pairs
        self.null = job.analysis.null if job.trial else None

    @cached_property
    def random(self) -> "np.random.Generator":
        return np.random.default_rng(self.job.trial)

    @cached_property
    def graph(self) -> Graph:
        ends = (in_place(self.tables.edges[end]) for end in ("source_id", "target_id"))
        graph = Graph(*ends, node_count=self.tables.nodes.num_rows)
        if self.null == "labels":  # each id keeps its labels, and gets another edge's ends
            return only_edges(graph, self.random.permutation(first_ids(graph.edge_count)))
        return graph

    @cached_property
    def searched(self) -> EdgeSet:
        """The edges in the run's scope, which its solutions are made of."""
        return self.edge_set(Scope.of(self.settings))

    def edge_set(self, scope: Scope) -> EdgeSet:
        """Return the edges in a scope."""
        edges = self._layers.edges_of(scope.layers)
        if scope.labels:
            labelled = mask_of(self._labels.edges_of(scope.labels), self.graph.edge_count)
            edges = edges[labelled[edges]]
            if not len(edges):
                raise DensegraphError("No edge in those layers has one of those labels.")
        graph = self.graph if len(edges) == self.graph.edge_count else only_edges(self.graph, edges)
        if self.null == "degrees":
            from ....algorithms.nulls import rewired

            graph = rewired(graph, int(self.random.integers(2**63)))
        return EdgeSet(edges, graph, scope)

    @cached_property
    def _layers(self) -> "_Named":
        return _Named(self.tables.layers, self.graph.edge_count)

    @cached_property
    def _labels(self) -> "_Named":
        return _Named(self.tables.labels, self.graph.edge_count)


def _expanded_settings(job: Job, tables: GraphTables) -> Params:
    """Return the job's settings, with each pattern replaced by the names that it matches."""
    settings = job.settings
    for parameter in job.analysis.parameters:
        if parameter.patterns and (patterns := settings[parameter.name]):
            known = dict.fromkeys(tables.names(parameter.kind))
            names = (name for each in patterns for name in matching_names(each, known))
            settings[parameter.name] = list(dict.fromkeys(names))
    return settings


@dataclass
class _Named:
    """A graph's labels or layers, by name."""

    tags: Tags
    edge_count: int

    @cached_property
    def _edges(self) -> tuple[dict[str, int], Lists]:
        return {name: index for index, name in enumerate(self.tags.names)}, tag_edges(self.tags)

    def edges_of(self, names: Sequence[str]) -> Ids:
        """Return the edges that have any of these; with none named, all edges."""
        if not names:
            return first_ids(self.edge_count)
        ids, edges = self._edges
        parts = [edges.at(ids[name]) for name in names]
        return where(mask_of(np.concatenate(parts), self.edge_count)) if parts[1:] else parts[0]


def tag_edges(tags: Tags) -> Lists:
    start = np.cumsum(np.append(0, to_numpy(tags.counters["edges"])), dtype=np.int64)
    return Lists(start, in_place(tags.members["edge_id"]))
