"""Settle, once for a range of λ, the edges that all its solutions have and those that none has.

A solution is a best set when each node costs λ and each edge a toll, which is the solution's own
value. The objective is supermodular, so lower prices only add to the best set. The best set at the
range's highest prices thus lies inside each of its solutions, and that at the lowest holds them
all. Only the rim between the two is left to solve, and it narrows with the range.

At the highest prices nothing would beat the empty set, so the core needs a floor to grow from.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Ids, Mask, Reals, mask_of, where
from ..control import Control
from .cut import Cut
from .problem import Choice, Prices, Problem

_STALLED = 0.85
_SMALL_RIM = 100
_WORTH_A_PROOF = 0.4  # the share of the rim that it would settle


class Bounds(NamedTuple):
    """The prices of some solutions lie between these."""

    cheap: Prices
    dear: Prices


@dataclass(frozen=True, eq=False)
class Window:
    """The `problem` of choosing among the `rim`. That and the `core` go by the graph's edge ids."""

    problem: Problem
    rim: Ids
    core: Mask
    floor: Reals  # under the similarity of each edge of the rim to each solution

    @classmethod
    def whole(cls, problem: Problem) -> "Window":
        count = len(problem.items)
        return cls(problem, problem.items, np.zeros(count, np.bool_), np.zeros(count))

    def seen_inside(self, choice: Choice) -> Choice:
        """Its figures stay true, but its items are only a hint: it may reach beyond the window."""
        if 16 * len(self.rim) > choice.size:
            return replace(choice, items=where(mask_of(choice.items, len(self.core))[self.rim]))
        nearest = choice.items.take(choice.items.searchsorted(self.rim), mode="clip")
        return replace(choice, items=where(nearest == self.rim))

    def seen_outside(self, choice: Choice) -> Choice:
        return replace(choice, items=where(self._core_with(choice.items)))

    def with_floor(self, floor: Reals, bounds: Bounds, control: Control) -> "Window":
        """Close in again, if there is a floor to gain by."""
        if not floor.any():
            return self
        return replace(self, floor=np.maximum(floor, self.floor)).closed_in(bounds, control)

    def closed_in(self, bounds: Bounds, control: Control) -> "Window":
        """An edge adds at least its floor, and at most its similarity to the core and the rim."""
        window, before = self, np.inf
        while _SMALL_RIM < len(window.rim) < _STALLED * before and not control.expired:
            problem, before = window.problem, len(window.rim)
            most = problem.profitable(problem.items, problem.totals(problem.items), bounds.cheap)
            least = most[:0]
            if window.floor.any():
                least = problem.profitable(most, window.floor.take(most), bounds.dear)
            window = window._between(least, most)
        return window

    def cut_down(self, bounds: Bounds, left: Choice, right: Choice, control: Control) -> "Window":
        """Narrow a window that has a core by cuts, which cost up to about two solves."""
        least = self._bound_on_best(bounds.dear, right, control, inner=True)
        window = self._between(where(least.take(self.rim)), self.problem.items)
        most = window._bound_on_best(bounds.cheap, left, control, inner=False)
        return window._between(window.rim[:0], where(most.take(window.rim)))

    def _bound_on_best(self, prices: Prices, like: Choice, control: Control, inner: bool) -> Mask:
        """Return the best set that holds the core.

        If a proof of it would settle little, return a set inside it (`inner`) or one around it.
        """
        assert self.problem.core is not None
        # The floor holds for solutions, and this set need not be one.
        window = replace(self, floor=self.problem.core.totals)
        window = window.closed_in(Bounds(prices, prices), control)
        if not (count := len(window.rim)):
            return window.core
        cut = Cut(window.problem, prices.lambda_, [window.seen_inside(like).items], control)
        cut.keep(window.problem.items)
        while True:
            best = cut.best_union(prices.toll, prices.noise)
            if (len(best) if inner else count - len(best)) < _WORTH_A_PROOF * count:
                return window.core if inner else window._core_with(window.problem.items)
            if cut.try_to_prove(best):
                return window._core_with(best)

    def _between(self, least: Ids, most: Ids) -> "Window":
        left = most[~mask_of(least, len(self.rim)).take(most)]
        problem, floor = self.problem.reduced(least, left), self.floor.take(left)
        if problem.core:
            floor = np.maximum(floor, problem.core.totals)
        return Window(problem, self.rim.take(left), self._core_with(least), floor)

    def _core_with(self, items: Ids) -> Mask:
        edges = self.core.copy()
        edges[self.rim.take(items)] = True
        return edges
