"""Bound a node set's least density over several layers, using blends: weighted means of layers.

A set's least density is at most any weighted mean of its densities. So the densest subgraph of
each blend is both a bound and a candidate. The best weights solve a zero-sum game between
layers and node sets, a linear program to which each candidate adds a constraint.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice

import numpy as np

from ..arrays import NONE, Counts, Ids, Reals, first_ids, mask_of, pair_keys, where
from ..control import Control
from ..densest import densest_subgraph
from ..graph import Graph
from ..structures.closure import profitable_edges
from ..structures.programs import Program
from .balancing import balanced

_FINEST_WEIGHT = 2**18
_MOVES_KEPT = 200
CLOSE_ENOUGH = 2e-6  # relative gap at which to stop: the rounded weights cannot close it further


@dataclass(frozen=True, eq=False)
class Candidate:
    nodes: Ids
    counts: Counts  # of its edges in each layer

    def least_density(self, layers: Ids) -> Fraction:
        return Fraction(int(self.counts[layers].min()), len(self.nodes))


class Blends:
    """The layers as one graph, which remembers the layers of each edge, and the sets seen in it."""

    def __init__(self, layers: Sequence[Graph]) -> None:
        self.layer_count = len(layers)
        self.layer = np.repeat(np.arange(len(layers)), [layer.edge_count for layer in layers])
        u = np.concatenate([layer.source for layer in layers])
        v = np.concatenate([layer.target for layer in layers])
        keys, self.edge = np.unique(pair_keys(u, v), return_inverse=True)
        self.graph = Graph(keys >> 32, keys & 0xFFFFFFFF, max(each.node_count for each in layers))
        self.seen: dict[bytes, Candidate] = {}

    def candidate(self, nodes: Ids) -> Candidate:
        if (key := nodes.tobytes()) not in self.seen:
            counts = np.bincount(self.layer[self._pairs_within(nodes)], minlength=self.layer_count)
            self.seen[key] = Candidate(nodes, counts)
        return self.seen[key]

    def densest(self, layers: Ids, shares: Reals) -> tuple[Candidate, Fraction]:
        """Return a blend's densest set and its density. Some edge must get a positive weight."""
        weights = np.zeros(self.layer_count, np.int64)
        finest = 1 if shares.min() == shares.max() else _FINEST_WEIGHT
        weights[layers] = np.round(shares / shares.max() * finest)
        densest = densest_subgraph(self.graph, np.bincount(self.edge, weights[self.layer]))
        assert densest is not None
        found = self.candidate(densest.nodes)
        return found, Fraction(int(weights @ found.counts), int(weights.sum()) * len(found.nodes))

    def densities_alone(self, control: Control) -> tuple[Reals, Ids]:
        """Bound each layer's highest density, and return the densest set found in any one layer.

        The bounds are exact unless time runs out. Dinkelbach's method runs on all layers at once,
        as the parts of one graph, so that thousands of small layers cost no more than a large one.
        """
        count, layer = self.layer_count, self.layer
        ends = np.array([self.graph.source[self.edge], self.graph.target[self.edge]])
        keys, copies = np.unique(layer << 32 | ends, return_inverse=True)
        copies, layer_of = copies.astype(np.int32), keys >> 32
        while True:
            nodes = where(mask_of(copies, len(keys)))
            edges, sizes = (np.bincount(each, minlength=count) for each in (layer, layer_of[nodes]))
            bounds = (sizes - 1) / 2
            if control.expired:
                break
            gain, cost = sizes[layer].astype(float), edges[layer_of].astype(float)
            kept = profitable_edges(copies[0], copies[1], len(keys), gain, cost, 0.0)
            if kept.all():
                bounds = edges / sizes
                break
            copies, layer = np.ascontiguousarray(copies[:, kept]), layer[kept]
        best = nodes[layer_of[nodes] == np.argmax(edges / sizes)]
        return bounds, keys[best].astype(np.int32)

    def best_shares(self, layers: Ids) -> tuple[Reals, float]:
        """Return the blend that minimises the best density of recent candidates, and that density.

        No blend of these layers gives a lower bound than that density.
        """
        latest, count = islice(reversed(self.seen.values()), _MOVES_KEPT), len(layers)
        moves = np.array([each.counts[layers] / len(each.nodes) for each in latest])
        game = Program(np.append(np.zeros(count), -1.0), whole=0)
        game.require(1, 1, 1, (0, np.arange(count), 1))
        rows, columns = moves.nonzero()
        paid = rows, columns, moves[rows, columns] / moves.max(initial=1)
        game.require(len(moves), -math.inf, 0, paid, (np.arange(len(moves)), count, -1))
        solved = game.solve_linear()
        shares = np.ones(count) / count if solved is None else solved[:count].clip(0)
        return shares, float((moves @ shares).max())

    def _pairs_within(self, nodes: Ids) -> Ids:
        chosen = mask_of(nodes, self.graph.node_count)
        return where((chosen[self.graph.source] & chosen[self.graph.target])[self.edge])

    def peeled(self, nodes: Ids, control: Control) -> Iterator[Candidate]:
        """Yield ever smaller sets, dropping the nodes of lowest degree in the sparsest layer."""
        pairs = self._pairs_within(nodes)
        layer, edge = self.layer[pairs], self.edge[pairs]
        ends = np.stack([self.graph.source[edge], self.graph.target[edge]])
        while (counts := np.bincount(layer, minlength=self.layer_count)).all():
            if control.expired:
                return
            overall = np.bincount(ends.ravel(), minlength=self.graph.node_count)
            nodes = where(overall)
            yield Candidate(nodes, counts)
            sparsest = np.bincount(
                ends[:, layer == counts.argmin()].ravel(), minlength=len(overall)
            )
            leaving = nodes[np.lexsort((overall[nodes], sparsest[nodes]))[: 1 + len(nodes) // 50]]
            kept = ~mask_of(leaving, len(overall))[ends].any(axis=0)
            layer, ends = layer[kept], ends[:, kept]

    def polished(self, start: Candidate, layers: Ids) -> Candidate:
        """Move single nodes in and out, to raise the least density among `layers`."""
        graph, place = self.graph, np.full(self.layer_count, NONE, np.int32)
        place[layers] = first_ids(len(layers))
        pairs = where(place[self.layer] != NONE)
        layer, edge = place[self.layer[pairs]], self.edge[pairs]
        inside = mask_of(start.nodes, graph.node_count)
        return self.candidate(
            balanced(graph.source[edge], graph.target[edge], layer, len(layers), inside)
        )


def reweighted(shares: Reals, counts: Counts, round_number: int) -> Reals:
    """Move weight to the layers in which the last set was sparsest."""
    shares = shares * np.exp(-4 * counts / counts.max(initial=1) / np.sqrt(round_number + 1))
    return shares / shares.max()
