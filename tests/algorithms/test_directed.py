"""The directed densest subgraph, against brute force and the answers of separate programs."""

import json
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from densegraph.algorithms.directed import directed_densest
from densegraph.algorithms.graph import Digraph

from support import SHARED, needs_shared
from support.small_graphs import shared_digraph

NODES = 7
PAIRS = list(permutations(range(NODES), 2))
SETS = np.array(list(product([0, 1], repeat=NODES)))[1:]
WEIGHTS = st.sampled_from(
    [st.just(1), st.integers(0, 9), st.floats(0.001, 1000), st.sampled_from([1e-30, 1, 1e30])]
)


@given(st.permutations(PAIRS), st.integers(1, len(PAIRS)), WEIGHTS, st.data())
def test_equals_brute_force(pairs, count, kind, data):
    source, target = np.array(pairs[:count]).T
    weights = np.array(data.draw(st.lists(kind, min_size=count, max_size=count)), float)
    matrix = np.zeros((NODES, NODES))
    matrix[source, target] = weights
    best = (SETS @ matrix @ SETS.T / np.sqrt(np.outer(SETS.sum(1), SETS.sum(1)))).max()

    found = directed_densest(Digraph(source, target), None if (weights == 1).all() else weights)

    if best == 0:
        assert found is None
        return
    assert found.density == pytest.approx(best, rel=1e-10, abs=0)
    inside = np.isin(source, found.sources) & np.isin(target, found.targets) & (weights > 0)
    assert found.arcs.tolist() == np.flatnonzero(inside).tolist()
    assert found.weight == pytest.approx(weights[inside].sum(), abs=0)


def test_finds_a_narrow_winner_of_another_shape():
    shapes, arcs, first = [(1, 143), (12, 12), (5, 29), (71, 2)], [], 0
    for height, width in shapes:
        arcs += product(range(first, first + height), range(first + 200, first + 200 + width))
        first += 400
    found = directed_densest(Digraph(*zip(*arcs, strict=True)))
    assert (len(found.sources), len(found.targets)) == (5, 29)


@pytest.mark.parametrize("ends", [([0], [0]), ([0, 0], [1, 1])])
def test_refuses_loops_and_repeats(ends):
    with pytest.raises(ValueError, match="no self-loop and no repeated arc"):
        Digraph(*ends)


@needs_shared
def test_reaches_the_expected_answers():
    for file, expected in json.loads((SHARED / "expected" / "directed.json").read_text()).items():
        found = directed_densest(shared_digraph(file)[0])
        assert {key: len(getattr(found, key)) for key in expected} == expected
