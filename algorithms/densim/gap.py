"""The stretch of the frontier between two known solutions, and the solve that looks into it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..control import Control
from .cells import Cells, restricted
from .floors import Floors, floors_by_leaders
from .problem import Choice, Prices
from .solve import climbed, margin, maximise, noise
from .window import Bounds, Window

_PADDING = 1e3  # margins by which the bounds are widened, so that no tie can cross them
_LARGE_RIM = 1_500
_NARROW_AGAIN = 2.5  # when the range has shrunk by this factor


class Lead(NamedTuple):
    """What a solve hands on to the gaps inside its own."""

    window: Window
    width: float = math.inf  # of the range of λ that the window was last narrowed for
    cells: Cells | None = None  # of its rim
    stuck: bool = False  # closing in on one λ left much of the rim


class Found(NamedTuple):
    choice: Choice | None  # one that beats both neighbours where they cross
    proved: bool
    lead: Lead


def crossing(left: Choice, right: Choice) -> float:
    apart = left.node_count * right.size - right.node_count * left.size
    return max(0.0, (left.similarity - right.similarity) * (left.size * right.size) / apart)


@dataclass(frozen=True, eq=False)
class Gap:
    """`left` is best at the λ `low`, and the denser `right` at `high`, which may be infinite."""

    left: Choice
    low: float
    right: Choice
    high: float

    def look_into(self, lead: Lead, control: Control) -> Found:
        """Solve at the crossing."""
        try:
            return self._solved(self._narrowed(lead, control), control)
        except TimeoutError:
            return Found(None, False, lead)

    def _narrowed(self, lead: Lead, control: Control) -> Lead:
        window, width = lead.window, self.high - self.low
        is_due = _NARROW_AGAIN * width < lead.width or _needs_cuts(window, lead)
        if window.problem.is_small or not is_due:
            return lead
        window = window.closed_in(self.bounds(), control)
        if not window.problem.core:
            floor = floors_by_leaders(window.problem, self.right.similarity)
            window = window.with_floor(floor, self.bounds(), control)
        if len(window.rim) > _LARGE_RIM and not window.problem.core:
            window = self._floored(window, control)
        if _needs_cuts(window, lead):
            window = window.cut_down(self.bounds(), self.left, self.right, control)
        return Lead(window, width, _cells_for(window, lead))

    def _floored(self, window: Window, control: Control) -> Window:
        """Each solution in the gap is at least as good as its two ends where those cross."""
        lambda_, problem = crossing(self.left, self.right), window.problem
        ends = [window.seen_inside(self.left), window.seen_inside(self.right)]
        known = [climbed(problem, lambda_, ends, control), *ends]
        prices = self._bounds_at(lambda_).cheap
        floor = Floors(problem, prices, known, self.right.similarity, control).proved()
        return window.with_floor(floor, self.bounds(), control)

    def _solved(self, lead: Lead, control: Control) -> Found:
        lambda_, outer = crossing(self.left, self.right), lead.window
        inner = outer
        if outer.floor.any() and not outer.problem.is_small:
            inner = outer.closed_in(self._bounds_at(lambda_), control)
        known = [inner.seen_inside(self.left), inner.seen_inside(self.right)]
        choice, proved, cells = maximise(
            inner.problem, lambda_, known, control, cells=_cells_for(inner, lead)
        )
        cells = cells if inner is outer else None
        new = None if choice in known else inner.seen_outside(choice)
        stuck = len(inner.rim) > len(outer.rim) / 3
        return Found(new, proved, lead._replace(cells=cells, stuck=stuck))

    def bounds(self) -> Bounds:
        """The best value falls as λ rises."""
        return self._padded(
            self.low, self.high, self.right.value(self.high), self.left.value(self.low)
        )

    def _bounds_at(self, lambda_: float) -> Bounds:
        """The best value is convex in λ: it is above the neighbours' lines, and below a chord."""
        start, slope = self.left.value(self.low), self.right.sparsity
        if self.low < self.high < math.inf:
            slope = (start - self.right.value(self.high)) / (self.high - self.low)
        chord = start - slope * (lambda_ - self.low)
        return self._padded(lambda_, lambda_, self.left.value(lambda_), chord)

    def _padded(self, low: float, high: float, least_value: float, most_value: float) -> Bounds:
        padding, tiny = _PADDING * margin(self.left, high), noise(self.left, high)
        cheap = Prices(low, least_value - padding, tiny)
        dear = Prices(high, most_value + padding, tiny)
        return Bounds(cheap, dear)


def _needs_cuts(window: Window, lead: Lead) -> bool:
    return lead.stuck and window.problem.core is not None and len(window.rim) > _LARGE_RIM


def _cells_for(inner: Window, lead: Lead) -> Cells | None:
    if inner is lead.window or not lead.cells:
        return lead.cells
    cells = restricted(lead.cells, lead.window.rim.searchsorted(inner.rim).astype(np.int32))
    cells.classes[cells.of_item] = inner.problem.similarity.class_of  # which may be new numbers
    return cells
