"""Null models: random graphs that preserve degrees, record sizes or node weight levels.

Edges are rewired by swapping the ends of two at a time, refusing a swap that would make a loop or
repeat an edge. That tends to the uniform distribution over the simple graphs with the same degrees.
"""

import copy
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from .arrays import Counts, Ids, Reals, first_ids, unsigned, where, wide
from .graph import Digraph, Graph, degrees
from .jit import inner, kernel
from .structures.lists import Lists

_TRIES_AN_EDGE, _TRIES_IF_LARGE, _LARGE = 10, 4, 100_000  # in a large graph, few swaps are refused
_FITTING_STEPS, _TINY = 10, 1e-100
_MOST_BANDS, _LEAST_IN_A_BAND = 16, 12


def rewired(graph: Graph, seed: int | Generator, *, oriented: bool = False) -> Graph:
    """Return a random simple graph in which every node has the degree that it has in `graph`.

    If `oriented`, each node also keeps its count as a source, so a two-mode graph stays two-mode.
    """
    result, nodes = copy.copy(graph), where(degrees(graph))
    if oriented or 4 * graph.edge_count <= len(nodes) * (len(nodes) - 1):
        ends = _swapped(graph.source, graph.target, graph.node_count, seed, only_targets=oriented)
    else:  # most swaps would be refused, and rewiring the missing pairs comes to the same
        missing = _complement(graph.source, graph.target, nodes)
        ends = _complement(*_swapped(*missing, graph.node_count, seed, only_targets=False), nodes)
    result.source, result.target = ends
    return result


def _complement(source: Ids, target: Ids, nodes: Ids) -> tuple[Ids, Ids]:
    """Return the ends of the pairs of `nodes` that are no edge. The nodes are in rising order."""
    is_missing = np.ones((len(nodes), len(nodes)), np.bool_)
    rows, columns = nodes.searchsorted(source), nodes.searchsorted(target)
    is_missing[rows, columns] = is_missing[columns, rows] = False
    rows, columns = np.triu(is_missing, 1).nonzero()
    return nodes[rows], nodes[columns]


def rewired_arcs(graph: Digraph, seed: int | Generator) -> Digraph:
    """Return a random simple directed graph with the same in-degrees and out-degrees."""
    result, count = copy.copy(graph), np.int32(graph.node_count)
    # Targets are copies of the nodes, so that an arc does not rule out its reverse.
    ends = _swapped(
        graph.source, graph.target + count, 2 * int(count), seed, True, loop_at=int(count)
    )
    result.target = ends[1] - count
    return result


def shuffled_members(records: Lists, node_count: int, seed: int | Generator) -> Lists:
    """Return random records of the same sizes, with every node in as many of them as before.

    No record may list a node twice, and none of the result does.
    """
    owners, count = records.owners() + np.int32(node_count), node_count + len(records.start) - 1
    return Lists(records.start, _swapped(owners, records.items, count, seed, only_targets=True)[1])


