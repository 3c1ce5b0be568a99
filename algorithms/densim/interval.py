"""Search the frontier between two known solutions, by solving where their lines cross."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..control import Control
from .cells import Cells, restricted
from .lower_bounds import LowerBounds, bounds_by_leaders
from .problem import Choice, Prices
from .reduction import PriceRange, Reduction
from .solve import local_search, margin, maximise, noise

_PADDING = 1e3  # the range of item costs is widened by this many `margin`s, to rule out ties
_MANY_UNDECIDED = 1_500
_NARROW_AGAIN = 2.5  # when the range has shrunk by this factor


class WarmStart(NamedTuple):
    """What a solve hands on to the intervals inside its own."""

    reduction: Reduction
    width: float = math.inf  # of the range of λ that the reduction was last narrowed for
    cells: Cells | None = None  # of its undecided edges
    stuck: bool = False  # whether narrowing to one λ left many edges undecided


class Found(NamedTuple):
    choice: Choice | None  # one that beats both neighbours where they cross
    proved: bool
    warm: WarmStart


def crossing(left: Choice, right: Choice) -> float:
    apart = left.node_count * right.size - right.node_count * left.size
    return max(0.0, (left.similarity - right.similarity) * (left.size * right.size) / apart)


@dataclass(frozen=True, eq=False)
class Interval:
    """`left` is best at the λ `low`, and the denser `right` at `high`, which may be infinite."""

    left: Choice
    low: float
    right: Choice
    high: float

    def solve(self, warm: WarmStart, control: Control) -> Found:
        """Solve at the crossing."""
        try:
            return self._solved(self._narrowed(warm, control), control)
        except TimeoutError:
            return Found(None, False, warm)

    def _narrowed(self, warm: WarmStart, control: Control) -> WarmStart:
        reduction, width = warm.reduction, self.high - self.low
        is_due = _NARROW_AGAIN * width < warm.width or _needs_cuts(reduction, warm)
        if reduction.problem.is_small or not is_due:
            return warm
        reduction = reduction.narrowed(self.prices(), control)
        if not reduction.problem.forced:
            lower_bound = bounds_by_leaders(reduction.problem, self.right.similarity)
            reduction = reduction.with_lower_bound(lower_bound, self.prices(), control)
        if len(reduction.undecided) > _MANY_UNDECIDED and not reduction.problem.forced:
            reduction = self._with_lower_bounds(reduction, control)
        if _needs_cuts(reduction, warm):
            reduction = reduction.narrowed_by_cuts(self.prices(), self.left, self.right, control)
        return WarmStart(reduction, width, _cells_for(reduction, warm))

    def _with_lower_bounds(self, reduction: Reduction, control: Control) -> Reduction:
        """Narrow by `LowerBounds`. At the crossing, no solution between is worse than the ends."""
        lambda_, problem = crossing(self.left, self.right), reduction.problem
        ends = [reduction.to_local(self.left), reduction.to_local(self.right)]
        known = [local_search(problem, lambda_, ends, control), *ends]
        prices = self._prices_at(lambda_).lowest
        lower_bound = LowerBounds(problem, prices, known, self.right.similarity, control).proved()
        return reduction.with_lower_bound(lower_bound, self.prices(), control)

    def _solved(self, warm: WarmStart, control: Control) -> Found:
        lambda_, outer = crossing(self.left, self.right), warm.reduction
        inner = outer
        if outer.lower_bound.any() and not outer.problem.is_small:
            inner = outer.narrowed(self._prices_at(lambda_), control)
        known = [inner.to_local(self.left), inner.to_local(self.right)]
        choice, proved, cells = maximise(
            inner.problem, lambda_, known, control, cells=_cells_for(inner, warm)
        )
        cells = cells if inner is outer else None
        new = None if choice in known else inner.to_global(choice)
        stuck = len(inner.undecided) > len(outer.undecided) / 3
        return Found(new, proved, warm._replace(cells=cells, stuck=stuck))

    def prices(self) -> PriceRange:
        """Return the prices of the solutions in this interval. The optimum falls as λ rises."""
        return self._padded(
            self.low, self.high, self.right.value(self.high), self.left.value(self.low)
        )

    def _prices_at(self, lambda_: float) -> PriceRange:
        """Bound the prices at one λ: the optimum is above both ends' lines and below a chord."""
        start, slope = self.left.value(self.low), self.right.sparsity
        if self.low < self.high < math.inf:
            slope = (start - self.right.value(self.high)) / (self.high - self.low)
        chord = start - slope * (lambda_ - self.low)
        return self._padded(lambda_, lambda_, self.left.value(lambda_), chord)

    def _padded(self, low: float, high: float, least_value: float, most_value: float) -> PriceRange:
        padding, tiny = _PADDING * margin(self.left, high), noise(self.left, high)
        lowest = Prices(low, least_value - padding, tiny)
        highest = Prices(high, most_value + padding, tiny)
        return PriceRange(lowest, highest)


def _needs_cuts(reduction: Reduction, warm: WarmStart) -> bool:
    return (
        warm.stuck
        and reduction.problem.forced is not None
        and len(reduction.undecided) > _MANY_UNDECIDED
    )


def _cells_for(inner: Reduction, warm: WarmStart) -> Cells | None:
    if inner is warm.reduction or not warm.cells:
        return warm.cells
    cells = restricted(
        warm.cells, warm.reduction.undecided.searchsorted(inner.undecided).astype(np.int32)
    )
    cells.classes[cells.of_item] = inner.problem.similarity.class_of  # which may be new numbers
    return cells
