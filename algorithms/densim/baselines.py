"""The DenSim paper's two baselines, solved exactly.

Each is the densest subgraph of a complete weighted graph, on the nodes (BLDen) or on the edges
(BLSim). A pair weighs its similarity plus a bonus if it is adjacent. That is DenSim's problem at
λ = 0 with the adjacent pairs as `Links`, so the complete graph is never built.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Ids, first_ids, mask_of
from ..control import Control
from ..graph import Graph, Subgraph, edges_within, spanned_by
from ..jit import kernel
from ..structures.lists import Lists, group, members
from .problem import Links, Problem
from .similarity import Similarity
from .solve import local_search, maximise

_NEGLIGIBLE = 1e-50


class Best(NamedTuple):
    subgraph: Subgraph | None
    value: float  # its density in the complete graph
    upper_bound: float  # equals `value`, unless time ran out before the proof


def bl_den(graph: Graph, node_similarity: Similarity, gamma: float, control: Control) -> Best:
    """Solve BLDen, where two nodes weigh 1 if they are adjacent, plus γ times their similarity.

    The subgraph has the edges among the best nodes, and is None if there are none.
    """
    # The solver gets the weights divided by γ. If γ is about 0, drop the similarity instead.
    if gamma < _NEGLIGIBLE:
        gamma = 1
        node_similarity = Similarity(np.zeros(graph.node_count, np.int32), [], [], [])
    joined = Links(graph.source, graph.target, 1 / gamma)
    nodes, value, bound = _best_items(Problem(node_similarity, links=joined), control)
    edges = edges_within(graph, mask_of(nodes, graph.node_count))
    return Best(spanned_by(graph, edges) if len(edges) else None, gamma * value, gamma * bound)


def bl_sim(graph: Graph, similarity: Similarity, gamma: float, control: Control) -> Best:
    """Solve BLSim, where two edges weigh their similarity, plus γ if they share a node."""
    meeting = Links(*_edges_that_meet(graph), gamma) if gamma else None
    edges, value, bound = _best_items(Problem(similarity, links=meeting), control)
    return Best(spanned_by(graph, edges), value, bound)


def _best_items(problem: Problem, control: Control) -> tuple[Ids, float, float]:
    totals = problem.totals(problem.items)
    start = local_search(problem, 0.0, [problem.choice(problem.items, totals)], control)
    best, proved, _ = maximise(problem, 0.0, [start], control)
    return best.items, best.similarity, max(best.similarity, 0 if proved else totals.max() / 2)


def _edges_that_meet(graph: Graph) -> tuple[Ids, Ids]:
    ends = np.stack([graph.source, graph.target], axis=1).ravel()
    return _pairs_within(group(ends, first_ids(graph.edge_count).repeat(2), graph.node_count))


@kernel
def _pairs_within(lists: Lists) -> tuple[Ids, Ids]:
    count = 0
    for owner in range(len(lists.start) - 1):
        count += len(members(lists, owner)) * (len(members(lists, owner)) - 1) // 2
    first, second, count = np.empty(count, np.int32), np.empty(count, np.int32), 0
    for owner in range(len(lists.start) - 1):
        items = members(lists, owner)
        for index, item in enumerate(items):
            for earlier in items[:index]:
                first[count], second[count] = earlier, item
                count += 1
    return first, second
