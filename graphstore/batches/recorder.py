"""Store a batch's runs in groups, while the next ones are being computed."""

import time
from concurrent.futures import Future, ThreadPoolExecutor

from ..db.batches import record_runs
from ..db.database import Database
from ..db.runs import RunRecord

_WRITE_EVERY = 1.0  # seconds of rest between writes, in which others get at the store
_MOST_WAITING = 20_000_000  # node and edge ids, past which computing waits for the store


class Recorder:
    """Writes happen in a thread, where Ctrl-C cannot cut one short."""

    def __init__(self, database: Database, batch: int) -> None:
        self._database, self._batch = database, batch
        self._thread = ThreadPoolExecutor(1, "recorder")
        self._waiting: list[RunRecord] = []
        self._waiting_ids = 0
        self._writing: Future[None] | None = None
        self._written_at = time.monotonic()

    def add(self, records: list[RunRecord]) -> None:
        """Take finished runs. Call it often, even with none, so that no run waits long."""
        self._waiting += records
        solutions = (each for record in records for each in record.outcome.solutions)
        self._waiting_ids += sum(len(each.nodes) + len(each.edges) for each in solutions)
        is_free = self._writing is None or self._writing.done()
        is_due = is_free and time.monotonic() - self._written_at >= _WRITE_EVERY
        if is_due or self._waiting_ids > _MOST_WAITING:
            self._start_writing()

    def close(self) -> None:
        """Return once every run is stored."""
        try:
            self._start_writing()
            self._finish_writing()
        finally:
            self._thread.shutdown(wait=False)

    def _start_writing(self) -> None:
        self._finish_writing()
        group, self._waiting, self._waiting_ids = self._waiting, [], 0
        if group:
            self._writing = self._thread.submit(self._write, group)

    def _finish_writing(self) -> None:
        if self._writing:
            self._writing.result()

    def _write(self, group: list[RunRecord]) -> None:
        with self._database.write(patient=True) as connection:
            record_runs(connection, self._batch, group)
        self._written_at = time.monotonic()
