"""A stored run as the checker sees it, and the form of a claim about it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from math import isclose, ulp
from typing import Any

import numpy as np

from ..model.graph_tables import Array
from ..model.rows import Row
from .plain_graph import PlainGraph


@dataclass
class StoredSolution:
    """A solution, with its ids in sorted arrays. `solution["value"]` reads a stored measure."""

    row: Row
    nodes: Array = field(default_factory=lambda: np.empty(0, np.int32))
    edges: Array = field(default_factory=lambda: np.empty(0, np.int32))
    sources: Array = field(default_factory=lambda: np.empty(0, np.int32))
    targets: Array = field(default_factory=lambda: np.empty(0, np.int32))
    layers: list[Row] = field(default_factory=list)

    def __getitem__(self, measure: str) -> Any:
        return self.row[measure]


@dataclass
class StoredRun:
    algorithm: str
    params: Row
    has_own_pairs: bool
    partial: bool
    window: tuple[datetime | None, datetime | None] = (None, None)
    solutions: list[StoredSolution] = field(default_factory=list)
    levels: dict[str, Array] = field(default_factory=dict)  # node_id, level and density


# None in place of True or False: the claim cannot be recomputed.
Claims = Iterator[tuple[StoredSolution, str, bool | np.bool_ | None]]
Rule = Callable[[PlainGraph, StoredRun], Claims]


def close(stored: float | None, recomputed: float, scale: float = 1.0) -> bool:
    """Tell whether two numbers agree within 1e-7, relative to their own size or to `scale`."""
    tolerance = max(1e-7 * scale, 2 * ulp(0.0))  # the smallest numbers have fewer digits
    return stored is not None and isclose(stored, recomputed, rel_tol=1e-7, abs_tol=tolerance)
