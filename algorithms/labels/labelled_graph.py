"""A graph whose edges carry labels, and what a search over its labels returns."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import NONE, Counts, Ids, Mask, as_ids, mask_of, unsigned, where
from ..graph import Graph, Subgraph
from ..jit import kernel
from ..structures.lists import Lists, group, members, transposed

Mode = Literal["and", "or"]


class LabelledGraph:
    """Edge `edges[i]` has the label `labels[i]`. Labels are 0, 1, 2, …; the lowest wins a tie."""

    def __init__(self, graph: Graph, labels: ArrayLike, edges: ArrayLike) -> None:
        label_ids, edge_ids = as_ids(labels, "labels"), as_ids(edges, "edges", graph.edge_count)
        if len(label_ids) != len(edge_ids):
            raise ValueError("labels and edges must be of the same length")
        pairs = np.unique(label_ids.astype(np.int64) << 32 | edge_ids)
        owners, items = (pairs >> 32).astype(np.int32), pairs.astype(np.int32)
        self.graph = graph
        self.label_edges = group(owners, items, int(label_ids.max(initial=NONE)) + 1)
        self.node_counts = np.diff(label_nodes(self).start)

    @property
    def label_count(self) -> int:
        return len(self.node_counts)

    @property
    def edge_counts(self) -> Counts:
        return np.diff(self.label_edges.start)


def from_counters(graph: Graph, label_edges: Lists, node_counts: Ids) -> LabelledGraph:
    """Build from precomputed edge lists and node counts, without checking or scanning them."""
    labelled = object.__new__(LabelledGraph)
    labelled.graph, labelled.node_counts = graph, node_counts.astype(np.int64)
    labelled.label_edges = label_edges
    return labelled


def only_pairs(labelled: LabelledGraph, kept: Mask) -> LabelledGraph:
    """Keep some of the edge-label pairs. Edges and labels keep their ids."""
    fewer, (start, items) = copy.copy(labelled), labelled.label_edges
    fewer.label_edges = Lists(np.append(0, np.cumsum(kept, dtype=np.int64))[start], items[kept])
    fewer.node_counts = np.diff(label_nodes(fewer).start)
    return fewer


def edge_labels(labelled: LabelledGraph) -> Lists:
    return transposed(labelled.label_edges, labelled.graph.edge_count)


def nodes_and_labels(labelled: LabelledGraph) -> tuple[Lists, Lists]:
    """Return each label's nodes, and each node's labels."""
    touched = label_nodes(labelled)
    return touched, transposed(touched, labelled.graph.node_count)


def label_nodes(labelled: LabelledGraph) -> Lists:
    graph = labelled.graph
    return nodes_touched(labelled.label_edges, graph.source, graph.target, graph.node_count)


def nodes_touched(edge_lists: Lists, source: Ids, target: Ids, node_count: int) -> Lists:
    """Return, for each list of edges, the nodes that it touches."""
    both_ends = np.stack([source, target], axis=1).view(np.int64)  # one cache miss, not two
    ends = both_ends.take(edge_lists.items).view(np.int32)
    return _without_repeats(Lists(2 * edge_lists.start, ends), node_count)


@kernel
def _without_repeats(lists: Lists, item_count: int) -> Lists:
    """Return the lists with repeats removed from each. This overwrites `lists.items`."""
    start, last_seen_in = np.zeros(len(lists.start), np.int64), np.full(item_count, NONE, np.int32)
    size = 0
    for owner in range(len(start) - 1):
        for item in members(lists, owner):
            lists.items[unsigned(size)] = item
            size += last_seen_in[unsigned(item)] != owner
            last_seen_in[unsigned(item)] = owner
        start[owner + 1] = size
    return Lists(start, lists.items[:size])


def induced_edges(labelled: LabelledGraph, labels: Sequence[int], mode: Mode) -> Ids:
    """Return the edges that carry all of the labels, or any of them."""
    chosen = mask_of(np.array(labels, np.int32), labelled.label_count)
    pairs = labelled.label_edges.items[chosen.repeat(labelled.edge_counts)]
    if mode == "or":
        return where(mask_of(pairs, labelled.graph.edge_count))
    edges, carried = np.unique(pairs, return_counts=True)
    return edges[carried == len(labels)]


class Steps(NamedTuple):
    """The label picked at each step of a greedy search, and the subgraph's size after it."""

    labels: Counts
    nodes: Counts
    edges: Counts


@dataclass(frozen=True, eq=False)
class LabelSolution(Subgraph):
    """`value` is the density or, with `alpha`, edges − α·nodes.

    A greedy search gives its `steps`. An exact one gives an `upper_bound` on any label set's value.
    """

    labels: list[int]
    value: Fraction
    alpha: Fraction | None = None
    steps: Steps | None = None
    upper_bound: Fraction | None = None

    @property
    def optimal(self) -> bool:
        return self.upper_bound is not None and self.value >= self.upper_bound
