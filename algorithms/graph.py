"""The graph that the engines take, and the subgraphs that they give back."""

import copy
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from .arrays import NONE, Ids, Mask, as_count, as_ids, pair_keys, where
from .jit import kernel
from .structures.lists import renumber


@dataclass(frozen=True, eq=False)
class Subgraph:
    """Node ids and edge ids, each in rising order."""

    nodes: Ids
    edges: Ids

    @property
    def density(self) -> Fraction:
        return Fraction(len(self.edges), len(self.nodes))


@dataclass(frozen=True, eq=False)
class BoundedSet:
    """The best node set that a search found, its value, and a value that no set exceeds."""

    nodes: Ids
    value: Fraction
    upper_bound: Fraction

    @property
    def optimal(self) -> bool:
        return self.value >= self.upper_bound


class Graph:
    """A simple undirected graph. Nodes are 0, 1, 2, …; edge i joins `source[i]` and `target[i]`."""

    def __init__(self, source: ArrayLike, target: ArrayLike, node_count: int | None = None) -> None:
        self.source, self.target, self.node_count = _checked_ends(source, target, node_count)
        if not _is_simple(self.source, self.target):
            raise ValueError("the graph must have no self-loop and no repeated edge")

    @property
    def edge_count(self) -> int:
        return len(self.source)


class Digraph:
    """A simple directed graph. Arc i leads from `source[i]` to `target[i]`."""

    def __init__(self, source: ArrayLike, target: ArrayLike, node_count: int | None = None) -> None:
        self.source, self.target, self.node_count = _checked_ends(source, target, node_count)
        keys = np.sort(self.source.astype(np.int64) << 32 | self.target)
        if (self.source == self.target).any() or (keys[1:] == keys[:-1]).any():
            raise ValueError("the graph must have no self-loop and no repeated arc")

    @property
    def arc_count(self) -> int:
        return len(self.source)


def _checked_ends(
    source: ArrayLike, target: ArrayLike, node_count: int | None
) -> tuple[Ids, Ids, int]:
    limit = 2**31 - 1 if node_count is None else as_count(node_count, "node_count", 0)
    source, target = as_ids(source, "source", limit), as_ids(target, "target", limit)
    if len(source) != len(target):
        raise ValueError("source and target must be of the same length")
    highest = int(max(source.max(initial=-1), target.max(initial=-1)))
    return source, target, highest + 1 if node_count is None else limit


def _is_simple(u: Ids, v: Ids) -> bool:
    in_order = (u[1:] > u[:-1]) | ((u[1:] == u[:-1]) & (v[1:] > v[:-1]))
    if in_order.all() and (u < v).all():  # as a store's graphs are: no need to sort
        return True
    keys = np.sort(pair_keys(u, v))
    return bool((u != v).all() and (keys[1:] != keys[:-1]).all())


def only_edges(graph: Graph, edges: Ids | Mask) -> Graph:
    """Return a graph of these edges, numbered afresh, on the same nodes."""
    chosen = copy.copy(graph)
    chosen.source, chosen.target = graph.source[edges], graph.target[edges]
    return chosen


def compacted(graph: Graph, edges: Ids) -> tuple[Graph, Ids]:
    """Return a graph of these edges and only their nodes, and each node's old id."""
    part, scratch = only_edges(graph, edges), np.full(graph.node_count, NONE, np.int32)
    part.source, part.target, nodes = renumber(part.source, part.target, scratch)
    part.node_count = len(nodes)
    return part, nodes


def degrees(graph: Graph) -> np.ndarray:
    count = graph.node_count
    return np.bincount(graph.source, minlength=count) + np.bincount(graph.target, minlength=count)


def spanned_by(graph: Graph, edges: Ids) -> Subgraph:
    """Return the subgraph of these edges and the nodes that they touch."""
    touched = np.zeros(graph.node_count, np.bool_)
    touched[graph.source[edges]] = touched[graph.target[edges]] = True
    return Subgraph(where(touched), edges)


def edges_within(graph: Graph, nodes: Mask) -> Ids:
    """Return the ids of the edges that have both ends among `nodes`."""
    return _within(graph.source, graph.target, nodes)


@kernel
def _within(source: Ids, target: Ids, nodes: Mask) -> Ids:
    edges, count = np.empty(len(source), np.int32), 0
    for edge in range(len(source)):
        if nodes[source[edge]] and nodes[target[edge]]:
            edges[count] = edge
            count += 1
    return edges[:count].copy()
