"""The densest node set in one layer that is k-edge-connected in another: a heuristic with a bound.

The problem is NP-hard (Wu, Jin, Zhu and Zhang, ICDE 2015). Every answer lies in one maximal
k-edge-connected subgraph, so the densest subgraph inside those bounds it. The search starts from
that subgraph, from its surroundings and from the minimum-degree sets, and adds and drops nodes.
"""

from fractions import Fraction

import numpy as np

from ..arrays import NONE, Ids, Mask, mask_of, set_numbers, where
from ..control import Budget, Control
from ..densest import densest_subgraph
from ..graph import BoundedSet, Graph, degrees, edges_within
from .connectivity import inside, maximal_sets
from .stack import Stack, stack_of, within

_WORK = 40_000_000  # edges looked at
_WORK_FOR_EACH_TRY = 10_000
_STARTS_FROM_LEVELS = 3


def dual_densest(
    connected: Graph, dense: Graph, k: int, *, control: Control | None = None
) -> BoundedSet | None:
    """Find a k-edge-connected set of `connected` with many edges per node in `dense`.

    Unless `control` expires first, it is never less dense than any set that `dual_dwc` returns.
    None if there is no such set.

    >>> path, triangle = Graph([0, 1, 2], [1, 2, 3]), Graph([0, 0, 1], [1, 3, 3])
    >>> found = dual_densest(path, triangle, 1)
    >>> found.value, found.upper_bound
    (Fraction(3, 4), Fraction(1, 1))
    """
    whole = stack_of([connected, dense])
    if not (parts := maximal_sets(whole, k, 0)):
        return None
    search = _Search(inside(whole, parts), k, control or Control())
    densest = densest_subgraph(search.dense)
    if densest is None:
        return BoundedSet(parts[0], Fraction(0), Fraction(0))
    starts = search.starts(parts, mask_of(densest.nodes, search.count))
    best, work = starts[0], _WORK
    for start in starts:
        if search.density(best) < densest.density:
            best = max(best, search.improved(start, work // 2), key=search.density)
            work += search.budget.work - work // 2  # each start may use half of what is left
    return BoundedSet(search.names[best], search.density(best), densest.density)


class _Search:
    """Local search among k-edge-connected sets, which are masks over the stack's nodes."""

    def __init__(self, stack: Stack, k: int, control: Control) -> None:
        self.names, self.count, self.k = stack.nodes, len(stack.nodes), k
        self.stack = stack._replace(nodes=np.arange(self.count, dtype=np.int32))
        self.connected, self.dense = _layer(stack, 0), _layer(stack, 1)
        self.control, self.budget = control, Budget(control, 0)

    def density(self, nodes: Mask) -> Fraction:
        return Fraction(len(edges_within(self.dense, nodes)), int(nodes.sum()))

    def starts(self, parts: list[Ids], densest: Mask) -> list[Mask]:
        """Return start sets: the best at each minimum degree, and some grown around `densest`."""
        by_level, stack = [], self.stack
        sets = [np.searchsorted(self.names, part).astype(np.int32) for part in parts]
        while sets:
            stack = inside(stack, sets)
            level = int(degrees(_layer(stack, 1)).min()) + 1  # the next at which the sets change
            by_level.append(self._densest_of(stack, sets))
            sets = [] if self.control.expired else maximal_sets(stack, self.k, level)
        starts = sorted(by_level, key=self.density, reverse=True)[:_STARTS_FROM_LEVELS]
        for _ in range(3):
            if self.control.expired:
                break
            if (found := self._best_part(self.stack, densest)) is not None:
                starts.append(found)
            densest = densest | (_neighbours_in(self.connected, densest) > 0)
        distinct = {start.tobytes(): start for start in [*starts, by_level[0]]}
        return sorted(distinct.values(), key=self.density, reverse=True)

    def improved(self, nodes: Mask, work: float) -> Mask:
        self.budget.work = work
        while not self.budget.spent:
            better = self._grown(self._trimmed(nodes))
            if self.density(better) <= self.density(nodes):
                break
            nodes = better
        return nodes

    def _grown(self, nodes: Mask) -> Mask:
        """Add nodes that raise the density. With k edges into the set, they keep it connected."""
        while True:
            self.budget.work -= self.dense.edge_count // 4
            worthwhile = _neighbours_in(self.dense, nodes) > float(self.density(nodes))
            joining = ~nodes & worthwhile & (_neighbours_in(self.connected, nodes) >= self.k)
            if not joining.any() or self.budget.work < -_WORK or self.control.expired:
                return nodes
            nodes = nodes | joining

    def _trimmed(self, nodes: Mask) -> Mask:
        """Drop low-degree nodes in batches. If dropping a batch does not help, try its halves."""
        degree, density = _neighbours_in(self.dense, nodes), self.density(nodes)
        weak = where(nodes & (degree < float(density)))
        # Those with few edges in the connected layer are the least likely to hold the set together.
        weak = weak[np.lexsort((_neighbours_in(self.connected, nodes)[weak], degree[weak]))]
        batches, stack = [weak], within(self.stack, nodes)
        while batches and not self.budget.spent:
            batch = batches.pop()
            batch = batch[nodes[batch]]
            if not len(batch):
                continue
            found = self._best_part(stack, nodes & ~mask_of(batch, self.count))
            if found is not None and self._is_spared(nodes, found, batch, degree, density):
                nodes, density, stack = found, self.density(found), inside(stack, [where(found)])
            elif len(batch) > 1:
                batches += [batch[len(batch) // 2 :], batch[: len(batch) // 2]]
        return nodes

    def _is_spared(
        self, before: Mask, after: Mask, batch: Ids, degree: np.ndarray, density: Fraction
    ) -> bool:
        """Tell whether `after` is denser and, for a batch over 1, lost no high-degree node."""
        loses_strong = len(batch) > 1 and (degree[before & ~after] > 2 * float(density)).any()
        return not loses_strong and self.density(after) > density

    def _best_part(self, stack: Stack, allowed: Mask) -> Mask | None:
        self.budget.work -= len(stack.source) + self.dense.edge_count // 8 + _WORK_FOR_EACH_TRY
        stack = within(stack, allowed[stack.nodes])
        sets = maximal_sets(stack, self.k, 0)
        return self._densest_of(stack, sets) if sets else None

    def _densest_of(self, stack: Stack, sets: list[Ids]) -> Mask:
        part, sizes = set_numbers(sets, self.count), list(map(len, sets))
        dense = _layer(stack, 1)
        first, second = part[stack.nodes[dense.source]], part[stack.nodes[dense.target]]
        edges = np.bincount(first[(first == second) & (first != NONE)], minlength=len(sets))
        return part == np.argmax(edges / sizes)


def _layer(stack: Stack, layer: int) -> Graph:
    own, offset = slice(*stack.first_edge[layer : layer + 2]), layer * len(stack.nodes)
    return Graph(stack.source[own] - offset, stack.target[own] - offset, len(stack.nodes))


def _neighbours_in(graph: Graph, nodes: Mask) -> np.ndarray:
    """Count each node's neighbours among `nodes`."""
    forward = np.bincount(graph.source[nodes[graph.target]], minlength=graph.node_count)
    return forward + np.bincount(graph.target[nodes[graph.source]], minlength=graph.node_count)
