import random
import tracemalloc
from fractions import Fraction
from unittest.mock import Mock

import networkx as nx
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from densegraph.algorithms import (
    Graph,
    core_numbers,
    densest_subgraph,
    dual_dwc,
    k_edge_connected_subgraphs,
)
from densegraph.algorithms.dual import connectivity
from densegraph.algorithms.measures import describe
from densegraph.algorithms.structures.flow import Arcs, network_of, route, smallest_best_set
from densegraph.algorithms.structures.lists import group, transposed

from support.small_graphs import edge_lists, graph_of, subsets


@given(edge_lists(12))
def test_core_numbers_match_networkx(edges):
    expected = nx.core_number(nx.Graph(edges))
    assert core_numbers(graph_of(edges, 12)).tolist() == [expected.get(v, 0) for v in range(12)]


@given(edge_lists(8), st.data(), st.sampled_from([None, 1, 0.1]))
def test_densest_is_the_union_of_all_densest_subgraphs(edges, data, unit):
    counts = [1 if unit is None else data.draw(st.integers(0, 4)) for _ in edges]
    assume(any(counts))
    density = {
        nodes: Fraction(
            sum(w for e, w in zip(edges, counts, strict=True) if set(e) <= set(nodes)), len(nodes)
        )
        for nodes in subsets(range(8))
    }
    best = max(density.values())
    found = densest_subgraph(graph_of(edges), unit and np.array(counts) * unit)
    assert set(found.nodes) == {v for nodes in density if density[nodes] == best for v in nodes}
    assert Fraction(sum(counts[edge] for edge in found.edges), len(found.nodes)) == best


def test_densest_ignores_edges_of_no_weight():
    assert densest_subgraph(Graph([0, 1, 3], [1, 2, 4]), [2, 0, 0]).nodes.tolist() == [0, 1]
    assert densest_subgraph(Graph([0], [1]), [0]) is None
    clique = Graph([0, 0, 0, 1, 1, 2], [1, 2, 3, 2, 3, 3])
    assert densest_subgraph(clique, [0, 0, 1, 1, 0, 0]).nodes.tolist() == [0, 1, 2, 3]


@given(edge_lists(7), st.data())
def test_flow_finds_the_largest_and_smallest_best_sets(edges, data):
    numbers = st.lists(st.integers(0, 4), min_size=len(edges), max_size=len(edges))
    forward, backward = (np.array(data.draw(numbers), float) for _ in range(2))
    supply = np.array(data.draw(st.lists(st.integers(-6, 6), min_size=7, max_size=7)), float)
    tail, head = np.array(edges, np.int32).T.copy()

    def gain(chosen):
        inside = np.isin(np.arange(7), chosen)
        cut = (
            forward[inside[tail] & ~inside[head]].sum()
            + backward[inside[head] & ~inside[tail]].sum()
        )
        return supply[inside].sum() - cut

    gains = {chosen: gain(chosen) for chosen in subsets(range(7), least=0)}
    best = [chosen for chosen in gains if gains[chosen] == max(gains.values())]
    network = network_of(Arcs(tail, head, forward, backward), supply.copy())
    assert tuple(np.flatnonzero(route(network, 0.0))) == best[-1]
    assert tuple(np.flatnonzero(smallest_best_set(network, 0.0))) == best[0]


@pytest.mark.parametrize("seed", range(10))
def test_flow_along_long_paths_matches_networkx(seed):
    chance, count = np.random.default_rng(seed), 400
    pairs = [(u, u + step) for u in range(count - 2) for step in (1, 2)]
    forward, backward = chance.integers(0, 150, (2, len(pairs))).astype(float)
    supply = np.append(chance.integers(0, 2, count - 1), -chance.integers(100, 250)).astype(float)
    peer = nx.DiGraph([("source", u, {"capacity": supply[u]}) for u in range(count - 1)])
    peer.add_edge(count - 1, "sink", capacity=-supply[-1])
    for (u, v), there, back in zip(pairs, forward, backward, strict=True):
        peer.add_edges_from([(u, v, {"capacity": there}), (v, u, {"capacity": back})])
    largest = nx.minimum_cut(peer, "source", "sink")[1][0] - {"source"}
    network = network_of(Arcs(*np.array(pairs, np.int32).T.copy(), forward, backward), supply)
    assert set(np.flatnonzero(route(network, 0.0))) == largest


def lumpy_graph(seed):
    """Dense lumps and rings, tied by a few edges: many small cuts, some of which hide others."""
    chance, graph = random.Random(seed), nx.Graph()
    for _ in range(chance.randint(1, 6)):
        size = chance.randint(3, 9)
        lump = chance.choice(
            [
                nx.gnp_random_graph(size, 0.7, seed),
                nx.circular_ladder_graph(size),
                nx.cycle_graph(size),
            ]
        )
        graph = nx.disjoint_union(graph, lump)
    graph.add_edges_from(chance.sample(list(graph), 2) for _ in range(chance.randint(0, 25)))
    return graph


def split_at_minimum_cuts(graph, k):
    pending, found = [graph], []
    while pending:
        if len(part := pending.pop()) < 2:
            continue
        if not nx.is_connected(part):
            pending += [graph.subgraph(nodes).copy() for nodes in nx.connected_components(part)]
        elif (cut := nx.stoer_wagner(part))[0] < k:
            pending += [graph.subgraph(side).copy() for side in cut[1]]
        else:
            found.append(sorted(part))
    return sorted(found, key=lambda nodes: (-len(nodes), nodes))


