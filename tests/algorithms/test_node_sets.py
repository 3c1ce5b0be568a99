"""Levels, a limit on size and the multilayer objective, each against every subset of the nodes."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from densegraph.algorithms.control import Control
from densegraph.algorithms.dual.multilayer import multilayer_densest
from densegraph.algorithms.levels import density_levels
from densegraph.algorithms.limited import densest as limited
from densegraph.algorithms.limited.densest import densest_at_most

from support.small_graphs import edge_lists, graph_of, nodes_of, subsets


@st.composite
def weighted_edges(draw, weights):
    return {edge: draw(weights) for edge in draw(edge_lists())}


def weight_in(weights, nodes):
    return sum(Fraction(weight) for (u, v), weight in weights.items() if u in nodes and v in nodes)


def levels_by_definition(weights):
    inner, rest = set(), nodes_of(edge for edge in weights if weights[edge])
    while rest:
        before = weight_in(weights, inner)
        density, _, added = max(
            ((weight_in(weights, inner | set(nodes)) - before) / len(nodes), len(nodes), nodes)
            for nodes in subsets(rest)
        )
        yield sorted(added), pytest.approx(float(density))
        inner, rest = inner | set(added), rest - set(added)


def listed(levels):
    return [
        (np.flatnonzero(levels.of_node == level).tolist(), density)
        for level, density in enumerate(levels.densities, 1)
    ]


@settings(max_examples=40)
@given(edge_lists())
def test_each_level_adds_the_most_for_each_node(edges):
    wanted = list(levels_by_definition(dict.fromkeys(edges, 1)))
    assert listed(density_levels(graph_of(edges, 9))) == wanted


@settings(max_examples=60)
@given(
    weighted_edges(st.integers(0, 5)),
    st.sampled_from([1, Fraction(1, 10), Fraction(1, 10**30), 10**40]),
)
def test_weighted_levels_in_any_unit(weights, unit):
    found = density_levels(graph_of(weights), [float(each * unit) for each in weights.values()])
    in_units = [(nodes, density / unit) for nodes, density in listed(found)]
    assert in_units == list(levels_by_definition(weights))


def test_a_graph_with_no_edge_has_no_level():
    found = density_levels(graph_of([], 3))
    assert (found.of_node.tolist(), listed(found)) == ([0, 0, 0], [])


def best_of_at_most(weights, most):
    sets = subsets(nodes_of(weights), most=most)
    return max(weight_in(weights, nodes) / len(nodes) for nodes in sets)


@pytest.mark.parametrize("swaps", [True, False])
@settings(max_examples=60)
@given(weighted_edges(st.integers(0, 5) | st.just(1)), st.integers(2, 7))
def test_the_densest_set_of_few_nodes_is_found_and_proved(swaps, weights, most):
    with pytest.MonkeyPatch.context() as patch:
        if not swaps:  # branching must then find the set as well
            patch.setattr(limited, "_SWAP_WORK", 0)
        found = densest_at_most(graph_of(weights), most, list(weights.values()))
    if not any(weights.values()):
        assert found is None
        return
    assert len(found.nodes) <= most
    assert found.value == weight_in(weights, found.nodes) / len(found.nodes)
    assert found.value == found.upper_bound == best_of_at_most(weights, most)


@settings(max_examples=40)
@given(weighted_edges(st.floats(1e-3, 1e3)), st.integers(2, 7))
def test_a_limit_on_size_with_real_weights(weights, most):
    found = densest_at_most(graph_of(weights), most, list(weights.values()))
    assert found.optimal
    assert float(found.value) == pytest.approx(float(best_of_at_most(weights, most)))


@settings(max_examples=60)
@given(weighted_edges(st.integers(1, 5)), st.integers(2, 7))
def test_a_stopped_search_of_few_nodes_has_a_sound_bound(weights, most):
    stopped = Control(stopped=True)
    found = densest_at_most(graph_of(weights), most, list(weights.values()), control=stopped)
    assert len(found.nodes) <= most
    assert 0 < found.value <= best_of_at_most(weights, most) <= found.upper_bound


def test_a_limit_of_one_node_is_refused():
    with pytest.raises(ValueError, match="max_nodes"):
        densest_at_most(graph_of([(0, 1)]), 1)


def best_multilayer(layers, beta):
    return max(
        count * size**beta / len(nodes)
        for nodes in subsets(range(7), least=2)
        for counts in [[sum(set(edge) <= set(nodes) for edge in edges) for edges in layers]]
        for size, count in enumerate(sorted(counts, reverse=True), 1)
    )


@pytest.mark.parametrize("stopped", [False, True])
@settings(max_examples=50)
@given(
    st.lists(edge_lists(7) | st.just([]), min_size=1, max_size=5).filter(any),
    st.sampled_from([0, 0.5, 1, 2.2]),
)
def test_multilayer_lies_below_the_best_and_its_bound_above(stopped, layers, beta):
    graphs = [graph_of(edges) for edges in layers]
    found = multilayer_densest(graphs, beta, control=Control(stopped=stopped))
    least = min(weight_in(dict.fromkeys(layers[each], 1), found.nodes) for each in found.layers)
    assert found.value == pytest.approx(least / len(found.nodes) * len(found.layers) ** beta)
    best = best_multilayer(layers, beta)
    assert found.value - 1e-9 <= best <= found.upper_bound + 1e-9
    assert stopped or found.value == pytest.approx(best)


@pytest.mark.parametrize("beta", [-1, math.nan, 1e6])
def test_a_beta_that_gives_no_finite_value_is_refused(beta):
    with pytest.raises(ValueError, match="beta"):
        multilayer_densest([graph_of([(0, 1)])], beta)
