"""GreedyOr's steps: add the edges of the best label, and repeat.

Each label counts the edges and nodes that it would add. With α the best label tops one heap. With
density it depends on the subgraph so far, but it is always a corner of the convex hull of the
points (new nodes, new edges). So labels that add equally many nodes share a heap, and the tops of
those heaps are the points of a dynamic hull. For p edge-label pairs that takes O(p log² p).
"""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Counts, Ids, unsigned, wide
from ..jit import in_parallel, inner, kernel
from ..structures import heap, hull
from ..structures.lists import Lists, members
from .labelled_graph import LabelledGraph, Steps, edge_labels, nodes_and_labels
from .objective import Objective, rank


class _Side(NamedTuple):
    """Tracks which edges (or nodes) are still uncovered, and how many each label would add."""

    of_label: Lists
    labels_of: Lists
    is_new: Ids
    new_count: Counts  # for each label


class _Candidates(NamedTuple):
    heaps: heap.Heaps
    heap_of: Counts
    points: hull.Hull
    objective: Objective


def or_steps(labelled: LabelledGraph, objective: Objective) -> Steps:
    graph, pair_count = labelled.graph, len(labelled.label_edges.items)
    (touched, node_labels), labels_of_edge = in_parallel(
        pair_count, lambda: nodes_and_labels(labelled), lambda: edge_labels(labelled)
    )
    new_edges, new_nodes = np.ones(graph.edge_count, np.int32), np.ones(graph.node_count, np.int32)
    edges = _Side(labelled.label_edges, labels_of_edge, new_edges, labelled.edge_counts)
    nodes = _Side(touched, node_labels, new_nodes, labelled.node_counts.copy())
    most = 0 if objective.edge_gain else int(labelled.node_counts.max(initial=0))
    heaps = heap.empty_heaps(most + 1, labelled.label_count)
    heap_of = np.zeros(labelled.label_count, np.int64)
    candidates = _Candidates(heaps, heap_of, hull.empty_hull(most), objective)
    return Steps(*_pick_labels(edges, nodes, candidates).T)


@kernel
def _pick_labels(edges: _Side, nodes: _Side, candidates: _Candidates) -> Counts:
    """Return a row of (label, nodes, edges) for each step."""
    label_count = len(edges.new_count)
    steps, step_count = np.empty((label_count, 3), np.int64), 0
    changed, is_changed = np.empty(label_count + 1, np.int64), np.zeros(label_count, np.int32)
    for label in range(label_count):
        changed[label] = label
    changed_count, edge_count, node_count = label_count, 0, 0
    while True:
        for place in range(changed_count):
            label = wide(changed[place])
            _rerank(candidates, label, edges.new_count[label], nodes.new_count[label])
            is_changed[label] = 0
        label = _best(candidates, edge_count, node_count)
        if label == NONE:
            return steps[:step_count]
        # A label that only lost edges got worse, so its key is updated lazily, once it is on top.
        if candidates.heaps.tiebreak[label] != edges.new_count[label]:
            changed[0], changed_count = label, 1
            continue
        edge_count += wide(edges.new_count[label])
        node_count += wide(nodes.new_count[label])
        steps[step_count, 0], steps[step_count, 1] = label, node_count
        steps[step_count, 2] = edge_count
        step_count += 1
        _cover_edges(edges, label)
        changed_count = _cover_nodes(nodes, label, changed, is_changed)


@inner
def _cover_edges(edges: _Side, picked: int) -> None:
    for edge in members(edges.of_label, picked):
        if edges.is_new[edge]:
            edges.is_new[edge] = 0
            for label in members(edges.labels_of, edge):
                edges.new_count[unsigned(label)] -= 1


@inner
def _cover_nodes(side: _Side, picked: int, changed: Counts, is_changed: Ids) -> int:
    """Cover the picked label's nodes. List in `changed` the labels affected, and count them."""
    changed_count = 0
    for item in members(side.of_label, picked):
        if side.is_new[item]:
            side.is_new[item] = 0
            for label in members(side.labels_of, item):
                side.new_count[unsigned(label)] -= 1
                changed[unsigned(changed_count)] = label
                changed_count += 1 - wide(is_changed[unsigned(label)])
                is_changed[unsigned(label)] = 1
    return changed_count


@inner
def _rerank(candidates: _Candidates, label: int, new_edges: int, new_nodes: int) -> None:
    heaps, heap_of, _, objective = candidates
    key = rank(objective, new_edges, new_nodes)
    if heap.contains(heaps, label):
        if objective.edge_gain and new_edges and key[0] > heaps.numerator[label]:
            heap.improve(heaps, 0, label, key)
            return
        if objective.edge_gain and heaps.top[0] != label:  # no better: update it lazily
            return
        heap.remove(heaps, heap_of[label], label)
        _show_top(candidates, heap_of[label])
    if new_edges:
        heap_of[label] = 0 if objective.edge_gain else new_nodes
        heap.push(heaps, heap_of[label], label, key)
        _show_top(candidates, heap_of[label])


@inner
def _show_top(candidates: _Candidates, which: int) -> None:
    top = wide(candidates.heaps.top[which])
    hull.set_point(candidates.points, which, 0 if top == NONE else candidates.heaps.tiebreak[top])


@inner
def _best(candidates: _Candidates, edge_count: int, node_count: int) -> int:
    which = hull.steepest(candidates.points, node_count, edge_count)
    return NONE if which == NONE else candidates.heaps.top[which]
