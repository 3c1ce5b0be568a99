"""In a set that is nearly a clique, who belongs is plain, and a climb can still get it wrong.

It leaves out a member who has many ties elsewhere, and takes in a hanger-on who has few.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Counts, Ids, Reals
from ..jit import kernel
from ..structures.lists import Lists
from .climb import Limits
from .network import Links, Network, packed

_NEARLY_ALL = 0.7  # of a set's pairs, or of an outsider's pairs with the members
_JOINS = 0.85  # of a mean member's evidence inside
_STAYS = 0.5  # of a mean member's edges inside


class _ToMembers(NamedTuple):
    """Of each node; 0 between one set and the next."""

    edges: Counts
    evidence: Reals


def tidied(network: Network, limits: Limits, sets: Lists) -> Lists:
    sizes, nodes = np.zeros(len(sets.start) - 1, np.int64), np.empty(2 * len(sets.items), np.int32)
    count = network.graph.node_count
    to_members = _ToMembers(np.zeros(count, np.int64), np.zeros(count))
    _tidy(network.links, network.link_evidence, limits, sets, to_members, sizes, nodes)
    return packed(sizes, nodes[: sizes.sum()])


@kernel
def _tidy(
    links: Links,
    link_evidence: Reals,
    limits: Limits,
    sets: Lists,
    to_members: _ToMembers,
    sizes: Counts,
    nodes: Ids,
) -> None:
    (start, neighbours, _), (edges, evidence), written = links, to_members, 0
    for index in range(len(sizes)):
        old = sets.items[sets.start[index] : sets.start[index + 1]]
        size, first, mean_edges, mean_evidence = len(old), written, 0.0, 0.0
        for node in old:
            for at in range(start[node], start[node + 1]):
                edges[neighbours[at]] += 1
                evidence[neighbours[at]] += link_evidence[at]
        for node in old:
            mean_edges += edges[node] / size
            mean_evidence += evidence[node] / size
        is_dense, spare = mean_edges >= _NEARLY_ALL * (size - 1), size - limits.fewest
        for node in old:
            if is_dense and spare > 0 and edges[node] < _STAYS * mean_edges:
                spare -= 1
            else:
                nodes[written], written = node, written + 1
            edges[node], evidence[node] = 0, 0.0
        end = first + min(limits.most, 2 * size)
        for node in old:
            for other in neighbours[start[node] : start[node + 1]]:
                joins = evidence[other] >= _JOINS * mean_evidence and written < end
                if joins and edges[other] >= _NEARLY_ALL * size:
                    nodes[written], written = other, written + 1
                edges[other], evidence[other] = 0, 0.0
        sizes[index] = written - first