@given(st.integers(0, 10**6), st.integers(1, 5))
def test_k_edge_connected_subgraphs_match_repeated_minimum_cuts(seed, k):
    graph = lumpy_graph(seed)
    found = k_edge_connected_subgraphs(graph_of(list(graph.edges)), k)
    assert [nodes.tolist() for nodes in found] == split_at_minimum_cuts(graph, k)


def test_paths_that_leave_a_set_do_not_connect_it():
    three_paths = Graph([0, 0, 0, 1, 1, 1], [2, 3, 4, 2, 3, 4])
    assert k_edge_connected_subgraphs(three_paths, 3) == []


def test_a_long_ring_needs_no_recursion():
    nodes = np.arange(300_000)
    (ring,) = k_edge_connected_subgraphs(Graph(nodes, np.roll(nodes, 1)), 2)
    assert len(ring) == len(nodes)


@pytest.mark.parametrize(("size", "chance"), [(5, 0.9), (70, 0.1), (150, 0.015)])
def test_figures_match_networkx(size, chance):
    graph = nx.gnp_random_graph(size, chance, seed=1)
    lengths = [n for _, row in nx.shortest_path_length(graph) for n in row.values() if n]
    figures = describe(*np.array(graph.edges, np.int32).T.copy(), size, costly=True)
    assert figures["triangles"] == sum(nx.triangles(graph).values()) // 3
    assert figures["connected"] == nx.is_connected(graph)
    assert figures["diameter"] == max(lengths)
    assert figures["mean_shortest_path"] == sum(lengths) / len(lengths)


@pytest.mark.parametrize(
    "arguments",
    [([0], [0]), ([0, 1], [1, 0]), ([-1], [1]), ([0], [5], 3), ([0.5], [1]), ([0], [1, 2])],
)
def test_a_graph_that_kernels_could_not_take_is_refused(arguments):
    with pytest.raises(ValueError, match="must"):
        Graph(*arguments)


def test_a_long_path_is_its_own_densest_subgraph():
    nodes = np.arange(300_000)
    assert len(densest_subgraph(Graph(nodes[:-1], nodes[1:])).nodes) == len(nodes)


def strip_of_cliques(length):
    """Three rows of them. With k = 3 only the corners can be cut off, which lays bare the next."""
    nodes, (first, second) = np.arange(length * 15).reshape(length, 3, 5), np.triu_indices(5, 1)
    source = nodes[..., first], nodes[1:, :, 0], nodes[:, 1:, 2]
    target = nodes[..., second], nodes[:-1, :, 1], nodes[:, :-1, 3]
    return Graph(np.concatenate(source, axis=None), np.concatenate(target, axis=None))


def test_a_chain_of_cuts_is_followed_in_few_rounds(monkeypatch):
    counted = Mock(wraps=connectivity.split_into_pieces)
    monkeypatch.setattr(connectivity, "split_into_pieces", counted)
    found = k_edge_connected_subgraphs(strip_of_cliques(2000), 3)
    assert np.array_equal(found, np.arange(30_000).reshape(-1, 5))
    assert counted.call_count < 12


@pytest.mark.parametrize("k", [3, 4, 6])
@pytest.mark.parametrize("seed", range(4))
def test_graphs_in_which_every_node_has_k_edges(k, seed):
    """Two halves that trade the ends of one to three edges: their cut has two to six."""
    graph = nx.disjoint_union(*(nx.random_regular_graph(k, 20, seed + side) for side in (0, 9)))
    matching = sorted(map(sorted, nx.maximal_matching(graph)))
    for (a, b), (c, d) in zip(matching[: 1 + seed % 3], reversed(matching), strict=False):
        graph.remove_edges_from([(a, b), (c, d)])
        graph.add_edges_from([(a, c), (b, d)])
    found = k_edge_connected_subgraphs(graph_of(list(graph.edges)), k)
    assert [nodes.tolist() for nodes in found] == split_at_minimum_cuts(graph, k)


def test_a_large_torus_is_whole():
    nodes = np.arange(90_000).reshape(300, 300)
    torus = Graph(np.tile(nodes.ravel(), 2), np.append(np.roll(nodes, 1, 0), np.roll(nodes, 1, 1)))
    assert list(map(len, k_edge_connected_subgraphs(torus, 4))) == [90_000]


@pytest.mark.parametrize("analysis", [densest_subgraph, lambda graph: dual_dwc(graph, [graph], 3)])
def test_the_edges_outside_the_core_are_not_copied(analysis):
    """A clique of 100 in a sparse graph. One copy of the ends would take 8 bytes an edge."""
    ring, (first, second) = np.arange(100, 20_100), np.triu_indices(100, 1)
    source = np.concatenate([first, *[ring] * 20])
    graph = Graph(source, np.concatenate([second, *(np.roll(ring, by) for by in range(1, 21))]))
    analysis(graph)
    tracemalloc.start()
    try:
        analysis(graph)
        assert tracemalloc.get_traced_memory()[1] < 8 * graph.edge_count
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("size", [500, 300_000])
def test_lists_of_any_size_are_transposed(size):
    owners, items = np.random.default_rng(0).integers(0, [[70], [900]], (2, size), np.int32)
    found = transposed(group(owners, items, 70), 900)
    assert np.array_equal(found.items, owners[np.lexsort((owners, items))])
    assert np.array_equal(found.owners(), np.sort(items))
