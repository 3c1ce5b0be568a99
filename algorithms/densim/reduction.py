"""Shrink the problem for a range of λ: force edges in all its solutions, and drop those in none.

A solution is a best set when each node costs λ and each edge costs the solution's own value. The
objective is supermodular, so lower prices only add to the best set. The best set at the range's
highest prices thus lies inside each of its solutions, and that at the lowest holds them all. The
first is forced. Only the edges between the two are undecided, and a narrower range leaves fewer.

At the highest prices no set would beat the empty one, so edges can be forced only with the help of
lower bounds on their similarity to the solutions. docs/densim-method.md has the argument.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..arrays import Ids, Mask, Reals, mask_of, where
from ..control import Control
from .cut import Cut
from .problem import Choice, Prices, Problem

_STALLED = 0.85
_FEW_UNDECIDED = 100
_WORTH_A_PROOF = 0.4  # prove a cut only if that would settle this share of the undecided edges


class PriceRange(NamedTuple):
    """Bounds on the prices (λ and the optimal value) of all solutions in a range of λ."""

    lowest: Prices
    highest: Prices


@dataclass(frozen=True, eq=False)
class Reduction:
    """The `problem` of choosing among the `undecided` edges. They and `forced` use graph ids."""

    problem: Problem
    undecided: Ids
    forced: Mask
    lower_bound: Reals  # on each undecided edge's similarity to each solution

    @classmethod
    def whole(cls, problem: Problem) -> "Reduction":
        count = len(problem.items)
        return cls(problem, problem.items, np.zeros(count, np.bool_), np.zeros(count))

    def to_local(self, choice: Choice) -> Choice:
        """Map a choice's items to this problem's ids. Settled edges are lost, so it is a hint."""
        if 16 * len(self.undecided) > choice.size:
            return replace(
                choice, items=where(mask_of(choice.items, len(self.forced))[self.undecided])
            )
        nearest = choice.items.take(choice.items.searchsorted(self.undecided), mode="clip")
        return replace(choice, items=where(nearest == self.undecided))

    def to_global(self, choice: Choice) -> Choice:
        return replace(choice, items=where(self._forced_with(choice.items)))

    def with_lower_bound(
        self, lower_bound: Reals, prices: PriceRange, control: Control
    ) -> "Reduction":
        """Narrow again with new lower bounds, if there are any."""
        if not lower_bound.any():
            return self
        return replace(self, lower_bound=np.maximum(lower_bound, self.lower_bound)).narrowed(
            prices, control
        )

    def narrowed(self, prices: PriceRange, control: Control) -> "Reduction":
        """Force edges that are profitable at their lower bounds, and drop those that never are.

        An edge adds at most its similarity to all the forced and undecided ones.
        """
        reduction, before = self, np.inf
        while _FEW_UNDECIDED < len(reduction.undecided) < _STALLED * before and not control.expired:
            problem, before = reduction.problem, len(reduction.undecided)
            most = problem.profitable(problem.items, problem.totals(problem.items), prices.lowest)
            least = most[:0]
            if reduction.lower_bound.any():
                least = problem.profitable(most, reduction.lower_bound.take(most), prices.highest)
            reduction = reduction._between(least, most)
        return reduction

    def narrowed_by_cuts(
        self, prices: PriceRange, left: Choice, right: Choice, control: Control
    ) -> "Reduction":
        """Narrow by minimum cuts, at the cost of about two solves. Requires some forced edges."""
        least = self._bound_on_best(prices.highest, right, control, inner=True)
        reduction = self._between(where(least.take(self.undecided)), self.problem.items)
        most = reduction._bound_on_best(prices.lowest, left, control, inner=False)
        return reduction._between(reduction.undecided[:0], where(most.take(reduction.undecided)))

    def _bound_on_best(self, prices: Prices, like: Choice, control: Control, inner: bool) -> Mask:
        """Return the best set that holds the forced edges.

        If a proof of it would settle little, return a set inside it (`inner`) or one around it.
        """
        assert self.problem.forced is not None
        # The lower bound holds for solutions, and this set need not be one.
        reduction = replace(self, lower_bound=self.problem.forced.totals)
        reduction = reduction.narrowed(PriceRange(prices, prices), control)
        if not (count := len(reduction.undecided)):
            return reduction.forced
        cut = Cut(reduction.problem, prices.lambda_, [reduction.to_local(like).items], control)
        cut.keep(reduction.problem.items)
        while True:
            best = cut.best_union(prices.item_cost, prices.noise)
            if (len(best) if inner else count - len(best)) < _WORTH_A_PROOF * count:
                return (
                    reduction.forced if inner else reduction._forced_with(reduction.problem.items)
                )
            if cut.try_to_prove(best):
                return reduction._forced_with(best)

    def _between(self, least: Ids, most: Ids) -> "Reduction":
        left = most[~mask_of(least, len(self.undecided)).take(most)]
        problem, lower_bound = self.problem.reduced(least, left), self.lower_bound.take(left)
        if problem.forced:
            lower_bound = np.maximum(lower_bound, problem.forced.totals)
        return Reduction(problem, self.undecided.take(left), self._forced_with(least), lower_bound)

    def _forced_with(self, items: Ids) -> Mask:
        edges = self.forced.copy()
        edges[self.undecided.take(items)] = True
        return edges
