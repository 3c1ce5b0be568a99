"""Integer programs on HiGHS, over variables from 0 to 1."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Reals


@dataclass(frozen=True, eq=False)
class Solved:
    """`bound` is one that no solution exceeds: infinite if none is known, −∞ if there is none."""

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

    def solve(self, seconds: float, gap: float = 0.5, start: Reals | None = None) -> Solved:
        import highspy  # late, since the greedy searches never need it

        highs = highspy.Highs()
        options = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": gap}
        for name, value in (options | {"time_limit": float(seconds)}).items():
            highs.setOptionValue(name, value)
        self._load(highs)
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        if start is not None:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        highs.run()
        status, solution, info = highs.getModelStatus(), highs.getSolution(), highs.getInfo()
        if status == highspy.HighsModelStatus.kInfeasible:
            return Solved(None, -math.inf)
        finished = status == highspy.HighsModelStatus.kOptimal
        begun = info.valid and info.simplex_iteration_count > 0
        bound = info.mip_dual_bound if finished or begun else math.inf
        return Solved(np.array(solution.col_value) if solution.value_valid else None, bound)

    def _load(self, highs: Any) -> None:
        count, row_count = len(self.gains), len(self._ranges)
        everything, whole = np.arange(count, dtype=np.int32), np.ones(self.whole, np.uint8)
        highs.addVars(count, np.zeros(count), np.ones(count))
        highs.changeColsCost(count, everything, self.gains)
        highs.changeColsIntegrality(self.whole, everything[: self.whole], whole)
        rows, variables, factors = map(np.concatenate, zip(*self._entries, strict=True))
        order = np.argsort(rows, kind="stable")
        starts = np.searchsorted(rows[order], np.arange(row_count)).astype(np.int32)
        low, high = np.array(self._ranges, np.float64).T.copy()
        columns, values = variables[order].astype(np.int32), factors[order].astype(np.float64)
        highs.addRows(row_count, low, high, len(order), starts, columns, values)
