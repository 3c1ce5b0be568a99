"""A graph's tables as rows of the store, and back."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
from duckdb import DuckDBPyRelation

from ..model import graph_tables as schemas
from ..model.errors import NotFoundError, StoreError
from ..model.graph_tables import (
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
from .sql import Connection, insert_arrow, select

LABEL, LAYER = 0, 1
_EVERYTHING = {"weights", "label", "layer", "rest"}
_COUNTS = "ifnull(records, 0)"
_BATCH_ROWS = 500_000


def insert_graph(connection: Connection, graph_id: int, tables: GraphTables) -> None:
    def insert(table: str, rows: pa.Table, **constants: int) -> None:
        insert_arrow(connection, table, rows, graph_id=graph_id, **constants)

    insert("nodes", _with_literals(numbered(tables.nodes, "node_id"), tables.literals))
    insert("edges", _with_counts(numbered(tables.edges, "edge_id"), tables.record_counts))
    insert("attributes", tables.attributes)
    insert("similarities", tables.similarities)
    insert("records", numbered(tables.records, "record_id"))
    insert("record_nodes", tables.record_nodes)
    for kind, tags in ((LABEL, tables.own_labels), (LAYER, tables.own_layers)):
        members = _with_counts(tags.members, tags.record_counts)
        if tags.weights is not None:
            weights = in_place(tags.weights)
            same = weights == in_place(tables.edges["weight"])[in_place(members["edge_id"])]
            members = members.append_column("weight", pa.array(weights, mask=same))
        insert("tags", numbered(tags.counters, "tag_id"), kind=kind)
        insert("members", members, kind=kind)
        insert("record_tags", tags.of_records, kind=kind)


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
    connection: Connection, graph_id: int, jobs: Iterable[Job] | None = None
) -> GraphTables:
    """Load a whole graph or, to spare memory, leave out the columns that none of `jobs` reads."""
    if not (found := select(connection, "FROM _store.graphs WHERE graph_id = ?", graph_id)):
        raise NotFoundError("The graph is no longer in the store.")
    reads = _EVERYTHING if jobs is None else {part for job in jobs for part in job.reads}
    return _Loader(connection, found[0], reads).graph()


@dataclass
class _Loader:
    connection: Connection
    row: Row
    reads: set[str]

    def graph(self) -> GraphTables:
        records, size = self._table("records", schemas.RECORDS), self.row["edges"]
        columns = ["source_id", "target_id"] + ["weight"] * ("weights" in self.reads)
        edges = self._numbers("edges", columns, size)
        tables = GraphTables(
            self._table("nodes", schemas.NODES),
            edges,
            self._tags(LABEL, edges, bool(records)),
            self._tags(LAYER, edges, bool(records)),
            self._table("attributes", schemas.ATTRIBUTES),
            self._table("similarities", schemas.SIMILARITIES),
            self.row["merge"] or "sum",  # a graph from format 1 has none
        )
        if self.row["merge"] and (records or "rest" in self.reads):
            tables = replace(tables, record_counts=self._numbers("edges", [_COUNTS], size)[0])
        if records:
            nodes = self._table("record_nodes", schemas.RECORD_NODES)
            tables = replace(tables, records=records, record_nodes=nodes)
        if "rest" in self.reads:
            literals = self._table("nodes", schemas.LITERALS, "literal IS NOT NULL")
            tables = replace(tables, literals=literals)
        return tables

    def _tags(self, kind: int, edges: pa.Table, has_records: bool) -> Tags:
        own = f"kind = {kind}"
        counters = self._table("tags", schemas.TAGS, own)
        serves_as = {role for role in ("label", "layer") if self.row[f"{role}_kind"] == kind}
        if not (counters and serves_as & self.reads):
            return Tags(counters)
        size = int(to_numpy(counters["edges"]).sum())
        if "weights" not in self.reads:
            return Tags(counters, self._numbers("members", ["edge_id"], size, own))
        members = self._numbers("members", ["tag_id", "edge_id"], size, own)
        if not self.row["merge"]:
            return Tags(counters, members)
        stored, counts = self._numbers("members", ["ifnull(weight, 'nan')", _COUNTS], size, own)
        whole = in_place(edges["weight"])[in_place(members["edge_id"])]
        weights = np.where(np.isnan(in_place(stored)), whole, in_place(stored))
        tags = Tags(counters, members, to_column(weights), counts)
        if has_records and "rest" in self.reads:
            return replace(tags, of_records=self._table("record_tags", schemas.RECORD_TAGS, own))
        return tags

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
