"""The densest set under signed weights, against brute force."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from densegraph.algorithms.contrast import signed_densest
from densegraph.algorithms.graph import Graph

PAIRS = list(combinations(range(7), 2))


@settings(max_examples=200, deadline=None, derandomize=True)
@given(
    st.dictionaries(st.sampled_from(PAIRS), st.integers(-5, 5), min_size=1),
    st.sampled_from([None, 0.25, 1.5]),
)
def test_small_graphs_are_solved_and_proved(weights, alpha):
    def value(nodes):
        inside = [weights.get(pair, 0) for pair in combinations(nodes, 2)]
        return sum(inside) / len(nodes) if alpha is None else sum(inside) - alpha * len(inside)

    best = max(value(nodes) for size in range(2, 8) for nodes in combinations(range(7), size))
    graph = Graph(*zip(*weights, strict=True), 7)
    found = signed_densest(graph, np.array(list(weights.values()), float), alpha)
    if best <= 0:
        assert found is None
    else:
        assert found.optimal
        assert [value(found.nodes.tolist()), float(found.value)] == pytest.approx([best, best])


def test_the_bound_of_a_large_graph_covers_a_planted_set():
    source, target = np.triu_indices(120, 1)
    weights = np.random.default_rng(0).normal(size=len(source)) + 2 * (target < 15)
    found = signed_densest(Graph(source, target), weights)
    assert found.nodes.tolist() == list(range(15))
    assert weights[target < 15].sum() / 15 <= float(found.upper_bound) * (1 + 1e-9)
