"""Remove graphs, old runs and batches, and the graph versions that nothing uses."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from ..model.errors import ConflictError
from ..model.parameters import Parameter, checked_name
from ..model.rows import Row, now
from .database import Database
from .graphs import find_graph, retire_graph
from .runs import delete_runs
from .schema import graph_tables
from .sql import Connection, column, delete_rows, scalar, select

_OLDER_THAN = Parameter("older_than", "number", "", minimum=0, maximum=100_000)
_KEEP = Parameter("keep", "integer", "", minimum=0)

# A run is as old as its last use, and a failed run never displaces a finished one.
_OLD_RUNS = """
    WITH uses AS (
        SELECT run, max(started_at) AS used_at, bool_or(status = 'running') AS in_use
        FROM batch_runs JOIN _store.batches USING (batch) GROUP BY run
    )
    SELECT run
    FROM _store.runs JOIN _store.graphs g USING (graph_id) LEFT JOIN uses USING (run)
    WHERE status NOT IN ('queued', 'running')
    QUALIFY row_number() OVER (
            PARTITION BY graph, algorithm, params ORDER BY status = 'done' DESC, run DESC
        ) > ?
        AND greatest(runs.created_at, used_at) <= ? AND in_use IS NOT true
    ORDER BY run
"""
_EMPTY_BATCHES = """
    SELECT batch FROM _store.batches
    WHERE status <> 'running' AND started_at <= ?
        AND batch NOT IN (SELECT last_batch FROM schedules WHERE last_batch IS NOT NULL)
        AND batch NOT IN (
            SELECT batch FROM batch_runs WHERE run NOT IN (SELECT unnest(?::INTEGER[]))
        )
    ORDER BY batch
"""


def prune(
    database: Database,
    *,
    older_than: float | None = None,
    keep: int | None = None,
    dry_run: bool = False,
) -> Row:
    """Remove old runs and batches and unused graph versions, unless `dry_run`, and list them."""
    cutoff = now() - timedelta(days=0 if older_than is None else _OLDER_THAN.parse(older_than))
    if older_than is None and keep is None:
        cutoff = datetime.min
    kept = 0 if keep is None else _KEEP.parse(keep)
    with database.read() if dry_run or not database.exists() else database.write() as connection:
        runs = column(connection, _OLD_RUNS, kept, cutoff)
        batches = column(connection, _EMPTY_BATCHES, cutoff, runs)
        versions = _unused_versions(connection, runs)
        graph_ids = [version.pop("graph_id") for version in versions]
        if not dry_run:
            delete_runs(connection, runs)
            delete_rows(connection, graph_tables(connection), "graph_id", graph_ids)
            delete_rows(connection, ["batches"], "batch", batches)
    return {"runs": runs, "batches": batches, "versions": versions}


def drop_graph(database: Database, graph: str, *, runs: bool) -> Row:
    """Remove a graph. Its runs, and the versions that they ran on, stay unless `runs` is set."""
    graph = checked_name(graph)
    with database.read() as connection:
        if not (runs and scalar(connection, "SELECT count(*) FROM runs WHERE graph = ?", graph)):
            find_graph(connection, graph)
    with database.write() as connection:
        own = select(connection, "SELECT run, status FROM runs WHERE graph = ?", graph)
        if runs and any(row["status"] in ("queued", "running") for row in own):
            raise ConflictError(f"{graph!r} has unfinished runs. Wait for them or cancel them.")
        retire_graph(connection, graph)
        delete_runs(connection, [row["run"] for row in own] if runs else [])
        unused = [row["graph_id"] for row in _unused_versions(connection) if row["graph"] == graph]
        delete_rows(connection, graph_tables(connection), "graph_id", unused)
    return {
        "graph": graph,
        "versions_removed": len(unused),
        "runs_removed": len(own) if runs else 0,
        "runs_kept": 0 if runs else len(own),
    }


def _unused_versions(connection: Connection, leaving: Sequence[int] = ()) -> list[Row]:
    """Return the versions that are neither current nor used by a run, ignoring the runs `leaving`.

    A running batch may yet store runs on any version that was not replaced before it began.
    """
    query = """
        SELECT graph_id, graph, version FROM _store.graphs g
        WHERE NOT is_current
            AND graph_id NOT IN (
                SELECT graph_id FROM _store.runs WHERE run NOT IN (SELECT unnest(?::INTEGER[]))
            )
            AND NOT EXISTS (
                FROM _store.batches b WHERE b.status = 'running' AND NOT EXISTS (
                    FROM _store.graphs later WHERE later.graph = g.graph
                        AND later.version > g.version AND later.created_at < b.started_at
                )
            )
        ORDER BY graph, version
    """
    return select(connection, query, leaving)
