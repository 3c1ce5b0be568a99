"""Write finished runs and batches to the store, at once or later from a kept result's file."""

import logging
import zipfile
import zlib
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..model.errors import NotFoundError
from ..model.outcome import Outcome
from .batches import count_runs, end_batch, is_running
from .changes.recording import compare_with_predecessors
from .disk.kept import label_of, lease_of, read_kept
from .old_results import KeptOutcome, add_missing_weights, kept_solution
from .runs import RunRecord, params_text, save_runs
from .sql import Connection, scalar

log = logging.getLogger("densegraph")

_VANISHED = (
    "The store's disk was full, so the result was kept in the temporary folder. It has vanished "
    "from there, as happens at a reboot."
)


@dataclass
class FinishedRuns:
    """Runs to store. `fingerprints`, by graph id, detect a graph or store that was replaced."""

    lease: str | None
    records: list[RunRecord]
    fingerprints: dict[int, str] = field(default_factory=dict)

    def store(self, connection: Connection) -> list[int]:
        """Store the runs, except any that were cancelled meanwhile, and return their numbers."""
        for graph_id, fingerprint in self.fingerprints.items():
            query = "SELECT fingerprint FROM _store.graphs WHERE graph_id = ?"
            if scalar(connection, query, graph_id) != fingerprint:
                raise NotFoundError("The graph was dropped while the run was being computed.")
        # Copies, since saving numbers them, and the transaction may yet fail.
        records = [
            replace(each) for each in self.records if not each.run or is_claimed(connection, each)
        ]
        for record in records:
            add_missing_weights(connection, record)
        if records and (batch := records[0].batch):
            count_runs(connection, batch, records)
        runs = save_runs(connection, records) if records else []
        if runs and not records[0].batch and _has_other_versions(connection, records[0]):
            compare_with_predecessors(connection, runs, only_new_data=True)
        return runs

    def store_late(self, connection: Connection) -> None:
        first = self.records[0]
        query = (
            "SELECT count(*) FROM _store.runs WHERE created_at = ? AND algorithm = ? AND params = ?"
        )
        key = first.created_at, first.algorithm, params_text(first.params)
        if not first.run and scalar(connection, query, *key):
            return  # a process stored them, and died before it removed their file
        if first.batch and not is_running(connection, first.batch, self.lease):
            self.records = [replace(each, batch=None) for each in self.records]
        self.store(connection)


def _has_other_versions(connection: Connection, record: RunRecord) -> bool:
    return scalar(
        connection, "SELECT version > 1 FROM _store.graphs WHERE graph_id = ?", record.graph_id
    )


@dataclass
class BatchEnd:
    lease: str
    batch: int
    status: str
    error: str | None = None

    def store(self, connection: Connection) -> list[int]:
        if is_running(connection, self.batch, self.lease):
            end_batch(connection, self.batch, self.status, self.error)
        return []

    store_late = store


Result = FinishedRuns | BatchEnd
# These names are in the files that earlier releases kept, so they stay when a class is renamed.
_KEPT_CLASSES = {
    "FinishedRuns": FinishedRuns,
    "BatchEnd": BatchEnd,
    "RunRecord": RunRecord,
    "Outcome": KeptOutcome,
    "Solution": kept_solution,
}


def is_claimed(connection: Connection, record: RunRecord) -> bool:
    """Tell whether the stored run still has this record's lease. Cancelling clears the lease."""
    query = "SELECT lease FROM _store.runs WHERE run = ?"
    return scalar(connection, query, record.run) == record.lease


def label_for(result: Result) -> list[Any]:
    """Return [graph id, algorithm, params] for a single unsaved run outside a batch, or else [].

    With these, the run can be recorded as failed if its kept result is lost.
    """
    match result:
        case FinishedRuns(records=[RunRecord(run=None, batch=None) as record]):
            return [record.graph_id, record.algorithm, record.params]
        case _:
            return []


def fail_leases(connection: Connection, leases: list[str], error: str) -> None:
    """Mark the runs and batches that are running under these leases as failed.

    In `error`, `{}` stands for the word "run" or "batch".
    """
    for table, work in (("runs", "run"), ("batches", "batch")):
        connection.execute(
            f"UPDATE _store.{table} SET status = 'failed', lease = NULL, error = ? "
            "WHERE status = 'running' AND coalesce(lease, '') IN (SELECT unnest(?))",
            [error.format(work), leases],
        )


def take_in(connection: Connection, file: Path) -> None:
    """Store a kept result. A damaged or lost one is logged, so that it blocks no later write."""
    try:
        result: Result = read_kept(file, _KEPT_CLASSES)
    except FileNotFoundError:
        if file.is_symlink():  # or else another process has stored it
            _record_loss(connection, file)
        return
    except (zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError) as error:
        aside = file.replace(file.with_suffix(".unreadable"))
        log.warning("%s is damaged or from another release, and was not stored: %r", aside, error)
        return
    try:
        result.store_late(connection)
    except NotFoundError:
        log.warning("A result that was kept in %s is void: its graph is gone.", file.parent)


def _record_loss(connection: Connection, link: Path) -> None:
    """Mark the work behind a link whose content has vanished as failed, and say so."""
    work = "Its run"
    fail_leases(connection, [lease_of(link)], _VANISHED)
    if label := label_of(link):
        graph_id, algorithm, *params = label
        error = _VANISHED if params else f"{_VANISHED} Its parameters are lost too."
        record = RunRecord(
            graph_id, algorithm, dict(*params), Outcome(status="failed", error=error)
        )
        with suppress(NotFoundError):
            work = f"Run {save_runs(connection, [record])[0]} ({algorithm})"
    log.warning("A result is lost. %s %s is marked as failed: run it again.", _VANISHED, work)
