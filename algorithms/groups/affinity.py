"""The edge weights that climbs follow. They only guide the search, and enter no group's value.

An edge's plain affinity is the part of its evidence that its ends' strengths do not explain. Its
sharpened affinity is that, times a power of the cosine similarity of its ends' neighbourhoods.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Counts, Ids, Mask, Reals, first_ids, unsigned, where
from ..graph import only_edges
from ..jit import kernel
from ..structures.lists import Lists, group, members
from .network import Network, node_sums

_BACKGROUND = 1.5  # times the weight that the strengths of an edge's ends would give it
_SHARPNESS = 1.25
_EXPONENT = 1.05  # above 1, a set stops growing before it swallows the next group
_MOST_READ = 200  # of a node's neighbours for one cosine; a longer list is sampled


class Affinities(NamedTuple):
    """A weighted adjacency. The mean affinity is about 1."""

    start: Counts
    neighbours: Ids
    affinity: Reals  # parallel to `neighbours`
    strength: Reals  # of each node: the sum of its affinities
    exponent: float  # of a set's cost; see climb.py


class Backbone:
    """The edges heavier than their ends' strengths explain: in a sparse graph, nearly all."""

    def __init__(self, network: Network) -> None:
        graph, weight = network.graph, _excess(network)
        if not weight.all():
            graph, weight = only_edges(graph, weight > 0), weight[weight > 0]
        weight = weight * (len(weight) / (weight.sum() or 1))
        ends, others = np.append(graph.source, graph.target), np.append(graph.target, graph.source)
        start, places = group(ends, first_ids(len(ends)), graph.node_count)
        self.graph, self._weight = graph, weight
        self._edges = places % np.int32(graph.edge_count or 1)
        strength = node_sums(graph, weight)
        self.plain = Affinities(start, others[places], weight[self._edges], strength, 1.0)

    def sharpened(self, wanted: Mask) -> Affinities:
        """Return sharpened affinities for the wanted nodes' edges and a sample; others are 0."""
        graph = self.graph
        # A fixed sample sets the scale, so that it is the same whichever nodes are wanted.
        sample = first_ids(graph.edge_count)[:: graph.edge_count // 4096 + 1]
        needed = wanted[graph.source] | wanted[graph.target]
        needed[sample] = True
        edges, affinity = where(needed), np.zeros(graph.edge_count)
        affinity[edges] = self._weight[edges] * self._cosines(edges) ** _SHARPNESS
        affinity /= affinity[sample].mean()
        return self.plain._replace(
            affinity=affinity[self._edges], strength=node_sums(graph, affinity), exponent=_EXPONENT
        )

    def _cosines(self, edges: Ids) -> Reals:
        """Return for each edge the cosine between its ends' rows of the weight matrix.

        Each node has a loop as heavy as its heaviest edge. Column x counts 1 ÷ (its sum), so that
        a shared hub says little.
        """
        plain, count = self.plain, self.graph.node_count
        loop, column, norm = np.zeros((3, count))
        _measure_rows(plain, loop, column, norm)
        degree, u, v = np.diff(plain.start), self.graph.source[edges], self.graph.target[edges]
        by_larger_end = group(np.where(degree[u] >= degree[v], u, v), first_ids(len(u)), count)
        cosines = self._weight[edges]
        _multiply_rows(plain, loop, column, norm, by_larger_end, u ^ v, cosines)
        return cosines


def _excess(network: Network) -> Reals:
    """Return each edge's evidence, less the share that the strengths of its ends explain.

    That share is scaled by the fraction of node pairs that are edges: tiny in a sparse graph.
    """
    graph, weights = network.graph, network.weights
    strength = node_sums(graph, weights)
    nodes = np.count_nonzero(strength)
    fill = graph.edge_count / (nodes * (nodes - 1) / 2)
    if weights.min() == weights.max():
        return network.evidence
    expected = (strength / strength.sum())[graph.source] * strength[graph.target]
    return network.evidence * (weights - _BACKGROUND * fill * expected).clip(min=0) / weights


@kernel
def _measure_rows(plain: Affinities, loop: Reals, column: Reals, norm: Reals) -> None:
    """Fill in each node's loop, the factor of its column, and the length of its row."""
    start, neighbours, affinity = plain.start, plain.neighbours, plain.affinity
    for node in range(len(loop)):
        for at in range(start[node], start[node + 1]):
            loop[node] = max(loop[node], affinity[unsigned(at)])
        column[node] = 1 / (plain.strength[node] + loop[node])
    for node in range(len(loop)):
        square = loop[node] ** 2 * column[node]
        for at in range(start[node], start[node + 1]):
            square += affinity[unsigned(at)] ** 2 * column[unsigned(neighbours[unsigned(at)])]
        norm[node] = np.sqrt(square)


@kernel
def _multiply_rows(
    plain: Affinities,
    loop: Reals,
    column: Reals,
    norm: Reals,
    edges: Lists,
    both_ends: Ids,
    cosines: Reals,
) -> None:
    """Replace each edge's weight in `cosines` by its cosine. `both_ends` is the XOR of its ends."""
    start, neighbours, affinity = plain.start, plain.neighbours, plain.affinity
    row = np.zeros(len(loop))
    for node in range(len(row)):
        if edges.start[node] == edges.start[node + 1]:
            continue
        for at in range(start[node], start[node + 1]):
            row[neighbours[at]] = affinity[at] * column[neighbours[at]]
        for edge in members(edges, node):
            other, common = both_ends[edge] ^ node, 0.0
            step = (start[other + 1] - start[other]) // _MOST_READ + 1
            at = start[other]
            while at < start[other + 1]:
                shared = row[unsigned(neighbours[unsigned(at)])]
                if shared > 0:
                    common += shared * affinity[unsigned(at)]
                at += step
            own = cosines[edge] * (loop[node] * column[node] + loop[other] * column[other])
            cosines[edge] = (own + step * common) / (norm[node] * norm[other])
        for at in range(start[node], start[node + 1]):
            row[neighbours[at]] = 0.0