class WeightModel:
    """Shuffles weights while each node keeps its own level of weight.

    A weight is taken as level(u) · level(v) · a residual, with levels that give each node its
    strength, and only the residuals are shuffled, as by Freedman and Lane (1983). Small counts vary
    more than large ones, so residuals move only within bands of similar fitted weight. The results
    are replaced, rank for rank, by the real weights, so the weight distribution is preserved.
    """

    def __init__(self, source: Ids, target: Ids, weights: Reals, node_count: int) -> None:
        def at_nodes(values: Reals) -> Reals:
            sums = np.bincount(source, values, node_count) + np.bincount(target, values, node_count)
            return sums + _TINY

        self._sorted, weights = np.sort(weights), weights / weights.max()
        self._levels, strength = np.ones(node_count), at_nodes(weights)
        for _ in range(_FITTING_STEPS):  # iterative proportional fitting
            self._levels *= np.sqrt(strength / at_nodes(self._fitted(source, target)))
        fitted = self._fitted(source, target)
        bands = max(1, min(_MOST_BANDS, len(weights) // _LEAST_IN_A_BAND))
        self._bands = np.array_split((weights / fitted)[fitted.argsort()], bands)

    def draw(self, source: Ids, target: Ids, random: Generator) -> Reals:
        """Return weights for a rewiring of the edges."""
        drawn, weights = self._fitted(source, target), np.empty(len(source))
        drawn[drawn.argsort()] *= np.concatenate([random.permutation(each) for each in self._bands])
        weights[drawn.argsort()] = self._sorted
        return weights

    def _fitted(self, source: Ids, target: Ids) -> Reals:
        return self._levels[source] * self._levels[target] + _TINY


class _Wiring(NamedTuple):
    ends: Ids  # edge i has ends 2i and 2i + 1; each has its node, then its place in `neighbours`
    start: Counts
    neighbours: Ids
    hashed: NDArray[np.uint8]  # count of edges with each hash; at 0, `neighbours` is not scanned


def _swapped(
    source: Ids,
    target: Ids,
    node_count: int,
    seed: int | Generator,
    only_targets: bool,
    loop_at: int = 0,
) -> tuple[Ids, Ids]:
    ends = np.empty((2 * len(source), 2), np.int32)
    ends[::2, 0], ends[1::2, 0] = source, target
    start = np.append(0, np.bincount(ends[:, 0], minlength=node_count).cumsum())
    hashed = np.zeros(4 << len(source).bit_length(), np.uint8)
    wiring = _Wiring(ends, start, first_ids(len(ends)), hashed)
    _connect(wiring, start.copy())
    tries = _TRIES_AN_EDGE if len(source) < _LARGE else _TRIES_IF_LARGE
    state = int(np.random.default_rng(seed).integers(2**63))
    _swap(wiring, tries, state, int(only_targets), loop_at)
    return ends[::2, 0].copy(), ends[1::2, 0].copy()


@kernel
def _connect(wiring: _Wiring, cursor: Counts) -> None:
    for end in range(len(wiring.ends)):
        node, other = wide(wiring.ends[end, 0]), wide(wiring.ends[end ^ 1, 0])
        wiring.ends[end, 1], wiring.neighbours[cursor[node]] = cursor[node], other
        wiring.hashed[_hash(wiring, node, other)] += end & 1
        cursor[node] += 1


@kernel
def _swap(wiring: _Wiring, tries: int, state: int, only_targets: int, loop_at: int) -> None:
    """Try to swap each edge's ends with a random edge's: a–b and c–d become a–d and c–b.

    An edge from u to u + `loop_at` counts as a loop.
    """
    ends, hashed, neighbours = wiring.ends, wiring.hashed, wiring.neighbours
    for _ in range(tries):
        for edge in range(len(ends) // 2):
            state = state * 6364136223846793005 + 1442695040888963407  # Knuth's generator
            one = 2 * edge + (state >> 31 & 1 | only_targets)
            two = (state >> 32 & 0xFFFFFFFF) * len(ends) >> 32 | only_targets
            (a, at_a), (b, at_b) = _end(ends, one ^ 1), _end(ends, one)
            (c, at_c), (d, at_d) = _end(ends, two ^ 1), _end(ends, two)
            if (
                d - a == loop_at
                or b - c == loop_at
                or _joined(wiring, a, d)
                or _joined(wiring, c, b)
            ):
                continue
            hashed[_hash(wiring, a, b)] -= 1
            hashed[_hash(wiring, c, d)] -= 1
            hashed[_hash(wiring, a, d)] += 1
            hashed[_hash(wiring, c, b)] += 1
            neighbours[at_a], neighbours[at_b], neighbours[at_c], neighbours[at_d] = d, c, b, a
            ends[unsigned(one), 0], ends[unsigned(one), 1] = d, at_d
            ends[unsigned(two), 0], ends[unsigned(two), 1] = b, at_b


@inner
def _end(ends: Ids, end: int) -> tuple[int, int]:
    return wide(ends[unsigned(end), 0]), unsigned(ends[unsigned(end), 1])


@inner
def _hash(wiring: _Wiring, u: int, v: int) -> int:
    mixed = (min(u, v) * 0x2545F4914F6CDD1D + max(u, v)) * 0x61C8864680B583EB
    return unsigned(mixed >> 32 & len(wiring.hashed) - 1)


@inner
def _joined(wiring: _Wiring, u: int, v: int) -> bool:
    if wiring.hashed[_hash(wiring, u, v)] == 0:
        return False
    start = wiring.start
    if start[u + 1] - start[u] > start[v + 1] - start[v]:
        u, v = v, u
    found = False
    for place in range(start[u], start[u + 1]):  # with no early exit, this is vectorised
        found |= wiring.neighbours[unsigned(place)] == np.int32(v)
    return found
