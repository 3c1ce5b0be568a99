"""A graph's tables as rows of the store, and back."""

from dataclasses import replace

import numpy as np
import pyarrow as pa

from ..model import graph_tables as schemas
from ..model.errors import NotFoundError
from ..model.graph_tables import GraphTables, Tags, numbered, to_column, to_numpy
from .sql import Connection, column, insert_arrow

LABEL, LAYER = 0, 1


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
            weights = to_numpy(tags.weights)
            same = weights == to_numpy(tables.edges["weight"])[to_numpy(members["edge_id"])]
            members = members.append_column("weight", pa.array(weights, mask=same))
        insert("tags", numbered(tags.counters, "tag_id"), kind=kind)
        insert("members", members, kind=kind)
        insert("record_tags", tags.of_records, kind=kind)


def _with_counts(rows: pa.Table, counts: pa.ChunkedArray | None) -> pa.Table:
    if counts is None:
        return rows
    values = to_numpy(counts)
    return rows.append_column("records", pa.array(values, mask=values == 0))


def _with_literals(nodes: pa.Table, literals: pa.Table) -> pa.Table:
    if not literals:
        return nodes
    places = np.full(len(nodes), -1)
    places[to_numpy(literals["node_id"])] = np.arange(len(literals))
    return nodes.append_column(
        "literal", literals["literal"].take(pa.array(places, mask=places < 0))
    )


def load_graph(connection: Connection, graph_id: int, *, whole: bool = True) -> GraphTables:
    """Unless `whole`, leave out what no analysis reads: the nodes' literals, the records' own tags,
    and the edges' counts of records where no records are kept."""

    def read(table: str, columns: str, condition: str = "true") -> pa.Table:
        # No ORDER BY: DuckDB keeps the order of insertion, and sorting again would cost the most.
        query = f"SELECT {columns} FROM _store.{table} WHERE graph_id = ? AND {condition}"
        return connection.sql(query, params=[graph_id]).to_arrow_table()

    def load(table: str, schema: pa.Schema, condition: str = "true") -> pa.Table:
        return read(table, ", ".join(schema.names), condition)

    def tags(kind: int) -> Tags:
        own = f"kind = {kind}"
        if not (counters := load("tags", schemas.TAGS, own)):
            return Tags()
        if merge is None:
            return Tags(counters, load("members", schemas.MEMBERS, own))
        rows = read("members", "tag_id, edge_id, ifnull(weight, 'nan'), ifnull(records, 0)", own)
        weights = to_numpy(rows[2])
        weights = np.where(
            np.isnan(weights), to_numpy(edges["weight"])[to_numpy(rows["edge_id"])], weights
        )
        found = Tags(counters, rows.select([0, 1]), to_column(weights), rows[3])
        if whole and records:
            return replace(found, of_records=load("record_tags", schemas.RECORD_TAGS, own))
        return found

    merges = column(connection, "SELECT merge FROM _store.graphs WHERE graph_id = ?", graph_id)
    if not merges:
        raise NotFoundError("The graph is no longer in the store.")
    merge = merges[0]  # None for a graph from format 1
    edges, records = load("edges", schemas.EDGES), load("records", schemas.RECORDS)
    tables = GraphTables(
        load("nodes", schemas.NODES),
        edges,
        tags(LABEL),
        tags(LAYER),
        load("attributes", schemas.ATTRIBUTES),
        load("similarities", schemas.SIMILARITIES),
        merge or "sum",
        read("edges", "ifnull(records, 0)")[0] if merge and (whole or records) else None,
    )
    if records:
        nodes = load("record_nodes", schemas.RECORD_NODES)
        tables = replace(tables, records=records, record_nodes=nodes)
    if whole:
        tables = replace(tables, literals=load("nodes", schemas.LITERALS, "literal IS NOT NULL"))
    return tables
