"""Keep the papers, messages and groups that gave edges, as the graph's `records`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...db.sql import Connection, query
from ...model.graph_tables import RECORD_NODES, RECORD_TAGS, RECORDS, GraphTables, Tags, numbered
from ..sheet import Array
from ..values.cells import Lists, numpy, pc
from .records import Records

_NODES = """
    SELECT row, id AS node_id, bool_or(joins_all) AS joins_all FROM uses GROUP BY ALL
"""
# Rows that gave an edge, numbered by their content so that their order does not matter.
_ORDER = """
    WITH pairs AS MATERIALIZED (
        SELECT row, least(a.node_id, b.node_id) AS source_id,
            greatest(a.node_id, b.node_id) AS target_id
        FROM nodes a JOIN nodes b USING (row)
        WHERE a.joins_all AND a.node_id <> b.node_id AND $filtered
    ), content AS (
        SELECT row, list_sort(list(2 * node_id::BIGINT + joins_all::INTEGER)) AS members
        FROM nodes GROUP BY row HAVING count(*) > 1
    )
    SELECT row, input, line, text
    FROM rows JOIN content USING (row)
    LEFT JOIN (SELECT row, list_sort(list(id)) AS label_ids FROM labels GROUP BY row) USING (row)
    LEFT JOIN (SELECT row, list_sort(list(id)) AS layer_ids FROM layers GROUP BY row) USING (row)
    WHERE NOT $filtered
        OR row IN (SELECT row FROM pairs SEMI JOIN edges USING (source_id, target_id))
    ORDER BY members, text, label_ids, layer_ids, time, input, line
"""


def with_kept_rows(
    db: Connection, graph: GraphTables, parts: Sequence[Records], filtered: bool
) -> tuple[GraphTables, Array]:
    """Add the parts' kept rows as records. Also return each row's record id, with -1 appended.

    `filtered` says that some of the rows' pairs may not be edges.
    """
    rows, nodes, labels, layers, first = [], [], [], [], 0
    for part in parts:
        if (kept := part.kept) and kept.rows:
            rows.append(kept.rows.append_column("time", pa.array(kept.times)))
            nodes.append(_by_id(kept.nodes, first, part.nodes, graph.nodes["node"]))
            labels.append(_tag_uses(kept.labels, first, graph.own_labels))
            layers.append(_tag_uses(kept.layers, first, graph.own_layers))
            first += len(kept.rows)
    record_of_row = np.full(first + 1, -1, np.int32)
    if not rows:
        return graph, record_of_row
    nodes = query(db, _NODES, uses=pa.concat_tables(nodes))
    labels, layers = pa.concat_tables(labels), pa.concat_tables(layers)
    records = query(
        db,
        _ORDER,
        rows=numbered(pa.concat_tables(rows), "row"),
        nodes=nodes,
        labels=labels,
        layers=layers,
        edges=graph.edges,
        filtered=filtered,
    )
    ids = numbered(records.select(["row"]), "record_id")

    def of_records(uses: pa.Table, schema: pa.Schema) -> pa.Table:
        sql = "SELECT record_id, uses.* EXCLUDE (row) FROM uses JOIN ids USING (row) ORDER BY ALL"
        return query(db, sql, uses=uses, ids=ids).rename_columns(schema.names).cast(schema)

    record_of_row[numpy(ids["row"])] = numpy(ids["record_id"])
    graph = replace(
        graph,
        records=records.drop_columns("row").cast(RECORDS),
        record_nodes=of_records(nodes, RECORD_NODES),
        own_labels=replace(graph.own_labels, of_records=of_records(labels, RECORD_TAGS)),
        own_layers=replace(graph.own_layers, of_records=of_records(layers, RECORD_TAGS)),
    )
    return graph, record_of_row


def _tag_uses(uses: Lists, first: int, tags: Tags) -> pa.Table:
    table = pa.table({"row": uses.rows().astype(np.int32), "code": uses.codes})
    return _by_id(table, first, uses.names, tags.counters["name"])


def _by_id(uses: pa.Table, first: int, names: pa.Array, stored: pa.ChunkedArray) -> pa.Table:
    """Offset rows by `first`, and replace codes by stored ids. Drop names that the graph lacks."""
    ids = pc.index_in(names, stored.cast(names.type).combine_chunks()).take(uses["code"])
    uses = uses.set_column(0, "row", pc.add(uses["row"], pa.scalar(first, pa.int32())))
    return uses.set_column(1, "id", ids).drop_null()
