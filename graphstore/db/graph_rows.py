"""Write a graph's `GraphTables` to the store, and load them back."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation

from ..model import graph_tables as schemas
from ..model.errors import NotFoundError, StoreError
from ..model.graph_tables import (
    SIDE_TABLES,
    GraphTables,
    Tags,
    arrow_table,
    in_place,
    numbered,
    to_column,
    to_numpy,
)
from ..model.job import Job
from ..model.rows import Row
from .schema import LABEL, LAYER, SET_COLUMNS
from .sql import Connection, insert_arrow, select
from .windows import load_window

_EVERYTHING = {"weights", "label", "layer", "events", "rest"}
_COUNTS = "ifnull(records, 0)"
_FEW_LABEL_USES = 1_000_000  # up to this many are loaded for every job, to name its solutions
_BATCH_ROWS = 500_000


def insert_graph(connection: Connection, graph_id: int, tables: GraphTables) -> None:
    def insert(table: str, rows: pa.Table, **constants: int) -> None:
        insert_arrow(connection, table, rows, graph_id=graph_id, **constants)

    insert("nodes", _with_literals(numbered(tables.nodes, "node_id"), tables.literals))
    insert("edges", _with_counts(numbered(tables.edges, "edge_id"), tables.record_counts))
    insert("records", numbered(tables.records, "record_id"))
    both = {LABEL: tables.own_labels, LAYER: tables.own_layers}
    for side in SIDE_TABLES:
        rows = getattr(tables, side.name)
        for kind, tags in both.items():
            if side.name == "events" and tags.of_events is not None:
                rows = rows.append_column(SET_COLUMNS[kind], tags.of_events)
        insert(side.name, rows)
    for kind, tags in both.items():
        members = _with_counts(tags.members, tags.record_counts)
        if tags.weights is not None:
            weights = in_place(tags.weights)
            same = weights == in_place(tables.edges["weight"])[in_place(members["edge_id"])]
            members = members.append_column("weight", pa.array(weights, mask=same))
        insert("tags", numbered(tags.counters, "tag_id"), kind=kind)
        insert("members", members, kind=kind)
        insert("record_tags", tags.of_records, kind=kind)
        insert("tag_sets", tags.sets, kind=kind)


def _with_counts(rows: pa.Table, counts: pa.ChunkedArray | None) -> pa.Table:
    if counts is None:
        return rows
    values = in_place(counts)
    return rows.append_column("records", pa.array(values, mask=values == 0))


def _with_literals(nodes: pa.Table, literals: pa.Table) -> pa.Table:
    if not literals:
        return nodes
    places = np.full(len(nodes), -1)
    places[to_numpy(literals["node_id"])] = np.arange(len(literals))
    return nodes.append_column(
        "literal", literals["literal"].take(pa.array(places, mask=places < 0))
    )


def load_graph(
    connection: Connection, graph_id: int, jobs: Sequence[Job] = (), *, whole: bool = False
) -> GraphTables:
    """Load a graph for the given jobs. If they have a time window, it must be the same for all.

    To spare memory, the large parts that none of them reads are left out, unless `whole` is set.
    """
    if not (found := select(connection, "FROM _store.graphs WHERE graph_id = ?", graph_id)):
        raise NotFoundError("The graph is no longer in the store.")
    reads = _EVERYTHING if whole or not jobs else {part for job in jobs for part in job.reads}
    if not (whole or not jobs or found[0]["directed"]):
        reads = reads - {"events"}  # which a search needs only for their direction
    if jobs and (period := jobs[0].scope.period):
        return load_window(connection, found[0], period, reads)
    return _Loader(connection, found[0], reads).graph()


@dataclass
class _Loader:
    connection: Connection
    row: Row
    reads: set[str]

    def graph(self) -> GraphTables:
        records, size = self._table("records", schemas.RECORDS), self.row["edges"]
        columns = schemas.EDGES.names if "weights" in self.reads else ["source_id", "target_id"]
        edges = self._numbers("edges", columns, size)
        tables = GraphTables(
            self._table("nodes", schemas.NODES),
            edges,
            self._tags(LABEL, edges, bool(records)),
            self._tags(LAYER, edges, bool(records)),
            merge=self.row["merge"] or "sum",  # a graph from format 1 has none
            records=records,
            directed=self.row["directed"],
            **{
                side.name: self._table(side.name, side.schema)
                for side in SIDE_TABLES
                if side.read_for in (None, *self.reads)
            },
        )
        if self.row["merge"] and (records or "rest" in self.reads):
            tables = replace(tables, record_counts=self._numbers("edges", [_COUNTS], size)[0])
        if "rest" in self.reads:
            literals = self._table("nodes", schemas.LITERALS, "literal IS NOT NULL")
            tables = replace(tables, literals=literals)
        return tables

    def _tags(self, kind: int, edges: pa.Table, has_records: bool) -> Tags:
        tags, own = self._memberships(kind, edges), f"kind = {kind}"
        if tags and has_records and tags.members:
            tags = replace(tags, of_records=self._table("record_tags", schemas.RECORD_TAGS, own))
        if "events" in self.reads and (sets := self._table("tag_sets", schemas.TAG_SETS, own)):
            of_events = self._query("events", [SET_COLUMNS[kind]], "true").to_arrow_table()[0]
            tags = replace(tags, sets=sets, of_events=of_events)
        return tags

    def _memberships(self, kind: int, edges: pa.Table) -> Tags:
        own = f"kind = {kind}"
        counters = self._table("tags", schemas.TAGS, own)
        serves_as = {role for role in ("label", "layer") if self.row[f"{role}_kind"] == kind}
        size = int(to_numpy(counters["edges"]).sum())
        names_solutions = kind == LABEL and size <= _FEW_LABEL_USES
        if not (counters and (serves_as & self.reads or names_solutions)):
            return Tags(counters)
        if "weights" not in self.reads:
            return Tags(counters, self._numbers("members", ["edge_id"], size, own))
        members = self._numbers("members", ["tag_id", "edge_id"], size, own)
        if not self.row["merge"]:
            return Tags(counters, members)
        stored, counts = self._numbers("members", ["ifnull(weight, 'nan')", _COUNTS], size, own)
        whole = in_place(edges["weight"])[in_place(members["edge_id"])]
        weights = np.where(np.isnan(in_place(stored)), whole, in_place(stored))
        return Tags(counters, members, to_column(weights), counts)

    def _query(self, table: str, columns: Sequence[str], condition: str) -> DuckDBPyRelation:
        # No ORDER BY: DuckDB keeps the order of insertion, and sorting again would cost the most.
        query = (
            f"SELECT {', '.join(columns)} FROM _store.{table} WHERE graph_id = ? AND {condition}"
        )
        return self.connection.sql(query, params=[self.row["graph_id"]])

    def _table(self, table: str, schema: pa.Schema, condition: str = "true") -> pa.Table:
        return self._query(table, schema.names, condition).to_arrow_table()

    def _numbers(
        self, table: str, columns: Sequence[str], size: int, condition: str = "true"
    ) -> pa.Table:
        """Stream into one array for each column, which the engines can then use with no copy."""
        batches, filled = self._query(table, columns, condition).to_arrow_reader(_BATCH_ROWS), 0
        arrays = {each.name: np.empty(size, each.type.to_pandas_dtype()) for each in batches.schema}
        for batch in batches:
            for array, values in zip(arrays.values(), batch.columns, strict=True):
                array[filled : filled + len(batch)] = np.from_dlpack(values)[
                    : max(0, size - filled)
                ]
            filled += len(batch)
        if filled != size:
            raise StoreError(
                f"Version {self.row['version']} of {self.row['graph']!r} is not as it was stored."
            )
        return arrow_table(arrays)
