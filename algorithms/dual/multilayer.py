"""A node set and some layers, such that the set is dense in each of those.

For each of several counts of layers, the search lets sets choose their layers and blends of those
layers choose sets. It then branches on the layers, always where the bound is highest, so it can
stop at any time. A family of choices is bounded by blends of the layers that they all have, and by
the densities of the single layers that they may add.
"""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Ids, Reals, first_ids
from ..control import Budget, Control
from ..graph import Graph
from .blends import CLOSE_ENOUGH, Blends, Candidate, reweighted

_WORK, _WORK_FOR_EACH_BLEND, _FEWEST_BLENDS = 30_000_000, 100_000, 30
_WORK_FOR_EACH_FAMILY = 1000  # and one for each layer
_COUNTS_TRIED, _ROUNDS = 12, 8
_ROUGH, _ROUNDING = 0.05, 1e-12


@dataclass(frozen=True, eq=False)
class LayeredSet:
    """Nodes and layers, each in rising order, with their value and one that none exceeds."""

    nodes: Ids
    layers: list[int]
    value: float
    upper_bound: float

    @property
    def optimal(self) -> bool:
        return self.value >= self.upper_bound


def multilayer_densest(
    layers: Sequence[Graph], beta: float = 1.0, *, control: Control | None = None
) -> LayeredSet | None:
    """Maximise a set's least density among some of the layers × (their count)^β. None if no edge.

    The problem is NP-hard, so the answer has an `upper_bound`, and is `optimal` if it meets that.
    With no time limit the work is bounded and the answer is always the same. Galimberti, Bonchi and
    Gullo, "Core decomposition and densest subgraph in multilayer networks", 2017.

    >>> triangle, path, apart = Graph([0, 0, 1], [1, 2, 2]), Graph([0, 1], [1, 2]), Graph([3], [4])
    >>> found = multilayer_densest([triangle, path, apart], beta=1)
    >>> found.nodes.tolist(), found.layers, round(found.value, 3)
    ([0, 1, 2], [0, 1], 1.333)
    """
    if not 0 <= beta * math.log(max(len(layers), 2)) < 600:
        raise ValueError("beta must be at least 0, and small enough for layers^beta to be finite")
    used = [index for index, layer in enumerate(layers) if layer.edge_count]
    if not used:
        return None
    search = _Search([layers[index] for index in used], float(beta), control or Control())
    search.alternate()
    bound = search.branch()
    best, value = search.best, search.value
    chosen = sorted(used[layer] for layer in _fullest(best)[: search.worths(best).argmax() + 1])
    return LayeredSet(best.nodes, chosen, value, bound if search.is_beaten_by(bound) else value)


def _fullest(candidate: Candidate) -> Ids:
    return np.argsort(-candidate.counts, kind="stable").astype(np.int32)


class _Family(NamedTuple):
    """The choices that have the layers at `places`, and may add any from place `rest` on."""

    minus_bound: float
    places: tuple[int, ...]
    rest: int
    cap: float  # on the least density among those at `places`


