"""Compute the queued runs. Each worker is a thread with a long-lived child process for kernels."""

import threading
from contextlib import closing
from dataclasses import dataclass
from functools import partial

from ...graphstore.analyses.catalog import find_analysis
from ...graphstore.analyses.jobs import (
    Control,
    check_job,
    make_job,
    pairs_digest,
    with_pairs,
)
from ...graphstore.batches.executors.limits import TimeLimit
from ...graphstore.batches.executors.worker import compute_reporting
from ...graphstore.db.database import Database
from ...graphstore.db.disk.leases import held_lease
from ...graphstore.db.graphs import describe_graph, find_graph, load_graph, stored_names
from ...graphstore.db.queue import claim, enqueue, queue_length, require_current
from ...graphstore.db.results import FinishedRuns, is_claimed
from ...graphstore.db.runs import RunRecord
from ...graphstore.model.errors import KeptError, StoreError
from ...graphstore.model.job import Job
from ...graphstore.model.outcome import Outcome, failure
from ...graphstore.model.parameters import Params, refuse_files
from ...graphstore.model.rows import Row
from ..settings import GIGABYTE, Settings
from .children import Child, StoppingError, stopping
from .repeating import faults_logged, repeat
from .sandbox import Sandbox

_LOOK_EVERY, _WAKE_EVERY = 1.5, 0.2
_COMPILING = "Compiling this analysis. That happens once, and takes a few seconds."


class _Cancelled(Exception):
    """The run is no longer this server's, so nothing of it will be stored."""


@dataclass
class _Claim:
    record: RunRecord
    progress: Row | None = None
    cancelled: bool = False


class Workers:
    def __init__(self, database: Database, settings: Settings, sandbox: Sandbox) -> None:
        self._database, self._settings, self._sandbox = database, settings, sandbox
        self._wanted = threading.Event()
        self._claims: dict[int | None, _Claim] = {}
        self._threads = [
            threading.Thread(target=self._work, daemon=True) for _ in range(settings.workers)
        ]

    def start(self) -> None:
        for thread in self._threads:
            thread.start()
        repeat(self._follow_store, _LOOK_EVERY, "queue")

    def enqueue(self, graph: str, algorithm: str, params: Params, timeout: float | None) -> int:
        refuse_files(find_analysis(algorithm).parameters, params)
        job, longest = make_job(algorithm, params), self._settings.timeout
        with self._database.read() as connection:
            found = find_graph(connection, graph)
            named = [name for _, name in job.named]
            names = partial(stored_names, connection, found, like=named)
            check_job(job, describe_graph(connection, found), names)
        record = RunRecord(found.graph_id, algorithm, job.params, Outcome(status="queued"))
        record.timeout = min(timeout or longest, longest)
        run = enqueue(self._database, record, self._settings.max_queue)
        self.wake()
        return run

    def wake(self) -> None:
        self._wanted.set()

    def join(self) -> None:
        """Once the server is stopping, wait until the running runs are back in the queue."""
        for thread in self._threads:
            while thread.is_alive():
                self.wake()
                thread.join(_WAKE_EVERY)

    def progress(self, run: int) -> Row | None:
        """Return the message and fraction of a run that this server is computing."""
        return held.progress if (held := self._claims.get(run)) else None

    def all_progress(self) -> list[tuple[int | None, Row]]:
        return [(run, held.progress) for run, held in self._claims.copy().items() if held.progress]

    def _follow_store(self) -> None:
        """Poll for runs that any server queued or cancelled, so that workers need not poll."""
        claims = list(self._claims.values())
        with self._database.read() as connection:
            for held in claims:
                held.cancelled = not is_claimed(connection, held.record)
            if queue_length(connection):
                self.wake()

    def _work(self) -> None:
        with closing(Child("run", self._settings.memory * GIGABYTE)) as child:
            while self._wanted.wait() and not stopping.is_set():
                self._wanted.clear()
                with faults_logged("queue"), held_lease(self._database.path) as lease:
                    if record := claim(self._database, lease):
                        self.wake()  # there may be more, for this worker or another
                        self._carry_out(child, record)

    def _carry_out(self, child: Child, record: RunRecord) -> None:
        held = self._claims[record.run] = _Claim(record)
        try:
            record.outcome, record.pairs_digest = self._compute(child, held)
        except _Cancelled:
            return
        except StoppingError:
            record.outcome, record.started_at = Outcome(status="queued"), None
        except Exception as error:
            record.outcome = failure(error)
        finally:
            del self._claims[record.run]
        finished = FinishedRuns(record.lease, [record])
        try:
            self._database.deliver(finished)
        except KeptError:
            raise
        except StoreError as error:  # a disk too full for the result may still fit the error
            record.outcome = failure(error)
            self._database.deliver(finished)

    def _compute(self, child: Child, held: _Claim) -> tuple[Outcome, str | None]:
        record = held.record
        job = with_pairs(make_job(record.algorithm, record.params), self._sandbox.whole_table)
        if job.pairs is not None:
            require_current(self._database, record)
        limit = TimeLimit(record.timeout or self._settings.timeout, "run")

        def watch(control: Control | None) -> None:
            if held.cancelled:
                raise _Cancelled
            if control:
                message = _COMPILING if control.compiling else control.message
                held.progress = {"message": message, "fraction": control.fraction}
                limit(counting=not control.compiling)

        return child.call(_compute_in_child, self._database, record.graph_id, job, watch=watch)


def _compute_in_child(database: Database, graph_id: int, job: Job) -> tuple[Outcome, str | None]:
    with database.read() as connection:
        tables = load_graph(connection, graph_id, [job])
    return compute_reporting(tables, job), pairs_digest(job)
