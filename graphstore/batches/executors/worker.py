"""What a worker does: compute chunks of jobs on the tables that it was sent. It opens no store.

Run as a program, this is a local worker, which trades pickles with its parent over its own standard
input and output. Unlike `multiprocessing`, that never imports the user's script a second time.
"""

import os
import pickle
import sys
import threading
import time
from datetime import datetime
from queue import SimpleQueue
from typing import IO, Any, NamedTuple

import psutil

from ....algorithms.control import Control
from ...analyses.jobs import attempt
from ...model.errors import over_memory, over_time
from ...model.graph_tables import GraphTables
from ...model.job import Job
from ...model.outcome import Outcome
from ...model.rows import now

Finished = tuple[datetime, Outcome]  # when a job was started, and what came of it
Answer = tuple[list[Finished], bool]  # a chunk's first jobs or all, and whether the worker is spent
READY = "ready"
_LOOK_EVERY = 0.05


class Limits(NamedTuple):
    """The seconds that a job may take, compiling apart, and the bytes of its worker's memory."""

    seconds: float | None = None
    memory: float | None = None


NO_LIMITS = Limits()


def compute(tables: GraphTables, jobs: list[Job]) -> list[Finished]:
    return [(now(), attempt(job, tables)) for job in jobs]


def send(stream: IO[bytes], message: Any) -> None:
    pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
    stream.flush()


def _compute_within(limits: Limits, tables: GraphTables, jobs: list[Job]) -> Answer:
    """A kernel cannot be interrupted, so the job that passes a limit is its worker's last."""
    finished: list[Finished] = []
    for job in jobs:
        started, control, outcomes = now(), Control(), list[Outcome]()
        engine = threading.Thread(target=_attempt, args=[outcomes, job, tables, control])
        engine.start()
        if reason := _watch(engine, control, limits):
            return [*finished, (started, Outcome(status="failed", error=reason))], True
        finished.append((started, outcomes.pop()))
    # What it has kept must not count against the next job.
    return finished, bool(limits.memory and _memory() > limits.memory / 2)


def _attempt(outcomes: list[Outcome], job: Job, tables: GraphTables, control: Control) -> None:
    outcomes.append(attempt(job, tables, control))


def _watch(engine: threading.Thread, control: Control, limits: Limits) -> str | None:
    """Return once the job has ended, or else with the limit that it has passed."""
    used = 0.0
    while True:
        before = time.monotonic()
        engine.join(_LOOK_EVERY)
        if not engine.is_alive():
            return None
        used += 0 if control.compiling else time.monotonic() - before
        if limits.seconds and used > limits.seconds:
            return over_time("run", limits.seconds)
        if limits.memory and _memory() > limits.memory:
            return over_memory("run", limits.memory)


def _memory() -> int:
    return psutil.Process().memory_info().rss


def _serve() -> None:
    # A solver's prints are no answer. And on Windows, a library that looks at standard input as it
    # loads, as SciPy's do, would wait behind our read of it.
    pipe, answers = _taken_over(sys.stdin, "rb"), _taken_over(sys.stdout, "wb")
    requests = SimpleQueue[tuple[GraphTables | None, list[Job], Limits]]()
    threading.Thread(target=_listen, args=[pipe, requests], daemon=True).start()
    send(answers, READY)
    tables: Any = None
    while True:
        new_tables, jobs, limits = requests.get()
        tables = new_tables or tables
        if any(limits):
            send(answers, _compute_within(limits, tables, jobs))
        else:
            send(answers, (compute(tables, jobs), False))


def _taken_over(standard: IO[str], mode: str) -> IO[bytes]:
    own = os.fdopen(os.dup(standard.fileno()), mode)
    os.dup2(os.open(os.devnull, os.O_RDWR), standard.fileno())
    return own


def _listen(pipe: IO[bytes], requests: SimpleQueue[Any]) -> None:
    """The pipe closes however the parent ends, and this thread sees that even during a kernel."""
    try:
        while True:
            requests.put(pickle.load(pipe))
    finally:
        os._exit(0)


if __name__ == "__main__":
    try:
        _serve()
    except BrokenPipeError:  # the parent is gone
        os._exit(0)
