"""The executor of worker processes on this machine."""

import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import Future
from contextlib import suppress
from queue import SimpleQueue
from typing import Any

from ...model.errors import DensegraphError
from ...model.graph_tables import GraphTables
from ...model.job import Job
from . import worker
from .worker import NO_LIMITS, Finished, Limits

_Request = tuple[GraphTables, list[Job], Future[list[Finished]]]
_STARTS_TRIED = 3


class WorkerLostError(Exception):
    """A worker process died."""


class LocalExecutor:
    """A process starts when it is first needed, and again if it dies."""

    worker_lost = WorkerLostError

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
            each.stop()
            self._requests.put(None)
        for each in workers:
            each.thread.join()


class _Worker:
    """A thread that passes requests to its own process, and waits for the answers."""

    def __init__(self, requests: SimpleQueue[_Request | None], limits: Limits) -> None:
        self._limits = limits
        self._process: Any = None
        self._tables: GraphTables | None = None  # what the process holds
        self._stopped, self._lock = False, threading.Lock()
        self.thread = threading.Thread(target=self._serve, args=[requests], daemon=True)
        self.thread.start()

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
            if self._process:
                self._process.kill()

    def _serve(self, requests: SimpleQueue[_Request | None]) -> None:
        for tables, jobs, future in iter(requests.get, None):
            try:
                future.set_result(self._compute(tables, jobs))
            except Exception as error:
                self._discard_process()
                future.set_exception(error)
        self._discard_process()

    def _compute(self, tables: GraphTables, jobs: list[Job]) -> list[Finished]:
        finished: list[Finished] = []
        while left := jobs[len(finished) :]:
            if not self._process:
                self._start_process()
            request = None if tables is self._tables else tables, left, self._limits
            with suppress(OSError):  # a dead process is found out by its missing answer
                worker.send(self._process.stdin, request)
            self._tables = tables
            more, is_spent = self._receive()
            finished += more
            if is_spent:
                self._discard_process()
        return finished

    def _receive(self) -> Any:
        try:
            return pickle.load(self._process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError) as error:
            raise WorkerLostError from error

    def _start_process(self) -> None:
        for _ in range(_STARTS_TRIED):
            with self._lock:
                if self._stopped:
                    raise WorkerLostError
                self._process = _spawn()
            with suppress(WorkerLostError):
                if self._receive() == worker.READY:
                    return
            self._discard_process()
        raise DensegraphError(
            f"A worker process would not start. Check that {sys.executable} can import "
            "densegraph, that it prints nothing as it starts, and that there is memory to spare."
        )

    def _discard_process(self) -> None:
        with self._lock:
            process, self._process, self._tables = self._process, None, None
        if process:
            with suppress(OSError), process:  # which closes its pipes, and waits for it
                process.kill()


def _spawn() -> subprocess.Popen[bytes]:
    try:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", worker.__name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path)))},
            start_new_session=True,  # Ctrl-C is for the parent to handle
        )
    except OSError as error:
        raise DensegraphError(f"Cannot start a worker: {error}. Try fewer --workers.") from error


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
