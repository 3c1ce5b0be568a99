"""Weigh each edge by how similar the neighbourhoods of its two ends are.

An edge's affinity is its evidence times a power of the cosine between its ends' rows of evidence.
Each node has a loop as heavy as its heaviest edge, and neighbour x counts 1 ÷ (the sum of x's row),
so that a shared hub says little. Only the shorter of an edge's two lists of neighbours is read.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Ids, Reals, first_ids, unsigned
from ..jit import kernel
from ..structures.lists import Lists, group, members
from .network import Links, Network, node_sums

_SHARPNESS = 1.25
_EXPONENT = 1.05  # above 1, a group stops growing before it swallows the next one
_SAMPLE = 4096


class Affinities(NamedTuple):
    affinity: Reals  # beside each of `Links.neighbours`; the mean is about 1
    strength: Reals  # of each node: the sum of its affinities
    total: float  # of all strengths
    exponent: float  # of a set's cost


def plain_affinities(network: Network) -> Affinities:
    """Use the evidence as it is, which keeps a large, sparse group in one piece."""
    return Affinities(network.link_evidence, network.strength, 2.0 * network.graph.edge_count, 1.0)


def neighbourhood_affinities(network: Network, edges: Ids) -> Affinities:
    """Compute the affinities of these edges, and leave the others at 0."""
    graph, count = network.graph, network.graph.edge_count
    # The scale is taken from a sample, so that a search in a part of the graph has the same one.
    sample = first_ids(count)[:: count // _SAMPLE + 1]
    wanted = np.zeros(count, np.bool_)
    wanted[sample] = wanted[edges] = True
    affinities = network.evidence * _cosines(network, first_ids(count)[wanted]) ** _SHARPNESS
    affinities /= affinities[sample].mean()
    return Affinities(
        affinities[network.links.edges], node_sums(graph, affinities), 2.0 * count, _EXPONENT
    )


def _cosines(network: Network, edges: Ids) -> Reals:
    graph, evidence, links = network.graph, network.evidence, network.links
    source, target, count = graph.source, graph.target, graph.node_count
    loop = np.full(count, evidence.min())
    np.maximum.at(loop, source, evidence)
    np.maximum.at(loop, target, evidence)
    row = network.strength + loop
    square = loop**2 / row
    square += np.bincount(source, evidence**2 / row[target], count)
    square += np.bincount(target, evidence**2 / row[source], count)
    degree, u, v = np.diff(links.start), source[edges], target[edges]
    by_larger_end = group(np.where(degree[u] >= degree[v], u, v), edges, count)
    products = evidence * ((loop / row)[source] + (loop / row)[target])
    common = _common(links, network.link_evidence, row, by_larger_end, source ^ target)
    cosines = np.zeros(len(evidence))
    cosines[edges] = (products + common)[edges] / np.sqrt(square[u] * square[v])
    return cosines


@kernel
def _common(links: Links, evidence: Reals, row: Reals, edges: Lists, both_ends: Ids) -> Reals:
    """Return what the common neighbours of each edge's ends add to the product of their rows."""
    start, neighbours, _ = links
    common, marked = np.zeros(len(both_ends)), np.zeros(len(row))
    for node in range(len(row)):
        if edges.start[node] == edges.start[node + 1]:
            continue
        for at in range(start[node], start[node + 1]):
            marked[neighbours[at]] = evidence[at] / row[neighbours[at]]
        for edge in members(edges, node):
            other, total = both_ends[edge] ^ node, 0.0
            for at in range(start[other], start[other + 1]):
                total += marked[unsigned(neighbours[unsigned(at)])] * evidence[unsigned(at)]
            common[edge] = total
        for at in range(start[node], start[node + 1]):
            marked[neighbours[at]] = 0.0
    return common
