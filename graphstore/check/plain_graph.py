"""A stored graph as plain NumPy arrays. A set of nodes or edges is a sorted array of their ids."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ..model.graph_tables import Array, GraphTables, Tags, in_place

_LARGEST_MATRIX = 200_000_000
_ROWS_AT_ONCE = 500


def as_set(ids: Array) -> Array:
    """Sort ids, and drop their repeats."""
    ids = np.sort(ids)
    return np.concatenate([ids[:1], ids[1:][ids[1:] != ids[:-1]]])


def union(sets: Iterable[Array]) -> Array:
    return as_set(np.concatenate(list(sets)))


def is_in(ids: Array, among: Array) -> Array:
    """Tell for each id whether it is in the sorted array `among`."""
    if len(ids) > max(len(among), 1000):  # then a table is quicker than binary searches
        return np.isin(ids, among)
    return among.searchsorted(ids, "right") > among.searchsorted(ids)


def intersection(one: Array, other: Array) -> Array:
    smaller, larger = sorted((one, other), key=len)
    return smaller[is_in(smaller, larger)]


def is_subset(part: Array, whole: Array) -> bool:
    return bool(is_in(part, whole).all())


def spans(starts: Array, stops: Array) -> Array:
    """Join the ranges from each start to its stop in one array."""
    sizes = stops - starts
    return np.repeat(stops - sizes.cumsum(), sizes) + np.arange(sizes.sum())


def merged(keys: Array, weights: Array, merge: str) -> tuple[Array, Array, Array, Array]:
    """Merge rows by key. Return the keys, each row's index in them, weights and row counts."""
    keys, places, counts = np.unique(keys, return_inverse=True, return_counts=True)
    if merge in ("sum", "mean"):
        sums = np.bincount(places, weights)
        return keys, places, sums / counts if merge == "mean" else sums, counts
    sign, most = (1 if merge == "max" else -1), np.full(len(keys), -np.inf)
    np.maximum.at(most, places, sign * weights)
    return keys, places, sign * most, counts


class PlainGraph:
    """A graph as arrays. `labels` and `layers` map each name to its set of edges."""

    def __init__(self, tables: GraphTables) -> None:
        self.tables, self.node_count = tables, tables.nodes.num_rows
        self.source, self.target, self.weights = (
            in_place(tables.edges[column]) for column in ("source_id", "target_id", "weight")
        )
        self.edges = np.arange(len(self.source), dtype=np.int32)
        self.labels, self.layers = _edges_by_name(tables.labels), _edges_by_name(tables.layers)
        self._first_edge = self.source.searchsorted(np.arange(self.node_count + 1))

    def ends(self, edges: Array) -> Array:
        """Return the edges' sources, followed by their targets."""
        return np.concatenate([self.source[edges], self.target[edges]])

    def nodes_of(self, edges: Array) -> Array:
        return as_set(self.ends(edges))

    def among(self, nodes: Array) -> Array:
        """Return the edges that have both ends among the nodes."""
        leaving = spans(self._first_edge[nodes], self._first_edge[nodes + 1]).astype(np.int32)
        return leaving[is_in(self.target[leaving], nodes)]

    def degrees(self, nodes: Array, edges: Array, weights: Array | None = None) -> Array:
        """Return each node's degree in `edges`, weighted if asked. All ends must be in `nodes`."""
        ends = self.ends(edges)
        both = None if weights is None else np.concatenate([weights, weights])
        if len(ends) > self.node_count:
            return np.bincount(ends, both, self.node_count)[nodes]
        return np.bincount(nodes.searchsorted(ends), both, len(nodes))

    @cached_property
    def label_classes(self) -> Array:
        """Number the edges so that two have the same number if they have the same labels."""
        return self._classes(self.labels)

    def _classes(self, tags: dict[str, Array]) -> Array:
        classes, used = np.zeros(len(self.edges), np.int64), 1
        for edges in tags.values():  # each tag splits every class that it meets
            met, numbers = np.unique(classes[edges], return_inverse=True)
            classes[edges], used = used + numbers, used + len(met)
        return np.unique(classes, return_inverse=True)[1]

    def similarities(
        self, edge_sets: list[Array], measure: str, least: float
    ) -> list[float] | None:
        """Return DenSim's similarity S of each edge set, or None if label sets are too many."""
        if measure == "given":
            first, second, value = map(in_place, self.tables.similarities.columns)
            insides = (is_in(first, edges) & is_in(second, edges) for edges in edge_sets)
            totals = [value[inside & (value >= least)].sum() for inside in insides]
            return [total / len(edges) for total, edges in zip(totals, edge_sets, strict=True)]
        tags = self.layers if measure == "correlation" else self.labels
        classes = self.label_classes if tags is self.labels else self._classes(tags)
        used = union(edge_sets)
        present, firsts = np.unique(classes[used], return_index=True)
        if len(present) * max(len(tags), len(edge_sets)) > _LARGEST_MATRIX:
            return None
        has = np.column_stack([is_in(used[firsts], edges) for edges in tags.values()]).astype(float)
        counts = np.column_stack(
            [np.bincount(classes[edges], minlength=present[-1] + 1)[present] for edges in edge_sets]
        ).astype(float)
        totals = np.zeros(len(edge_sets))
        for first in range(0, len(present), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            alike = _alike(has[rows], has, measure)
            alike[~(alike >= least)] = 0
            with_itself = np.diagonal(alike, first)[:, None]
            totals += (counts[rows] * (alike @ counts - with_itself)).sum(axis=0) / 2
        return (totals / counts.sum(axis=0)).tolist()


def _edges_by_name(tags: Tags) -> dict[str, Array]:
    tag_ids, edges = (in_place(tags.members[column]) for column in ("tag_id", "edge_id"))
    starts = tag_ids.searchsorted(np.arange(len(tags) + 1, dtype=np.int32))
    return {name: edges[starts[tag] : starts[tag + 1]] for tag, name in enumerate(tags.names)}


def _alike(some: Array, every: Array, measure: str) -> Array:
    """Return the matrix of similarities between two lists of label sets, given as 0/1 rows."""
    shared, a, b = some @ every.T, some.sum(axis=1)[:, None], every.sum(axis=1)
    total = every.shape[1]
    with np.errstate(invalid="ignore", divide="ignore"):
        if measure == "correlation":
            return (total * shared - a * b) / np.sqrt(a * (total - a) * b * (total - b))
        if measure == "cosine":
            return shared / np.sqrt(a * b)
        return shared / (np.minimum(a, b) if measure == "overlap" else a + b - shared)
