"""The queue of runs. It lies in the store, so it outlives the server and servers can share it."""

import json

from ..model.errors import BusyError, ConflictError
from ..model.outcome import Outcome
from ..model.rows import now
from .batches import end_batch, read_batch
from .database import DIED, Database
from .runs import RunRecord, read_run, save_runs
from .sql import Connection, scalar, select


def enqueue(database: Database, record: RunRecord, longest: int) -> int:
    with database.write() as connection:
        if queue_length(connection) >= longest:
            raise BusyError(f"The queue is full, at {longest:,}. Try again shortly.")
        return save_runs(connection, [record])[0]


def queue_length(connection: Connection) -> int:
    return scalar(connection, "SELECT count(*) FROM _store.runs WHERE status = 'queued'")


def claim(database: Database, lease: str) -> RunRecord | None:
    """Mark the oldest queued run as running and return it. Only one server can claim each run."""
    with database.read() as connection:
        if not queue_length(connection):
            return None
    with database.write() as connection:
        claimed = select(
            connection,
            """
            UPDATE _store.runs SET status = 'running', lease = ?, started_at = ?
            WHERE run = (SELECT min(run) FROM _store.runs WHERE status = 'queued')
            RETURNING run, graph_id, algorithm, params, created_at, started_at, timeout, lease
            """,
            lease,
            now(),
        )
    for row in claimed:
        row["params"] = json.loads(row["params"])
        return RunRecord(**row, outcome=Outcome(status="running"))
    return None


def require_current(database: Database, record: RunRecord) -> None:
    """Raise if the run's graph version is no longer current, since its SQL would see another."""
    with database.read() as connection:
        query = "SELECT is_current FROM _store.graphs WHERE graph_id = ?"
        if not scalar(connection, query, record.graph_id):
            raise ConflictError(
                "The graph changed while this run waited, so its similarities could be those of "
                "another version. Queue it again."
            )


def cancel(database: Database, run: int) -> None:
    """Mark a run as cancelled. Whichever server computes it sees that, and kills its worker."""
    with database.read() as connection:
        _require_cancellable(connection, run)
    with database.write() as connection:
        _require_cancellable(connection, run)
        connection.execute(
            "UPDATE _store.runs SET status = 'cancelled', lease = NULL WHERE run = ?", [run]
        )


def _require_cancellable(connection: Connection, run: int) -> None:
    status = read_run(connection, run)["status"]
    if status in ("done", "failed"):
        raise ConflictError(f"Run {run} has ended already: it is {status}.")
    # Only runs that went through the queue have a time limit.
    if scalar(connection, "SELECT timeout FROM _store.runs WHERE run = ?", run) is None:
        raise ConflictError(f"Run {run} was not started by a server. Stop it where it runs.")


def stop_batch(database: Database, batch: int, status: str, reason: str) -> None:
    """End a batch from outside. Whichever process carries it out sees that, and stops."""
    with database.write() as connection:
        found = read_batch(connection, batch)
        if found["status"] == "running" or found["error"] == DIED.format("batch"):
            end_batch(connection, batch, status, reason)
