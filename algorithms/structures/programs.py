"""Integer programs on HiGHS, over variables from 0 to 1.

HiGHS can run for many seconds without checking its time limit, and cannot be interrupted. So only a
small program is tried in this process, briefly. Larger or unfinished ones go to a child process.
"""

import math
from contextlib import closing, suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Reals
from ..control import Control

_MOST_ENTRIES_HERE, _SECONDS_HERE = 30_000, 0.5


@dataclass(eq=False)
class Solved:
    """The best `values` found, and an upper `bound`: ∞ if unknown, −∞ if there is no solution."""

    values: Reals | None
    bound: float


@dataclass
class Program:
    """Maximise `gains` · x. The first `whole` variables are 0 or 1."""

    gains: Reals
    whole: int
    _entries: list[tuple[Any, ...]] = field(default_factory=list)
    _ranges: list[tuple[float, float]] = field(default_factory=list)

    def require(
        self, count: int, low: float, high: float, *terms: tuple[ArrayLike, ArrayLike, ArrayLike]
    ) -> None:
        """Add `count` rows, each between `low` and `high`. A term is (rows, variables, factors)."""
        for rows, variables, factors in terms:
            self._entries.append(
                np.broadcast_arrays(np.add(rows, len(self._ranges)), variables, factors)
            )
        self._ranges += [(low, high)] * count

    def solve(self, control: Control, gap: float = 0.5, start: Reals | None = None) -> Solved:
        """Return the best that is known when `control` expires, or sooner the optimum."""
        from . import highs  # late, since the greedy searches never need it

        program, solved = self._packed(gap, start), Solved(None, math.inf)
        if sum(len(rows) for rows, _, _ in self._entries) <= _MOST_ENTRIES_HERE:
            seconds = min(control.remaining, _SECONDS_HERE)
            solved.values, solved.bound, finished = highs.solve(program, seconds)
            if finished:
                return solved
        if not control.expired:
            _solve_in_child(program, control, solved)
        return solved

    def solve_linear(self) -> Reals | None:
        """Solve a small program that has no integer variables."""
        from . import highs

        return highs.solve(self._packed(0.0, None), math.inf)[0]

    def _packed(self, gap: float, start: Reals | None) -> dict[str, Any]:
        rows, variables, factors = map(np.concatenate, zip(*self._entries, strict=True))
        order, count = np.argsort(rows, kind="stable"), len(self._ranges)
        starts = np.searchsorted(rows[order], np.arange(count)).astype(np.int32)
        low, high = np.array(self._ranges, np.float64).T.copy()
        columns, values = variables[order].astype(np.int32), factors[order].astype(np.float64)
        rows = count, low, high, len(order), starts, columns, values
        return {"gains": self.gains, "whole": self.whole, "rows": rows, "gap": gap, "start": start}


def _solve_in_child(program: dict[str, Any], control: Control, solved: Solved) -> None:
    """Keep `solved` up to date with a child's progress, until it finishes or `control` expires."""
    from ..child import Child, ChildDiedError, tell
    from . import highs

    def update(news: highs.News | None) -> None:
        if news:
            values, bound, _ = news
            solved.values = solved.values if values is None else values
            solved.bound = min(solved.bound, bound)
        if control.expired:
            raise _Expired

    with closing(Child(highs.__name__)) as child, suppress(_Expired, ChildDiedError):
        update(child.call(highs.solve, program, control.remaining, tell, watch=update))


class _Expired(Exception):
    """Raised to end the child process."""
