"""Small random graphs, and the plain set arithmetic that engines are checked against."""

import re
from itertools import chain, combinations

import numpy as np
from hypothesis import strategies as st

from densegraph.algorithms import Graph, LabelledGraph
from densegraph.algorithms.graph import Digraph

from support import SHARED


def subsets(items, least=1, most=None):
    items = list(items)
    sizes = range(least, min(most or len(items), len(items)) + 1)
    return chain.from_iterable(combinations(items, size) for size in sizes)


def nodes_of(edges):
    return {node for edge in edges for node in edge}


def graph_of(edges, node_count=None):
    return Graph([u for u, _ in edges], [v for _, v in edges], node_count)


def shared_digraph(file, keep=lambda row: True):
    """Return the arcs of a real network, without loops and repeats, and its nodes' names."""
    rows = [re.split(r"[,\s]", line) for line in (SHARED / "data" / file).read_text().splitlines()]
    pairs = sorted({(row[0], row[1]) for row in rows[1:] if row[0] != row[1] and keep(row)})
    names, ends = np.unique(pairs, return_inverse=True)
    return Digraph(*ends.reshape(-1, 2).T), names


def labelled_graph_of(labels_by_edge):
    pairs = [(label, i) for i, labels in enumerate(labels_by_edge.values()) for label in labels]
    return LabelledGraph(graph_of(labels_by_edge), [a for a, _ in pairs], [b for _, b in pairs])


@st.composite
def edge_lists(draw, nodes=8, most=None):
    """From sparse and disconnected to nearly complete, in any order."""
    possible = list(combinations(range(nodes), 2))
    size = draw(st.integers(1, min(most or len(possible), len(possible))))
    return draw(st.permutations(possible))[:size]


@st.composite
def labelled_edges(draw, nodes=7, most=None, labels=5):
    """Map each edge to its labels. Some edges have none, but the first has one."""
    edges = draw(edge_lists(nodes, most))
    label_sets = st.frozensets(st.integers(0, labels - 1))
    drawn = {edge: draw(label_sets) for edge in edges}
    return drawn | {edges[0]: drawn[edges[0]] or frozenset([0])}
