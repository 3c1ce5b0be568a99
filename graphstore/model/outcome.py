"""What an analysis gives back, by id, before it is stored."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .advice import SolutionWarning
from .errors import DensegraphError

Ids = NDArray[np.int32]
Status = Literal["queued", "running", "done", "failed", "cancelled"]
SOURCE, TARGET = 1, 2


@dataclass
class Solution:
    """Nodes and edges, with their measures.

    The keys of `measures`, `steps` and `layers` are the columns of the tables that store them.
    `weights` are the edges' weights in the run's scope, or None if the whole graph's apply.
    `roles` has SOURCE, TARGET or their sum for each node, in a directed or two-mode answer.
    """

    nodes: Ids
    edges: Ids
    measures: dict[str, Any] = field(default_factory=dict)
    steps: dict[str, NDArray[Any]] = field(default_factory=dict)
    layers: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[SolutionWarning] = field(default_factory=list)
    weights: NDArray[np.float64] | None = None
    roles: NDArray[np.int8] | None = None

    def with_density(self) -> dict[str, Any]:
        """Return the measures, with `density` added."""
        return {"density": len(self.edges) / len(self.nodes)} | self.measures


@dataclass
class Outcome:
    """The result of a run.

    `note` is a remark for the user, such as why there is no solution or the answer is `partial`.
    `node_tables` are measures of each node, such as `node_cores`, by table and column.
    `measures` are the run's own, by their columns in the view `runs`.
    `tags` has the names of the scope's layers and labels, with patterns resolved.
    """

    solutions: list[Solution] = field(default_factory=list)
    note: str | None = None
    partial: bool = False
    node_tables: dict[str, dict[str, NDArray[Any]]] = field(default_factory=dict)
    searched_density: float | None = None
    status: Status = "done"
    error: str | None = None
    seconds: float | None = None
    measures: dict[str, Any] = field(default_factory=dict)
    tags: dict[str, list[str]] = field(default_factory=dict)


def failure(error: BaseException) -> Outcome:
    if isinstance(error, DensegraphError):
        return Outcome(status="failed", error=str(error))
    if isinstance(error, MemoryError):
        return Outcome(status="failed", error="The run ran out of memory.")
    return Outcome(status="failed", error=f"{type(error).__name__}: {error}")
