"""Dual-DWC: the highest minimum degree in some layers, subject to k-edge-connectivity in another.

The paper peels one level at a time from the bottom, and decomposes at each. Here the search
starts at the top. It extracts the core for a high degree, and one peeling of all layers bounds the
minimum degree of any set that holds each node. It descends those levels in doubling steps, so the
decompositions see only small inner cores, and most of a large graph is never copied.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ..arrays import NONE, Ids, as_count
from ..graph import Graph
from ..structures.peeled_graph import PeeledGraph
from ..structures.peeling import RISING
from .connectivity import inside, maximal_sets
from .stack import Stack, common_node_count, core_stack, layer_count, levels, within


@dataclass(frozen=True, eq=False)
class DualSolution:
    """All maximal node sets with this connectivity and degree: disjoint, and largest first."""

    k: int
    min_degree: int
    sets: list[Ids]


def dual_dwc(
    connected: Graph, dense: Sequence[Graph], k: int, *, min_degree: int | None = None
) -> DualSolution | None:
    """Find the k-edge-connected sets of `connected` with the highest minimum degree in all `dense`.

    With `min_degree`, find the maximal sets that have at least that. None if there is no set.
    Exact. Chen, Bonchi, García-Soriano, Miyauchi and Tsourakakis, "Dense and well-connected
    subgraph detection in dual networks", 2021.

    >>> ring, triangle = Graph([0, 1, 2, 0], [1, 2, 3, 3]), Graph([0, 0, 1], [1, 2, 2])
    >>> [dual_dwc(ring, [triangle], k).min_degree for k in (1, 2)]
    [2, 0]
    """
    return next(sweep(connected, dense, [as_count(k, "k", 1)], min_degree), None)


def sweep(
    connected: Graph, dense: Sequence[Graph], ks: Iterable[int], min_degree: int | None = None
) -> Iterator[DualSolution]:
    """Solve for each of the rising `ks`, until one has no solution. Each narrows the next."""
    if not dense:
        raise ValueError("dense must hold at least one layer")
    count = common_node_count([connected, *dense])
    layers = [PeeledGraph.whole(layer, None, count) for layer in (connected, *dense)]
    best, stack = None, None
    for k in ks:
        # The sets are nested in k, so the last answer holds this one unless the degree must fall.
        if best and stack and (sets := maximal_sets(inside(stack, best.sets), k, best.min_degree)):
            best = DualSolution(k, best.min_degree, sets)
        elif min_degree is None:
            ceiling = best.min_degree - 1 if best else _degree_bound(layers[1:])
            best, stack = _highest(layers, k, ceiling)
        elif best is None:
            stack = core_stack(layers, [k] + [as_count(min_degree, "min_degree", 0)] * len(dense))
            sets = maximal_sets(stack, k, min_degree)
            best = DualSolution(k, min_degree, sets) if sets else None
        else:
            return
        if best is None:
            return
        yield best


def _degree_bound(dense: Sequence[PeeledGraph]) -> int:
    """Return an upper bound on the minimum degree: d needs over d nodes of degree at least d."""
    degree = reduce(np.minimum, (layer.strength for layer in dense)).astype(np.int64)
    at_least = np.bincount(degree)[::-1].cumsum()[::-1]
    return int(np.count_nonzero(at_least > np.arange(len(at_least)))) - 1


def _highest(
    layers: Sequence[PeeledGraph], k: int, ceiling: int
) -> tuple[DualSolution | None, Stack | None]:
    """Search the core at half the ceiling, and halve again until there are sets."""
    while ceiling >= 0:
        floor = ceiling // 2
        stack = core_stack(layers, [k] + [floor] * (len(layers) - 1))
        if found := _highest_in(stack, k, floor, ceiling):
            return found, stack
        ceiling = floor - 1
    return None, None


def _highest_in(stack: Stack, k: int, floor: int, ceiling: int) -> DualSolution | None:
    """Descend in doubling steps to a degree that has sets, then bisect inside those sets."""
    level = levels(stack, [k] + [RISING] * (layer_count(stack) - 1))
    degree, stride, sets = min(ceiling, int(level.max(initial=NONE))) + 1, 1, []
    while not sets:
        if degree <= floor:
            return None
        ceiling, degree, stride = degree - 1, max(floor, degree - stride), 2 * stride
        candidates = within(stack, level >= degree)
        if sets := maximal_sets(candidates, k, degree):
            stack = candidates
    while degree < ceiling:
        stack, middle = inside(stack, sets), (degree + ceiling + 1) // 2
        if denser := maximal_sets(stack, k, middle):
            degree, sets = middle, denser
        else:
            ceiling = middle - 1
    return DualSolution(k, degree, sets)
