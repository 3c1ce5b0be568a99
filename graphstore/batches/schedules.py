"""Batches that run on a cron schedule. A slot is one time at which a schedule is due."""

import builtins
import logging
import os
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

from ..db.batches import (
    add_schedule,
    begin_batch,
    delete_schedule,
    due_schedules,
    find_schedule,
    read_batch,
    set_next_slot,
)
from ..db.database import Database
from ..db.disk.leases import held_lease
from ..db.disk.paths import with_home_folder
from ..db.sql import Connection, select
from ..model.errors import DensegraphError, StoreError
from ..model.parameters import checked_name
from ..model.rows import Row, jsonable, now
from .executors.choice import checked_workers, open_executor
from .executors.limits import NO_LIMITS, Limits
from .planning import Plan
from .recorder import Running
from .runner import carry_out, plan_file, plan_text
from .slots import next_slot

log = logging.getLogger("densegraph")


class Schedules:
    """The store's schedules. Each is given as its row of the view `schedules`."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def add(
        self,
        name: str,
        file: str | os.PathLike[str],
        cron: str,
        timezone: str = "UTC",
        *,
        workers: int | None = None,
        cluster: str | None = None,
    ) -> Row:
        """Schedule a batch file. It is checked now, and read afresh each time that it runs."""
        path = str(with_home_folder(file).absolute())
        where = {"workers": checked_workers(workers, cluster), "cluster": cluster}
        return _add(self._database, name, cron, timezone, {"file": path, "text": None} | where)

    def list(self) -> builtins.list[Row]:
        with self._database.read() as connection:
            return jsonable(select(connection, "SELECT * FROM schedules ORDER BY schedule"))

    def pause(self, name: str) -> Row:
        with self._database.read() as connection:
            find_schedule(connection, name)
        with self._database.write() as connection:
            set_next_slot(connection, name, None)
            return find_schedule(connection, name)

    def resume(self, name: str) -> Row:
        """Go on from the next slot. Those that passed during the pause are not caught up."""
        with self._database.read() as connection:
            find_schedule(connection, name)
        with self._database.write() as connection:
            if (schedule := find_schedule(connection, name))["paused"]:
                _move_to_next_slot(connection, schedule)
            return find_schedule(connection, name)

    def remove(self, name: str) -> Row:
        """Remove a schedule. Its batches and runs stay."""
        with self._database.read() as connection:
            schedule = find_schedule(connection, name)
        with self._database.write() as connection:
            delete_schedule(connection, name)
        return schedule

    def tick(self) -> builtins.list[Row]:
        """Run each schedule that is due, one after another, and return their batches."""
        with self._database.read() as connection:
            due = due_schedules(connection, now())
        return [batch for name in due if (batch := fire(self._database, name))]


def fire(
    database: Database,
    name: str,
    limits: Limits = NO_LIMITS,
    started: Callable[[int], None] | None = None,
) -> Row | None:
    """Run a schedule if it is due, and return its batch, or else None.

    One transaction advances the schedule and begins the batch, so only one process runs a slot.
    """
    with held_lease(database.path) as lease:
        with database.write() as connection:
            if name not in due_schedules(connection, now()):
                return None
            schedule = find_schedule(connection, name)
            _move_to_next_slot(connection, schedule)
            batch = begin_batch(connection, lease, schedule["file"], name)
        if started:
            started(batch)
        _run(Running(database, batch, lease), schedule, limits)
    with database.read() as connection:
        return read_batch(connection, batch)


def _run(running: Running, schedule: Row, limits: Limits) -> None:
    """Run a schedule's batch. Errors are stored with it, and only a `StoreError` is raised."""
    try:
        with running.ending():
            plan = _plan(running.database, schedule)
            with open_executor(schedule["workers"], schedule["cluster"], limits) as executor:
                carry_out(running, plan, executor, limits)
    except StoreError:
        raise
    except Exception:
        log.debug("The schedule %r failed.", schedule["schedule"], exc_info=True)


def schedule_text(database: Database, name: str, text: str, cron: str, timezone: str) -> Row:
    """Schedule runs on stored graphs, given as untrusted TOML that holds no paths and no SQL."""
    return _add(database, name, cron, timezone, {"file": None, "text": text})


def _add(database: Database, name: str, cron: str, timezone: str, source: Row) -> Row:
    name = checked_name(name, "schedule")
    next_slot(cron, timezone, now())
    _plan(database, source)
    row = {"schedule": name, "cron": cron, "timezone": timezone, "created_at": now()}
    with database.write() as connection:
        add_schedule(connection, row | source)
        _move_to_next_slot(connection, row)
        return find_schedule(connection, name)


def _plan(database: Database, schedule: Row) -> Plan:
    if schedule["file"] is None:
        return plan_text(database, schedule["text"], _refuse_sql)
    return plan_file(database, Path(schedule["file"]))


def _move_to_next_slot(connection: Connection, schedule: Row) -> None:
    """Set the next slot to the first after now, so that all missed slots give only one batch."""
    slot = next_slot(schedule["cron"], schedule["timezone"], now())
    set_next_slot(connection, schedule["schedule"], slot)


def _refuse_sql(query: str) -> NoReturn:
    raise DensegraphError(
        "A schedule given as text cannot use pairs_query or pairs_table. Schedule a batch file."
    )
