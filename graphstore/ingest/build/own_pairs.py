"""Match a user's own similarities, which name each edge by its two nodes, to a graph's edges."""

import re

import pyarrow as pa

from ...db.sql import Connection, in_memory, select
from ...model.errors import DensegraphError
from ...model.graph_tables import GraphTables, numbered

COLUMNS = ("source1", "target1", "source2", "target2", "similarity")

_MATCH = """
    CREATE TABLE matched AS
    WITH named AS (
        SELECT edge_id, s.node AS source, t.node AS target
        FROM edges JOIN nodes s ON s.node_id = source_id JOIN nodes t ON t.node_id = target_id
    )
    SELECT given.*, a.edge_id AS one, b.edge_id AS other, try_cast(similarity AS DOUBLE) AS value
    FROM given
    LEFT JOIN named a
        ON a.source = least(source1, target1) AND a.target = greatest(source1, target1)
    LEFT JOIN named b
        ON b.source = least(source2, target2) AND b.target = greatest(source2, target2)
"""
_FAULTS = {
    "one IS NULL": "the graph has no edge between {source1!r} and {target1!r}",
    "other IS NULL": "the graph has no edge between {source2!r} and {target2!r}",
    "coalesce(value, -1) NOT BETWEEN 0 AND 1e100": "{similarity!r} is not a number from 0 to 1e100",
    "list_sort([one, other]) IN (SELECT [first, second] FROM merged WHERE clash)": (
        "the edges {source1}–{target1} and {source2}–{target2} have two different similarities"
    ),
}


def as_text(pairs: pa.Table) -> pa.Table:
    """Return just the five columns, as sorted text, whatever types they came in."""
    names = [re.sub(r"[\s_]", "", name).lower() for name in pairs.column_names]
    if any(names.count(name) != 1 for name in COLUMNS):
        raise DensegraphError(
            f"Your similarities need the columns {', '.join(COLUMNS)}, "
            f"but have {', '.join(pairs.column_names)}."
        )
    if not pairs:
        raise DensegraphError("Your similarities have no rows.")
    with in_memory() as connection:
        connection.register("pairs", pairs.rename_columns(names).select(COLUMNS))
        query = "SELECT trim(COLUMNS(*)::VARCHAR) FROM pairs ORDER BY ALL"
        return connection.sql(query).to_arrow_table()


def pairs_by_edge_id(pairs: pa.Table, tables: GraphTables) -> pa.Table:
    """Return (first, second, similarity). A pair may be given both ways, or an edge twice."""
    with in_memory() as connection:
        connection.register("given", pairs)
        connection.register("nodes", numbered(tables.nodes, "node_id"))
        connection.register("edges", numbered(tables.edges, "edge_id"))
        connection.execute(_MATCH)
        connection.execute(
            "CREATE TABLE merged AS "
            "SELECT least(one, other) AS first, greatest(one, other) AS second, "
            "max(value) AS similarity, max(value) - min(value) > 1e-9 * max(value) AS clash "
            "FROM matched WHERE one <> other GROUP BY ALL"
        )
        _refuse_faults(connection)
        return connection.sql("SELECT first, second, similarity FROM merged").to_arrow_table()


def _refuse_faults(connection: Connection) -> None:
    for condition, message in _FAULTS.items():
        for row in select(
            connection, f"SELECT * FROM matched WHERE {condition} ORDER BY ALL LIMIT 1"
        ):
            raise DensegraphError(f"In your similarities, {message.format(**row)}.")
