"""Other libraries' methods. Building their graph objects is not timed."""

from fractions import Fraction
from pathlib import Path

import networkx as nx

from densegraph.algorithms import Graph, k_edge_connected_subgraphs

from ..harness import timed
from ..inputs import edge_list


def networkx_k_edge(store: Path, name: str, k: int) -> tuple[list[int], float]:
    graph = nx.Graph(edge_list(store, name))
    sets, seconds = timed(lambda: list(nx.k_edge_subgraphs(graph, k)))
    return sorted((len(nodes) for nodes in sets if len(nodes) > 1), reverse=True), seconds


def dsd_densest(store: Path, name: str) -> tuple[Fraction, float]:
    import dsd

    graph = nx.Graph(edge_list(store, name))
    (nodes, _), seconds = timed(lambda: dsd.exact_densest(graph))
    return Fraction(graph.subgraph(nodes).size(), len(nodes)), seconds


def networkx_densest(store: Path, name: str) -> tuple[Fraction, float]:
    graph = nx.Graph(edge_list(store, name))
    (_, nodes), seconds = timed(
        lambda: nx.approximation.densest_subgraph(graph, 10, method="greedy++")
    )
    return Fraction(graph.subgraph(nodes).size(), len(nodes)), seconds


def igraph_cores(store: Path, name: str) -> tuple[tuple[int, int], float]:
    import igraph

    cores, seconds = timed(igraph.Graph(edge_list(store, name)).coreness)
    return (max(cores), sum(cores)), seconds


def igraph_leiden(store: Path, name: str, rounds: int) -> tuple[int, float]:
    """Leiden with the CPM objective. The default is 2 rounds, and −1 runs until it is stable."""
    import igraph

    graph = igraph.Graph(edge_list(store, name))
    found, seconds = timed(lambda: graph.community_leiden(resolution=0.2, n_iterations=rounds))
    return len(found), seconds


def networkit_cores(
    store: Path, name: str, layer: str | None = None
) -> tuple[tuple[int, int], float]:
    import networkit

    edges = edge_list(store, name, layer)
    graph = networkit.Graph(max(map(max, edges)) + 1)
    for u, v in edges:
        graph.addEdge(u, v)
    done, seconds = timed(lambda: networkit.centrality.CoreDecomposition(graph).run())
    return (int(max(done.scores())), int(sum(done.scores()))), seconds


def dual_recursion(
    store: Path, name: str, connected: str, dense: str, k: int
) -> tuple[tuple[int, int], float]:
    """The Dual-DWC paper's Algorithm 1, in its faster form that peels a whole core at a time.

    The paper calls Akiba et al.'s compiled decomposition, which has no package. Ours stands in.
    """
    g, h = nx.Graph(edge_list(store, name, connected)), nx.Graph(edge_list(store, name, dense))
    h.add_nodes_from(g)

    def best(g: nx.Graph, h: nx.Graph) -> tuple[int, int]:
        found = (-1, 0)
        for part in (
            k_edge_connected_subgraphs(Graph(*zip(*g.edges, strict=True)), k) if g.edges else []
        ):
            inner = h.subgraph(part.tolist()).copy()
            least = min(degree for _, degree in inner.degree)
            core = nx.k_core(inner, least + 1)
            found = max(found, (least, len(part)), best(g.subgraph(core).copy(), core))
        return found

    k_edge_connected_subgraphs(Graph([0, 0, 1], [1, 2, 2]), 2)  # load the kernels first
    return timed(lambda: best(g, h))
