"""The best items for one λ, exactly, without listing pairs of items.

Dinkelbach's method asks whether any set beats the best value so far, which is a minimum cut with
that value as each item's cost. docs/densim-method.md derives this.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from ..arrays import Ids
from ..control import Control
from .cells import Cells, extended
from .cut import Cut
from .problem import Choice, Prices, Problem

_TOLERANCE = 1e-10  # a set must be better by this much, relative to the terms of the value
_NOISE = 1e-3  # of the tolerance: far above the rounding of sums, far below a real gain
_MANY_ITEMS = 1000
_PRUNE_AGAIN = 1e-2  # after the value has risen by this share


class Solved(NamedTuple):
    choice: Choice
    proved: bool
    cells: Cells | None  # of all items: a good start for a nearby λ


class Slack(NamedTuple):
    """How much less than optimality a solve has to prove."""

    ceiling: float = -math.inf  # it is enough to prove that no value exceeds this
    share: float = _TOLERANCE  # if one does: that none is better by this share of S + λ/D

    def bound(self, best: Choice, lambda_: float) -> float:
        """Return the value that no choice may exceed, if `best` is to be the answer."""
        value = best.value(lambda_)
        if value <= self.ceiling:
            return max(self.ceiling, value + margin(best, lambda_))
        return value + self.share * _size_of_terms(best, lambda_)


_EXACT = Slack()


def margin(choice: Choice, lambda_: float) -> float:
    return _TOLERANCE * _size_of_terms(choice, lambda_)


def noise(choice: Choice, lambda_: float) -> float:
    return margin(choice, lambda_) * _NOISE


def maximise(
    problem: Problem,
    lambda_: float,
    known: Sequence[Choice],
    control: Control,
    *,
    among: Ids | None = None,
    cells: Cells | None = None,
    slack: Slack = _EXACT,
) -> Solved:
    """Return the best choice, which is one of `known` if none is better.

    What is proved is that no choice has a value above `slack.bound`.
    """
    cut = Cut(problem, lambda_, [choice.items for choice in known], control, cells)
    search, proved = _Search(cut, known, slack), False
    if control.expired:
        return Solved(search.best, False, None)
    if not search.keep(problem.items if among is None else among):
        return Solved(search.best, True, None)
    if len(cut.items) > _MANY_ITEMS and not problem.is_small:
        search.prepare(control)
    with suppress(TimeoutError):
        while not (proved or control.expired):
            proved = search.try_to_prove()
    if cut.has_too_many_splits():
        return Solved(search.best, proved, None)
    return Solved(search.best, proved, extended(cut.cells, cut.items, problem.similarity.class_of))


def local_search(
    problem: Problem,
    lambda_: float,
    starts: Sequence[Choice],
    control: Control,
    share: float = _TOLERANCE,
) -> Choice:
    """Return the best local optimum. Each step reselects items by their similarity to the set.

    The search ends with a step that gains at most `share` of S + λ/D.
    """

    def top(best: Choice) -> Choice:
        if control.expired:
            return best
        worth = problem.totals_to(best.items)
        while not control.expired:
            prices = Prices(lambda_, best.value(lambda_), noise(best, lambda_))
            items = problem.profitable(problem.items, worth, prices)
            if not (len(items) or problem.forced):
                break
            worth = problem.totals_to(items)
            found = problem.choice(items, worth.take(items))
            if found.value(lambda_) <= prices.item_cost + margin(best, lambda_):
                break
            best = found
            if best.value(lambda_) <= prices.item_cost + share * _size_of_terms(best, lambda_):
                break
        return best

    return max(map(top, starts), key=lambda choice: choice.value(lambda_))


def _size_of_terms(choice: Choice, lambda_: float) -> float:
    return choice.similarity + lambda_ * choice.sparsity


class _Search:
    def __init__(self, cut: Cut, known: Sequence[Choice], slack: Slack) -> None:
        self._slack = slack
        self.cut, self.problem, self.lambda_ = cut, cut.problem, cut.lambda_
        self.best = max(known, key=lambda choice: choice.value(self.lambda_))

    def keep(self, among: Ids) -> bool:
        """Keep only the items of `among` that could be in a better set. Tell whether any remain."""
        best, lambda_ = self.best, self.lambda_
        value = best.value(lambda_)
        self.prune_at = value + _PRUNE_AGAIN * _size_of_terms(best, lambda_)
        to_beat = self._target() - margin(best, lambda_)
        items = self.problem.pruned(among, Prices(lambda_, to_beat, noise(best, lambda_)))
        if len(items):
            self.cut.keep(items)
        else:
            self._take(items)
        return len(items) > 0

    def prepare(self, control: Control) -> None:
        share = self._slack.share
        self._take(local_search(self.problem, self.lambda_, [self.best], control, share).items)
        self.cut.add_hint(self.best.items)
        self.cut.split_by_slack(
            self.best.items, Prices(self.lambda_, self._target(), noise(self.best, self.lambda_))
        )

    def try_to_prove(self) -> bool:
        """Take the best union of cells. Return True if it is proved optimal, else refine."""
        before = self.best
        while self._take(self.cut.best_union(self._target(), noise(self.best, self.lambda_))):
            pass
        # Most of the splits were made to prove a set that has now been beaten.
        if self.best is not before and self.cut.has_too_many_splits():
            self.cut.forget_splits(but=self.best.items)
            return False
        if self.best.value(self.lambda_) > self.prune_at:
            return not self.keep(self.cut.items)
        return self.cut.try_to_prove(self.best.items)

    def _target(self) -> float:
        return self._slack.bound(self.best, self.lambda_)

    def _take(self, items: Ids) -> bool:
        """Make these items the best, if they are better."""
        if not (len(items) or self.problem.forced):
            return False
        found = self.problem.choice(items)
        if (
            found.value(self.lambda_)
            <= self.best.value(self.lambda_) + margin(self.best, self.lambda_) / 2
        ):
            return False
        self.best = found
        return True
