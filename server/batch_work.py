"""Carry out posted batches and due schedules, each in a child of its own."""

import threading
from concurrent.futures import Future
from contextlib import closing

from ..graphstore.batches.runner import plan_text, run_batch
from ..graphstore.batches.schedules import Schedules, schedule_text
from ..graphstore.db.batches import due_schedules
from ..graphstore.db.database import Database
from ..graphstore.model.rows import Row
from .children import Child, Places, tell
from .repeating import repeat
from .sandbox import Sandbox
from .settings import BATCHES_AT_ONCE, GIGABYTE, Settings

_TICK_EVERY = 5.0


class BatchWork:
    def __init__(self, database: Database, settings: Settings) -> None:
        self._database, self._settings = database, settings
        self._places = Places(BATCHES_AT_ONCE, "batches")

    def start(self) -> None:
        repeat(self._tick, _TICK_EVERY, "schedules")

    def post(self, text: str, force: bool) -> int:
        """Return a batch's number once it has been found sound and has begun."""
        begun = Future[int]()

        def watch(batch: int | None) -> None:
            if batch and not begun.done():
                begun.set_result(batch)

        def carry_out() -> None:
            try:
                with self._places.taken(), self._child() as child:
                    child.call(_run, self._database, self._settings, text, force, watch=watch)
            except Exception as error:
                if not begun.done():  # a later fault is stored with the batch
                    begun.set_exception(error)

        threading.Thread(target=carry_out, daemon=True).start()
        return begun.result()

    def add_schedule(self, name: str, text: str, cron: str, timezone: str) -> Row:
        """Checking a schedule expands its grids, which is too much work for the server itself."""
        with self._places.taken(), self._child() as child:
            return child.call(schedule_text, self._database, name, text, cron, timezone)

    def _child(self) -> closing[Child]:
        return closing(Child("batch", self._settings.memory * GIGABYTE))

    def _tick(self) -> None:
        with self._database.read() as connection:
            due = due_schedules(connection)
        if due:
            with self._child() as child:
                child.call(Schedules(self._database).tick)


def _run(database: Database, settings: Settings, text: str, force: bool) -> None:
    plan = plan_text(database, text, Sandbox(database, settings.sql_timeout).whole_table)
    run_batch(database, plan, settings.workers, force=force, started=tell)
