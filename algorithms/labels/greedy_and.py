"""GreedyAnd's steps: keep the edges that carry the best label, and repeat.

The first pick needs only the starting counters, and it removes most edges. So the counters for each
node and label are made after it, for the edges that remain. From there each removed edge lowers the
counters of its labels once, which gives the paper's O(p log |L|) for p edge-label pairs.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Counts, Ids, first_ids, unsigned, wide
from ..jit import inner, kernel
from ..structures import heap
from ..structures.lists import Lists, group, members
from .labelled_graph import LabelledGraph, Steps
from .objective import Objective, beats, rank


class _Counters(NamedTuple):
    label_edges: Counts
    label_nodes: Counts
    degree: Ids  # for each (node, label) that occurs: the node's edges with that label
    pair_label: Ids
    pair_degrees: Ids  # for each edge-label pair, the indices in `degree` of the edge's two ends


def and_steps(labelled: LabelledGraph, objective: Objective) -> Steps:
    graph = labelled.graph
    first = _best_label(labelled.edge_counts, labelled.node_counts, objective)
    if first == NONE:
        return Steps(*np.empty((3, 0), np.int64))
    remaining = labelled.label_edges.at(first)
    label_edges = _among(labelled.label_edges, remaining, graph.edge_count)
    edge_pairs = group(label_edges.items, first_ids(len(label_edges.items)), len(remaining))
    source, target = graph.source[remaining], graph.target[remaining]
    counters = _count(label_edges, source, target, graph.node_count)
    candidates = heap.empty_heaps(1, labelled.label_count)
    return Steps(*_pick_labels(label_edges, edge_pairs, counters, candidates, first, objective).T)


@kernel
def _best_label(edge_counts: Counts, node_counts: Counts, objective: Objective) -> int:
    best, best_size = NONE, (0, 0)
    for label in range(len(edge_counts)):
        size = (edge_counts[label], node_counts[label])
        ties_with_more = size[0] > best_size[0] and not beats(objective, best_size, size)
        if ties_with_more or beats(objective, size, best_size):
            best, best_size = label, size
    return best


@kernel
def _among(label_edges: Lists, remaining: Ids, edge_count: int) -> Lists:
    """Keep only the `remaining` edges, renumbered. A bit set of them fits in the CPU cache."""
    is_kept, new_id = np.zeros(edge_count // 64 + 1, np.int64), np.empty(edge_count, np.int32)
    for place, edge in enumerate(remaining):
        is_kept[edge >> 6] |= 1 << (edge & 63)
        new_id[edge] = place
    start = np.zeros(len(label_edges.start), np.int64)
    kept, size = np.empty(len(label_edges.items) + 1, np.int32), 0
    for label in range(len(start) - 1):
        for edge in members(label_edges, label):
            kept[unsigned(size)] = edge
            size += is_kept[unsigned(edge >> 6)] >> (edge & 63) & 1
        start[label + 1] = size
    for pair in range(size):
        kept[pair] = new_id[unsigned(kept[pair])]
    return Lists(start, kept[:size])


@kernel
def _count(label_edges: Lists, source: Ids, target: Ids, node_count: int) -> _Counters:
    label_count, pair_count = len(label_edges.start) - 1, len(label_edges.items)
    edges, nodes = np.zeros(label_count, np.int64), np.zeros(label_count, np.int64)
    degree, pair_label = np.zeros(2 * pair_count, np.int32), np.empty(pair_count, np.int32)
    pair_degrees = np.empty((pair_count, 2), np.int32)
    place_of, used = np.full(node_count, NONE, np.int32), 0
    for label in range(label_count):
        first_place = used
        for pair in range(label_edges.start[label], label_edges.start[label + 1]):
            edge = label_edges.items[pair]
            for side, node in enumerate((source[edge], target[edge])):
                if place_of[node] < first_place:
                    place_of[node] = used
                    used += 1
                degree[place_of[node]] += 1
                pair_degrees[pair, side] = place_of[node]
            pair_label[pair] = label
            edges[label] += 1
        nodes[label] = used - first_place
    return _Counters(edges, nodes, degree, pair_label, pair_degrees)


@kernel
def _pick_labels(
    label_edges: Lists,
    edge_pairs: Lists,
    counters: _Counters,
    candidates: heap.Heaps,
    first: int,
    objective: Objective,
) -> Counts:
    """Return a row of (label, nodes, edges) for each step."""
    label_count = len(counters.label_edges)
    steps, step_count = np.empty((label_count, 3), np.int64), 0
    changed = np.empty(label_count, np.int64)
    for label in range(label_count):
        changed[label] = label
    kept = len(edge_pairs.start) - 1
    alive, kept_at = np.empty(kept, np.int32), np.zeros(kept, np.int32)
    for edge in range(kept):
        alive[edge] = edge
    label, changed_count = first, label_count
    while label != NONE:
        steps[step_count, 0], steps[step_count, 1] = label, counters.label_nodes[label]
        steps[step_count, 2] = counters.label_edges[label]
        step_count += 1
        for edge in members(label_edges, label):
            kept_at[edge] = step_count
        before, kept = kept, 0
        for place in range(before):
            edge = alive[place]
            if kept_at[edge] == step_count:
                alive[kept] = edge
                kept += 1
            else:
                pairs = members(edge_pairs, edge)
                changed_count = _remove_edge(pairs, counters, candidates, changed, changed_count)
        label = _next_label(candidates, changed[:changed_count], counters, objective, kept)
        changed_count = 0
    return steps[:step_count]


@inner
def _remove_edge(
    pairs: Ids, counters: _Counters, candidates: heap.Heaps, changed: Counts, changed_count: int
) -> int:
    """Lower the counters of an edge's labels, which move from the heap to `changed`."""
    for pair in pairs:
        label = wide(counters.pair_label[pair])
        if heap.contains(candidates, label):
            heap.remove(candidates, 0, label)
            changed[changed_count] = label
            changed_count += 1
        counters.label_edges[label] -= 1
        for side in range(2):
            place = counters.pair_degrees[pair, side]
            counters.degree[place] -= 1
            counters.label_nodes[label] -= counters.degree[place] == 0
    return changed_count


@inner
def _next_label(
    candidates: heap.Heaps, changed: Counts, counters: _Counters, objective: Objective, edges: int
) -> int:
    """Return the best label that leaves some edge and removes some."""
    for place in range(len(changed)):
        label = wide(changed[place])
        if counters.label_edges[label]:
            key = rank(objective, counters.label_edges[label], counters.label_nodes[label])
            heap.push(candidates, 0, label, key)
    best = wide(candidates.top[0])
    while best != NONE and counters.label_edges[best] == edges:
        heap.remove(candidates, 0, best)
        best = wide(candidates.top[0])
    return best
