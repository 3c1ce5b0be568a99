"""Settle, once for a range of λ, the edges that all its solutions have and those that none has.

A solution is a best set when each node costs λ and each edge a toll, which is the solution's own
value. The objective is supermodular, so lower prices only add to the best set. The best set at the
range's highest prices thus lies inside each of its solutions, and that at the lowest holds them
all. Only the rim between the two is left to solve, and it narrows with the range.

At the highest prices nothing would beat the empty set, so the core needs a seed to grow from.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Ids, Mask, mask_of, where
from ..control import Control
from .cut import Cut
from .problem import Choice, Prices, Problem
from .seed import seed_edges

_GOOD_CORE = 0.7  # as a share of a solution: a seed would add little to that
_STALLED = 0.95


class Bounds(NamedTuple):
    """What is known of the solutions in a range of λ, which lie between two known ones."""

    cheap: Prices
    dear: Prices
    sparser: Choice
    denser: Choice


@dataclass(frozen=True, eq=False)
class Window:
    """The `problem` of choosing among the `rim`. That and the `core` go by the graph's edge ids."""

    problem: Problem
    rim: Ids
    core: Mask

    @classmethod
    def whole(cls, problem: Problem) -> "Window":
        return cls(problem, problem.items, np.zeros(len(problem.items), np.bool_))

    def seen_inside(self, choice: Choice) -> Choice:
        """Its figures stay true, but its items are only a hint: it may reach beyond the window."""
        return replace(choice, items=where(mask_of(choice.items, len(self.core)).take(self.rim)))

    def seen_outside(self, choice: Choice) -> Choice:
        return replace(choice, items=where(self._core_with(choice.items)))

    def seeded(self, bounds: Bounds) -> "Window":
        """Narrow the window by as much as is cheap."""
        if np.count_nonzero(self.core) > _GOOD_CORE * bounds.denser.size:
            return self
        possible = self.problem.shrunk(self.problem.items, bounds.cheap)
        seed = seed_edges(self.problem, possible, bounds.denser.similarity, bounds.dear)
        return self._between(seed, possible)

    def narrowed(self, bounds: Bounds, control: Control) -> "Window":
        """Narrow the window fully, which costs about two solves."""
        window = self.seeded(bounds)
        if (least := window._best_at(bounds.dear, bounds.denser, control)) is not None:
            window = window._between(where(least.take(window.rim)), window.problem.items)
        if (most := window._best_at(bounds.cheap, bounds.sparser, control)) is not None:
            window = window._between(window.rim[:0], where(most.take(window.rim)))
        return window

    def _best_at(self, prices: Prices, like: Choice, control: Control) -> Mask | None:
        """Return the best set that holds the core; None if there is no core, or no time."""
        if not self.problem.core:
            return None
        window = self._closed_in(prices)
        if not len(window.rim):
            return window.core
        cut = Cut(window.problem, prices.lambda_, [window.seen_inside(like).items], control)
        cut.keep(window.problem.items)
        with suppress(TimeoutError):
            while not control.expired:
                best = cut.best_union(prices.toll, prices.noise)
                if cut.try_to_prove(best):
                    return window._core_with(best)
        return None

    def _closed_in(self, prices: Prices) -> "Window":
        """An edge adds at least its similarity to the core, and at most that to the rim too."""
        window, before = self, np.inf
        while (core := window.problem.core) and 0 < len(window.rim) < _STALLED * before:
            problem, before = window.problem, len(window.rim)
            most = problem.profitable(problem.items, problem.totals(problem.items), prices)
            window = window._between(problem.profitable(most, core.totals.take(most), prices), most)
        return window

    def _between(self, least: Ids, most: Ids) -> "Window":
        left = most[~mask_of(least, len(self.rim)).take(most)]
        problem = self.problem.reduced(least, left)
        return Window(problem, self.rim.take(left), self._core_with(least))

    def _core_with(self, items: Ids) -> Mask:
        edges = self.core.copy()
        edges[self.rim.take(items)] = True
        return edges
