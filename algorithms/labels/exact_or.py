"""The best disjunction of labels: greedy, then local search, then Dinkelbach on an integer program.

The program has a 0/1 variable for each label. Edges with the same label set form a class with one
variable, and so do nodes that the same labels touch. An edge class counts only if one of its labels
is chosen, and choosing a label forces in every node that it touches. Further constraints let an
edge class count only if its endpoints do. They are redundant for integer solutions, but they make
the linear relaxation far tighter.
"""

import math
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..arrays import Reals, first_ids, mask_of, where
from ..control import Control
from ..graph import spanned_by
from ..structures.lists import group
from ..structures.programs import Program
from .classes import class_pairs, label_set_classes
from .formula import best_of_labelled_edges
from .greedy import greedy
from .labelled_graph import (
    LabelledGraph,
    LabelSolution,
    induced_edges,
    label_nodes,
    nodes_touched,
    only_pairs,
)
from .local_search import LocalSearch
from .objective import Alpha, Objective, objective_of
from .or_bounds import bound_by_loads, bound_by_single_labels

_SOLVER_SLACK = 1e-6  # added to the solver's bounds, which hold only within its tolerances
_LARGEST_SCALE = 100_000
# The edge-label pairs that the solver can set up in a second. It is skipped if there is not enough
# time left to set up all of them.
_PAIRS_A_SECOND = 60_000


def exact_or(
    labelled: LabelledGraph,
    *,
    alpha: Alpha = None,
    max_labels: int | None = None,
    time_limit: float | None = None,
) -> LabelSolution | None:
    """Return the best disjunction of at most `max_labels` labels, with no redundant label.

    The problem is NP-hard. If time runs out, the answer is the best found, never worse than the
    greedy one, with `optimal` false and an `upper_bound`. The result is None if no edge has a
    label or, with `alpha`, if no label set was found for which edges − α·nodes is at least 0.

    >>> from densegraph.algorithms import Graph
    >>> triangle_and_edge = Graph([0, 0, 1, 3], [1, 2, 2, 4])
    >>> found = exact_or(LabelledGraph(triangle_and_edge, [0, 1, 1, 2], [0, 1, 2, 3]))
    >>> found.labels, found.optimal
    ([1, 0], True)
    """
    return search_or(labelled, alpha, max_labels, Control.limited(time_limit))[0]


def search_or(
    labelled: LabelledGraph, alpha: Alpha, max_labels: int | None, control: Control
) -> tuple[LabelSolution | None, bool]:
    """Return the best found, and whether it is proved that there is no better."""
    objective = objective_of(labelled.graph, alpha)
    start = greedy(labelled, "or", alpha, max_labels) or greedy(labelled, "or", None, max_labels)
    if not start or not (formula := best_of_labelled_edges(labelled, alpha)):
        return None, True
    bound = objective.value(len(formula.edges), len(formula.nodes))
    local = LocalSearch(labelled, objective, max_labels)

    def polished(labels: list[int]) -> LabelSolution:
        return _solution(labelled, objective, local.improved(labels, control))

    best = polished(start.labels)
    if max_labels:
        bound = min(bound, bound_by_single_labels(labelled, objective, max_labels))
    if best.value < bound and (seconds := control.remaining):
        bound = min(bound, bound_by_loads(labelled, objective, control, seconds / 2))
    has_time = control.remaining > len(labelled.label_edges.items) / _PAIRS_A_SECOND
    model = _Model(labelled, max_labels) if best.value < bound and has_time else None
    while model and best.value < bound and not control.expired:
        control.report(f"Best {float(best.value):.6g}, bound {float(bound):.6g}")
        labels, proved = model.improve(best, control)
        bound = bound if proved is None else min(bound, proved)
        if not labels or (found := polished(labels)).value <= best.value:
            break
        best = found
    if best.value < 0:
        return None, bound < 0
    return replace(best, upper_bound=max(bound, best.value)), best.value >= bound


def _solution(labelled: LabelledGraph, objective: Objective, labels: list[int]) -> LabelSolution:
    found = spanned_by(labelled.graph, induced_edges(labelled, labels, "or"))
    value = objective.value(len(found.edges), len(found.nodes))
    largest_first = sorted(labels, key=lambda label: -len(labelled.label_edges.at(label)))
    return LabelSolution(found.nodes, found.edges, largest_first, value, objective.alpha)


