"""The graph of a time window: what ingest would have made of only the rows in that window.

SQL selects and merges the events. The result is renumbered, in the same order, so that engines
treat it as any other graph. Its `excerpt` maps the new ids to the stored ones.
"""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ..model import graph_tables as schemas
from ..model.errors import DensegraphError, EmptyWindowError
from ..model.graph_tables import (
    SIDE_TABLES,
    Array,
    Excerpt,
    GraphTables,
    Tags,
    arrow_table,
    to_arrow,
    to_column,
    to_numpy,
)
from ..model.rows import Row
from ..model.scope import Period
from ..model.times import Window, shown
from .schema import LABEL, LAYER, SET_COLUMNS
from .sql import Connection, query, scalar, select

# Adding in sorted order makes floating-point sums reproducible.
MERGED = {
    "sum": "sum(weight ORDER BY weight)",
    "mean": "greatest(min(weight), least(max(weight), avg(weight ORDER BY weight)))",
    "max": "max(weight)",
    "min": "min(weight)",
}


def window_of(graph: Row, period: Period) -> Window:
    """Resolve a period to a window. `graph` is a row of the view `graphs`."""
    if not graph["last_time"]:
        raise DensegraphError(
            f"{graph['graph']!r} has no times, so it has no time window. "
            "Ingest it with --replace --time COLUMN."
        )
    return period.window(graph["last_time"])


def events_sql(window: Window) -> str:
    """Return SQL for the events of `$graph` in a window. Literal times let DuckDB skip blocks."""
    bounds = {">=": window.since, "<": window.until}
    inside = "".join(f" AND time {sign} '{time}'" for sign, time in bounds.items() if time)
    return f"FROM _store.events WHERE graph_id = $graph{inside}"


def members_sql(window: Window, merge: str) -> str:
    """Return SQL for the rows that `_store.members` would hold for a window."""
    return " UNION ALL ".join(
        f"""
        SELECT graph_id, kind, tag_id, edge_id, {MERGED[merge]} AS weight,
            count(*)::INTEGER AS records
        FROM ({events_sql(window)}) JOIN _store.tag_sets USING (graph_id)
        WHERE kind = {kind} AND set_id = {column} GROUP BY ALL
        """
        for kind, column in SET_COLUMNS.items()
    )


def window_of_run(connection: Connection, run: int | None) -> Window:
    rows = select(connection, "SELECT since, until FROM _store.runs WHERE run = ?", run)
    return Window(**rows[0]) if rows else Window(None, None)


def members_seen_by(connection: Connection, run: int | None) -> str:
    """Return SQL for `_store.members` of the graph `$graph`, as it is in a run's window."""
    if not any(window := window_of_run(connection, run)):
        return "_store.members"
    sql = "SELECT merge FROM _store.runs JOIN _store.graphs USING (graph_id) WHERE run = ?"
    return f"({members_sql(window, scalar(connection, sql, run))})"


def load_window(
    connection: Connection, graph: Row, period: Period, reads: Collection[str]
) -> GraphTables:
    return _WindowLoader(connection, graph, window_of(graph, period)).graph(reads)


