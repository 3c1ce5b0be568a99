from collections import Counter
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from scipy.stats import chisquare

from densegraph.algorithms.graph import Graph, degrees
from densegraph.algorithms.nulls import rewired, shuffled_members
from densegraph.algorithms.structures.lists import Lists


def graph_of(pairs):
    return Graph([u for u, _ in pairs], [v for _, v in pairs])


def pairs_of(graph):
    return frozenset(map(frozenset, zip(graph.source.tolist(), graph.target.tolist(), strict=True)))


@pytest.mark.parametrize("links", [2, 20])
def test_rewiring_keeps_degrees_stays_simple_and_follows_its_seed(links):
    graph = graph_of(nx.barabasi_albert_graph(300, links, seed=1).edges)
    before, null = pairs_of(graph), rewired(graph, 5)
    assert (degrees(Graph(null.source, null.target)) == degrees(graph)).all()
    assert pairs_of(graph) == before
    assert len(pairs_of(null) & before) < 0.3 * len(before)
    assert pairs_of(rewired(graph, 5)) == pairs_of(null) != pairs_of(rewired(graph, 6))


@pytest.mark.parametrize("pairs", [[], [(0, 1)], list(combinations(range(5), 2))])
def test_a_graph_that_its_degrees_fix_stays_as_it_is(pairs):
    assert pairs_of(rewired(graph_of(pairs), 0)) == pairs_of(graph_of(pairs))


@pytest.mark.parametrize(
    "pairs",
    [
        [(0, 1), (2, 3)],
        [(0, 1), (0, 2), (0, 3), (1, 2), (1, 4), (3, 5), (2, 4)],
        [(0, 1), (0, 2), (0, 3), (1, 2), (1, 4), (2, 3), (3, 4)],  # most pairs are edges
    ],
)
def test_rewiring_is_uniform_over_the_graphs_with_these_degrees(pairs):
    graph, ends = graph_of(pairs), sorted(sum(pairs, ()))
    every = combinations(combinations(range(graph.node_count), 2), len(pairs))
    possible = {pairs_of(graph_of(other)) for other in every if sorted(sum(other, ())) == ends}
    seen = Counter(pairs_of(rewired(graph, seed)) for seed in range(2000))
    assert set(seen) == possible
    assert chisquare(list(seen.values())).pvalue > 0.001


def test_shuffling_is_uniform_over_the_records_with_these_sizes_and_counts():
    records = Lists(np.array([0, 3, 5, 5, 6]), np.array([0, 1, 2, 0, 1, 3], np.int32))
    every = product(*(combinations(range(4), size) for size in np.diff(records.start)))
    possible = {other for other in every if sorted(sum(other, ())) == sorted(records.items)}
    shuffles = (shuffled_members(records, 4, seed) for seed in range(2000))
    seen = Counter(tuple(tuple(sorted(null.at(at))) for at in range(4)) for null in shuffles)
    assert set(seen) == possible
    assert chisquare(list(seen.values())).pvalue > 0.001
