"""The best conjunction of labels, by branch and bound over closed label sets.

A branch is an edge set, and its children keep the edges that carry one more label. To beat density
d, or to gain at α = d, an edge set must hold a (⌊d⌋ + 1)-core. Sharing each edge of that core
between its ends then bounds what any subset can gain. Few labels pass both tests, and only those
are tried further down. Each closed label set is visited once, as in Uno's LCM.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Counts, Ids, first_ids, where, wide
from ..control import Control
from ..densest import densest_subgraph
from ..graph import compacted, spanned_by
from ..jit import kernel
from ..structures.closure import profitable_edges
from ..structures.lists import Lists, accumulate, adjacency, members, renumber
from ..structures.peeling import peel
from .greedy import greedy
from .labelled_graph import LabelledGraph, LabelSolution, edge_labels, induced_edges
from .objective import Alpha, Objective, beats, objective_of
from .shortest import shortest_conjunction

_BOUNDED_ALONE = 1000  # unfinished labels beyond these share one bound


class _Problem(NamedTuple):
    source: Ids
    target: Ids
    edge_labels: Lists
    objective: Objective
    best: Counts  # the edges and nodes of the best subgraph so far; no edges if there is none
    node_scratch: Ids
    label_scratch: Ids  # zeros between uses


class _Branch(NamedTuple):
    labels: list[int]
    edges: Ids
    candidates: Ids  # the labels that may still be added
    implied: int  # how many labels the chosen ones are known to imply, themselves included


def exact_and(
    labelled: LabelledGraph,
    *,
    alpha: Alpha = None,
    max_labels: int | None = None,
    time_limit: float | None = None,
) -> LabelSolution | None:
    """Return the best conjunction of at most `max_labels` labels, as a shortest label set.

    The problem is NP-hard. If time runs out, the answer is the best found, never worse than the
    greedy one, with `optimal` false and an `upper_bound`. None if no label set was found to gain.

    >>> from densegraph.algorithms import Graph
    >>> triangle_and_edges = Graph([0, 0, 1, 3, 5], [1, 2, 2, 4, 6])
    >>> labels, edges = [0, 0, 0, 0, 1, 1, 1, 1], [0, 1, 2, 3, 0, 1, 2, 4]
    >>> found = exact_and(LabelledGraph(triangle_and_edges, labels, edges))
    >>> found.labels, found.optimal
    ([0, 1], True)
    """
    return search_and(labelled, alpha, max_labels, Control.limited(time_limit))[0]


def search_and(
    labelled: LabelledGraph, alpha: Alpha, max_labels: int | None, control: Control
) -> tuple[LabelSolution | None, bool]:
    """Return the best found, and whether it is proved that there is no better."""
    graph, objective = labelled.graph, objective_of(labelled.graph, alpha)
    start = greedy(labelled, "and", alpha, max_labels)
    best = np.array([len(start.edges), len(start.nodes)] if start else [0, 0], np.int64)
    scratch = np.full(graph.node_count, NONE, np.int32), np.zeros(labelled.label_count, np.int32)
    problem = _Problem(graph.source, graph.target, edge_labels(labelled), objective, best, *scratch)
    labels, unfinished = _branch_and_bound(problem, max_labels, control)
    if not (labels := labels or (start.labels if start else [])):
        return None, not unfinished
    labels = shortest_conjunction(labelled, labels, control)
    found = spanned_by(graph, induced_edges(labelled, labels, "and"))
    value = objective.value(len(found.edges), len(found.nodes))
    bound = _bound(labelled, objective, value, unfinished)
    solution = LabelSolution(found.nodes, found.edges, labels, value, objective.alpha, None, bound)
    return solution, solution.optimal


def _branch_and_bound(
    problem: _Problem, max_labels: int | None, control: Control
) -> tuple[list[int], set[int]]:
    """Return the best labels that beat `problem.best`, and each unfinished branch's first label."""
    every_label = first_ids(len(problem.label_scratch))
    pending = [_Branch([], first_ids(len(problem.source)), every_label, implied=0)]
    best: list[int] = []
    first_level = 0
    while pending and not (control.expired and pending[-1].labels):
        labels, edges, candidates, implied = pending.pop()
        sizes, shared = _count_labels(problem, edges, candidates)
        # A shared label from an earlier branch means that this closed set was visited there. With
        # a limit on labels that is no use, since it may have needed too many.
        if max_labels is None and shared > implied + np.count_nonzero(sizes == len(edges)):
            continue
        children = _children(problem, edges, candidates, sizes)
        promising, improver = _judge(problem, children, len(edges) if labels else NONE)
        if improver != NONE:
            best = [*labels, int(candidates[improver])]
        if len(labels) + 1 == max_labels:
            continue
        # Rare labels go first: they have the most candidates after them, but the fewest edges.
        promising = promising[np.argsort(sizes[promising], kind="stable")]
        ordered = candidates[promising]
        implied = shared + 1 if labels else 1
        pending += [
            _Branch(
                [*labels, int(ordered[i])], children.at(promising[i]), ordered[i + 1 :], implied
            )
            for i in reversed(range(len(promising) - 1))
        ]
        first_level = first_level or len(pending)
        if len(labels) == 1:
            control.report("Searching label sets", 1 - min(1, len(pending) / first_level))
    return best, {branch.labels[0] for branch in pending}


