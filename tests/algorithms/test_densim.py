import math
import random
from contextlib import contextmanager, nullcontext
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, pairwise
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from densegraph.algorithms import Similarity, densim_frontier
from densegraph.algorithms.control import Control
from densegraph.algorithms.densim import interval, lower_bounds, reduction, solve, tags
from densegraph.algorithms.densim.baselines import bl_den, bl_sim
from densegraph.algorithms.densim.frontier import Explorer
from densegraph.algorithms.densim.lower_bounds import least_spectral_gap
from densegraph.algorithms.densim.problem import Problem
from densegraph.algorithms.structures.lists import group

from support.small_graphs import edge_lists, graph_of, nodes_of, subsets
from support.stopping import StopAfter


class Case:
    """Items in classes, with similarities in quarters, so that ties are common and sums exact."""

    def __init__(self, count, class_count, chance):
        self.classes = [chance.randrange(class_count) for _ in range(count)]
        pairs = combinations_with_replacement(range(max(self.classes) + 1), 2)
        self.values = {pair: chance.choice([0, 0, 1, 2, 4]) / 4 for pair in pairs}
        self.similarity = Similarity(
            self.classes, *zip(*self.values, strict=True), list(self.values.values())
        )

    def between(self, a, b):
        return self.values[tuple(sorted((self.classes[a], self.classes[b])))]

    def mean(self, items):
        return Fraction(sum(self.between(a, b) for a, b in combinations(items, 2))) / len(items)


@st.composite
def cases(draw):
    edges = draw(edge_lists(7, most=10))
    case = Case(len(edges), draw(st.integers(1, 6)), random.Random(draw(st.integers(0, 999))))
    points = {
        (Fraction(len(nodes_of(edges[i] for i in items)), len(items)), case.mean(items))
        for items in subsets(range(len(edges)))
    }
    return graph_of(edges), case, points


def corners(points):
    """Walk the envelope of the lines S − λ/D from λ = 0. A point is (1/D, S)."""
    point, found = max(points, key=lambda p: (p[1], -p[0])), []
    while denser := [p for p in points if p[0] < point[0]]:
        crossing, _, following = min(
            ((point[1] - p[1]) / (point[0] - p[0]), p[0], p) for p in denser
        )
        found.append((point, float(crossing)))
        point = following
    return [*found, (point, math.inf)]


def point_of(case, solution):
    assert solution.similarity == pytest.approx(float(case.mean(solution.edges)))
    return 1 / solution.density, case.mean(solution.edges)


@contextmanager
def reductions_at_any_size():
    with (
        patch.object(Problem, "is_small", False),
        patch.multiple(interval, _MANY_UNDECIDED=0, _NARROW_AGAIN=1),
        patch.object(reduction, "_FEW_UNDECIDED", 0),
        patch.object(lower_bounds, "_USEFUL", -1),
        patch.object(solve, "_MANY_ITEMS", 0),
    ):
        yield


both_ways = pytest.mark.parametrize("narrowing", [nullcontext, reductions_at_any_size])


@both_ways
@settings(max_examples=200)
@given(cases())
def test_the_frontier_equals_brute_force(narrowing, drawn):
    graph, case, points = drawn
    with narrowing():
        frontier, expected = densim_frontier(graph, case.similarity), corners(points)
    assert not frontier.partial
    assert [point_of(case, each) for each in frontier.solutions] == [p for p, _ in expected]
    ends = [end for _, end in expected]
    assert [each.lambda_to for each in frontier.solutions] == pytest.approx(ends)
    assert [each.lambda_from for each in frontier.solutions] == pytest.approx([0, *ends[:-1]])


