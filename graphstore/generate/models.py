"""The random models. Each takes a generator and its kind's options."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.random import Generator
from numpy.typing import NDArray

from ..model.errors import DensegraphError, suggest
from ..model.graph_tables import GraphTables, arrow_table
from ..model.parameters import parse_params, with_defaults
from ..model.rows import Row
from .kinds import KINDS, OPTIONS
from .office import office
from .sampling import (
    Pairs,
    by_weight,
    chance_pairs,
    clique,
    graph_of,
    is_among,
    named,
    require_size,
    uniform_pairs,
    weighted_pairs,
)

_TARGETS = 5
_BLOCKS, _BLOCK_SIZE = 5, 50


def generate_graph(kind: str, options: Mapping[str, Any]) -> tuple[GraphTables, Row]:
    if kind not in KINDS:
        raise DensegraphError(f"There is no kind of graph {kind!r}. {suggest(kind, KINDS)}")
    defaults = {"seed": 0, **KINDS[kind].defaults}
    declared = [
        replace(each, default=defaults[each.name]) for each in OPTIONS if each.name in defaults
    ]
    settings = with_defaults(declared, parse_params(declared, options, kind))
    model = office if kind == "office" else globals()[kind.replace("-", "_")]
    seed = settings.pop("seed")
    return model(np.random.default_rng(seed), **settings), {"kind": kind, "seed": seed}


def planted_and(random: Generator, nodes: int, labels: int, noise: float) -> GraphTables:
    """Plant a clique on nodes 0 to 19 with all 5 target labels, and 5 decoys that each lack one."""
    cliques = [clique(0, 20)] + [clique(20 + 10 * index, 10) for index in range(_TARGETS)]
    carried = np.vstack([np.ones(_TARGETS, np.bool_), ~np.eye(_TARGETS, dtype=np.bool_)])
    targets = carried.repeat([pairs.shape[1] for pairs in cliques], axis=0)
    return _with_noise(random, np.hstack(cliques), targets, nodes, labels, noise)


def planted_or(random: Generator, nodes: int, labels: int, noise: float) -> GraphTables:
    """Plant a clique on nodes 0 to 39, each of whose edges has one of the five target labels."""
    planted = clique(0, 40)
    targets = np.eye(_TARGETS, dtype=np.bool_)[random.permutation(planted.shape[1]) % _TARGETS]
    return _with_noise(random, planted, targets, nodes, labels, noise)


def _with_noise(
    random: Generator,
    planted: Pairs,
    targets: NDArray[np.bool_],
    nodes: int,
    labels: int,
    noise: float,
) -> GraphTables:
    """Remove planted edges, add other edges and other labels, each with the chance `noise`."""
    if nodes <= planted.max() or labels < _TARGETS:
        raise DensegraphError(f"This kind needs {planted.max() + 1} nodes and {_TARGETS} labels.")
    require_size(nodes * nodes / 2 * noise * labels + planted.size * labels)
    kept, extra = random.random(planted.shape[1]) >= noise, chance_pairs(random, nodes, noise)
    pairs = np.hstack([planted[:, kept], extra[:, ~is_among(extra, planted)]])
    carries = random.random((pairs.shape[1], labels), np.float32) < noise
    carries[:, :_TARGETS] = False
    carries[: kept.sum(), :_TARGETS] = targets[kept]
    names = [f"{'target' if i < _TARGETS else 'noise'}{i + 1}" for i in range(labels)]
    return graph_of(pairs, labels=_label_lists(carries.sum(axis=1), carries.nonzero()[1], names))


def _label_lists(counts: NDArray[np.int64], ids: NDArray[np.int64], names: list[str]) -> pa.Array:
    return pa.LargeListArray.from_arrays(np.append(0, counts.cumsum()), named(ids, names))


def random_similar(random: Generator, nodes: int, edges: int, share: float) -> GraphTables:
    tables = graph_of(uniform_pairs(random, nodes, edges))
    pairs = chance_pairs(random, edges, share)
    first, second = pairs[:, np.lexsort(pairs[::-1])].astype(np.int32)
    columns = {"first": first, "second": second, "similarity": 1 - random.random(len(first))}
    return replace(tables, similarities=arrow_table(columns))


def five_blocks(random: Generator) -> GraphTables:
    """Draw blocks 1 to 5 of 50 nodes. Block i has edge probability i/10 in G, (6 − i)/10 in H."""
    pairs = clique(0, _BLOCKS * _BLOCK_SIZE)
    block, other = pairs // _BLOCK_SIZE + 1
    chances = np.where(block == other, [block / 10, (6 - block) / 10], [[2e-4], [0.1]])
    layer, pair = (random.random(chances.shape) < chances).nonzero()
    return graph_of(pairs[:, pair], layer=named(layer, ["G", "H"]))


def power_law(
    random: Generator, nodes: int, edges: int, labels: int, labels_per_edge: float, exponent: float
) -> GraphTables:
    require_size(edges * labels_per_edge)
    pairs = weighted_pairs(random, _expected_degrees(nodes, exponent), edges)
    counts = 1 + random.poisson(labels_per_edge - 1, edges)
    drawn = by_weight(random, 1 / np.arange(10, labels + 10), int(counts.sum()))  # Zipf's law
    return graph_of(pairs, labels=_label_lists(counts, drawn, [f"w{i + 1}" for i in range(labels)]))


def power_law_dual(
    random: Generator, nodes: int, edges: int, dense_edges: int, exponent: float
) -> GraphTables:
    degrees = _expected_degrees(nodes, exponent)
    layers = [
        weighted_pairs(random, degrees * random.lognormal(0, 0.5, nodes), count)
        for count in (edges, dense_edges)
    ]
    return graph_of(
        np.hstack(layers), layer=named(np.repeat([0, 1], [edges, dense_edges]), ["G", "H"])
    )


def _expected_degrees(nodes: int, exponent: float) -> NDArray[np.float64]:
    return np.arange(10.0, nodes + 10) ** (-1 / (exponent - 1))
