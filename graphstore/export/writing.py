"""Export a run, a graph or the store atomically, so that no partial file is left."""

import json
import logging
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import pyarrow as pa

from ..db.copies import write_archive
from ..db.database import Database
from ..db.disk.atomic import write_whole, written_whole
from ..db.disk.folders import new_folder, write_parquet
from ..db.findings.selection import FOLDER_TABLES, Selection, select_run
from ..db.graphs import GraphVersion, find_graph
from ..db.sql import Connection
from ..ingest.exported import GRAPH_FORMAT
from ..model.errors import DensegraphError, NotFoundError
from ..model.results import RunRow
from ..model.rows import Row, jsonable
from .file_types import FOLDER, GRAPH_FORMATS, RUN_FORMATS, TABLES, chosen_format
from .summary import summary_table
from .tables import TABLE_FORMATS, save_table

log = logging.getLogger("densegraph")

Report = Callable[[Database, int, int | None], str]
_ROWS_AT_ONCE, _MOST_ROWS_IN_MEMORY = 2_000_000, 10_000_000


def export(
    database: Database,
    path: Path,
    graph: str | None,
    run: int | None,
    solution: int | None,
    format: str | None,
    report: Report,
    table: str | None = None,
) -> Path:
    """Write a run, a graph or, with neither, the whole store. `report` draws a run as HTML."""
    spare_store(database, path)
    if graph is not None and run is not None:
        raise DensegraphError("Give only one of a graph and --run.")
    if table not in (None, "edges"):
        chosen = chosen_format(path, format, TABLE_FORMATS, f"the table {table}")
        rows = _table(database, graph, run, solution, table)
        save_table(_with_joined_members(rows) if chosen == "csv" else rows, path, chosen)
    elif run is not None:
        chosen = chosen_format(path, format, RUN_FORMATS, "a run")
        _export_run(database, run, solution, path, chosen, report)
    elif solution is not None:
        raise DensegraphError("--solution needs --run.")
    elif graph is not None:
        chosen = chosen_format(path, format, (*GRAPH_FORMATS, FOLDER), "a graph")
        _export_graph(database, graph, path, chosen)
    else:
        chosen_format(path, format, [FOLDER], "with no graph or --run, the whole store")
        if not database.exists():
            raise NotFoundError(f"There is no store {database.path}. Check --store.")
        with database.read() as connection:
            write_archive(connection, path)
    return path


def _table(
    database: Database, graph: str | None, run: int | None, solution: int | None, table: str
) -> pa.Table:
    if table not in TABLES:
        raise DensegraphError(f"--table must be one of {', '.join(TABLES)}, not {table!r:.40}.")
    with database.read() as connection:
        if run is None and graph is not None and table == "events" and solution is None:
            return Selection(find_graph(connection, graph).graph_id).events(connection)
        if run is None:
            raise DensegraphError(f"--table {table} needs --run.")
        found, selection = select_run(connection, run, solution)
        _require_done(found)
        if table == "summary":
            return summary_table(connection, found, selection)
        return selection.events(connection) if table == "events" else selection.members(connection)


def _with_joined_members(table: pa.Table) -> pa.Table:
    """Join each list of members with semicolons, for spreadsheets."""
    if "members" not in table.column_names:
        return table
    lists = [list(map(str, each)) for each in table["members"].to_pylist()]
    if any(";" in name for names in lists for name in names):
        return table  # joining would be ambiguous, so the lists are written as JSON
    return table.drop_columns("members").append_column(
        "members", pa.array(map("; ".join, lists), pa.string())
    )


def _require_done(run: RunRow) -> None:
    if run["status"] != "done":
        raise DensegraphError(f"Run {run['run']} is {run['status']}, so it has nothing to export.")


def spare_store(database: Database, path: Path) -> None:
    if path.resolve() == database.path:
        raise DensegraphError(f"{path} is the store itself. Name another file.")