@given(cases(), st.sampled_from([0, Fraction(1, 4), 1, 3, 10, 10**15]))
def test_one_lambda_and_one_mu_equal_brute_force(drawn, weight):
    graph, case, points = drawn
    explorer = Explorer(graph, case.similarity, Control())
    sparsity, similarity = point_of(case, explorer.for_lambda(float(weight)).solutions[0])
    assert similarity - weight * sparsity == max(s - weight * x for x, s in points)
    sparsity, similarity = point_of(case, explorer.for_mu(float(weight)).solutions[0])
    assert similarity + weight / sparsity == max(s + weight / x for x, s in points)


@both_ways
@given(cases(), st.integers(1, 3), st.integers(0, 30))
def test_a_partial_frontier_holds_only_exact_solutions(narrowing, drawn, most, looks):
    graph, case, points = drawn
    with narrowing():
        frontier = Explorer(graph, case.similarity, StopAfter(looks), threads=1).frontier(most)
    assert 1 <= len(frontier.solutions) <= most
    assert frontier.partial or len(frontier.solutions) == len(corners(points))
    for solution in frontier.solutions:
        sparsity, similarity = point_of(case, solution)
        for weight in (solution.lambda_from, solution.lambda_to):
            weight = min(weight, 1e4)
            best = max(s - weight * x for x, s in points)
            assert similarity - weight * sparsity == pytest.approx(best)


@given(cases(), st.integers(0, 40))
def test_unproved_points_join_the_exact_ones_in_one_envelope(drawn, looks):
    graph, case, points = drawn
    frontier = Explorer(graph, case.similarity, StopAfter(looks), threads=1).frontier(unproved=True)
    found = [point_of(case, each) for each in frontier.solutions]
    on_envelope = [point for point, _ in corners(set(found))]
    for solution, point in zip(frontier.solutions, found, strict=True):
        if solution.proved:
            weight = min(solution.lambda_from, 1e4)
            best = max(s - weight * x for x, s in points)
            assert point[1] - weight * point[0] == pytest.approx(best)
        else:
            assert frontier.partial
            assert point in on_envelope
    assert found == sorted(set(found), reverse=True)


@pytest.mark.parametrize("hair", [1e-6, 1e-8, 1e-9])
@pytest.mark.parametrize(("path", "sparser"), [(10, [[0, 1]]), (0, [])])
def test_of_two_equally_dense_sets_the_one_more_similar_by_a_hair_wins(hair, path, sparser):
    edges = [(0, 1), (1, 2), *combinations(range(3, 7), 2), *combinations(range(7, 11), 2)]
    similarity = Similarity([0] * 2 + [1] * 6 + [2] * 6, range(3), range(3), [path, 1, 1 + hair])
    found = densim_frontier(graph_of(edges), similarity).solutions
    assert [each.edges.tolist() for each in found] == [*sparser, list(range(8, 14))]


@pytest.mark.parametrize("tiny", [1e-8, 1e-12])
@pytest.mark.parametrize("odd", range(4))
def test_a_diagonal_of_ones_does_not_drown_tiny_similarities(tiny, odd):
    graph, (a, b) = graph_of([(0, 1), (0, 2), (1, 2), (0, 3)]), np.triu_indices(4)
    values = tiny * np.where((a == odd) | (b == odd), 0.1, 1)
    with reductions_at_any_size():
        plain, with_ones = (
            densim_frontier(graph, Similarity(range(4), a, b, np.where(a == b, own, values)))
            for own in (0, 1)
        )
    expected = [each.similarity for each in plain.solutions]
    assert [each.similarity for each in with_ones.solutions] == pytest.approx(expected, 1e-12, 0)


def skewed_graph(nodes, draws, chance):
    weights = [1 / (node + 2) for node in range(nodes)]
    drawn = {tuple(sorted(chance.choices(range(nodes), weights, k=2))) for _ in range(draws)}
    return graph_of(sorted((u, v) for u, v in drawn if u != v))


