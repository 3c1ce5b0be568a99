"""A stored graph as plain Python sets, and the definitions that solutions are checked against."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from ..model.graph_tables import GraphTables, Tags

_LARGEST_MATRIX = 200_000_000
_ROWS_AT_ONCE = 500
_MOST_VISITS = 2_000_000


class PlainGraph:
    def __init__(self, tables: GraphTables) -> None:
        self.tables = tables
        source, target, self.weights = (column.to_pylist() for column in tables.edges.columns)
        self.ends: list[tuple[int, int]] = list(zip(source, target, strict=True))
        self.labels = _edges_by_name(tables.labels)
        self.layers = (
            self.labels if tables.layers is tables.labels else _edges_by_name(tables.layers)
        )

    @cached_property
    def label_sets(self) -> list[frozenset[str]]:
        return self._names_by_edge(self.labels)

    def _names_by_edge(self, tags: dict[str, set[int]]) -> list[frozenset[str]]:
        names: list[list[str]] = [[] for _ in self.ends]
        for name, edges in tags.items():
            for edge in edges:
                names[edge].append(name)
        return list(map(frozenset, names))

    def nodes_of(self, edges: Iterable[int]) -> set[int]:
        return {node for edge in edges for node in self.ends[edge]}

    @cached_property
    def _edges_from(self) -> dict[int, list[int]]:
        edges: dict[int, list[int]] = defaultdict(list)
        for edge, (source, _) in enumerate(self.ends):
            edges[source].append(edge)
        return edges

    def among(self, nodes: set[int], layers: Iterable[str] | None) -> set[int]:
        """Return the edges between the nodes that lie in any of the layers, or in the graph."""
        edges = {e for node in nodes for e in self._edges_from[node] if self.ends[e][1] in nodes}
        return set().union(*(edges & self.layers[name] for name in layers)) if layers else edges

    def degrees(self, edges: Iterable[int]) -> Counter[int]:
        return Counter(node for edge in edges for node in self.ends[edge])

    def is_connected(self, nodes: set[int], edges: set[int], k: int) -> bool | None:
        """Does each node in turn have k edge-disjoint paths to those before it? None: too slow."""
        neighbours: dict[int, list[int]] = defaultdict(list)
        for u, v in (self.ends[edge] for edge in edges):
            neighbours[u].append(v)
            neighbours[v].append(u)
        order = [node for node, _ in _breadth_first(neighbours, min(nodes), set())]
        earlier, visits = set(order[:1]), 0
        for node in order[1:]:
            used: set[tuple[int, int]] = set()
            searches = [_add_path(neighbours, node, earlier, used) for _ in range(k)]
            if not all(searches):
                return False
            visits += sum(searches)
            if visits > _MOST_VISITS + 100 * len(edges):
                return None
            earlier.add(node)
        return earlier == nodes

    def similarities(
        self, edge_sets: list[set[int]], measure: str, least: float
    ) -> list[float] | None:
        """Return S for each edge set, or None if the graph has too many label sets for that."""
        if measure == "given":
            first, second, value = (
                column.to_numpy() for column in self.tables.similarities.columns
            )
            insides = (np.isin(first, [*edges]) & np.isin(second, [*edges]) for edges in edge_sets)
            totals = [value[inside & (value >= least)].sum() for inside in insides]
            return [total / len(edges) for total, edges in zip(totals, edge_sets, strict=True)]
        tags = self.layers if measure == "correlation" else self.labels
        sets = self._names_by_edge(tags)
        counters = [Counter(sets[edge] for edge in edges) for edges in edge_sets]
        kinds = list(set().union(*counters))
        if len(kinds) * max(len(tags), len(counters)) > _LARGEST_MATRIX:
            return None
        has = np.array([[name in kind for name in tags] for kind in kinds], np.float64)
        counts = np.array([[counter[kind] for counter in counters] for kind in kinds], np.float64)
        totals = np.zeros(len(edge_sets))
        for first in range(0, len(kinds), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            alike = _alike(has[rows], has, measure)
            alike[~(alike >= least)] = 0
            with_itself = np.diagonal(alike, first)[:, None]
            totals += (counts[rows] * (alike @ counts - with_itself)).sum(axis=0) / 2
        return (totals / counts.sum(axis=0)).tolist()


def _edges_by_name(tags: Tags) -> dict[str, set[int]]:
    names = tags.names
    edges: dict[str, set[int]] = {name: set() for name in names}
    for tag, edge in zip(*(column.to_pylist() for column in tags.members.columns), strict=True):
        edges[names[tag]].add(edge)
    return edges


def _alike(some: np.ndarray, every: np.ndarray, measure: str) -> np.ndarray:
    shared, a, b = some @ every.T, some.sum(axis=1)[:, None], every.sum(axis=1)
    total = every.shape[1]
    with np.errstate(invalid="ignore", divide="ignore"):
        if measure == "correlation":
            return (total * shared - a * b) / np.sqrt(a * (total - a) * b * (total - b))
        if measure == "cosine":
            return shared / np.sqrt(a * b)
        return shared / (np.minimum(a, b) if measure == "overlap" else a + b - shared)


def _breadth_first(
    neighbours: dict[int, list[int]], start: int, used: set[tuple[int, int]]
) -> Iterator[tuple[int, int]]:
    """Yield each node that can be reached with the one that it is reached from."""
    seen, queue = {start}, deque([start])
    yield start, start
    while queue:
        for other in neighbours[node := queue.popleft()]:
            if other not in seen and (node, other) not in used:
                seen.add(other)
                queue.append(other)
                yield other, node


def _add_path(
    neighbours: dict[int, list[int]], start: int, goals: set[int], used: set[tuple[int, int]]
) -> int:
    """Return how many nodes it took to find a path, or 0 if there is none."""
    came_from: dict[int, int] = {}
    for node, before in _breadth_first(neighbours, start, used):
        came_from[node] = before
        if node in goals:
            while node != start:  # going against an earlier path cancels it
                before = came_from[node]
                used.remove((node, before)) if (node, before) in used else used.add((before, node))
                node = before
            return len(came_from)
    return 0