class _Search:
    def __init__(self, layers: Sequence[Graph], beta: float, control: Control) -> None:
        self.blends, self.control, count = Blends(layers), control, len(layers)
        self.factor = np.arange(1, count + 1) ** beta
        self.price = len(self.blends.edge) + _WORK_FOR_EACH_BLEND
        self.work = max(_WORK, _FEWEST_BLENDS * self.price)
        self.best, mean = self.blends.densest(first_ids(count), np.ones(count))
        self.value, self.whole = float(self.worths(self.best).max()), self.best
        # However many layers are chosen, they share no more than all the layers' edges.
        self.share = float(mean * count) / np.arange(1, count + 1)
        alone, nodes = self.blends.densities_alone(control)
        self._offer(self.blends.candidate(nodes))
        self.order = np.argsort(-alone, kind="stable").astype(np.int32)
        self.alone = alone[self.order]

    def worths(self, candidate: Candidate) -> Reals:
        """Return the set's value with its fullest layer, its two fullest, and so on."""
        return np.sort(candidate.counts)[::-1] / len(candidate.nodes) * self.factor

    def is_beaten_by(self, value: float) -> bool:
        return value > self.value * (1 + _ROUNDING)

    def _offer(self, candidate: Candidate) -> Candidate:
        if (value := float(self.worths(candidate).max())) > self.value:
            self.best, self.value = candidate, value
        return candidate

    def _blend(self, layers: Ids, shares: Reals, budget: Budget) -> tuple[Candidate, float]:
        budget.work -= self.price
        found, density = self.blends.densest(layers, shares)
        return self._offer(found), float(density)

    def _polish(self, candidate: Candidate, layers: Ids, budget: Budget) -> Candidate:
        budget.work -= 2 * self.price
        return self._offer(self.blends.polished(candidate, layers))

    def alternate(self) -> None:
        """Try counts of layers from 2 to all, the most promising first, then around the best."""
        budget, worths = Budget(self.control, self.work), self.worths(self.whole)
        ceilings = np.minimum(self.alone, self.share) * self.factor
        self._try_most_shared_edge(budget)
        counts = np.unique(np.geomspace(1, len(worths), _COUNTS_TRIED).round().astype(np.int64))
        for count in sorted(counts[1:].tolist(), key=lambda count: -worths[count - 1]):
            if self.is_beaten_by(float(ceilings[count - 1])):
                self._try_count(self.whole, count, budget)
        before = 0.0
        while self.value > before:
            before, best = self.value, self.best
            count = int(self.worths(best).argmax()) + 1
            for other in range(max(2, count - 1), min(count + 2, len(worths)) + 1):
                if self.is_beaten_by(ceilings[other - 1]) and not self.control.expired:
                    self._polish(best, _fullest(best)[:other], budget)

    def _try_most_shared_edge(self, budget: Budget) -> None:
        """With many layers the best set may be tiny, which no blend would show."""
        graph, edge = self.blends.graph, np.bincount(self.blends.edge).argmax()
        ends = np.array([graph.source[edge], graph.target[edge]])
        pair = self._offer(self.blends.candidate(ends))
        if not budget.spent:
            self._polish(pair, _fullest(pair)[: pair.counts.sum()], budget)

    def _try_count(self, found: Candidate, count: int, budget: Budget) -> None:
        shares, best = np.ones(len(self.order)), found
        for round_number in range(_ROUNDS):
            if budget.spent:
                return
            layers = _fullest(found)[:count]
            found, _ = self._blend(layers, shares[layers], budget)
            shares[layers] = reweighted(shares[layers], found.counts[layers], round_number)
            best = max(best, found, key=lambda each: self.worths(each)[count - 1])
        self._polish(best, _fullest(best)[:count], budget)

    def branch(self) -> float:
        """Refine the family with the highest bound, again and again. Return a bound on all."""
        budget, settled = Budget.of_proof(self.control, self.work), 0.0
        pending = [self._family((), 0, math.inf)]
        while pending and self.is_beaten_by(bound := -pending[0].minus_bound) and not budget.spent:
            self.control.report(f"Best {self.value:.6g}, bound {max(bound, settled):.6g}")
            family = heapq.heappop(pending)
            budget.work -= _WORK_FOR_EACH_FAMILY + len(self.order)
            if tighter := self._tightened(family, budget):
                heapq.heappush(pending, tighter)
            elif (place := family.rest) < len(self.order):
                cap = min(family.cap, self.alone[place])
                heapq.heappush(pending, self._family((*family.places, place), place + 1, cap))
                heapq.heappush(pending, self._family(family.places, place + 1, family.cap))
            else:
                settled, layers = max(settled, bound), self.order[list(family.places)]
                start = max(self.blends.seen.values(), key=lambda each: each.least_density(layers))
                self._polish(start, layers, budget)
        return max(settled, -pending[0].minus_bound if pending else 0.0)

    def _family(self, places: tuple[int, ...], rest: int, cap: float) -> _Family:
        caps = np.minimum(cap, np.append([cap][: len(places)], self.alone[rest:]))
        counts = slice(first := max(len(places) - 1, 0), first + len(caps))
        bounds = np.minimum(caps, self.share[counts]) * self.factor[counts]
        return _Family(-float(bounds.max(initial=0)), places, rest, cap)

    def _tightened(self, family: _Family, budget: Budget) -> _Family | None:
        """Return the family after one more blend, or None if blends can do no more for it."""
        _, places, rest, cap = family
        if len(places) < 2 or (places[-1] + 1 < rest < len(self.order)):  # done when it was new
            return None
        budget.work -= _WORK_FOR_EACH_BLEND
        layers = self.order[list(places)]
        shares, floor = self.blends.best_shares(layers)
        may_end = not self.is_beaten_by(-self._family(places, rest, floor).minus_bound)
        if floor >= cap * (1 - (CLOSE_ENOUGH if may_end or rest == len(self.order) else _ROUGH)):
            return None
        _, density = self._blend(layers, shares, budget)
        if cap <= density <= floor * (1 + _ROUGH / 1000):  # all that is left is rounding
            return None
        return self._family(places, rest, min(cap, density))