@pytest.mark.parametrize("seed", range(12))
def test_cells_give_the_frontier_of_the_papers_own_network(seed):
    """With a class for each edge there are no cells to split, and no check that could be wrong."""
    chance = random.Random(seed)
    graph = skewed_graph(70, 330, chance)
    case = Case(graph.edge_count, 2 + seed, chance)
    pairs = list(combinations(range(graph.edge_count), 2))
    by_edge = Similarity(
        range(graph.edge_count), *np.array(pairs).T, [case.between(*p) for p in pairs]
    )
    found, expected = (
        densim_frontier(graph, each).solutions for each in (case.similarity, by_edge)
    )
    assert [each.density for each in found] == [each.density for each in expected]
    assert [each.similarity for each in found] == pytest.approx([e.similarity for e in expected])
    assert all(a.lambda_to == b.lambda_from for a, b in pairwise(found))


def few_large_classes(count, chance):
    classes = chance.choices(range(4), [10, chance.choice([3, 5, 10]), 1, 1], k=count)
    pairs = [(0, 0, 1), (1, 1, 1), (2, 2, 1), (3, 3, 1), (0, 2, 0.5), (1, 2, 0.5), (1, 3, 0.25)]
    return Similarity(classes, *zip(*pairs, strict=True))


def many_mixed_classes(count, chance):
    first, second = np.triu_indices(count, 1)
    values = np.random.default_rng(chance.randrange(999)).random(len(first))
    return Similarity(range(count), first, second, values * (values > 0.5))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", [few_large_classes, many_mixed_classes])
def test_a_reduction_holds_every_solution_of_its_range(kind, seed):
    """Each kind has its own way to a lower bound, with which edges are forced."""
    chance = random.Random(seed)
    graph = skewed_graph(200, 900, chance)
    similarity = kind(graph.edge_count, chance)
    with patch.object(Problem, "is_small", True):
        solutions = densim_frontier(graph, similarity).solutions
    problem, settled = Problem(similarity, graph), 0
    for span in (solutions[first : first + 4] for first in range(len(solutions) - 4)):
        left, right = problem.choice(span[0].edges), problem.choice(span[-1].edges)
        between = interval.Interval(left, span[0].lambda_to, right, span[-1].lambda_from)
        with (
            reductions_at_any_size(),
            patch.object(interval, "bounds_by_leaders", lambda *_: np.zeros(1)),
        ):
            found = between.solve(interval.WarmStart(reduction.Reduction.whole(problem)), Control())
        core, rim = (
            set(np.flatnonzero(found.warm.reduction.forced)),
            set(found.warm.reduction.undecided),
        )
        assert all(core <= set(each.edges) <= core | rim for each in span)
        settled += len(core) > len(rim)
    assert settled > 3
    with reductions_at_any_size():
        found = densim_frontier(graph, similarity).solutions
    assert [each.edges.tolist() for each in found] == [each.edges.tolist() for each in solutions]


@pytest.mark.parametrize("seed", range(8))
def test_the_bound_lies_just_below_the_spectral_gap(seed):
    case, items = Case(120, 6 + 15 * seed, random.Random(seed)), np.arange(120, dtype=np.int32)
    matrix = np.array([[case.between(a, b) * (a != b) for a in items] for b in items])
    roots = np.sqrt(matrix.sum(axis=0))
    spectral_gap = 1 - np.linalg.eigvalsh(matrix / np.outer(roots, roots))[-2]
    bound = least_spectral_gap(case.similarity, items, Control())
    if seed < 2:  # so few classes have few eigenvalues, so the iteration ends early
        assert bound == 0
    else:
        assert spectral_gap - 0.2 < bound <= spectral_gap


def best_sets(count, weight):
    values = {
        items: Fraction(sum(weight(a, b) for a, b in combinations(items, 2))) / len(items)
        for items in subsets(range(count))
    }
    return [set(items) for items in values if values[items] == max(values.values())]


