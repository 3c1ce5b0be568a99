"""The densest subgraph with at most a given number of nodes.

Peeling and tabu search find a good set. A better one would lie in a core of the graph, whose
degrees bound it. Where that leaves a gap, branch and bound tries to close it.
"""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Ids, Reals, as_count, as_weights, first_ids, mask_of
from ..control import Budget, Control
from ..densest import densest_subgraph
from ..graph import BoundedSet, Graph, Subgraph
from .branching import explore, tree_of
from .core import Core, bound_by_degrees, links_of, narrowed, peeled_to
from .swaps import empty_walk, walk_from

_FINEST = 2.0**32
_SWAP_WORK, _WORK_FOR_EACH_START, _STARTS_FOR_EACH_NODE = 120_000_000, 50_000, 2
_BRANCH_WORK, _BETWEEN_LOOKS = 150_000_000, 10_000_000
_LARGEST_TO_BRANCH = 5_000


def densest_at_most(
    graph: Graph,
    max_nodes: int,
    weights: ArrayLike | None = None,
    *,
    control: Control | None = None,
) -> BoundedSet | None:
    """Find at most `max_nodes` nodes with the most edges (or weight) per node; None if that is 0.

    The problem is NP-hard, so the answer has an `upper_bound`, and is `optimal` if it meets that.
    With no time limit the work is bounded and the answer is always the same. Unless the weights are
    whole numbers up to 2^32, a proof holds to within 2^-32 of the largest weight for each edge.

    >>> found = densest_at_most(Graph([0, 0, 0, 1, 1, 3], [1, 2, 3, 2, 3, 4]), 3)
    >>> found.value, found.optimal
    (Fraction(1, 1), True)
    """
    most, count = as_count(max_nodes, "max_nodes", 2), graph.edge_count
    if (unlimited := densest_subgraph(graph, weights)) is None:
        return None
    weight = np.ones(count) if weights is None else as_weights(weights, "weights", count)
    given = Core(first_ids(graph.node_count), graph.source, graph.target, weight)
    nodes, bound = unlimited.nodes, _value(given, unlimited.nodes)
    if len(nodes) > most:
        whole, unit = _in_whole_numbers(weight)
        search = _Search(given._replace(weight=whole), most, unlimited, control or Control())
        search.swap()
        search.branch()
        nodes = search.nodes
        bound = 0 if search.proved else min(bound, search.bound * unit)
    value = _value(given, nodes)
    return BoundedSet(nodes, value, max(value, Fraction(bound)))


def _value(graph: Core, nodes: Ids) -> Fraction:
    return Fraction(math.fsum(graph.within(mask_of(nodes, len(graph.names))).weight)) / len(nodes)


def _in_whole_numbers(weight: Reals) -> tuple[Reals, Fraction]:
    """Return the weights in some unit, rounded up so that bounds hold, and that unit."""
    largest = float(weight.max())
    if largest <= _FINEST and (weight == np.floor(weight)).all():
        return weight, Fraction(1)
    return np.ceil(weight / largest * _FINEST), Fraction(largest) / int(_FINEST)


class _Search:
    """The best set so far, the core that would hold a better one, and a bound on that."""

    def __init__(self, graph: Core, most: int, unlimited: Subgraph, control: Control) -> None:
        self.most, self.control = most, control
        densest = graph.within(mask_of(unlimited.nodes, len(graph.names)))
        self.core, self.bound, self.value = graph, densest.density(), Fraction(0)
        heaviest = graph.weight.argmax()
        self._offer(np.array([graph.source[heaviest], graph.target[heaviest]]), graph.weight.max())
        peeled = peeled_to(densest, most)
        self._offer(peeled.names, peeled.weight.sum())
        self._narrow()

    @property
    def proved(self) -> bool:
        return self.value >= self.bound

    def swap(self) -> None:
        """Run tabu search from the best set, then from random nodes, favouring heavy ones."""
        core, links, budget = self.core, self.links, Budget(self.control, _SWAP_WORK)
        walk, count = empty_walk(len(core.names)), len(core.names)
        luck = np.random.default_rng(0).random((_STARTS_FOR_EACH_NODE, count))
        seeds = np.argsort(-luck * links.heaviest(self.most - 1), axis=None, kind="stable") % count
        start = np.flatnonzero(np.isin(core.names, self.nodes))
        for number, seed in enumerate(seeds):
            if self.proved or budget.spent:
                break
            start = (start if number == 0 and len(start) else np.array([seed])).astype(np.int32)
            total, size, work = walk_from(links, walk, start, self.most, number)
            self._offer(core.names[walk.best[:size]], total)
            budget.work -= work + _WORK_FOR_EACH_START
        if not self.proved and not self.control.expired:
            self._narrow()

    def branch(self) -> None:
        if self.proved or len(self.core.names) > _LARGEST_TO_BRANCH:
            return
        tree = tree_of(self.links, self.most, *self.value.as_integer_ratio())
        budget, over = Budget.of_proof(self.control, _BRANCH_WORK), False
        while not (over or budget.spent):
            over = explore(self.links, tree, _BETWEEN_LOOKS)
            budget.work -= _BETWEEN_LOOKS
        if tree.best.any():
            found = self.core.within(tree.best)
            self._offer(found.names, found.weight.sum())
        if over:
            self.bound = self.value

    def _offer(self, nodes: Ids, total: float) -> None:
        if (value := Fraction(int(total), len(nodes))) > self.value:
            self.nodes, self.value = np.sort(nodes), value
            self.control.report(f"The best so far is {float(value / self.bound):.0%} of the bound")

    def _narrow(self) -> None:
        self.core = narrowed(self.core, self.value)
        self.links = links_of(self.core)
        self.bound = min(self.bound, bound_by_degrees(self.links, self.most))
