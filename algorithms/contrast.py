"""The densest node set under signed edge weights, such as differences between two conditions.

Without α the value is inner weight ÷ nodes (Yang et al., 2018). With α it is the sum of
(weight − α) over all pairs of the set (Lanciano, Bonchi and Gionis, 2020). Both are NP-hard, so a
tabu search gives the answer. Bounds, and on small graphs a branch and bound, say how good it is.
docs/contrast.md has the arguments.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .arrays import (
    LARGEST_WEIGHT,
    NONE,
    Counts,
    Ids,
    Mask,
    Reals,
    first_ids,
    mask_of,
    unsigned,
    where,
    wide,
)
from .control import Control
from .densest import densest_subgraph
from .graph import BoundedSet, Graph, only_edges
from .jit import inner, kernel
from .structures.lists import group

# Tabu search: starts at heavy nodes, moves allowed without a new best, and node visits in total.
_STARTS, _PATIENCE, _SCANS = 12, 80, 30_000_000
# A round of peeling removes this share of the nodes or, if more, a third of them up to this count.
_PEELED_SHARE, _PEELED_FEW = 0.05, 50
_LARGEST_MATRIX, _LARGEST_PROOF, _PROOF_STEPS = 1500, 64, 100_000_000
_ROUNDING = 1e-9


class _Signed(NamedTuple):
    """An adjacency with weights, and the objective. An `alpha` of NaN stands for density."""

    start: Counts
    neighbours: Ids
    weights: Reals
    alpha: float


def signed_densest(
    graph: Graph,
    weights: Reals,
    alpha: float | None = None,
    *,
    bounded: bool = True,
    control: Control | None = None,
) -> BoundedSet | None:
    """Return the best set found, or None if no set has a positive value.

    With `bounded=False`, the upper bound is a huge placeholder unless the set is proved optimal.

    >>> found = signed_densest(Graph([0, 0, 1, 2], [1, 2, 2, 3]), np.array([1, 1, 1, -1.0]))
    >>> found.nodes.tolist(), float(found.value), found.optimal
    ([0, 1, 2], 1.0, True)
    """
    if not (weights > (alpha or 0)).any():
        return None
    scale, control = np.abs(weights).max(), control or Control()
    weights, alpha = weights / scale, None if alpha is None else alpha / scale
    best = _search(graph, weights, alpha, control)
    value = _value(graph, weights, alpha, best)
    core = _core(graph, weights, alpha, value)
    is_proved = False
    if np.count_nonzero(core) <= _LARGEST_PROOF and not control.expired:
        best, is_proved = _branch_and_bound(graph, weights, alpha, best, core)
        value = _value(graph, weights, alpha, best)
    if is_proved:
        bound = value
    else:
        bound = _bound(graph, weights, alpha, core) if bounded else LARGEST_WEIGHT
    bound = value if bound <= value * (1 + _ROUNDING) else bound * (1 + _ROUNDING)
    return BoundedSet(where(best), Fraction(value * scale), Fraction(bound * scale))


def _value(graph: Graph, weights: Reals, alpha: float | None, nodes: Mask) -> float:
    inside, size = weights[nodes[graph.source] & nodes[graph.target]].sum(), nodes.sum()
    return float(inside / size if alpha is None else inside - alpha * size * (size - 1) / 2)


def _search(graph: Graph, weights: Reals, alpha: float | None, control: Control) -> Mask:
    """Run tabu search from the heaviest edge, a peeled set, and heavy nodes' neighbourhoods."""
    count = graph.node_count
    ends, others = np.append(graph.source, graph.target), np.append(graph.target, graph.source)
    start, places = group(ends, first_ids(len(ends)), count)
    signed = _Signed(
        start, others[places], np.tile(weights, 2)[places], math.nan if alpha is None else alpha
    )
    heaviest = weights.argmax()
    starts = [
        np.array([graph.source[heaviest], graph.target[heaviest]]),
        _peeled(graph, weights, signed),
    ]
    gains = np.bincount(ends, np.tile(weights - (alpha or 0), 2).clip(min=0), count)
    for node in np.argsort(-gains, kind="stable")[:_STARTS]:
        own = slice(start[node], start[node + 1])
        starts.append(np.append(signed.neighbours[own][signed.weights[own] > (alpha or 0)], node))
    best, best_value = mask_of(starts[0], count), -math.inf
    for nodes in starts:
        found, value = _improved(signed, nodes.astype(np.int32), _SCANS // (len(starts) * count))
        if value > best_value + _ROUNDING:
            best, best_value = found, value
        if control.expired:
            break
    return best


def _peeled(graph: Graph, weights: Reals, signed: _Signed) -> Ids:
    """Remove the nodes of least weight, in rounds. Return the best set seen."""
    source, target, count = graph.source, graph.target, graph.node_count
    nodes = best = where(np.diff(signed.start))
    best_value = -math.inf
    while len(nodes) > 1:
        if (value := _objective(signed.alpha, weights.sum(), len(nodes))) > best_value:
            best, best_value = nodes, value
        strength = np.bincount(source, weights, count) + np.bincount(target, weights, count)
        removed = max(math.ceil(_PEELED_SHARE * len(nodes)), min(len(nodes) // 3, _PEELED_FEW))
        nodes = nodes[np.argpartition(strength[nodes], removed)[removed:]]
        is_left = mask_of(nodes, count)
        inside = is_left[source] & is_left[target]
        source, target, weights = source[inside], target[inside], weights[inside]
    return best


@kernel
def _objective(alpha: float, inside: float, size: int) -> float:
    if size < 2:
        return -math.inf
    return inside / size if math.isnan(alpha) else inside - alpha * size * (size - 1) / 2


@kernel
def _ascend(graph: _Signed, member: Mask, to_set: Reals, start: Ids) -> float:
    """Add the `start` nodes, then hill-climb by single moves. Return the weight inside the set."""
    inside, size, has_moved = 0.0, len(start), True
    for first in start:
        inside += _move(graph, member, to_set, wide(first))
    while has_moved:
        has_moved = False
        for node in range(len(member)):
            sign = -1 if member[node] else 1
            after = _objective(graph.alpha, inside + sign * to_set[node], size + sign)
            if after > _objective(graph.alpha, inside, size) + _ROUNDING:
                inside += _move(graph, member, to_set, node)
                size, has_moved = size + sign, True
    return inside


@kernel
def _improved(graph: _Signed, start: Ids, most_moves: int) -> tuple[Mask, float]:
    """Climb to a local optimum, and then make the best moves that are not tabu, even at a loss."""
    member, to_set = np.zeros(len(graph.start) - 1, np.bool_), np.zeros(len(graph.start) - 1)
    inside = _ascend(graph, member, to_set, start)
    size = wide(member.sum())
    best, best_value, best_move = member.copy(), _objective(graph.alpha, inside, size), 0
    tabu_until = np.zeros(len(member), np.int64)
    for move in range(1, most_moves):
        node = _best_move(graph.alpha, member, to_set, tabu_until, move, inside, size)
        if node == NONE or move > best_move + _PATIENCE:
            break
        inside += _move(graph, member, to_set, node)
        size += 1 if member[node] else -1
        tabu_until[node] = move + 4 + move * 7 % 9  # a varying tenure breaks cycles
        value = _objective(graph.alpha, inside, size)
        if value > best_value + _ROUNDING:
            best_value, best_move = value, move
            best = member.copy()
    return best, best_value


@inner
def _move(graph: _Signed, member: Mask, to_set: Reals, node: int) -> float:
    """Add or remove a node, and return the change in the weight inside."""
    member[node] = not member[node]
    sign = 1.0 if member[node] else -1.0
    for at in range(graph.start[node], graph.start[node + 1]):
        to_set[unsigned(graph.neighbours[unsigned(at)])] += sign * graph.weights[unsigned(at)]
    return sign * to_set[node]


@kernel
def _best_move(
    alpha: float,
    member: Mask,
    to_set: Reals,
    tabu_until: Counts,
    now: int,
    inside: float,
    size: int,
) -> int:
    joins, most, leaves, least = wide(NONE), -math.inf, wide(NONE), math.inf
    for node in range(len(member)):
        if tabu_until[node] > now:
            continue
        if member[node] and to_set[node] < least:
            leaves, least = node, to_set[node]
        elif not member[node] and to_set[node] > most:
            joins, most = node, to_set[node]
    grown, shrunk = (
        _objective(alpha, inside + most, size + 1),
        _objective(alpha, inside - least, size - 1),
    )
    return joins if grown >= shrunk else leaves


def _core(graph: Graph, weights: Reals, alpha: float | None, value: float) -> Mask:
    """Mark the nodes that an optimum may hold.

    A member of a densest set has at least its density in weight inside, or the set would gain by
    losing it. With α, a member needs an edge that outweighs α.
    """
    count, is_positive = graph.node_count, weights > (alpha or 0)
    source, target, weights = (each[is_positive] for each in (graph.source, graph.target, weights))
    least = value * (1 - _ROUNDING) if alpha is None else 0
    while True:
        core = np.bincount(source, weights, count) + np.bincount(target, weights, count) > least
        inside = core[source] & core[target]
        if np.count_nonzero(~inside) <= len(inside) // 1000:
            return core
        source, target, weights = source[inside], target[inside], weights[inside]


def _bound(graph: Graph, weights: Reals, alpha: float | None, core: Mask) -> float:
    """Bound the density by that of the positive weights, and by half the largest eigenvalue."""
    inside = core[graph.source] & core[graph.target]
    graph, weights = only_edges(graph, inside), weights[inside]
    densest = densest_subgraph(graph, weights.clip(min=0))
    density = weights.clip(min=0)[densest.edges].sum() / len(densest.nodes) if densest else 0.0
    if np.count_nonzero(core) <= _LARGEST_MATRIX:
        density = min(density, np.linalg.eigvalsh(_matrix(graph, weights, core))[-1] / 2)
    if alpha is None:
        return float(density)
    sizes = np.arange(np.count_nonzero(core) + 1)
    by_size = (density * sizes - alpha * sizes * (sizes - 1) / 2).max()
    return float(min(by_size, (weights - alpha).clip(min=0).sum()))


def _matrix(graph: Graph, weights: Reals, nodes: Mask) -> Reals:
    inside, place = nodes[graph.source] & nodes[graph.target], nodes.cumsum() - 1
    matrix = np.zeros((place[-1] + 1, place[-1] + 1))
    matrix[place[graph.source[inside]], place[graph.target[inside]]] = weights[inside]
    return matrix + matrix.T


def _branch_and_bound(
    graph: Graph, weights: Reals, alpha: float | None, best: Mask, core: Mask
) -> tuple[Mask, bool]:
    """Return the best set found by branch and bound in `core`, and whether it is proved optimal."""
    matrix, nodes = _matrix(graph, weights, core) - (alpha or 0), where(core)
    order = np.argsort(-matrix.clip(min=0).sum(axis=0), kind="stable")
    matrix, nodes = np.ascontiguousarray(matrix[order][:, order]), nodes[order]
    ahead = np.triu(matrix, 1).clip(min=0).sum(axis=1)  # the positive weight to later nodes
    while True:
        value = _value(graph, weights, alpha, best)
        node_cost, to_beat = (value, 0.0) if alpha is None else (0.0, value)
        chosen = np.zeros(len(nodes), np.bool_)
        if (found := _better_set(matrix, ahead, node_cost, to_beat + _ROUNDING, chosen)) <= 0:
            return best, found == 0
        best = mask_of(nodes[chosen], len(core))


@kernel
def _better_set(matrix: Reals, ahead: Reals, node_cost: float, to_beat: float, chosen: Mask) -> int:
    """Search depth first for a set whose pair weights minus its node costs exceed `to_beat`.

    Return 1 with the set in `chosen`, 0 if there is none, or −1 if the work ran out.
    """
    count, depth, total = len(matrix), 0, 0.0
    gain = np.full(count, -node_cost)  # of adding each node to those chosen
    for _ in range(_PROOF_STEPS // count):
        if total > to_beat:
            return 1
        bound = total
        for node in range(depth, count):
            bound += max(0.0, gain[node] + ahead[node])
        if bound <= to_beat:  # go back to the last node that was taken, and leave it out
            depth -= 1
            while depth >= 0 and not chosen[depth]:
                depth -= 1
            if depth < 0:
                return 0
        sign, chosen[depth] = -1.0 if chosen[depth] else 1.0, not chosen[depth]
        total += sign * gain[depth]
        for node in range(depth + 1, count):
            gain[node] += sign * matrix[depth, node]
        depth += 1
    return -1
