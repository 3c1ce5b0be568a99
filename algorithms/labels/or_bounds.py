"""Upper bounds on the best disjunction that need no solver.

An edge is in a subgraph only with its ends, and with all the nodes of one of its labels. So let
each edge split a load of 1 into three parts: one for each end, and one that each of its labels
receives in full and spreads over its own nodes. No subgraph has more edges than its nodes' load.

Any such spread gives a bound. The most even one solves the dual of the linear relaxation, and
rounds of water-filling come close to it in a small part of the simplex method's time.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..arrays import Ids, Reals, wide
from ..control import Control
from ..jit import inner, kernel
from ..structures.lists import Lists, members
from .labelled_graph import LabelledGraph, edge_labels, label_nodes
from .objective import Objective

_ROUNDS = 100
_FIRST_SHARPNESS, _LAST_SHARPNESS = 10, 400  # of the soft maximum in `_as_one_vessel`; annealed
_ROUNDING = 1e-7


class _Spread(NamedTuple):
    load: Reals  # of each node
    kept: Reals  # what each edge leaves with its source, and with its target
    passed: Reals  # what each edge passes to its labels
    share: Reals  # what each label gives to each of its nodes
    level: Reals  # up to which each label fills its nodes
    width: Reals  # how many nodes each label fills


def bound_by_single_labels(labelled: LabelledGraph, objective: Objective, most: int) -> Fraction:
    """Bound `most` labels by `most` times the edges of the largest one, on that label's nodes."""
    sizes = set(zip(labelled.edge_counts.tolist(), labelled.node_counts.tolist(), strict=True))
    return max(objective.value(most * edges, nodes) for edges, nodes in sizes if edges)


def bound_by_loads(
    labelled: LabelledGraph, objective: Objective, control: Control, seconds: float
) -> Fraction:
    """Balance the loads for at most about `seconds`, and return the lowest upper bound seen."""
    graph, labels_of, nodes_of = labelled.graph, edge_labels(labelled), label_nodes(labelled)
    spread = _Spread(
        load=np.zeros(graph.node_count),
        kept=np.zeros((graph.edge_count, 2)),
        passed=np.zeros(graph.edge_count),
        share=np.zeros(len(nodes_of.items)),
        level=np.full(labelled.label_count, np.inf),
        width=np.ones(labelled.label_count),
    )
    deadline, bound, highest = control.clock() + seconds, math.inf, 1.0
    for sharpness in np.geomspace(_FIRST_SHARPNESS, _LAST_SHARPNESS, _ROUNDS):
        _level_edges(spread, graph.source, graph.target, labels_of, sharpness / highest)
        _level_labels(spread, labelled.label_edges, nodes_of)
        load = spread.load * (1 + _ROUNDING)
        highest, alpha = load.max(), objective.alpha
        bound = min(bound, highest if alpha is None else (load - float(alpha)).clip(0).sum())
        if control.expired or control.clock() > deadline:
            break
    return Fraction(bound)


@kernel
def _level_edges(
    spread: _Spread, source: Ids, target: Ids, labels_of: Lists, sharpness: float
) -> None:
    """Redistribute each edge's load by water-filling over its two ends and its labels as one."""
    load, kept, passed = spread.load, spread.kept, spread.passed
    for edge in range(len(source)):
        labels, u, v = members(labels_of, edge), source[edge], target[edge]
        if not len(labels):
            continue
        first, second = load[u] - kept[edge, 0], load[v] - kept[edge, 1]
        level, width = _as_one_vessel(spread, labels, sharpness)
        level = _level_of_three(first, second, level - passed[edge] / width, width)
        kept[edge, 0], kept[edge, 1] = max(0.0, level - first), max(0.0, level - second)
        load[u], load[v] = first + kept[edge, 0], second + kept[edge, 1]
        rest = max(0.0, 1 - kept[edge, 0] - kept[edge, 1])
        for label in labels:
            spread.level[label] += (rest - passed[edge]) / spread.width[label]
        passed[edge] = rest


@inner
def _as_one_vessel(spread: _Spread, labels: Ids, sharpness: float) -> tuple[float, float]:
    """Return the labels' combined level, which is a soft maximum, and their combined width."""
    top, weights, rise = 0.0, 0.0, 0.0
    for label in labels:
        top = max(top, float(spread.level[label]))
    if top == math.inf:  # in the first round
        return top, 1.0
    for label in labels:
        weight = math.exp(sharpness * (spread.level[label] - top))
        weights, rise = weights + weight, rise + weight / float(spread.width[label])
    return top + math.log(weights) / sharpness, weights / rise


@inner
def _level_of_three(first: float, second: float, third: float, third_width: float) -> float:
    """Return the level after water-filling a load of 1 over three levels, two of width 1."""
    low, high = min(first, second), max(first, second)
    poured = 1 + third * third_width
    return min(
        low + 1,
        (low + high + 1) / 2,
        poured / third_width,
        (poured + low) / (third_width + 1),
        (poured + low + high) / (third_width + 2),
    )


@kernel
def _level_labels(spread: _Spread, label_edges: Lists, nodes_of: Lists) -> None:
    """Spread the load that each label receives over its least loaded nodes, by water-filling."""
    load, share = spread.load, spread.share
    for label in range(len(spread.level)):
        nodes, first, amount = members(nodes_of, label), nodes_of.start[label], 0.0
        if not len(nodes):
            continue
        for edge in members(label_edges, label):
            amount += float(spread.passed[edge])
        for index, node in enumerate(nodes):
            load[node] -= share[first + index]
        spread.level[label], spread.width[label] = _fill(load, nodes, amount)
        for index, node in enumerate(nodes):
            share[first + index] = max(0.0, spread.level[label] - load[node])
            load[node] += share[first + index]


@inner
def _fill(load: Reals, nodes: Ids, amount: float) -> tuple[float, int]:
    """Return the level that `amount` reaches, and how many nodes lie under it."""
    level, width = math.inf, wide(0)
    while True:
        total, under = amount, 0
        for node in nodes:
            if load[node] <= level:
                total, under = total + float(load[node]), under + 1
        if under == 0 or total / under >= level:
            return level, width
        level, width = total / under, under
