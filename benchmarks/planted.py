"""Graphs with known groups, in the manner of Lancichinetti, Fortunato and Radicchi (LFR)."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa


class Planted(NamedTuple):
    nodes: int
    degree: int  # about the mean; degrees follow a power law
    mixing: float  # the share of a node's edges that go anywhere
    sizes: tuple[int, int]
    overlap: float  # the share of nodes that are in two groups

    def draw(self) -> tuple[pa.Table, list[list[str]]]:
        """Return the edges, and the groups."""
        random, count, (least, most) = np.random.default_rng(1), self.nodes, self.sizes
        degrees = np.minimum((random.pareto(2, count) + 1) / 2, 5) * self.degree
        twice = random.choice(count, int(self.overlap * count), replace=False)
        places = random.permutation(np.append(np.arange(count), twice))
        ends = (least * (most / least) ** random.random(len(places))).astype(int).cumsum()
        groups = [np.unique(each) for each in np.split(places, ends[ends < len(places)])]
        inward = degrees * (1 - self.mixing) / np.bincount(places)
        noise = (2, int(degrees.sum() * self.mixing / 2))
        pairs = [random.choice(count, noise, p=degrees / degrees.sum())]
        for nodes in groups:
            chances = np.outer(inward[nodes], inward[nodes]) / inward[nodes].sum()
            pairs.append(nodes[np.argwhere(np.triu(random.random(chances.shape) < chances, 1)).T])
        source, target = np.hstack(pairs)
        known = [nodes.astype(str).tolist() for nodes in groups if len(nodes) >= 3]
        return pa.table({"source": source, "target": target}), known


PLANTED = {
    "small groups": Planted(2000, 10, 0.3, (5, 20), 0.1),
    "large groups": Planted(2000, 20, 0.4, (30, 100), 0.1),
    "noisy groups": Planted(2000, 16, 0.55, (10, 40), 0.1),
    "overlapping groups": Planted(2000, 24, 0.2, (10, 40), 0.6),
    "100,000 edges in groups": Planted(12_500, 20, 0.3, (10, 50), 0.2),
    "1M edges in groups": Planted(125_000, 20, 0.3, (10, 50), 0.2),
}
