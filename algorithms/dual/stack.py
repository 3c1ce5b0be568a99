"""Several layers on the same nodes, in the form that peeling takes."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Counts, Ids, Mask, first_ids, where
from ..graph import Graph
from ..jit import kernel
from ..structures.lists import adjacency_on_two_cores
from ..structures.peeled_graph import SWEEPS_STOP_AT, PeeledGraph
from ..structures.peeling import peel

MOST_VERTICES = 100_000_000


class Stack(NamedTuple):
    """Node i of layer l is vertex l·len(nodes) + i, and is `nodes[i]` in the whole graph."""

    nodes: Ids
    first_edge: Counts  # of each layer, and the edge count at the end
    source: Ids
    target: Ids


def common_node_count(layers: Sequence[Graph]) -> int:
    count = max(layer.node_count for layer in layers)
    if count * len(layers) > MOST_VERTICES:
        raise ValueError(f"{len(layers):,} layers of {count:,} nodes are too many: choose fewer")
    return count


def stack_of(layers: Sequence[Graph]) -> Stack:
    count = common_node_count(layers)
    first_edge = np.cumsum([0] + [layer.edge_count for layer in layers], dtype=np.int64)
    ends = np.empty((2, first_edge[-1]), np.int32)
    for index, layer in enumerate(layers):
        own = slice(first_edge[index], first_edge[index + 1])
        np.add(layer.source, index * count, out=ends[0, own])
        np.add(layer.target, index * count, out=ends[1, own])
    return Stack(first_ids(count), first_edge, ends[0], ends[1])


def core_stack(layers: Sequence[PeeledGraph], least: Sequence[int]) -> Stack:
    """Stack a superset of the core with these minimum degrees, without copying the other edges."""
    while True:
        before = sum(layer.edge_count for layer in layers)
        enough = [layer.strength >= degree for layer, degree in zip(layers, least, strict=True)]
        nodes = np.all(enough, axis=0)
        layers = [layer.within(nodes) for layer in layers]
        if sum(layer.edge_count for layer in layers) >= SWEEPS_STOP_AT * before:
            return within(stack_of([layer.copied().graph for layer in layers]), nodes)


def layer_count(stack: Stack) -> int:
    return len(stack.first_edge) - 1


def levels(stack: Stack, least: Sequence[int]) -> Ids:
    """Peel the stack, with a least degree or RISING for each layer."""
    neighbours = adjacency_on_two_cores(
        stack.source, stack.target, len(stack.nodes) * layer_count(stack)
    )
    return peel(neighbours, np.array(least, np.int64))


def within(stack: Stack, chosen: Mask) -> Stack:
    """Keep the chosen nodes and the edges between them."""
    return stack if chosen.all() else within_parts(stack, chosen.astype(np.int32) + NONE)


def within_parts(stack: Stack, part: Ids) -> Stack:
    """Keep the nodes whose part is not NONE, and the edges inside each part."""
    kept = where(part != NONE)
    new_id = np.empty(len(part), np.int32)
    new_id[kept] = first_ids(len(kept))
    return Stack(stack.nodes[kept], *_inner_edges(stack, part, new_id, len(kept)))


@kernel
def _inner_edges(stack: Stack, part: Ids, new_id: Ids, count: int) -> tuple[Counts, Ids, Ids]:
    first_edge = np.zeros(len(stack.first_edge), np.int64)
    source, target = np.empty(len(stack.source), np.int32), np.empty(len(stack.source), np.int32)
    kept = 0
    for layer in range(len(first_edge) - 1):
        for edge in range(stack.first_edge[layer], stack.first_edge[layer + 1]):
            u, v = stack.source[edge] - layer * len(part), stack.target[edge] - layer * len(part)
            if part[u] != NONE and part[u] == part[v]:
                source[kept], target[kept] = layer * count + new_id[u], layer * count + new_id[v]
                kept += 1
        first_edge[layer + 1] = kept
    return first_edge, source[:kept], target[:kept]