class _WindowLoader:
    def __init__(self, connection: Connection, row: Row, window: Window) -> None:
        self._connection, self._row, self._window = connection, row, window
        self._events = events_sql(window)
        self._ids: dict[str, Array] = {}  # the stored ids in the window, by their column's name

    def graph(self, reads: Collection[str]) -> GraphTables:
        edges, counts = self._edges()
        ends = np.concatenate([to_numpy(edges[end]) for end in ("source_id", "target_id")])
        names = self._rows("nodes", ["node_id", "node"])["node"]
        records = self._query(f"SELECT DISTINCT record_id {self._events} AND record_id >= 0")
        self._ids["record_id"] = np.sort(to_numpy(records[0]))
        members = self._query(
            f"FROM ({members_sql(self._window, self._row['merge'])}) ORDER BY kind, tag_id, edge_id"
        )
        (labels, label_ids), (layers, layer_ids) = (
            self._tags(kind, members, edges) for kind in (LABEL, LAYER)
        )
        tables = GraphTables(
            pa.table([names, to_arrow(np.bincount(ends).astype(np.int32))], schema=schemas.NODES),
            edges,
            labels,
            layers,
            merge=self._row["merge"],
            record_counts=counts,
            records=self._rows("records", ["record_id", *schemas.RECORDS.names]).drop("record_id"),
            directed=self._row["directed"],
            excerpt=Excerpt(
                self._window,
                self._ids["node_id"],
                self._ids["edge_id"],
                label_ids if labels else layer_ids,
                self._ids["record_id"],
            ),
            **{
                side.name: self._rows(side.name, side.schema.names, side.edge_columns)
                for side in SIDE_TABLES
                if side.schema is not schemas.EVENTS
            },
        )
        return self._with_events(tables) if "events" in reads else tables

    def _edges(self) -> tuple[pa.Table, pa.ChunkedArray]:
        """Return the window's edges and their event counts. Save the stored ids in `_ids`."""
        merged = self._query(f"""
            SELECT edge_id, source_id, target_id, merged.weight + 0 AS weight, merged.records
            FROM (
                SELECT edge_id, {MERGED[self._row["merge"]]} AS weight,
                    count(*)::INTEGER AS records
                {self._events} GROUP BY edge_id
            ) merged JOIN _store.edges USING (edge_id)
            WHERE graph_id = $graph ORDER BY edge_id
        """)
        if not merged:
            first, last = (shown(self._row[end]) for end in ("first_time", "last_time"))
            raise EmptyWindowError(
                f"{self._row['graph']!r} has no event {self._window}. "
                f"Its events run from {first} to {last}.",
                self._window,
            )
        ends = np.array([to_numpy(merged[end]) for end in ("source_id", "target_id")])
        nodes, ends = np.unique(ends, return_inverse=True)
        self._ids |= {"edge_id": to_numpy(merged["edge_id"]), "node_id": nodes}
        source, target = ends.astype(np.int32).reshape(2, -1)
        edges = {"source_id": source, "target_id": target, "weight": to_numpy(merged["weight"])}
        return arrow_table(edges), merged["records"]

    def _tags(self, kind: int, members: pa.Table, edges: pa.Table) -> tuple[Tags, Array]:
        """Return the window's labels or layers, and their stored ids."""
        first, end = to_numpy(members["kind"]).searchsorted([kind, kind + 1])
        members, own = members[first:end], f"kind = {kind}"
        self._ids["tag_id"] = stored = np.unique(to_numpy(members["tag_id"]))
        if not members:
            return Tags(), stored
        uses = self._renumbered(members.select(["tag_id", "edge_id"]))
        tag_ids, edge_ids = map(to_numpy, uses.columns)
        ends = np.array([to_numpy(edges[end])[edge_ids] for end in ("source_id", "target_id")])
        touched = np.unique(tag_ids.astype(np.int64) << 32 | ends) >> 32
        sizes = (to_arrow(np.bincount(each).astype(np.int32)) for each in (touched, tag_ids))
        names = self._rows("tags", ["tag_id", "name"], condition=own)["name"]
        tags = Tags(
            pa.table([names, *sizes], schema=schemas.TAGS),
            uses,
            members["weight"],
            members["records"],
            self._rows("record_tags", schemas.RECORD_TAGS.names, condition=own),
            self._rows("tag_sets", schemas.TAG_SETS.names, condition=own),
        )
        return tags, stored

    def _with_events(self, tables: GraphTables) -> GraphTables:
        """Add the events. Their sets of tags keep their stored numbers."""
        events = self._query(self._events)
        records = to_numpy(events["record_id"])
        records = np.where(records < 0, -1, self._ids["record_id"].searchsorted(records))
        own = self._renumbered(events.select(schemas.EVENTS.names[:-1]))
        labels, layers = (
            replace(tags, of_events=events[SET_COLUMNS[kind]]) if tags else tags
            for kind, tags in ((LABEL, tables.own_labels), (LAYER, tables.own_layers))
        )
        own = own.append_column("record_id", to_column(records.astype(np.int32)))
        return replace(tables, events=own, own_labels=labels, own_layers=layers)

    def _rows(
        self,
        table: str,
        columns: list[str],
        edge_columns: Collection[str] = (),
        condition: str = "true",
    ) -> pa.Table:
        """Read a table's rows whose ids are all in the window, and renumber those ids."""
        kinds = {name: "edge_id" if name in edge_columns else name for name in columns}
        ids = {
            f"window_{name}": arrow_table({name: self._ids[kind]})
            for name, kind in kinds.items()
            if kind in self._ids
        }
        inside = "".join(f" AND {name.removeprefix('window_')} IN (FROM {name})" for name in ids)
        rows = self._query(
            f"SELECT {', '.join(columns)} FROM _store.{table} "
            f"WHERE graph_id = $graph AND {condition}{inside} ORDER BY ALL",
            **ids,
        )
        return self._renumbered(rows, edge_columns)

    def _renumbered(self, rows: pa.Table, edge_columns: Collection[str] = ()) -> pa.Table:
        for place, name in enumerate(rows.column_names):
            if (ids := self._ids.get("edge_id" if name in edge_columns else name)) is not None:
                own = ids.searchsorted(to_numpy(rows[name])).astype(np.int32)
                rows = rows.set_column(place, name, to_column(own))
        return rows

    def _query(self, sql: str, **tables: pa.Table) -> pa.Table:
        return query(self._connection, sql, graph=self._row["graph_id"], **tables)
