"""Solve a program with HiGHS, and report each better solution or bound as it is found."""

import math
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

# The best values (None if they are not new), an upper bound, and whether the solve is complete.
News = tuple[Any, float, bool]


def solve(
    program: dict[str, Any], seconds: float, tell: Callable[[News], None] | None = None
) -> News:
    """Return the best that is known after `seconds`, or sooner the optimum."""
    # In 1.16.0 the public subclass prints a banner before its output can be turned off.
    highs: Any = highspy._Highs()  # pyright: ignore[reportAttributeAccessIssue]
    options = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": program["gap"]}
    for name, value in (options | {"time_limit": float(seconds)}).items():
        highs.setOptionValue(name, value)
    _load(highs, program)
    if tell:
        _follow(highs, tell)
    highs.run()
    status, solution, info = highs.getModelStatus(), highs.getSolution(), highs.getInfo()
    if status == highspy.HighsModelStatus.kInfeasible:
        return None, -math.inf, True
    finished = status == highspy.HighsModelStatus.kOptimal
    begun = info.valid and info.simplex_iteration_count > 0
    bound = -info.mip_dual_bound if finished or begun else math.inf
    return np.array(solution.col_value) if solution.value_valid else None, bound, finished


def _load(highs: Any, program: dict[str, Any]) -> None:
    count, whole = len(program["gains"]), program["whole"]
    everything = np.arange(count, dtype=np.int32)
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsCost(count, everything, -program["gains"])
    highs.changeColsIntegrality(whole, everything[:whole], np.ones(whole, np.uint8))
    highs.addRows(*program["rows"])
    if program["start"] is not None:
        highs.setSolution(count, everything, program["start"])


def _follow(highs: Any, tell: Callable[[News], None]) -> None:
    kinds, lowest = highspy.cb.HighsCallbackType, math.inf

    def heard(kind: Any, _message: str, state: Any, *_: Any) -> None:
        nonlocal lowest
        if int(kind) == int(kinds.kCallbackMipImprovingSolution):
            tell((np.array(state.mip_solution), lowest, False))
        elif (bound := -min(state.mip_dual_bound, state.mip_primal_bound)) < lowest:
            lowest = bound
            tell((None, lowest, False))

    highs.setCallback(heard, None)
    highs.startCallback(kinds.kCallbackMipImprovingSolution)
    highs.startCallback(kinds.kCallbackMipInterrupt)
