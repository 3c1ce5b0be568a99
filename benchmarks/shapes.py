"""Ordinary shapes of graph on which a search can cost far more than their size suggests."""

import numpy as np
import pyarrow as pa


def _star(leaves: int = 20_000) -> pa.Table:
    return pa.table({"source": np.zeros(leaves, int), "target": np.arange(1, leaves + 1)})


def _with_hubs(edges: int, power: float) -> pa.Table:
    """Five rows to a node. The higher the power, the larger the hubs."""
    source, target = (np.random.default_rng(0).random((2, edges)) ** power * edges / 5).astype(int)
    return pa.table({"source": source, "target": target})


def _triangles(count: int = 100_000) -> pa.Table:
    nodes = np.arange(3 * count)
    return pa.table({"source": nodes, "target": nodes - nodes % 3 + (nodes + 1) % 3})


def _complete(nodes: int = 2000) -> pa.Table:
    source, target = np.triu_indices(nodes, 1)
    weight = np.random.default_rng(0).random(len(source)) + (source % 20 == target % 20)
    return pa.table({"source": source, "target": target, "weight": weight})


def _layered(edges: int, layers: int) -> pa.Table:
    return _with_hubs(edges, 2).append_column("layer", pa.array(np.arange(edges) % layers))


SHAPES = {
    "a star of 20,000 leaves": _star,
    "420,000 edges with hubs": lambda: _with_hubs(420_000, 3.2),
    "100,000 triangles": _triangles,
    "a complete graph on 2,000 nodes": _complete,
    "4,000 layers": lambda: _layered(200_000, 4000),
    "two layers of a million edges": lambda: _layered(2_000_000, 2),
    "500,000 arcs": lambda: _with_hubs(500_000, 2),
    "a million arcs": lambda: _with_hubs(1_000_000, 2),
}