class _Model:
    """The integer program. Its variables are the labels, then edge classes, then node classes.

    `edge_examples` and `node_examples` hold one representative of each class. `needs` lists, for
    each edge class, the node classes of its endpoints.
    """

    def __init__(self, labelled: LabelledGraph, max_labels: int | None) -> None:
        self.labelled = labelled = _without_dominated(labelled)
        graph, touched = labelled.graph, label_nodes(labelled)
        self.max_labels, self.usable = max_labels, labelled.edge_counts > 0
        edge_class, self.edge_examples = label_set_classes(labelled.label_edges, graph.edge_count)
        node_class, self.node_examples = label_set_classes(touched, graph.node_count)
        self.edge_sizes, self.node_sizes = np.bincount(edge_class), np.bincount(node_class)
        self.first_edge = labelled.label_count
        self.first_node = self.first_edge + len(self.edge_sizes)
        self.edge_labels = class_pairs(labelled.label_edges, edge_class, self.edge_examples)
        self.node_labels = class_pairs(touched, node_class, self.node_examples)
        by_class = group(edge_class, first_ids(graph.edge_count), len(self.edge_sizes))
        ends = node_class[graph.source], node_class[graph.target]
        self.needs = nodes_touched(by_class, *ends, len(self.node_sizes))

    def improve(self, best: LabelSolution, control: Control) -> tuple[list[int], Fraction | None]:
        """Solve the program once, and return its best labels and an upper bound, if one is proved.

        The program maximises the gain, edges − price·nodes. The price is α if there is one.
        Otherwise it is the density of `best`, which makes this one step of Dinkelbach's method.
        """
        # Every gain is a multiple of 1 / price.denominator, so a bound can be rounded down to one.
        price = best.density if best.alpha is None else best.alpha
        scale = min(price.denominator, _LARGEST_SCALE)
        program = self._program(scale, float(price * scale))
        program.require(1, 1, self.max_labels or math.inf, (0, where(self.usable), 1))
        step = Fraction(1, price.denominator)  # two gains are equal, or differ by this at least
        start = self._values_of(best) if self.usable[best.labels].all() else None
        solved = program.solve(control, gap=float(step * scale) / 2, start=start)
        chosen = self.usable & (
            solved.values is not None and solved.values[: self.first_edge] > 0.5
        )
        labels = where(chosen).tolist()
        if not math.isfinite(solved.bound):
            return labels, None
        gain = Fraction(solved.bound / scale + min(_SOLVER_SLACK, float(step) / 4)) // step * step
        if best.alpha is None:
            # A subgraph's density is price + its gain / its nodes, and a simple graph that is
            # denser than the price has more than 2·price + 1 nodes.
            return labels, price + max(gain, Fraction(0)) / (2 * price + 1)
        return labels, gain

    def _program(self, edge_gain: float, node_cost: float) -> Program:
        gains = [
            np.zeros(self.first_edge),
            edge_gain * self.edge_sizes,
            -node_cost * self.node_sizes,
        ]
        program = Program(np.concatenate(gains), whole=self.first_edge)
        classes, (owners, labels) = np.arange(len(self.edge_sizes)), self.edge_labels
        covered = (classes, self.first_edge + classes, 1), (owners, labels, -1)
        program.require(len(classes), -math.inf, 0, *covered)
        # Each label, and then each edge class, forces in the node classes that it touches.
        for users, nodes in (
            self.node_labels[::-1],
            (self.first_edge + self.needs.owners(), self.needs.items),
        ):
            rows = np.arange(len(users))
            program.require(
                len(rows), -math.inf, 0, (rows, users, 1), (rows, self.first_node + nodes, -1)
            )
        return program

    def _values_of(self, solution: LabelSolution) -> Reals:
        graph = self.labelled.graph
        labels = mask_of(np.array(solution.labels, np.int32), self.first_edge)
        edges = mask_of(solution.edges, graph.edge_count)[self.edge_examples]
        nodes = mask_of(solution.nodes, graph.node_count)[self.node_examples]
        return np.concatenate([labels, edges, nodes]).astype(np.float64)


def _without_dominated(labelled: LabelledGraph) -> LabelledGraph:
    """Drop labels whose edges are a subset of those of another label with the same nodes.

    A label is compared with at most 50 others, so some dominated labels may remain.
    """
    touched, edge_counts = label_nodes(labelled), labelled.edge_counts
    kept_by_nodes: dict[bytes, list[set[int]]] = defaultdict(list)
    kept = np.zeros(labelled.label_count, np.bool_)
    for label in np.argsort(-edge_counts, kind="stable").tolist():
        rivals = kept_by_nodes[np.sort(touched.at(label)).tobytes()]
        edges = set(labelled.label_edges.at(label).tolist())
        if not any(edges <= rival for rival in rivals[:50]):
            kept[label] = True
            rivals.append(edges)
    return only_pairs(labelled, np.repeat(kept, edge_counts))
