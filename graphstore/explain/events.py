"""Describe the events behind a solution: who gives and who receives, and when it all happened."""

import math
from functools import cached_property

import numpy as np

from ...algorithms.arrays import ranges
from ..model.graph_tables import NO_TIME, Array, GraphTables, to_numpy
from ..model.outcome import SOURCE, TARGET, Solution
from ..model.rows import Row
from ..model.scope import Scope
from ..model.weights import merged_weights, scope_events

_LISTED = 10
_MOSTLY = 2 / 3  # of a member's arcs inside
_BULK = 0.8  # of the events


class Events:
    """The events in a run's scope, in the order of their edges."""

    def __init__(self, tables: GraphTables, scope: Scope) -> None:
        self._tables = tables
        columns = [to_numpy(column) for column in tables.events.columns]
        order = np.flatnonzero(scope_events(tables, scope))
        order = order[columns[1][order].argsort(kind="stable")]
        self._times, self._edges, is_reversed, self._weights, self._records = (
            each[order] for each in columns
        )
        ends = np.array(
            [to_numpy(tables.edges[end])[self._edges] for end in ("source_id", "target_id")]
        )
        self.source, self.target = np.where(is_reversed, ends[::-1], ends)
        self._arcs = np.unique(2 * self._edges.astype(np.int64) + is_reversed, return_inverse=True)[
            1
        ]

    def behind(self, solution: Solution) -> Array:
        """Return the events on a solution's edges that lead from a source to a target of it."""
        first, end = (self._edges.searchsorted(solution.edges, side) for side in ("left", "right"))
        events = ranges(first, end - first)
        if solution.roles is None:
            return events
        of_source, of_target = (
            solution.roles[solution.nodes.searchsorted(ends[events])]
            for ends in (self.source, self.target)
        )
        return events[(of_source != TARGET) & (of_target != SOURCE)]

    def direction(self, solution: Solution, names: list[str]) -> Row | None:
        if not self._tables.directed:
            return None
        source, target, weights = self._merged
        inside, size = np.unique(self._arcs[self.behind(solution)]), len(solution.nodes)
        gives, receives = (
            np.bincount(solution.nodes.searchsorted(ends[inside]), minlength=size)
            for ends in (source, target)
        )

        def mostly(own: Array, other: Array) -> list[Row]:
            order = np.argsort(other - own, kind="stable")
            chosen = order[(own >= _MOSTLY * (own + other))[order] & (own[order] > 0)][:_LISTED]
            return [
                {
                    "node": names[solution.nodes[at]],
                    "gives": int(gives[at]),
                    "receives": int(receives[at]),
                }
                for at in chosen
            ]

        arriving = self._arriving(solution.nodes)
        from_outside = arriving[~np.isin(source[arriving], solution.nodes)]
        return {
            "givers": mostly(gives, receives),
            "receivers": mostly(receives, gives),
            "arcs_inside": len(inside),
            "weight_inside": float(weights[inside].sum()),
            "arcs_from_outside": len(from_outside),
            "weight_from_outside": float(weights[from_outside].sum()),
        }

    def period(self, solution: Solution) -> Row | None:
        """Give the first and last time, and the shortest period with four fifths of the events."""
        events = self.behind(solution)
        records = self._records[events]  # the pairs of one record are one event here
        events = events[
            np.unique(np.where(records < 0, -1 - events, records), return_index=True)[1]
        ]
        times = np.sort(self._times[events][self._times[events] != NO_TIME])
        if not len(times):
            return None
        bulk = math.ceil(_BULK * len(times))
        start = (times[bulk - 1 :] - times[: len(times) - bulk + 1]).argmin()
        ends = times[[0, -1, start, start + bulk - 1]].view("datetime64[us]").tolist()
        keys = "first", "last", "busiest_from", "busiest_to"
        return {"events": len(times)} | {
            key: time.isoformat() for key, time in zip(keys, ends, strict=True)
        }

    @cached_property
    def _merged(self) -> tuple[Array, Array, Array]:
        """Each arc's source, target and weight."""
        firsts = np.unique(self._arcs, return_index=True)[1]
        weights = merged_weights(self._arcs, self._weights, self._tables.merge)
        return self.source[firsts], self.target[firsts], weights

    @cached_property
    def _by_target(self) -> tuple[Array, Array]:
        order = self._merged[1].argsort(kind="stable")
        return order, self._merged[1][order]

    def _arriving(self, nodes: Array) -> Array:
        order, targets = self._by_target
        first, end = (targets.searchsorted(nodes, side) for side in ("left", "right"))
        return order[ranges(first, end - first)]