@given(edge_lists(7, most=8), st.integers(0, 999), st.sampled_from([0.0, 0.5, 2.0]))
def test_the_baselines_are_densest_subgraphs_of_their_complete_graphs(edges, seed, gamma):
    graph = graph_of(edges, 7)
    of_edges, of_nodes = Case(len(edges), 3, random.Random(seed)), Case(7, 3, random.Random(seed))
    found = bl_sim(graph, of_edges.similarity, gamma, Control()).subgraph
    assert set(found.edges) in best_sets(
        len(edges), lambda a, b: of_edges.between(a, b) + gamma * bool({*edges[a]} & {*edges[b]})
    )
    found = bl_den(graph, of_nodes.similarity, gamma, Control()).subgraph
    best = best_sets(7, lambda a, b: ((a, b) in edges) + gamma * of_nodes.between(a, b))
    inside = [[i for i, edge in enumerate(edges) if set(edge) <= nodes] for nodes in best]
    assert (found.edges.tolist() if found else []) in inside


@pytest.mark.parametrize("seed", range(4))
def test_baselines_are_optimal_where_classes_have_little_similarity(seed):
    """Edges that meet then decide the answer, and those differ within a class."""
    chance = random.Random(seed)
    for _ in range(100):
        edges = chance.sample(list(combinations(range(8), 2)), 6)
        similarity = Similarity([chance.randrange(2) for _ in edges], [], [], [])
        best = max(
            sum(bool({*a} & {*b}) for a, b in combinations(part, 2)) / size
            for size in range(1, 7)
            for part in combinations(edges, size)
        )
        assert bl_sim(graph_of(edges, 8), similarity, 1, Control()).value == pytest.approx(best)


@given(edge_lists(7, most=8), st.integers(0, 999), st.integers(0, 4))
def test_a_stopped_baseline_bounds_the_optimum(edges, seed, looks):
    graph, case = graph_of(edges, 7), Case(len(edges), 3, random.Random(seed))
    best, stopped = (bl_sim(graph, case.similarity, 0.5, c) for c in (Control(), StopAfter(looks)))
    assert best.value == best.upper_bound
    assert stopped.value - 1e-9 <= best.value <= stopped.upper_bound + 1e-9


@given(st.lists(st.sets(st.integers(0, 5)), min_size=1, max_size=12), st.sampled_from([0, 0.5]))
def test_tags_give_the_jaccard_similarity_in_blocks_of_any_size(sets, least):
    owned = np.array([(tag, item) for item, own in enumerate(sets) for tag in own], np.int32)
    tag_items = group(*owned.reshape(-1, 2).T.copy(), 6)
    with patch.object(tags, "_STEPS_AT_ONCE", 3):
        found = tags.TagSets(tag_items, len(sets)).similarity("jaccard", least, Control(), id)
    for a, b in combinations(range(len(sets)), 2):
        value = len(sets[a] & sets[b]) / max(1, len(sets[a] | sets[b]))
        assert found.totals(np.array([a, b])).tolist() == [value * (value >= least)] * 2


def test_similarities_stop_when_time_runs_out():
    owned = np.array([(tag, item) for item in range(16) for tag in range(4) if item >> tag & 1])
    sets = tags.TagSets(group(*owned.T.astype(np.int32, "C"), 4), 16)
    with patch.object(tags, "_STEPS_AT_ONCE", 3), pytest.raises(TimeoutError):
        sets.similarity("jaccard", 0, StopAfter(2), id)


def test_a_huge_lambda_short_of_the_last_breakpoint_is_still_solved():
    """Two near-cliques whose densities barely differ. Only the sparser has similar edges."""
    edges = list(combinations(range(21), 2))[:209] + list(combinations(range(21, 43), 2))[:219]
    similarity = Similarity([0] * 209 + [1] * 219, [0], [0], [1.0])
    explorer = Explorer(graph_of(edges), similarity, Control())
    breakpoint = explorer.frontier().solutions[-1].lambda_from
    assert explorer.for_lambda(0.9 * breakpoint).solutions[0].similarity > 0
