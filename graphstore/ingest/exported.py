"""Read a graph's exported folder, which keeps what a list of edges cannot."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from ..db.disk.folders import (
    GRAPH_FORMAT,
    is_exported,
    read_parquet,
    require_folder,
)
from ..db.sql import query, scratch_database
from ..model.errors import DensegraphError
from ..model.graph_tables import ATTRIBUTES, SIMILARITIES, GraphTables, numbered
from .build.own_pairs import pairs_by_edge_id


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


def with_side_tables(tables: GraphTables, folder: Path) -> GraphTables:
    attributes, pairs = (
        pa.concat_tables(read_parquet(folder, name))
        for name in ("node_attributes", "edge_similarities")
    )
    try:
        return _completed(tables, attributes, pairs)
    except duckdb.Error as error:
        raise DensegraphError(f"The tables in {folder} were changed. {error}") from error


def _completed(tables: GraphTables, attributes: pa.Table, pairs: pa.Table) -> GraphTables:
    with scratch_database() as db:
        by_id = query(
            db,
            "SELECT node_id, attribute::VARCHAR AS attribute, max(value::VARCHAR) AS value "
            "FROM attributes JOIN nodes USING (node) GROUP BY ALL ORDER BY ALL",
            attributes=attributes,
            nodes=numbered(tables.nodes, "node_id"),
        )
    ordered = pairs_by_edge_id(pairs, tables).sort_by(
        [("first", "ascending"), ("second", "ascending")]
    )
    return replace(
        tables, attributes=by_id.cast(ATTRIBUTES), similarities=ordered.cast(SIMILARITIES)
    )
