"""Carry out posted batches and due schedules, each in a child of its own."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import closing
from typing import Any

from ...algorithms.child import tell
from ...graphstore.batches.executors.limits import Limits
from ...graphstore.batches.runner import plan_text, run_batch
from ...graphstore.batches.schedules import fire, schedule_text
from ...graphstore.db.batches import due_schedules, read_batch
from ...graphstore.db.database import Database
from ...graphstore.db.queue import stop_batch
from ...graphstore.model.errors import ConflictError, DensegraphError, StoreError
from ...graphstore.model.rows import Row, now
from ..settings import BATCHES_AT_ONCE, GIGABYTE, Settings
from .children import Child, Places, StoppingError
from .repeating import repeat
from .sandbox import Sandbox

_TICK_EVERY = 5.0
_GRACE_SECONDS = 3.0  # for a cancelled batch to store the runs that it has, before it is killed
_CANCELLED = "Cancelled through the server."


class _Cancelled(Exception):
    """A cancelled batch has not stopped by itself."""


class BatchWork:
    def __init__(self, database: Database, settings: Settings) -> None:
        self._database, self._settings = database, settings
        self._limits = Limits(settings.timeout, settings.memory * GIGABYTE)
        self._places = Places(BATCHES_AT_ONCE, "batches")
        self._overdue: dict[int, threading.Event] = {}  # for each batch that this server runs

    def start(self) -> None:
        repeat(self._tick, _TICK_EVERY, "schedules")

    def post(self, text: str, force: bool) -> int:
        """Validate and start a batch in the background, and return its number once it has begun."""
        begun = Future[int]()

        def carry_out() -> None:
            request = self._database, self._settings, self._limits, text, force
            try:
                with self._places.taken():
                    self._oversee(_run, *request, started=begun.set_result)
            except Exception as error:
                if not begun.done():  # a later fault is stored with the batch
                    begun.set_exception(error)

        threading.Thread(target=carry_out, daemon=True).start()
        return begun.result()

    def cancel(self, batch: int) -> None:
        with self._database.read() as connection:
            status = read_batch(connection, batch)["status"]
        if status in ("done", "failed"):
            raise ConflictError(f"Batch {batch} has ended already: it is {status}.")
        if overdue := self._overdue.get(batch):  # first: the batch may be locking the store
            threading.Timer(_GRACE_SECONDS, overdue.set).start()
        stop_batch(self._database, batch, "cancelled", _CANCELLED)

    def add_schedule(self, name: str, text: str, cron: str, timezone: str) -> Row:
        """Add a schedule in a child process, since validating it expands its grids."""
        with self._places.taken(), self._child() as child:
            return child.call(schedule_text, self._database, name, text, cron, timezone)

    def _child(self) -> closing[Child]:
        return closing(Child("batch", self._settings.memory * GIGABYTE))

    def _tick(self) -> None:
        with self._database.read() as connection:
            due = due_schedules(connection, now())
        for name in due:
            self._oversee(fire, self._database, name, self._limits, tell)

    def _oversee(
        self, work: Callable[..., Any], *args: Any, started: Callable[[int], None] | None = None
    ) -> None:
        """Run a batch in a child, which reports its number. Kill it if it ignores a cancel."""
        batch, overdue = 0, threading.Event()

        def watch(told: int | None) -> None:
            nonlocal batch
            if told and not batch:
                batch, self._overdue[told] = told, overdue
                if started:
                    started(batch)
            if overdue.is_set():
                raise _Cancelled

        try:
            with self._child() as child:
                child.call(work, *args, watch=watch)
        except _Cancelled:
            pass
        except DensegraphError as error:
            if not batch or isinstance(error, StoppingError | StoreError):
                raise
            stop_batch(self._database, batch, "failed", str(error))  # a killed child cannot say why
        finally:
            self._overdue.pop(batch, None)


def _run(database: Database, settings: Settings, limits: Limits, text: str, force: bool) -> None:
    plan = plan_text(database, text, Sandbox(database, settings.sql_timeout).whole_table)
    run_batch(database, plan, settings.workers, force=force, started=tell, limits=limits)
