"""Batches in the store, from their beginning to their end, and the schedules that start them."""

from collections.abc import Sequence
from datetime import datetime

from ..model.digest import digest
from ..model.errors import ConflictError, NotFoundError, suggest
from ..model.rows import Row, jsonable, now
from ..model.wording import counted
from .changes.recording import read_changes
from .runs import RunRecord
from .sql import Connection, column, insert_rows, scalar, select, take_ids

_FAILURES_LISTED = 100


def begin_batch(
    connection: Connection, lease: str, file: str | None, schedule: str | None = None
) -> int:
    (batch,) = take_ids(connection, "batch")
    row = {"batch": batch, "file": file, "schedule": schedule, "status": "running"}
    insert_rows(connection, "batches", [row | {"started_at": now(), "lease": lease}])
    return batch


def record_plan(connection: Connection, batch: int, runs: int, reused: Sequence[int]) -> None:
    insert_rows(connection, "reuses", [{"batch": batch, "run": run} for run in reused])
    connection.execute(
        "UPDATE _store.batches SET runs = ?, reused = ? WHERE batch = ?", [runs, len(reused), batch]
    )


def count_runs(connection: Connection, batch: int, records: Sequence[RunRecord]) -> None:
    failed = sum(record.outcome.status == "failed" for record in records)
    connection.execute(
        "UPDATE _store.batches SET computed = computed + ?, failed = failed + ? WHERE batch = ?",
        [len(records) - failed, failed, batch],
    )


def is_running(connection: Connection, batch: int, lease: str | None) -> bool:
    """Tell whether the batch still has this lease. Ending or cancelling it clears the lease."""
    query = "SELECT count(*) FROM _store.batches WHERE batch = ? AND lease = ?"
    return bool(scalar(connection, query, batch, lease))


def end_batch(connection: Connection, batch: int, status: str, error: str | None) -> None:
    failed = scalar(connection, "SELECT failed FROM _store.batches WHERE batch = ?", batch)
    if failed and status == "done":
        status, error = "failed", f"{counted(failed, 'run')} failed."
    connection.execute(
        "UPDATE _store.batches SET status = ?, error = ?, finished_at = ?, lease = NULL "
        "WHERE batch = ?",
        [status, error, now(), batch],
    )


def read_batch(connection: Connection, batch: int) -> Row:
    """Return a batch's row as JSON, with the first of its failed runs as `failures`.

    `digests` say what changed in its runs that have a predecessor, those with news first.
    """
    found = select(connection, "SELECT * FROM batches WHERE batch = ?", batch)
    if not found:
        raise NotFoundError(f"There is no batch {batch}. The view batches lists them.")
    query = "SELECT run, error FROM runs WHERE batch = ? AND status = 'failed' ORDER BY run LIMIT ?"
    failures = select(connection, query, batch, _FAILURES_LISTED)
    return jsonable(found[0] | {"failures": failures, "digests": _digests(connection, batch)})


def _digests(connection: Connection, batch: int) -> list[Row]:
    query = """
        SELECT run, previous_run, graph, algorithm,
            count(DISTINCT track) FILTER (is_news) AS news
        FROM runs JOIN _store.comparisons USING (run)
        LEFT JOIN solution_changes USING (run, previous_run)
        WHERE batch = ? AND reason <> 'asked' GROUP BY ALL ORDER BY news = 0, run
    """
    rows = select(connection, query, batch)
    for row in rows:
        pair = row["run"], row["previous_run"]
        found = read_changes(connection, *pair) if row["news"] else None
        row["digest"] = digest(found or {"run": pair[0], "previous_run": pair[1], "changes": []})
    return rows


def due_schedules(connection: Connection, moment: datetime) -> list[str]:
    """List the schedules due at `moment`, leaving out any whose batch is still running."""
    query = (
        "SELECT schedule FROM schedules "
        "ANTI JOIN (FROM batches WHERE status = 'running') USING (schedule) "
        "WHERE next_at <= ? ORDER BY next_at, schedule"
    )
    return column(connection, query, moment)


def find_schedule(connection: Connection, name: str) -> Row:
    by_name = {row["schedule"]: row for row in select(connection, "SELECT * FROM schedules")}
    if name not in by_name:
        raise NotFoundError(f"There is no schedule {name!r}. {suggest(name, by_name)}")
    return jsonable(by_name[name])


def add_schedule(connection: Connection, row: Row) -> None:
    if select(connection, "SELECT 1 FROM schedules WHERE schedule = ?", name := row["schedule"]):
        raise ConflictError(f"The schedule {name!r} exists. Remove it, or use another name.")
    insert_rows(connection, "schedules", [row])


def set_next_slot(connection: Connection, name: str, slot: datetime | None) -> None:
    connection.execute("UPDATE _store.schedules SET next_at = ? WHERE schedule = ?", [slot, name])


def delete_schedule(connection: Connection, name: str) -> None:
    connection.execute("DELETE FROM _store.schedules WHERE schedule = ?", [name])
