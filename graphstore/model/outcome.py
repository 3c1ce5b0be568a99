"""What an analysis gives back, by id, before it is stored."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .errors import DensegraphError

Ids = NDArray[np.int32]
Status = Literal["queued", "running", "done", "failed", "cancelled"]


@dataclass
class Solution:
    """`figures`, `steps` and `layers` go by the columns of the tables that store them.

    A warning has a `kind`, a `message`, and as `advice` the analysis and flags to try next.
    """

    nodes: Ids
    edges: Ids
    figures: dict[str, Any] = field(default_factory=dict)
    steps: dict[str, NDArray[Any]] = field(default_factory=dict)
    layers: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[dict[str, Any]] = field(default_factory=list)

    def measures(self) -> dict[str, Any]:
        return {"density": len(self.edges) / len(self.nodes)} | self.figures


@dataclass
class Outcome:
    """`note` says why there is no solution, or why the answer is `partial`.

    `node_tables` are figures for each node, such as `node_cores`, by table and column. `narrowing`
    has the names, under `layer` and `label`, that the searched edges were chosen by.
    """

    solutions: list[Solution] = field(default_factory=list)
    note: str | None = None
    partial: bool = False
    node_tables: dict[str, dict[str, NDArray[Any]]] = field(default_factory=dict)
    searched_density: float | None = None
    narrowing: dict[str, list[str]] = field(default_factory=dict)
    status: Status = "done"
    error: str | None = None
    seconds: float | None = None


def failure(error: BaseException) -> Outcome:
    if isinstance(error, DensegraphError):
        return Outcome(status="failed", error=str(error))
    if isinstance(error, MemoryError):
        return Outcome(status="failed", error="The run ran out of memory.")
    return Outcome(status="failed", error=f"{type(error).__name__}: {error}")
