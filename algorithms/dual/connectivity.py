"""Maximal node sets that are k-edge-connected in one layer, with a least degree in the others.

These are k-edge-connected *subgraphs*: the k disjoint paths between two of a set's nodes stay
inside the set. In a k-edge-connected *component* they may leave it.
"""

import math

import numpy as np

from ..arrays import NONE, Ids, Mask, as_count, mask_of, set_numbers, where
from ..graph import Graph
from ..structures.lists import adjacency_on_two_cores, group
from .cuts import split_into_pieces
from .stack import Stack, layer_count, levels, stack_of, within, within_parts


def k_edge_connected_subgraphs(graph: Graph, k: int) -> list[Ids]:
    """Return the maximal node sets that stay connected when any k − 1 of their edges are cut.

    They are disjoint, have two nodes or more, and come largest first. Exact and deterministic.

    >>> two_triangles = Graph([0, 0, 1, 2, 3, 3, 4], [1, 2, 2, 3, 4, 5, 5])
    >>> [nodes.tolist() for nodes in k_edge_connected_subgraphs(two_triangles, 2)]
    [[0, 1, 2], [3, 4, 5]]
    """
    return maximal_sets(stack_of([graph]), k, min_degree=0)


def maximal_sets(stack: Stack, k: int, min_degree: int) -> list[Ids]:
    """Return the maximal sets that are k-edge-connected in layer 0 with `min_degree` elsewhere."""
    k, min_degree = as_count(k, "k", 1), as_count(min_degree, "min_degree", 0)
    if max(k, min_degree) >= len(stack.nodes):
        return []
    least = [k] + [min_degree] * (layer_count(stack) - 1)
    found: list[Ids] = []
    reach = 0
    while True:
        stack = within(stack, levels(stack, least) != NONE)
        count, own = len(stack.nodes), slice(stack.first_edge[1])
        neighbours = adjacency_on_two_cores(stack.source[own], stack.target[own], count)
        piece = split_into_pieces(neighbours, k, reach)
        reach = min(4 * (reach + k), 8 * math.isqrt(own.stop))  # search further in each round
        # A piece that lost no edge is k-edge-connected, and its degrees are as peeling left them.
        unsettled = _lost_an_edge(stack, piece, layer_count(stack) if min_degree else 1)
        settled = group(np.where(unsettled, NONE, piece), stack.nodes, count)
        found += [settled.at(leader) for leader in where(np.diff(settled.start))]
        if not unsettled.any():
            return sorted(found, key=lambda nodes: (-len(nodes), nodes[0]))
        stack = within_parts(stack, np.where(unsettled, piece, NONE))


def _lost_an_edge(stack: Stack, piece: Ids, layers: int) -> Mask:
    """Return the nodes of the pieces that an edge of the first `layers` layers leaves."""
    piece_of_vertex, edges = np.tile(piece, layers), slice(stack.first_edge[layers])
    first, second = piece_of_vertex[stack.source[edges]], piece_of_vertex[stack.target[edges]]
    cut = first != second
    return mask_of(np.append(first[cut], second[cut]), len(piece))[piece]


def inside(stack: Stack, sets: list[Ids]) -> Stack:
    """Keep what lies inside each of some disjoint sets of the stack's nodes."""
    return within_parts(stack, set_numbers(sets, stack.nodes[-1] + 1)[stack.nodes])