def _export_graph(database: Database, graph: str, path: Path, format: str) -> None:
    with database.read() as connection:
        found = find_graph(connection, graph)
        if format == FOLDER:
            return _write_graph_folder(connection, found, path)
        _warn_of_losses(connection, Selection(found.graph_id), format)
    return _write_edges(database, Selection(found.graph_id), path, format)


def _write_graph_folder(connection: Connection, graph: GraphVersion, path: Path) -> None:
    selection = Selection(graph.graph_id)
    with new_folder(path, "graph", GRAPH_FORMAT) as folder:
        write_parquet(folder, "edges", selection.edges(connection, exact=True).to_reader())
        write_parquet(folder, "node_attributes", selection.attributes(connection).to_reader())
        for name in FOLDER_TABLES:
            write_parquet(folder, name, selection.folder_table(connection, name))


def _warn_of_losses(connection: Connection, selection: Selection, format: str) -> None:
    lost = {"similarities": "edge similarities", "records": "records", "events": "events"}
    if format in TABLE_FORMATS:
        lost["attributes"] = "node attributes"
    for table, what in lost.items():
        if selection.has(connection, table):
            log.warning("The graph's %s are left out. Export to a folder to keep them.", what)


def _export_run(
    database: Database, run: int, solution: int | None, path: Path, format: str, report: Report
) -> None:
    with database.read() as connection:
        found, selection = select_run(connection, run, solution)
    _require_done(found)
    sizes = [each["edges"] for each in found["solutions"]]
    is_long = solution is None and sum(sizes) > _ROWS_AT_ONCE
    if format == "html":
        write_whole(path, report(database, run, solution).encode())
    elif is_long and format in ("csv", "parquet"):
        _write_in_parts(database, selection, sizes, path, format)
    elif is_long and sum(sizes) > _MOST_ROWS_IN_MEMORY and len(sizes) > 1:
        raise DensegraphError(
            f"The solutions have {sum(sizes):,} edges in all, and {format} takes at most "
            f"{_MOST_ROWS_IN_MEMORY:,}. Pick one with --solution, or write parquet or csv."
        )
    elif format == "json":
        document = jsonable(_with_members(database, found, selection))
        write_whole(path, json.dumps(document, ensure_ascii=False).encode() + b"\n")
    else:
        _write_edges(database, selection, path, format)


def _write_edges(database: Database, selection: Selection, path: Path, format: str) -> None:
    if format in TABLE_FORMATS:
        with database.read() as connection:
            edges = selection.edges(connection)
        save_table(edges, path, format)
    else:
        from .networks import to_networkx, write_network

        with database.read() as connection:
            network = to_networkx(connection, selection)
        with written_whole(path) as scratch:
            write_network(network, scratch, format)


def _write_in_parts(
    database: Database, selection: Selection, sizes: list[int], path: Path, format: str
) -> None:
    """Write edges a few solutions at a time, since a long frontier's may not fit in memory."""

    def part(first: int) -> pa.Table:
        with database.read() as connection:
            edges = replace(selection, solution=first + 1, last=first + step).edges(connection)
        if len(edges) != sum(sizes[first : first + step]):
            raise NotFoundError(f"Run {selection.run} was removed while it was being exported.")
        return edges

    step = max(1, _ROWS_AT_ONCE // max(sizes))
    save_table(part(0), path, format, map(part, range(step, len(sizes), step)))


def _with_members(database: Database, run: RunRow, selection: Selection) -> Row:
    with database.read() as connection:
        tables = selection.nodes(connection), selection.edges(connection)
    nodes, edges = map(_by_solution, tables)
    solutions = [
        each | {"node_names": [row["node"] for row in nodes[number]], "edge_list": edges[number]}
        for number, each in enumerate(run["solutions"], start=1)
        if selection.solution in (None, number)
    ]
    return run | {"solutions": solutions}


def _by_solution(table: pa.Table) -> dict[int, list[Row]]:
    groups = defaultdict(list)
    for row in table.to_pylist():
        groups[row.pop("solution")].append(row)
    return groups
