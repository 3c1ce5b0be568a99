"""The best conjunction of labels, by branch and bound over closed label sets.

A branch is an edge set, and its children keep the edges that carry one more label. Few children
may hold a better subgraph, and only their labels are tried further down. Each closed label set is
visited once, as in Uno's LCM.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..arrays import NONE, Ids, first_ids, where, wide
from ..control import Control
from ..densest import densest_subgraph
from ..graph import compacted, spanned_by
from ..jit import inner, kernel
from ..structures.closure import profitable_edges
from ..structures.lists import Lists, members
from .and_bounds import Judge, judge_of, judged
from .greedy import greedy
from .labelled_graph import LabelledGraph, LabelSolution, edge_labels, induced_edges
from .objective import Alpha, Objective, objective_of
from .shortest import shortest_conjunction

_BOUNDED_ALONE = 1000  # so many unfinished labels get a bound each; the rest share one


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
    judge = judge_of(graph, objective, start)
    labels, unfinished = _branch_and_bound(labelled, judge, max_labels, control)
    if not (labels := labels or (start.labels if start else [])):
        return None, not unfinished
    labels = shortest_conjunction(labelled, labels, control)
    found = spanned_by(graph, induced_edges(labelled, labels, "and"))
    value = objective.value(len(found.edges), len(found.nodes))
    bound = _bound(labelled, objective, value, unfinished)
    solution = LabelSolution(found.nodes, found.edges, labels, value, objective.alpha, None, bound)
    return solution, solution.optimal


def _branch_and_bound(
    labelled: LabelledGraph, judge: Judge, max_labels: int | None, control: Control
) -> tuple[list[int], set[int]]:
    """Return the best labels that beat `judge.best`, and each unfinished branch's first label."""
    labels_of, scratch = edge_labels(labelled), np.zeros(labelled.label_count, np.int32)
    pending = [_Branch([], first_ids(len(judge.source)), first_ids(len(scratch)), implied=0)]
    best: list[int] = []
    first_level = 0
    while pending and not (control.expired and pending[-1].labels):
        labels, edges, candidates, implied = pending.pop()
        sizes = np.empty(len(candidates), np.int32)
        shared = _count_labels(labels_of, scratch, edges, candidates, sizes)
        # A shared label from an earlier branch means that this closed set was visited there. Under
        # `max_labels` we cannot skip it, since that branch may have needed too many labels.
        if max_labels is None and shared > implied + np.count_nonzero(sizes == len(edges)):
            continue
        children = _children(labels_of, scratch, edges, candidates, sizes)
        promising, improver = judged(judge, children, len(edges) if labels else NONE)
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
def _count_labels(labels_of: Lists, count: Ids, edges: Ids, candidates: Ids, sizes: Ids) -> int:
    """Count each candidate's edges into `sizes`, and return how many labels lie on all `edges`.

    `count` has a 0 for each label, and is left that way.
    """
    shared = _tally(labels_of, count, edges, 1)
    for index in range(len(candidates)):
        sizes[index] = count[candidates[index]]
    _tally(labels_of, count, edges, -1)
    return shared


@inner
def _tally(labels_of: Lists, count: Ids, edges: Ids, step: int) -> int:
    shared = 0
    for edge in edges:
        for label in members(labels_of, edge):
            count[label] += step
            shared += wide(count[label] == len(edges))
    return shared


def _children(labels_of: Lists, scratch: Ids, edges: Ids, candidates: Ids, sizes: Ids) -> Lists:
    """Return, for each candidate label, those of `edges` that carry it."""
    start = np.zeros(len(candidates) + 2, np.int64)
    sizes.cumsum(out=start[2:])
    children = Lists(start[:-1], np.empty(start[-1], np.int32))
    scratch[candidates] = first_ids(len(candidates)) + 1
    _share_out(labels_of, edges, scratch, children)
    scratch[candidates] = 0
    return children


@kernel
def _share_out(labels_of: Lists, edges: Ids, place: Ids, children: Lists) -> None:
    """Append each edge to its candidate labels' lists. As in `group`, starts serve as cursors."""
    for edge in edges:
        for label in members(labels_of, edge):
            if place[label]:
                children.items[children.start[place[label]]] = edge
                children.start[place[label]] += 1


def _bound(
    labelled: LabelledGraph, objective: Objective, reached: Fraction, unfinished: set[int]
) -> Fraction:
    """Return an upper bound, from the best subgraph within each unfinished branch's first label."""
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
