"""Pruning for the exact conjunction search: find the edge sets that may hold a better subgraph.

To beat density d, or to gain at α = d, an edge set must hold a (⌊d⌋ + 1)-core. Sharing each edge of
that core between its ends then bounds what any subset can gain.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Counts, Ids, Mask, where, wide
from ..graph import Graph, Subgraph
from ..jit import inner, kernel
from ..structures.lists import Lists, members
from .objective import Objective, beats

_SWEEPS = 32  # of peeling; stopping early leaves extra edges, which only weakens the bound


class Judge(NamedTuple):
    source: Ids
    target: Ids
    objective: Objective
    best: Counts  # the edges and nodes of the best subgraph so far; no edges if there is none
    degree: Ids  # zeros between uses
    surplus: Counts
    core: Ids


def judge_of(graph: Graph, objective: Objective, start: Subgraph | None) -> Judge:
    best = np.array([len(start.edges), len(start.nodes)] if start else [0, 0], np.int64)
    by_node = np.zeros(graph.node_count, np.int32), np.zeros(graph.node_count, np.int64)
    core = np.empty(graph.edge_count, np.int32)
    return Judge(graph.source, graph.target, objective, best, *by_node, core)


def judged(judge: Judge, edge_sets: Lists, unchanged_size: int) -> tuple[Ids, int]:
    """Return the indices of the sets that may hold a better subgraph, and of the new best or NONE.

    It updates `judge.best`. Sets of `unchanged_size` edges equal their parent, and are skipped.
    """
    promising = np.zeros(len(edge_sets.start) - 1, np.bool_)
    improver = _judge_each(judge, edge_sets, unchanged_size, promising)
    return where(promising), improver


@kernel
def _judge_each(judge: Judge, edge_sets: Lists, unchanged_size: int, promising: Mask) -> int:
    objective, best, improver = judge.objective, judge.best, NONE
    for index in range(len(promising)):
        edges = members(edge_sets, index)
        price = objective if objective.edge_gain else Objective(best[1], best[0])
        least = price.node_cost // price.edge_gain + 1
        if len(edges) == unchanged_size or 2 * len(edges) < least * (least + 1):
            continue
        node_count, core_size = _cut_to_core(judge, edges, least)
        to_beat = price.edge_gain * best[0] - price.node_cost * best[1] if best[0] else -1
        if not core_size or _gain_bound(judge, core_size, price) <= to_beat:
            continue
        promising[index] = True
        gains = price.edge_gain * len(edges) >= price.node_cost * node_count
        if gains and beats(objective, (len(edges), node_count), (best[0], best[1])):
            best[0], best[1], improver = len(edges), node_count, index
    return improver


@inner
def _cut_to_core(judge: Judge, edges: Ids, least: int) -> tuple[int, int]:
    """Peel to the `least`-core in `judge`. Return the node count before, and edge count after."""
    degree, core, node_count, size = judge.degree, judge.core, 0, len(edges)
    for place in range(size):
        core[place], u, v = edges[place], judge.source[edges[place]], judge.target[edges[place]]
        node_count += wide(degree[u] == 0) + wide(degree[v] == 0)
        degree[u] += 1
        degree[v] += 1
    for _ in range(_SWEEPS):
        before, size = size, 0
        for place in range(before):
            u, v = judge.source[core[place]], judge.target[core[place]]
            goes = wide(min(degree[u], degree[v]) < least)
            degree[u] -= goes
            degree[v] -= goes
            core[size] = core[place]
            size += 1 - goes
        if size == before:
            break
    return node_count, size


@inner
def _gain_bound(judge: Judge, size: int, price: Objective) -> int:
    """Return an upper bound on the gain of any subset of the core.

    However each edge's gain is split between its ends, the sum of the nodes' positive surpluses
    is a bound. Start with halves, in doubled units, and then shift gain to ends with a deficit.
    """
    source, target, _, _, degree, surplus, core = judge
    for place in range(size):
        u, v = source[core[place]], target[core[place]]
        surplus[u] = degree[u] * price.edge_gain - 2 * price.node_cost
        surplus[v] = degree[v] * price.edge_gain - 2 * price.node_cost
    for place in range(size):
        u, v = source[core[place]], target[core[place]]
        rich, poor = (u, v) if surplus[u] > surplus[v] else (v, u)
        moved = max(0, min(price.edge_gain, surplus[rich], -surplus[poor]))
        surplus[rich] -= moved
        surplus[poor] += moved
    total = 0
    for place in range(size):
        u, v = source[core[place]], target[core[place]]
        total += max(0, surplus[u]) + max(0, surplus[v])
        surplus[u] = surplus[v] = degree[u] = degree[v] = 0
    return wide(total // 2)
