"""Best Friends Forever: one node set that is dense in several layers.

A variant's first letter takes the minimum or the average over the layers, and its second the
minimum or the average degree within a layer. mm and aa are solved exactly. am is exact whenever its
search ends within its work or time, as it does on two layers. ma is a heuristic with a bound.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np

from ..arrays import NONE, Ids, first_ids, mask_of, where
from ..control import Budget, Control
from ..cores import core_numbers
from ..graph import BoundedSet, Graph, degrees, edges_within
from ..structures.peeling import RISING
from .blends import CLOSE_ENOUGH, Blends, Candidate, reweighted
from .stack import Stack, layer_count, levels, stack_of, within

_WORK, _WORK_FOR_EACH_PEEL = 500_000_000, 20_000
_REWEIGHTINGS, _BLENDS, _POLISHED = 24, 60, 4


def best_friends(
    layers: Sequence[Graph], variant: str, *, control: Control | None = None
) -> BoundedSet | None:
    """Return the best set found for `mm`, `ma`, `am` or `aa`, or None if its value would be 0.

    Values are degrees, so an average degree is twice a density. When `control` expires, `am` and
    `ma` return their best so far. Semertzidis, Pitoura, Terzi and Tsaparas, "Finding lasting dense
    subgraphs", 2019.

    >>> triangle, path = Graph([0, 0, 1], [1, 2, 2]), Graph([0, 1], [1, 2])
    >>> best_friends([triangle, path], "am").value
    Fraction(3, 2)
    """
    solvers = {"mm": _min_min, "ma": _min_average, "am": _average_min, "aa": _average_average}
    if variant not in solvers or not layers:
        raise ValueError("give at least one layer, and the variant mm, ma, am or aa")
    needed = all if variant.startswith("m") else any
    if not needed(layer.edge_count for layer in layers):
        return None
    found = solvers[variant](layers, control or Control())
    return found if found.value else None


def _min_min(layers: Sequence[Graph], _: Control) -> BoundedSet:
    level = levels(stack_of(layers), [RISING] * len(layers))
    value = Fraction(int(level.max()))
    return BoundedSet(where(level == level.max()), value, value)


def _average_average(layers: Sequence[Graph], _: Control) -> BoundedSet:
    found, density = Blends(layers).densest(first_ids(len(layers)), np.ones(len(layers)))
    return BoundedSet(found.nodes, 2 * density, 2 * density)


def _average_min(layers: Sequence[Graph], control: Control) -> BoundedSet:
    """Solve `am` by branch and bound on each layer's minimum degree, from the highest down."""
    whole, count = stack_of(layers), len(layers)
    together = _min_min(layers, control)
    best, nodes = count * int(together.value), together.nodes
    tops = []
    for layer in layers:
        tops.append(top := int((core := core_numbers(layer)).max(initial=0)))
        if top > best:
            best, nodes = top, where(core == top)

    def ceiling(fixed: list[int]) -> int:
        return sum(fixed) + sum(tops[len(fixed) :])

    budget = Budget.of_proof(control, _WORK)
    pending: list[tuple[Stack, Ids | None, list[int]]] = [(whole, None, [])]
    while pending and not budget.spent:
        stack, level, fixed = pending.pop()
        if ceiling(fixed) <= best:
            continue
        budget.work -= len(stack.source) + len(stack.nodes) * count + _WORK_FOR_EACH_PEEL
        stack = stack if level is None else within(stack, level >= fixed[-1])
        level = levels(stack, [*fixed, RISING] + [0] * (count - len(fixed) - 1))
        top = int(level.max(initial=NONE))
        if sum(fixed) + top > best:
            best, nodes = sum(fixed) + top, stack.nodes[level == top]
        if len(fixed) + 1 < layer_count(stack):
            pending += [(stack, level, [*fixed, least]) for least in range(top + 1)]
    reached = sum(int(_degrees_within(layer, nodes).min()) for layer in layers)
    bound = max([best] + [ceiling(fixed) for _, _, fixed in pending])
    return BoundedSet(nodes, Fraction(reached, count), Fraction(bound, count))


def _degrees_within(layer: Graph, nodes: Ids) -> np.ndarray:
    count = max(layer.node_count, int(nodes[-1]) + 1)
    edges = edges_within(layer, mask_of(nodes, count))
    return degrees(Graph(layer.source[edges], layer.target[edges], count))[nodes]


def _min_average(layers: Sequence[Graph], control: Control) -> BoundedSet:
    """Search for `ma`. Blends give the bound; they and peeling give starts for tabu search."""
    blends, every = Blends(layers), first_ids(len(layers))

    def value(candidate: Candidate) -> Fraction:
        return candidate.least_density(every)

    def keep_best(candidates: Iterable[Candidate]) -> None:
        if best := max(candidates, key=value, default=None):
            blends.seen[best.nodes.tobytes()] = best

    bound = _lowest_blend(blends, control)
    near = np.unique(np.concatenate([each.nodes for each in blends.seen.values()]))
    blends.candidate(_min_min(layers, control).nodes)
    for start in (first_ids(blends.graph.node_count), near):
        keep_best(blends.peeled(start, control))
    keep_best(blends.peeled(max(blends.seen.values(), key=value).nodes, control))
    starts = sorted(blends.seen.values(), key=value, reverse=True)[:_POLISHED]
    best = starts[0]
    for start in starts:
        if value(best) < bound and not control.expired:
            best = max(best, blends.polished(start, every), key=value)
    return BoundedSet(best.nodes, 2 * value(best), 2 * max(bound, value(best)))


def _lowest_blend(blends: Blends, control: Control) -> Fraction:
    """Return the lowest bound found, by multiplicative weights and then linear programming."""
    every, shares = first_ids(blends.layer_count), np.ones(blends.layer_count)
    found, bound = blends.densest(every, shares)
    for round_number in range(_BLENDS):
        if control.expired or found.least_density(every) >= bound:
            break
        control.report(f"Bound {float(2 * bound):.6g}")
        if round_number < min(_REWEIGHTINGS, blends.layer_count):
            shares = reweighted(shares, found.counts, round_number)
        else:
            shares, floor = blends.best_shares(every)
            if floor >= bound * (1 - CLOSE_ENOUGH):
                break
        found, density = blends.densest(every, shares)
        bound = min(bound, density)
    return bound