@kernel
def _count_labels(problem: _Problem, edges: Ids, candidates: Ids) -> tuple[Ids, int]:
    """Return on how many of the edges each candidate lies, and how many labels lie on them all."""
    count, sizes, shared = problem.label_scratch, np.empty(len(candidates), np.int32), 0
    for edge in edges:
        for label in members(problem.edge_labels, edge):
            count[label] += 1
            shared += wide(count[label] == len(edges))
    for index, label in enumerate(candidates):
        sizes[index] = count[label]
    for edge in edges:
        for label in members(problem.edge_labels, edge):
            count[label] = 0
    return sizes, shared


@kernel
def _children(problem: _Problem, edges: Ids, candidates: Ids, sizes: Ids) -> Lists:
    """Return each candidate's share of the edges."""
    start, place = np.zeros(len(candidates) + 2, np.int64), problem.label_scratch
    for index, label in enumerate(candidates):
        start[index + 2], place[label] = sizes[index], index + 1
    accumulate(start)
    items = np.empty(start[-1], np.int32)
    for edge in edges:
        for label in members(problem.edge_labels, edge):
            if place[label]:
                items[start[place[label]]] = edge
                start[place[label]] += 1
    for label in candidates:
        place[label] = 0
    return Lists(start[:-1], items)


@kernel
def _judge(problem: _Problem, children: Lists, unchanged_size: int) -> tuple[Ids, int]:
    """Return the children that may hold a better subgraph, and the new best among them, if any."""
    objective, best = problem.objective, problem.best
    promising, count, improver = np.empty(len(children.start) - 1, np.int32), 0, NONE
    for child in range(len(promising)):
        edges = members(children, child)
        price = objective if objective.edge_gain else Objective(best[1], best[0])
        least = price.node_cost // price.edge_gain + 1
        if len(edges) == unchanged_size or 2 * len(edges) < least * (least + 1):
            continue
        source, target = np.empty(len(edges), np.int32), np.empty(len(edges), np.int32)
        for index, edge in enumerate(edges):
            source[index], target[index] = problem.source[edge], problem.target[edge]
        source, target, nodes = renumber(source, target, problem.node_scratch)
        to_beat = price.edge_gain * best[0] - price.node_cost * best[1] if best[0] else -1
        if _gain_bound(source, target, len(nodes), price) <= to_beat:
            continue
        promising[count] = child
        count += 1
        gains = price.edge_gain * len(edges) >= price.node_cost * len(nodes)
        if gains and beats(objective, (len(edges), len(nodes)), (best[0], best[1])):
            best[0], best[1], improver = len(edges), len(nodes), child
    return promising[:count], improver


@kernel
def _gain_bound(source: Ids, target: Ids, node_count: int, price: Objective) -> int:
    """Bound the gain of every non-empty subset of the edges at this price. −1 if none gains."""
    least = np.full(1, price.node_cost // price.edge_gain + 1, np.int64)
    level = peel(adjacency(source, target, node_count), least)
    # However each edge's gain is shared between its ends, no subset gains more than the nodes'
    # surpluses. Start with halves, in doubled units, and move what can be moved to a poorer end.
    surplus, core_edges = np.full(node_count, -2 * price.node_cost, np.int64), 0
    for edge in range(len(source)):
        if min(level[source[edge]], level[target[edge]]) != NONE:
            source[core_edges], target[core_edges] = source[edge], target[edge]
            surplus[source[edge]] += price.edge_gain
            surplus[target[edge]] += price.edge_gain
            core_edges += 1
    for edge in range(core_edges):
        u, v = source[edge], target[edge]
        rich, poor = (u, v) if surplus[u] > surplus[v] else (v, u)
        moved = max(0, min(price.edge_gain, surplus[rich], -surplus[poor]))
        surplus[rich] -= moved
        surplus[poor] += moved
    total = 0
    for amount in surplus:
        total += max(0, wide(amount))
    return total // 2 if core_edges else -1


def _bound(
    labelled: LabelledGraph, objective: Objective, reached: Fraction, unfinished: set[int]
) -> Fraction:
    """No unfinished branch beats the best subgraph among the edges of its first label."""
    bound, counts = reached, labelled.edge_counts
    labels = sorted(unfinished, key=lambda label: -counts[label])
    groups = [labelled.label_edges.at(label) for label in labels[:_BOUNDED_ALONE]]
    if rest := labels[_BOUNDED_ALONE:]:
        groups.append(induced_edges(labelled, rest, "or"))
    for edges in groups:
        part, _ = compacted(labelled.graph, edges)
        if objective.alpha is None:
            found = densest_subgraph(part)
        else:
            gain, cost = np.full(part.edge_count, float(objective.edge_gain)), objective.node_cost
            kept = profitable_edges(
                part.source, part.target, part.node_count, gain, float(cost), 0.0
            )
            found = spanned_by(part, where(kept))
        if found and len(found.edges):
            bound = max(bound, objective.value(len(found.edges), len(found.nodes)))
    return bound
