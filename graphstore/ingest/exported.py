"""Read our own exports: undo a file's escapes, and restore an exported folder's side tables."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from ..db.disk.folders import is_exported, read_parquet, require_folder
from ..db.sql import Connection, query, scratch_database
from ..model.errors import DensegraphError
from ..model.escapes import RESERVED_ATTRIBUTES, original_cell, original_name
from ..model.graph_tables import (
    ATTRIBUTES,
    EVENTS,
    LITERALS,
    RECORDS,
    SIDES,
    SIMILARITIES,
    SPELLINGS,
    GraphTables,
    numbered,
    to_numpy,
)
from .build.events import with_events
from .build.kept_rows import with_kept_rows
from .build.own_pairs import pairs_by_edge_id
from .build.records import KeptRows, record_times, stored_records
from .sheet import Nodes, Sheet
from .values.cells import TEXT, Lists, distinct, pc
from .values.lists import NO_SEPARATOR

GRAPH_FORMAT = 3  # a whole store's folder has the format of the store
_ENDS = ("source", "target")
_COLUMNS = re.compile("source|target|weight|records|solutions?|(label|layer)(s|_weights|_records)")


def take_as_export(sheet: Sheet) -> None:
    """If its columns and weights like 1.0 show an export, mark the sheet and unescape its names."""
    names = sheet.cells.column_names
    if not ({*_ENDS, "weight"} <= set(names) and all(map(_COLUMNS.fullmatch, names))):
        return
    weights = sheet.cells["weight"][:100]
    if not sheet.is_plain("weight") or not all(
        re.fullmatch(r"-?\d+\.\d+|-?[\d.]+e[-+]\d+", str(each)) for each in weights.to_pylist()
    ):
        return
    sheet.is_export, format = True, sheet.format
    if len(names) > 3 or sheet.nodes.listed:  # any program may write just those three
        sheet.defaults["target_separator"] = NO_SEPARATOR
    if format == "csv":
        _respell_ends(sheet, "'", original_cell)
    elif format in RESERVED_ATTRIBUTES:
        _respell_nodes(
            sheet, RESERVED_ATTRIBUTES[format], original_name if format == "graphml" else str
        )


def _respell_ends(sheet: Sheet, sign: str, original: Callable[[str], str]) -> None:
    for end in _ENDS:
        if pc.any(pc.match_substring(sheet.cells[end], sign)).as_py():
            codes, names = distinct(sheet.cells[end])
            cells = pa.array(map(original, names.to_pylist()), TEXT).take(codes)
            sheet.cells = sheet.cells.set_column(sheet.cells.column_names.index(end), end, cells)


def _respell_nodes(sheet: Sheet, reserved: set[str], original: Callable[[str], str]) -> None:
    """Unescape node and attribute names. A GraphML node with an escaped id takes its label."""
    given, sheet.nodes = sheet.nodes, Nodes()
    names = {node: original(node) for node in given.names}
    for node in given.listed:
        keys = {original(key): value for key, value in given.attributes.get(node, {}).items()}
        own = {
            key.removesuffix("_") if key.rstrip("_") in reserved else key: value
            for key, value in keys.items()
        }
        name = names.get(node, node)
        sheet.nodes.add(name, given.names.get(node) if name == node else name, own)
    _respell_ends(sheet, "_x", lambda node: names.get(node, node))


def exported_folder(sources: Sequence[Any], alone: bool) -> Path | None:
    """Return the exported folder among the sources. `alone`: with no options or stored graph."""
    paths = (Path(each) for each in sources if isinstance(each, str | os.PathLike))
    if folder := next(filter(is_exported, paths), None):
        require_folder(folder, "graph", GRAPH_FORMAT)
        if len(sources) > 1 or not alone:
            raise DensegraphError(
                f"{folder} is a whole graph, and is read alone with no options. "
                "To filter it or add it to another, ingest its edges.parquet."
            )
    return folder


def with_side_tables(graph: GraphTables, folder: Path) -> GraphTables:
    def read(name: str) -> pa.Table:
        return pa.concat_tables(read_parquet(folder, name))

    try:
        with scratch_database() as db:
            graph = _with_attributes(db, replace(graph, sides=SIDES.empty_table()), read)
            if (format := require_folder(folder, "graph", GRAPH_FORMAT)) > 2:
                graph = _with_direction_and_time(db, graph, read)
            if format > 1:
                graph = _with_records(db, graph, read)
    except (duckdb.Error, pa.ArrowException, LookupError) as error:
        raise DensegraphError(f"The tables in {folder} were changed. {error}") from error
    return graph


def _with_attributes(
    db: Connection, graph: GraphTables, read: Callable[[str], pa.Table]
) -> GraphTables:
    by_id = query(
        db,
        "SELECT DISTINCT node_id, attribute::VARCHAR AS attribute, value::VARCHAR AS value "
        "FROM attributes JOIN nodes USING (node) ORDER BY ALL",
        attributes=read("node_attributes"),
        nodes=numbered(graph.nodes, "node_id"),
    )
    ordered = pairs_by_edge_id(read("edge_similarities"), graph).sort_by(
        [("first", "ascending"), ("second", "ascending")]
    )
    return replace(
        graph, attributes=by_id.cast(ATTRIBUTES), similarities=ordered.cast(SIMILARITIES)
    )


def _with_direction_and_time(
    db: Connection, graph: GraphTables, read: Callable[[str], pa.Table]
) -> GraphTables:
    nodes, events = numbered(graph.nodes, "node_id"), read("events")
    sql = "SELECT node_id, side = 'source' AS is_source FROM sides JOIN nodes USING (node)"
    sides = query(db, f"{sql} ORDER BY ALL", sides=read("node_sides"), nodes=nodes)
    graph = replace(
        graph,
        sides=sides.cast(SIDES),
        spellings=read("label_spellings").cast(SPELLINGS),
        directed=read("graph")["directed"][0].as_py(),
    )
    if not events:
        return graph
    placed = query(
        db,
        """
        SELECT time, edge_id, s.node_id > t.node_id AS reversed, v.weight,
            coalesce(record, -1) AS record_id, labels, layers
        FROM events v JOIN nodes s ON s.node = source JOIN nodes t ON t.node = target
        JOIN edges ON source_id = least(s.node_id, t.node_id)
            AND target_id = greatest(s.node_id, t.node_id)
        """,
        events=events,
        nodes=nodes,
        edges=numbered(graph.edges, "edge_id"),
    )
    if len(placed) != len(events) or len(pc.unique(placed["edge_id"])) != len(graph.edges):
        raise LookupError("Its events and its edges do not agree.")
    columns = {name: to_numpy(placed[name]) for name in EVENTS.names}
    return with_events(db, graph, columns, Lists.of(placed["labels"]), Lists.of(placed["layers"]))


def _with_records(
    db: Connection, graph: GraphTables, read: Callable[[str], pa.Table]
) -> GraphTables:
    nodes, records = numbered(graph.nodes, "node_id"), read("records")
    literals = query(
        db,
        "SELECT node_id, max(literal) AS literal FROM literals JOIN nodes USING (node) "
        "GROUP BY ALL ORDER BY ALL",
        literals=read("node_literals"),
        nodes=nodes,
    )
    members = query(
        db,
        """
        SELECT row, node_id AS code, joins_all FROM (
            SELECT row, unnest(members) AS node, true AS joins_all FROM records
            UNION ALL SELECT row, unnest(recipients), false FROM records
        ) JOIN nodes USING (node)
        """,
        records=numbered(records, "row"),
        nodes=nodes,
    )
    labels, layers = (Lists.of(records[kind]) for kind in ("labels", "layers"))
    times = record_times(graph.events, len(records))
    kept = KeptRows(records.select(RECORDS.names).cast(RECORDS), members, labels, layers, times)
    graph, _ = with_kept_rows(
        db,
        graph,
        [replace(stored_records(replace(graph, events=graph.events[:0])), kept=kept)],
        filtered=False,
    )
    merge = read("graph")["merge"][0].as_py()
    return replace(graph, merge=merge, literals=literals.cast(LITERALS))
