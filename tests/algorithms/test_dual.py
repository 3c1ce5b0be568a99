from fractions import Fraction
from statistics import mean

from hypothesis import given, settings
from hypothesis import strategies as st

from densegraph.algorithms import best_friends, dual_densest, dual_dwc
from densegraph.algorithms.control import Control
from densegraph.algorithms.dual.dwc import sweep

from support.small_graphs import edge_lists, graph_of, subsets

NODES = 8
layers = edge_lists(NODES)


def inside(edges, nodes):
    return [(u, v) for u, v in edges if u in nodes and v in nodes]


def min_degree(edges, nodes):
    within = inside(edges, nodes)
    return min(sum(node in edge for edge in within) for node in nodes)


def connected_sets(edges, k):
    """Every node set in which each cut has at least k edges."""
    return [
        set(nodes)
        for nodes in subsets(range(NODES), least=2)
        for within in [inside(edges, nodes)]
        if all(
            sum((u in side) != (v in side) for u, v in within) >= k for side in subsets(nodes[1:])
        )
    ]


def maximal(sets):
    kept = [sorted(nodes) for nodes in sets if not any(nodes < other for other in sets)]
    return sorted(kept, key=lambda nodes: (-len(nodes), nodes))


def as_lists(found):
    return found and (found.k, found.min_degree, [nodes.tolist() for nodes in found.sets])


@settings(max_examples=200)
@given(
    layers,
    st.lists(layers, min_size=1, max_size=2),
    st.integers(1, 4),
    st.none() | st.integers(0, 3),
)
def test_dual_dwc_equals_brute_force(connected, dense, k, asked):
    scored = [
        (nodes, min(min_degree(h, nodes) for h in dense)) for nodes in connected_sets(connected, k)
    ]
    degree = max((degree for _, degree in scored), default=0) if asked is None else asked
    sets = maximal([nodes for nodes, reached in scored if reached >= degree])
    found = dual_dwc(graph_of(connected), [graph_of(h) for h in dense], k, min_degree=asked)
    assert as_lists(found) == ((k, degree, sets) if sets else None)


@given(edge_lists(14), edge_lists(14), st.none() | st.integers(0, 3))
def test_a_sweep_gives_what_single_runs_give(connected, dense, asked):
    g, h = graph_of(connected), [graph_of(dense)]
    singles = [as_lists(dual_dwc(g, h, k, min_degree=asked)) for k in range(1, 15)]
    assert [as_lists(found) for found in sweep(g, h, range(1, 15), asked)] == list(
        filter(None, singles)
    )


@given(layers, layers, st.integers(1, 3), st.booleans())
def test_the_average_objective_is_feasible_and_bounded(connected, dense, k, stopped):
    def density(nodes):
        return Fraction(len(inside(dense, nodes)), len(nodes))

    g, h, feasible = graph_of(connected), graph_of(dense), connected_sets(connected, k)
    found = dual_densest(g, h, k, control=Control(stopped=stopped))
    if not feasible:
        assert found is None
        return
    assert set(found.nodes) in feasible
    assert found.value == density(set(found.nodes))
    floor = 0 if stopped else max(density(set(nodes)) for nodes in dual_dwc(g, [h], k).sets)
    assert floor <= found.value <= max(map(density, feasible)) <= found.upper_bound


@settings(max_examples=200)
@given(
    st.lists(layers, min_size=1, max_size=3),
    st.sampled_from(["mm", "ma", "am", "aa"]),
    st.booleans(),
)
def test_best_friends_is_exact_when_it_says_so(edge_sets, variant, stopped):
    def value(nodes):
        degrees = [
            Fraction(min_degree(edges, nodes))
            if variant[1] == "m"
            else Fraction(2 * len(inside(edges, nodes)), len(nodes))
            for edges in edge_sets
        ]
        return min(degrees) if variant[0] == "m" else mean(degrees)

    best = max(map(value, subsets(range(NODES))))
    found = best_friends(
        [graph_of(edges) for edges in edge_sets], variant, control=Control(stopped=stopped)
    )
    if best == 0:
        assert found is None
        return
    assert value(set(found.nodes)) == found.value <= best <= found.upper_bound
    assert found.optimal or variant == "ma" or (stopped and variant == "am")
