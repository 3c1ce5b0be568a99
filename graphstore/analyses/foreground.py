"""Run one analysis in this process, and store what comes of it."""

from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from itertools import count

from ...algorithms.control import Control
from ...algorithms.watching import WATCH_EVERY, watch_engine
from ..db.database import Database
from ..db.disk.leases import held_lease
from ..db.findings.queries import run_query
from ..db.graphs import describe_graph, find_graph, load_graph, stored_names
from ..db.results import FinishedRuns
from ..db.runs import RunRecord, delete_runs, read_run, save_runs
from ..model.errors import DensegraphError, KeptError, NotFoundError, StoreError
from ..model.graph_tables import GraphTables
from ..model.job import Job
from ..model.outcome import Outcome, failure
from ..model.results import RunRow
from ..model.rows import now
from .jobs import check_job, execute, pairs_digest, with_pairs

# Seconds before a run is stored as running. A shorter run skips that write, a tenth of its time.
_REGISTER_AFTER = 1.0

Watcher = Callable[[Control], None]


def run_job(database: Database, graph: str, job: Job, watch: Watcher | None = None) -> RunRow:
    """Run a job, store it, and return the stored run.

    Bad input stores nothing. An unexpected error or Ctrl-C is stored with the run, then raised.
    """
    with database.read() as connection:
        found = find_graph(connection, graph)
        tables = load_graph(connection, found.graph_id, [job])
        # Check names against the whole graph here. `execute` checks them against the window.
        names = partial(stored_names, connection, found) if tables.excerpt else tables.names
        check_job(job, describe_graph(connection, found), names)
    database.require_writable()
    job = with_pairs(job, lambda query: run_query(database, query))
    record = RunRecord(
        found.graph_id,
        job.analysis.name,
        job.params,
        Outcome(status="running"),
        pairs_digest(job),
        started_at=now(),
    )
    with ExitStack() as leases:

        def register() -> None:
            """Store the run as running. If the store is busy or full, carry on without that."""
            with suppress(StoreError):
                if record.run is None:
                    record.lease = record.lease or leases.enter_context(held_lease(database.path))
                    with database.write(wait=_REGISTER_AFTER) as connection:
                        (run,) = save_runs(connection, [replace(record)])
                    record.run = run

        try:
            record.outcome = _compute(job, tables, register, watch)
        except DensegraphError:
            _forget(database, record)
            raise
        except KeyboardInterrupt:
            record.outcome = Outcome(status="cancelled", error="Stopped with Ctrl-C.")
            with suppress(KeptError):
                _save(database, record, found.fingerprint, wait=_REGISTER_AFTER)
            raise
        except Exception as error:
            record.outcome = failure(error)
            run = _save(database, record, found.fingerprint)["run"]
            raise DensegraphError(f"Run {run} failed. {record.outcome.error}") from error
        return _save(database, record, found.fingerprint)


def _compute(
    job: Job, tables: GraphTables, register: Callable[[], None], watch: Watcher | None
) -> Outcome:
    """Execute the job, and call `register` about once a second while it lasts."""
    looks = count(1)

    def look(control: Control) -> None:
        if next(looks) % round(_REGISTER_AFTER / WATCH_EVERY) == 0:
            register()
        if watch:
            watch(control)

    return watch_engine(partial(execute, job, tables), look)


def _save(
    database: Database, record: RunRecord, fingerprint: str, wait: float | None = None
) -> RunRow:
    finished = FinishedRuns(record.lease, [record], {record.graph_id: fingerprint})
    if not (runs := database.deliver(finished, wait)):
        raise NotFoundError("The run was removed from the store while it was being computed.")
    with database.read() as connection:
        return read_run(connection, runs[0])


def _forget(database: Database, record: RunRecord) -> None:
    if record.run is not None:
        with database.write() as connection:
            delete_runs(connection, [record.run])
