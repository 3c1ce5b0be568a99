"""What a solver is handed: a graph's tables, seen as the engines' types, and its settings.

In a trial against chance, `Task` substitutes a random graph, so most solvers need no special case.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....algorithms.arrays import NONE, Ids, Reals, first_ids, mask_of, set_numbers, where
from ....algorithms.control import Control
from ....algorithms.graph import Digraph, Graph, edges_within, only_edges
from ....algorithms.structures.lists import Lists, group
from ...model.errors import DensegraphError
from ...model.graph_tables import GraphTables, Tags, in_place, to_numpy
from ...model.job import Job
from ...model.null_model import NullModel
from ...model.parameters import Params
from ...model.scope import Scope, expanded
from ...model.weights import merged_weights, scope_events, scope_weights
from . import nulls


@dataclass
class EdgeSet:
    """Some of the graph's edges, such as a layer's, as a graph of their own on the same nodes.

    `weights` are those in the scope, and None without `--weighted`. In a trial against chance that
    rewires the edges, `edges` is just 0, 1, 2, ... and does not refer to stored edges.
    """

    edges: Ids
    graph: Graph
    scope: Scope
    weights: Reals | None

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


class ArcSet(NamedTuple):
    """The arcs in a scope, each with the edge that it lies on and, if asked for, its weight."""

    edges: Ids
    graph: Digraph
    weights: Reals | None


class Task:
    def __init__(self, job: Job, tables: GraphTables, control: Control) -> None:
        self.job, self.tables, self.control = job, tables, control
        self.settings, self.pairs = _expanded_settings(job, tables), job.pairs
        self.null = NullModel.of(job, tables).unit if job.trial else None
        self._edge_sets: dict[tuple[object, ...], EdgeSet] = {}
        if self.null == "record labels":
            self.tables = nulls.with_shuffled_records(tables, self.random)
        elif self.null == "layers":
            sets = nulls.shuffled_layers(
                self.settings["layer"], self.settings["against"], self.random
            )
            self.settings["layer"], self.settings["against"] = sets

    @cached_property
    def random(self) -> "np.random.Generator":
        return np.random.default_rng(self.job.trial)

    @cached_property
    def graph(self) -> Graph:
        ends = (in_place(self.tables.edges[end]) for end in ("source_id", "target_id"))
        graph = Graph(*ends, node_count=self.tables.nodes.num_rows)
        if self.null == "edge labels":  # each id keeps its labels, and gets another edge's ends
            return only_edges(graph, nulls.shuffled_edge_ids(self.tables, self.random))
        return graph

    @cached_property
    def searched(self) -> EdgeSet:
        """The edges in the run's scope, which its solutions are made of."""
        return self.edge_set(Scope.of(self.settings))

    def edge_set(self, scope: Scope) -> EdgeSet:
        """Return the edges in a scope. A trial that rewires does so separately for each scope."""
        chosen = self.real_edge_set(scope)
        if self.null not in ("members", "oriented edges", "edges"):
            return chosen
        if (key := (*scope.layers, None, *scope.labels)) not in self._edge_sets:
            null = nulls.Rewiring(
                self.tables, self.null, chosen.edges, chosen.graph, chosen.weights
            )
            graph, weights, _ = drawn = null.draw(self.random)
            if self.job.analysis.needs != "labels":  # some layers may allow no rewiring
                null.require_change(drawn)
            self._edge_sets[key] = EdgeSet(first_ids(graph.edge_count), graph, scope, weights)
        return self._edge_sets[key]

    def real_edge_set(self, scope: Scope) -> EdgeSet:
        edges = self._layers.edges_of(scope.layers)
        if scope.labels:
            labelled = mask_of(self._labels.edges_of(scope.labels), self.graph.edge_count)
            edges = edges[labelled[edges]]
            if not len(edges):
                raise DensegraphError("No edge in those layers has one of those labels.")
        graph = self.graph if len(edges) == self.graph.edge_count else only_edges(self.graph, edges)
        is_weighted = self.settings.get("weighted")
        return EdgeSet(
            edges, graph, scope, scope_weights(self.tables, scope)[edges] if is_weighted else None
        )

    @cached_property
    def arcs(self) -> ArcSet:
        """The arcs in the run's scope. In a two-mode graph, they lead from sources to targets."""
        tables, searched = self.tables, self.searched
        if tables.directed:
            inside = scope_events(tables, searched.scope)
            events, is_reversed, weights = (
                to_numpy(tables.events[name])[inside] for name in ("edge_id", "reversed", "weight")
            )
            keys, arcs = np.unique(events.astype(np.int64) * 2 + is_reversed, return_inverse=True)
            edges, is_reversed = (keys // 2).astype(np.int32), keys % 2 == 1
            weights = merged_weights(arcs, weights, tables.merge)
        else:
            edges, weights = searched.edges, searched.weights
            is_reversed = to_numpy(tables.sides["is_source"])[searched.graph.target]
        ends = np.array([self.graph.source[edges], self.graph.target[edges]])
        graph = Digraph(*np.where(is_reversed, ends[::-1], ends), node_count=self.graph.node_count)
        weights = None if searched.weights is None else weights
        if self.null == "arcs":
            graph, weights = nulls.random_arcs(graph, weights, self.random)
        return ArcSet(edges, graph, weights)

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
            settings[parameter.name] = expanded(patterns, tables.names(parameter.kind))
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
