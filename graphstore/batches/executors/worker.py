"""What a worker does: compute jobs on the tables that it was sent. It opens no store."""

from datetime import datetime

from ....algorithms.child import tell
from ....algorithms.control import Control
from ....algorithms.watching import watch_engine
from ...analyses.jobs import attempt
from ...model.graph_tables import GraphTables
from ...model.job import Job
from ...model.outcome import Outcome
from ...model.rows import now

Finished = tuple[datetime, Outcome]  # when a job was started, and what came of it

_tables: GraphTables  # in a local worker, the tables that it was last sent


def compute(tables: GraphTables, jobs: list[Job]) -> list[Finished]:
    return [(now(), attempt(job, tables)) for job in jobs]


def compute_reporting(tables: GraphTables, job: Job) -> Outcome:
    """In a child process, compute a job and send its progress (a `Control`) to the parent."""
    tell(Control())
    return watch_engine(lambda control: attempt(job, tables, control), tell)


def compute_locally(tables: GraphTables | None, jobs: list[Job], report: bool) -> list[Finished]:
    """Compute a chunk in a child process. Without `tables`, use those of the last chunk."""
    global _tables
    _tables = tables or _tables
    if report:
        return [(now(), compute_reporting(_tables, job)) for job in jobs]
    return compute(_tables, jobs)
