"""Blocks of directed graphs, against their definition."""

import os

import numpy as np
import pytest

from densegraph.algorithms.blocks.ranked import ranked_blocks
from densegraph.algorithms.graph import Digraph

NODES = 600


def arcs_with_hubs(seed, *blocks):
    """Draw arcs between nodes whose activity follows a power law, and add whole blocks."""
    random = np.random.default_rng(seed)
    activity = np.arange(1.0, NODES + 1) ** -0.7
    ends = [random.choice(NODES, 4000, p=activity / activity.sum()).tolist() for _ in range(2)]
    planted = {(u, v) for sources, targets in blocks for u in sources for v in targets}
    return sorted({(u, v) for u, v in zip(*ends, strict=True) if u != v} | planted)


def blocks_of(arcs, **options):
    return ranked_blocks(Digraph(*zip(*arcs, strict=True)), **options)


def sides(block):
    return block.sources.tolist(), block.targets.tolist()


PLANTED = [(range(300, 310), range(400, 408)), (range(500, 520), range(540, 555))]


def test_planted_blocks_are_found_with_their_arcs():
    arcs = arcs_with_hubs(0, *PLANTED)
    found = blocks_of(arcs)
    assert sorted(map(sides, found)) == [tuple(map(list, block)) for block in PLANTED]
    for block in found:
        sources, targets = sides(block)
        inside = [arc for arc, (u, v) in enumerate(arcs) if u in sources and v in targets]
        assert block.arcs.tolist() == inside
    assert found[0].value > found[1].value


@pytest.mark.parametrize("seed", range(5))
def test_noise_with_hubs_has_no_block(seed):
    assert blocks_of(arcs_with_hubs(seed)) == []


def test_the_least_sizes_are_kept():
    found = blocks_of(arcs_with_hubs(0, *PLANTED), min_sources=15, min_targets=12)
    assert found
    assert all(len(block.sources) >= 15 and len(block.targets) >= 12 for block in found)


def test_the_count_of_threads_changes_nothing(monkeypatch):
    arcs, answers = arcs_with_hubs(1, *PLANTED), []
    for cores in (1, 5):
        monkeypatch.setattr(os, "cpu_count", lambda cores=cores: cores)
        answers.append([(*sides(block), block.value) for block in blocks_of(arcs)])
    assert answers[0] == answers[1] != []
