import math
import random
from fractions import Fraction
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from densegraph.algorithms import best_formula, exact_and, exact_or, greedy_and, greedy_or
from densegraph.algorithms.labels.exact_and import search_and
from densegraph.algorithms.labels.exact_or import search_or
from densegraph.algorithms.labels.formula import formula_chain
from densegraph.algorithms.labels.greedy import greedy, largest_alpha
from densegraph.algorithms.labels.objective import objective_of
from densegraph.algorithms.labels.or_bounds import bound_by_loads, bound_by_single_labels

from support.small_graphs import labelled_edges, labelled_graph_of, nodes_of, subsets
from support.stopping import StopAfter

alphas = st.sampled_from([None, None, Fraction(0), Fraction(1, 2), Fraction(1), Fraction(4, 3)])
modes = st.sampled_from(["and", "or"])


def induced(graph, labels, mode):
    holds = all if mode == "and" else any
    return {edge for edge in graph if holds(label in graph[edge] for label in labels)}


def value_of(edges, alpha):
    nodes = len(nodes_of(edges))
    return Fraction(len(edges), nodes) if alpha is None else len(edges) - alpha * nodes


def greedy_by_scan(graph, mode, alpha):
    """Yield (label, edges) for each step, trying every label each time."""
    by_label = {label: induced(graph, [label], mode) for label in set().union(*graph.values())}
    combine, current = set.intersection if mode == "and" else set.union, None
    while True:
        after = {label: combine(current or own, own) for label, own in by_label.items()}
        options = [label for label in after if after[label] and after[label] != current]
        if not options:
            return
        label = max(options, key=lambda x: (value_of(after[x], alpha), len(after[x]), -x))
        yield label, (current := after[label])


def assert_greedy_matches_scan(graph, mode, alpha):
    steps = list(greedy_by_scan(graph, mode, alpha))
    values = [value_of(edges, alpha) for _, edges in steps]
    found = (greedy_and if mode == "and" else greedy_or)(labelled_graph_of(graph), alpha=alpha)
    if max(values) < 0:
        assert found is None
        return
    expected = [(label, len(nodes_of(edges)), len(edges)) for label, edges in steps]
    assert list(zip(*found.steps, strict=True)) == expected
    best = values.index(max(values))
    assert (found.labels, found.value) == ([label for label, _ in steps[: best + 1]], values[best])
    assert {list(graph)[edge] for edge in found.edges} == steps[best][1]


@given(labelled_edges(), modes, alphas)
def test_greedy_picks_as_a_scan_does(graph, mode, alpha):
    assert_greedy_matches_scan(graph, mode, alpha)


@pytest.mark.parametrize("seed", range(25))
def test_the_hull_picks_as_a_scan_does_among_many_labels(seed):
    chance, graph = random.Random(seed), {}
    for label in range(60):
        # From cliques to matchings, so that the points spread out and the hull has many corners.
        nodes = chance.sample(range(400), chance.randint(2, 30))
        for _ in range(chance.randint(1, len(nodes) ** 2 // chance.choice([2, 4]))):
            graph.setdefault(tuple(sorted(chance.sample(nodes, 2))), set()).add(label)
    assert_greedy_matches_scan(graph, "or", None)


@given(labelled_edges(), modes)
def test_the_largest_alpha_gives_its_answer_again(graph, mode):
    labelled = labelled_graph_of(graph)
    found = largest_alpha(labelled, mode)
    assert greedy(labelled, mode, float(found.alpha)).labels == found.labels
    assert greedy(labelled, mode, found.alpha + Fraction(1, 10_000)) is None


def optimum(graph, mode, alpha, most):
    subgraphs = (induced(graph, labels, mode) for labels in subsets(range(7), most=most))
    return max(value_of(edges, alpha) for edges in subgraphs if edges)


@pytest.mark.parametrize("mode", ["and", "or"])
@given(labelled_edges(8, labels=7), alphas, st.sampled_from([None, None, 1, 2, 3]))
def test_exact_search_equals_brute_force(mode, graph, alpha, most):
    search = exact_and if mode == "and" else exact_or
    found = search(labelled_graph_of(graph), alpha=alpha, max_labels=most)
    if (best := optimum(graph, mode, alpha, most)) < 0:
        assert found is None
        return
    edges = induced(graph, found.labels, mode)
    assert (found.value, found.upper_bound, found.optimal) == (best, best, True)
    assert value_of(edges, alpha) == best
    assert len(found.labels) <= (most or 7)
    fewer = subsets(range(7) if mode == "and" else found.labels, most=len(found.labels))
    assert all(induced(graph, x, mode) != edges for x in fewer if len(x) < len(found.labels))


@given(labelled_edges(8, labels=7), modes, alphas, st.integers(0, 6), st.sampled_from([1, 1000]))
def test_a_search_stopped_early_keeps_an_honest_bound(graph, mode, alpha, looks, bounded_alone):
    labelled, best = labelled_graph_of(graph), optimum(graph, mode, alpha, None)
    search = search_and if mode == "and" else search_or
    with patch("densegraph.algorithms.labels.exact_and._BOUNDED_ALONE", bounded_alone):
        found, proved = search(labelled, alpha, None, StopAfter(looks))
    start = greedy(labelled, mode, alpha)
    if found is None:
        assert start is None
        assert best < 0 or not proved
    else:
        assert (start.value if start else 0) <= found.value <= best <= found.upper_bound
        assert proved == found.optimal


@given(labelled_edges(8, labels=7), alphas, st.integers(1, 3), st.sampled_from([1, 2, 5, 1000]))
def test_the_bounds_on_a_disjunction_hold(graph, alpha, most, looks):
    labelled = labelled_graph_of(graph)
    objective = objective_of(labelled.graph, alpha)
    by_loads = bound_by_loads(labelled, objective, StopAfter(looks), math.inf)
    assert by_loads >= optimum(graph, "or", alpha, None)
    assert bound_by_single_labels(labelled, objective, most) >= optimum(graph, "or", alpha, most)
    assert bound_by_single_labels(labelled, objective, 1) == optimum(graph, "or", alpha, 1)


@given(labelled_edges(labels=3), alphas)
def test_formula_is_the_best_union_of_label_sets(graph, alpha):
    unions = [{e for e in graph if graph[e] in chosen} for chosen in subsets(set(graph.values()))]
    best = max(value_of(edges, alpha) for edges in unions)
    found = best_formula(labelled_graph_of(graph), alpha=alpha)
    largest = max((edges for edges in unions if value_of(edges, alpha) == best), key=len)
    assert (found and {list(graph)[edge] for edge in found.edges}) == (
        largest if best >= 0 else None
    )


@given(labelled_edges(labels=3))
def test_the_formula_chain_is_nested_and_covers_every_alpha(graph):
    labelled = labelled_graph_of(graph)
    chain = formula_chain(labelled)
    assert (chain[0].alpha_to, chain[-1].alpha_from) == (best_formula(labelled).density, 0)
    for link, following in zip(chain, [*chain[1:], None], strict=True):
        assert following is None or set(link.edges) < set(following.edges)
        for alpha in (link.alpha_to, link.alpha_from + Fraction(1, 1000)):
            assert best_formula(labelled, alpha=alpha).edges.tolist() == link.edges.tolist()


@pytest.mark.parametrize("search", [exact_and, exact_or])
def test_a_tiny_alpha_still_charges_for_nodes(search):
    graph = labelled_graph_of({(0, 1): {0}, (2, 3): {0}, (4, 5): {1}, (5, 6): {1}})
    assert search(graph, alpha=1e-12, max_labels=1).labels == [1]
