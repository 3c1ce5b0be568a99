"""Rebuild the graph of a run's time window from its events, independently of `db/windows.py`."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pyarrow as pa

from ..model.graph_tables import (
    NO_TIME,
    Array,
    GraphTables,
    Tags,
    arrow_table,
    to_arrow,
    to_column,
    to_numpy,
)
from .plain_graph import PlainGraph, merged, spans
from .stored import StoredRun


class WindowGraph(PlainGraph):
    """A graph with all the stored nodes but only the window's edges, which are renumbered."""

    def __init__(self, whole: GraphTables, since: datetime | None, until: datetime | None) -> None:
        times = to_numpy(whole.events["time"])
        inside = times != NO_TIME
        if since:
            inside &= times.view("datetime64[us]") >= np.datetime64(since)
        if until:
            inside &= times.view("datetime64[us]") < np.datetime64(until)
        events = whole.events.filter(to_arrow(inside))
        self._stored_edges, edge_ids, weights, counts = merged(
            to_numpy(events["edge_id"]), to_numpy(events["weight"]), whole.merge
        )
        events = events.set_column(1, "edge_id", to_arrow(edge_ids.astype(np.int32)))
        edges = whole.edges.take(to_arrow(self._stored_edges))
        first, second, similarity = map(to_numpy, whole.similarities.columns)
        both = np.isin(first, self._stored_edges) & np.isin(second, self._stored_edges)
        pairs = {"first": self._own(first[both]), "second": self._own(second[both])}
        is_inside = np.isin(
            to_numpy(whole.record_nodes["record_id"]), to_numpy(events["record_id"])
        )
        super().__init__(
            replace(
                whole,
                edges=edges.set_column(2, "weight", to_arrow(weights)),
                own_labels=_tags(whole.own_labels, inside, events, whole.merge),
                own_layers=_tags(whole.own_layers, inside, events, whole.merge),
                similarities=arrow_table(pairs | {"similarity": similarity[both]}),
                record_counts=to_column(counts),
                records=whole.records if is_inside.any() else whole.records[:0],
                record_nodes=whole.record_nodes.filter(to_arrow(is_inside)),
                events=events,
            )
        )

    def renumber(self, run: StoredRun) -> None:
        """Replace the stored edge ids in a run's solutions by this graph's ids, in place."""
        for solution in run.solutions:
            if not np.isin(solution.edges, self._stored_edges).all():
                raise LookupError("An edge is not in the window.")
            solution.edges = self._own(solution.edges)

    def _own(self, edges: Array) -> Array:
        return self._stored_edges.searchsorted(edges).astype(np.int32)


def _tags(whole: Tags, inside: Array, events: pa.Table, merge: str) -> Tags:
    """Return the window's labels or layers, with their edges and weights merged from its events."""
    if whole.of_events is None:
        return whole
    set_ids, tag_ids = map(to_numpy, whole.sets.columns)
    sets = to_numpy(whole.of_events)[inside]
    starts, stops = set_ids.searchsorted(sets), set_ids.searchsorted(sets, "right")
    used, tags = np.unique(tag_ids[spans(starts, stops)], return_inverse=True)
    edges, weights = (
        to_numpy(events[name]).repeat(stops - starts) for name in ("edge_id", "weight")
    )
    keys, _, weights, counts = merged(tags.astype(np.int64) << 32 | edges, weights, merge)
    is_used = np.isin(tag_ids, used)
    return Tags(
        whole.counters.take(to_arrow(used)),
        arrow_table({"tag_id": (keys >> 32).astype(np.int32), "edge_id": keys.astype(np.int32)}),
        to_column(weights),
        to_column(counts),
        sets=arrow_table(
            {"set_id": set_ids[is_used], "tag_id": used.searchsorted(tag_ids[is_used])}
        ),
        of_events=to_column(sets),
    )
