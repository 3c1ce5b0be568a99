"""The greedy searches of Kumpulainen and Tatti, "Dense subgraphs induced by edge labels", 2023."""

from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from ..arrays import Counts, as_count, mask_of
from ..cores import core_numbers
from ..graph import spanned_by
from ..jit import kernel
from .greedy_and import and_steps
from .greedy_or import or_steps
from .labelled_graph import LabelledGraph, LabelSolution, Mode, induced_edges, only_pairs
from .objective import Alpha, Objective, beats, objective_of

_ALPHA_GRID = 64
_ALPHA_HALVINGS = 20


def greedy_and(labelled: LabelledGraph, *, alpha: Alpha = None) -> LabelSolution | None:
    """Find labels such that the edges with all of them are dense, by adding the best in turn.

    With `alpha`, maximise edges − α·nodes, and return None if that stays below zero. A heuristic
    with no guarantee, in O(p log |L|) for p edge-label pairs.

    >>> from densegraph.algorithms import Graph
    >>> tailed_triangle = Graph([0, 0, 1, 2, 4], [1, 2, 2, 3, 5])
    >>> labelled = LabelledGraph(tailed_triangle, [0, 0, 0, 0, 1], [0, 1, 2, 4, 3])
    >>> greedy_and(labelled).labels
    [0]
    """
    return greedy(labelled, "and", alpha)


def greedy_or(labelled: LabelledGraph, *, alpha: Alpha = None) -> LabelSolution | None:
    """Find labels such that the edges with any of them are dense, by adding the best in turn.

    As `greedy_and`, in O(p log² p).

    >>> from densegraph.algorithms import Graph
    >>> triangle = Graph([0, 0, 1], [1, 2, 2])
    >>> greedy_or(LabelledGraph(triangle, [0, 1, 1], [0, 1, 2])).labels
    [1, 0]
    """
    return greedy(labelled, "or", alpha)


def greedy(
    labelled: LabelledGraph, mode: Mode, alpha: Alpha = None, max_labels: int | None = None
) -> LabelSolution | None:
    """Return the best subgraph of the first `max_labels` greedy steps; the earliest wins a tie."""
    objective = objective_of(labelled.graph, alpha)
    if max_labels is not None:
        as_count(max_labels, "max_labels", 1)
    steps = (and_steps if mode == "and" else or_steps)(labelled, objective)
    if not len(steps.labels):
        return None
    best = _earliest_best(
        steps.edges[:max_labels].copy(), steps.nodes[:max_labels].copy(), objective
    )
    value = objective.value(steps.edges[best], steps.nodes[best])
    if value < 0:
        return None
    labels = steps.labels[: best + 1].tolist()
    found = spanned_by(labelled.graph, induced_edges(labelled, labels, mode))
    return LabelSolution(found.nodes, found.edges, labels, value, objective.alpha, steps)


@kernel
def _earliest_best(edges: Counts, nodes: Counts, objective: Objective) -> int:
    best = 0
    for step in range(len(edges)):
        if beats(objective, (edges[step], nodes[step]), (edges[best], nodes[best])):
            best = step
    return best


def largest_alpha(labelled: LabelledGraph, mode: Mode) -> LabelSolution | None:
    """Return the greedy answer at the largest α found to have one.

    A heuristic may fail at one α and succeed at a larger one, which misleads plain bisection. So
    this walks down a grid from a bound on all densities, and bisects above the first success.
    """
    spacing = Fraction(int(core_numbers(labelled.graph).max(initial=0)), _ALPHA_GRID)
    grid = (greedy(labelled, mode, step * spacing) for step in range(_ALPHA_GRID, -1, -1))
    best = next(filter(None, grid), None)
    if best is None or best.alpha is None:
        return None
    high = best.alpha + spacing
    for _ in range(_ALPHA_HALVINGS):
        # An answer's own density is the largest α that it could serve, and often the exact end.
        if best.value > 0 and (own := greedy(labelled, mode, best.density)):
            best, high = own, max(high, best.density + spacing / _ALPHA_GRID)
        middle = ((best.alpha or 0) + high) / 2
        if found := greedy(labelled, mode, middle):
            best = found
        else:
            high = middle
    return best


def in_turn(
    labelled: LabelledGraph, search: Callable[[LabelledGraph], LabelSolution | None]
) -> Iterator[LabelSolution]:
    """Yield edge-disjoint solutions, by searching again without the edges of each one."""
    while found := search(labelled):
        yield found
        used = mask_of(found.edges, labelled.graph.edge_count)
        labelled = only_pairs(labelled, ~used[labelled.label_edges.items])


def with_support(labelled: LabelledGraph, share: float) -> LabelledGraph:
    """Drop the labels that lie on less than this share of the edges."""
    least = float(Fraction(str(share)) * labelled.graph.edge_count)
    return only_pairs(labelled, np.repeat(labelled.edge_counts >= least, labelled.edge_counts))
