"""Finished work on its way into the store. It may wait beside it, and is checked on arrival."""

import logging
import zipfile
import zlib
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..model.errors import NotFoundError
from .batches import count_runs, end_batch, is_running
from .disk.kept import read_kept
from .old_results import KeptOutcome, add_missing_weights, kept_solution
from .runs import RunRecord, params_text, save_runs
from .sql import Connection, scalar

log = logging.getLogger("densegraph")


@dataclass
class FinishedRuns:
    """`fingerprints` are those of the graphs, by id: the store may be another one by now."""

    lease: str | None
    records: list[RunRecord]
    fingerprints: dict[int, str] = field(default_factory=dict)

    def store(self, connection: Connection) -> list[int]:
        """Return the runs' numbers. One that was cancelled meanwhile is left out."""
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
        return save_runs(connection, records) if records else []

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
    """Tell whether a run is still its claimant's to compute, which cancelling ends."""
    query = "SELECT lease FROM _store.runs WHERE run = ?"
    return scalar(connection, query, record.run) == record.lease


def take_in(connection: Connection, file: Path) -> None:
    """Store a kept result. No file may hold up the writes that come after it."""
    try:
        result: Result = read_kept(file, _KEPT_CLASSES)
    except FileNotFoundError:
        return  # another process was first
    except (zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError) as error:
        aside = file.replace(file.with_suffix(".unreadable"))
        log.warning("%s is damaged or from another release, and was not stored: %r", aside, error)
        return
    try:
        result.store_late(connection)
    except NotFoundError:
        log.warning("A result that was kept in %s is void: its graph is gone.", file.parent)
