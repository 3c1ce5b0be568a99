"""The executor of worker processes on this machine."""

import math
import os
import sys
import threading
from concurrent.futures import CancelledError, Future
from contextlib import closing
from queue import SimpleQueue

from ....algorithms.child import Child, ChildDiedError, ChildMemoryError, ChildStartError
from ....algorithms.control import Control
from ...model.errors import DensegraphError, over_memory
from ...model.graph_tables import GraphTables
from ...model.job import Job
from ...model.outcome import Outcome
from ...model.rows import now
from . import worker
from .limits import NO_LIMITS, Limits, OverTimeError, TimeLimit
from .worker import Finished

_Request = tuple[GraphTables, list[Job], Future[list[Finished]]]
_STARTS_TRIED = 3


class LocalExecutor:
    """Computes chunks in child processes, each of which starts when it is first needed."""

    worker_lost = ChildDiedError

    def __init__(self, workers: int | None, limits: Limits = NO_LIMITS) -> None:
        self._capacity, self._limits = workers or _usable_cores(), limits
        self._requests = SimpleQueue[_Request | None]()
        self._workers: list[_Worker] = []

    def capacity(self) -> int:
        return self._capacity

    def submit(self, tables: GraphTables, jobs: list[Job]) -> Future[list[Finished]]:
        if len(self._workers) < self._capacity:
            self._workers.append(_Worker(self._requests, self._limits))
        future = Future[list[Finished]]()
        self._requests.put((tables, jobs, future))
        return future

    def close(self) -> None:
        workers, self._workers = self._workers, []
        for each in workers:
            each.stopped = True
            self._requests.put(None)
        for each in workers:
            each.thread.join()


class _Worker:
    """A thread that passes requests to its own process, and waits for the answers."""

    def __init__(self, requests: SimpleQueue[_Request | None], limits: Limits) -> None:
        self._limits, self._child = limits, Child(worker.__name__, limits.memory)
        self._tables: GraphTables | None = None  # what the process holds
        self.stopped = False
        self.thread = threading.Thread(target=self._serve, args=[requests], daemon=True)
        self.thread.start()

    def _serve(self, requests: SimpleQueue[_Request | None]) -> None:
        with closing(self._child):
            for tables, jobs, future in iter(requests.get, None):
                try:
                    if self._limits == NO_LIMITS:
                        future.set_result(self._compute(tables, jobs))
                    else:
                        future.set_result([self._compute_limited(tables, job) for job in jobs])
                except Exception as error:
                    future.set_exception(error)

    def _compute_limited(self, tables: GraphTables, job: Job) -> Finished:
        """Compute one job by itself, so that it fails alone if it passes a limit."""
        started = now()
        try:
            return self._compute(tables, [job])[0]
        except OverTimeError as error:
            reason = str(error)
        except ChildMemoryError:
            reason = over_memory("run", self._limits.memory)
        return started, Outcome(status="failed", error=reason)

    def _compute(self, tables: GraphTables, jobs: list[Job]) -> list[Finished]:
        limit = TimeLimit(self._limits.seconds or math.inf, "run")

        def watch(control: Control | None) -> None:
            if self.stopped:
                raise CancelledError
            if control:
                limit(counting=not control.compiling)

        watch(None)
        is_held = self._child.is_running and tables is self._tables
        self._tables = tables
        request = None if is_held else tables, jobs, self._limits != NO_LIMITS
        cause = None
        for _ in range(_STARTS_TRIED):
            try:
                return self._child.call(worker.compute_locally, *request, watch=watch)
            except ChildStartError as error:
                cause = error
        raise DensegraphError(
            f"A worker process would not start: {cause}. Check that {sys.executable} can import "
            "densegraph, and try fewer --workers."
        )


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
