"""Follow an analysis through time: one run for each window, each compared with the one before."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import count, pairwise

from ..db.changes.recording import compare, compare_with_predecessors, earlier_run, read_changes
from ..db.database import Database
from ..db.runs import read_run
from ..db.sql import Connection
from ..db.windows import window_of
from ..model.digest import Changes
from ..model.errors import DensegraphError, NotFoundError
from ..model.job import Job
from ..model.parameters import Params
from ..model.rows import Row
from ..model.scope import Period, without_period
from ..model.times import EPOCH, MONTHS, SECONDS, Span, parse_span, time_text

_MOST_WINDOWS = 10_000


def window_jobs(job: Job, graph: Row, steps: Params) -> Iterator[Job]:
    """Yield a job for each time window. Windows are `span` long and start `every` apart.

    The windows cover the job's own period, or else all the graph's events.
    """
    since, until = window_of(graph, job.scope.period or Period())
    every, span = parse_span(steps["every"]), parse_span(steps.get("span", steps["every"]))
    assert every and span
    first = since or _start_of(graph["first_time"], every)
    for number in count():
        if number == _MOST_WINDOWS:
            raise DensegraphError(f"--every {every} makes over {_MOST_WINDOWS:,} windows.")
        start = every.after(first, number)
        if number and (start > graph["last_time"] or (until and start >= until)):
            return
        end = min(span.after(start), until or datetime.max)
        window = {"since": time_text(start), "until": time_text(end)}
        yield replace(job, params=dict(sorted((without_period(job.params) | window).items())))
        if end > graph["last_time"] or end == until:
            return


def _start_of(time: datetime, span: Span) -> datetime:
    """Return the start of the year, month, week, day or other unit that a time lies in."""
    if span.unit in MONTHS:
        return datetime(time.year, time.month - (time.month - 1) % MONTHS[span.unit], 1)
    origin = EPOCH + timedelta(days=4 if span.unit == "week" else 0)  # a Monday
    return time - (time - origin) % timedelta(seconds=SECONDS[span.unit or "second"])


def compare_in_turn(connection: Connection, runs: Sequence[int]) -> None:
    compare(connection, [(run, before) for before, run in pairwise(runs)], "track")


def changes_of(database: Database, run: int, against: int | None) -> Changes:
    """Return what changed in a run. A comparison is made and stored when it is first asked for."""
    with database.read() as connection:
        for number in (run,) if against is None else (run, against):
            if (status := read_run(connection, number)["status"]) != "done":
                raise DensegraphError(f"Run {number} is {status}, so it cannot be compared.")
        if (previous := earlier_run(connection, run) if against is None else against) is None:
            raise NotFoundError(
                f"Run {run} is the first of its graph, analysis and parameters. "
                "To compare it with another run, add --against RUN."
            )
        if previous == run:
            raise DensegraphError("--against must be another run.")
        if found := read_changes(connection, run, previous):
            return found
    with database.write() as connection:
        compare_with_predecessors(connection, [run] if against is None else [previous])
        if against is not None:
            compare(connection, [(run, previous)], "asked")
        found = read_changes(connection, run, previous)
    if not found:
        raise DensegraphError(
            f"Runs {run} and {previous} have too many solutions with the same nodes to match them. "
            "Compare shorter lists, as --top or --tolerance gives."
        )
    return found
