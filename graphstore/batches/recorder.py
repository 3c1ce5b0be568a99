"""Store a batch's runs, several at a time, while more are computed, and then its final status."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from ..db.batches import is_running
from ..db.database import Database
from ..db.disk.kept import kept_leases
from ..db.results import BatchEnd, FinishedRuns
from ..db.runs import RunRecord
from ..model.errors import KeptError, StoreError
from ..model.outcome import failure

_WRITE_EVERY = 1.0  # seconds between writes, so that other processes can use the store
_MOST_WAITING = 20_000_000  # node and edge ids, past which computing waits for the store


class _Cancelled(Exception):
    """Another process has ended the batch."""


@dataclass(frozen=True)
class Running:
    """A batch that has begun, and the lease under which this process carries it out."""

    database: Database
    batch: int
    lease: str

    def stop_if_cancelled(self) -> None:
        with self.database.read() as connection:
            if not is_running(connection, self.batch, self.lease):
                raise _Cancelled

    def cancel_check(self) -> Callable[..., None]:
        """Return a throttled `stop_if_cancelled` that reads the store at most once a second."""
        asked_at = time.monotonic()

        def check(*_: object) -> None:
            nonlocal asked_at
            if time.monotonic() - asked_at >= _WRITE_EVERY:
                self.stop_if_cancelled()
                asked_at = time.monotonic()

        return check

    @contextmanager
    def ending(self) -> Iterator[None]:
        """Store how the batch ended, whichever way that is."""
        try:
            yield
        except _Cancelled:
            return
        except KeyboardInterrupt:
            with suppress(KeptError):
                self._end("cancelled", "Stopped with Ctrl-C.", wait=_WRITE_EVERY)
            raise
        except KeptError:
            with suppress(KeptError):
                self._end("failed", "The store could not be written. Run it again.", wait=0)
            raise
        except Exception as error:
            self._end("failed", failure(error).error)
            raise
        self._end("done")

    def _end(self, status: str, error: str | None = None, wait: float | None = None) -> None:
        self.database.deliver(BatchEnd(self.lease, self.batch, status, error), wait)


class Recorder:
    """Stores finished runs from a background thread, where Ctrl-C cannot interrupt a write."""

    def __init__(self, running: Running, fingerprints: dict[int, str]) -> None:
        self._running, self._fingerprints = running, fingerprints
        self._thread = ThreadPoolExecutor(1, "recorder")
        self._waiting: list[RunRecord] = []
        self._waiting_ids = 0
        self._writing: Future[None] | None = None
        self._written_at = time.monotonic()
        self._kept: KeptError | None = None
        self._is_cancelled = False

    def add(self, records: list[RunRecord]) -> None:
        """Take finished runs. Call it often, even with none, so that no run waits long."""
        self._waiting += records
        solutions = (each for record in records for each in record.outcome.solutions)
        self._waiting_ids += sum(len(each.nodes) + len(each.edges) for each in solutions)
        if self._is_cancelled:
            raise _Cancelled
        is_free = self._writing is None or self._writing.done()
        is_due = is_free and time.monotonic() - self._written_at >= _WRITE_EVERY
        if is_due or self._waiting_ids > _MOST_WAITING:
            self._start_writing()

    def close(self) -> None:
        """Return once every run is stored. Raise if some are only kept beside the store."""
        try:
            self._start_writing()
            self._finish_writing()
        finally:
            self._thread.shutdown(wait=False)
        if self._kept:
            with suppress(StoreError), self._running.database.write(wait=_WRITE_EVERY):
                pass  # any write first stores the kept results
            if self._running.lease in kept_leases(self._running.database.path):
                raise self._kept

    def _start_writing(self) -> None:
        self._finish_writing()
        group, self._waiting, self._waiting_ids = self._waiting, [], 0
        self._writing = self._thread.submit(self._write, group)

    def _finish_writing(self) -> None:
        if self._writing:
            self._writing.result()

    def _write(self, group: list[RunRecord]) -> None:
        if group:
            self._deliver(group)
        try:
            if not self._kept:
                self._running.stop_if_cancelled()
        except _Cancelled:
            self._is_cancelled = True
        except StoreError:
            pass  # the store is busy, so check for cancellation after the next write
        self._written_at = time.monotonic()

    def _deliver(self, group: list[RunRecord]) -> None:
        """Store runs, or else keep them beside the store. After one failure, do not wait for it."""
        fingerprints = {each.graph_id: self._fingerprints[each.graph_id] for each in group}
        runs = FinishedRuns(self._running.lease, group, fingerprints)
        try:
            self._running.database.deliver(runs, wait=0 if self._kept else None)
        except KeptError as error:
            self._kept = self._kept or error
        else:
            if runs.lease not in kept_leases(self._running.database.path):
                self._kept = None
