"""What a worker does: compute chunks of jobs on the tables that it was sent. It opens no store.

Run as a program, this is a local worker, which trades pickles with its parent over its own standard
input and output. Unlike `multiprocessing`, that never imports the user's script a second time.
"""

import os
import pickle
import sys
import threading
from datetime import datetime
from queue import SimpleQueue
from typing import IO, Any

from ..analyses.jobs import attempt
from ..model.graph_tables import GraphTables
from ..model.job import Job
from ..model.outcome import Outcome
from ..model.rows import now

Finished = tuple[datetime, Outcome]  # when a job was started, and what came of it
READY = "ready"


def compute(tables: GraphTables, jobs: list[Job]) -> list[Finished]:
    return [(now(), attempt(job, tables)) for job in jobs]


def send(stream: IO[bytes], message: Any) -> None:
    pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
    stream.flush()


def _serve() -> None:
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(
        os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno()
    )  # a solver's prints are no answer
    requests = SimpleQueue[tuple[GraphTables | None, list[Job]]]()
    threading.Thread(target=_listen, args=[requests], daemon=True).start()
    send(answers, READY)
    tables: Any = None
    while True:
        new_tables, jobs = requests.get()
        tables = new_tables or tables
        send(answers, compute(tables, jobs))


def _listen(requests: SimpleQueue[Any]) -> None:
    """The pipe closes however the parent ends, and this thread sees that even during a kernel."""
    try:
        while True:
            requests.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


if __name__ == "__main__":
    try:
        _serve()
    except BrokenPipeError:  # the parent is gone
        os._exit(0)
