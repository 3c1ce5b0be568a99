"""Short transactions on the store's file, so that many processes can share it.

DuckDB admits one writing process or many reading ones, and refuses the rest at once. A lock file
turns that into a queue. A writer holds it throughout. A reader only passes through it, so readers
run side by side, and yet new ones cannot starve a writer that waits for the old ones to leave.
"""

import logging
import math
import os
import re
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path

import duckdb
from filelock import FileLock, Timeout

from ..model.errors import StoreError
from .disk.atomic import written_whole
from .disk.leases import is_held
from .schema import applied_migrations, migrate, scripts
from .sql import Connection, column, managed

log = logging.getLogger("densegraph")

SETTINGS: dict[str, str | bool | int | float | list[str]] = {
    "storage_compatibility_version": "v1.0.0",  # older DuckDB clients can open the file
    "autoinstall_known_extensions": False,
    "python_enable_replacements": False,  # or a query could name our own Python variables
}
DEFAULT_WAIT = 60.0
_TURN = 1.0  # how long a writer keeps readers out while the file is in other hands
_POLL = 0.004
_FILE_FAULTS = (
    duckdb.IOException,
    duckdb.FatalException,
    duckdb.InternalException,
    duckdb.SerializationException,
    duckdb.TransactionException,
    OSError,
)


class Database:
    """The store's file. It holds nothing open, so threads and processes may share one."""

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        chosen = path or os.environ.get("DENSEGRAPH_STORE") or "densegraph.duckdb"
        self.path = Path(chosen).expanduser().resolve()
        if self.path.name.split(".")[0].lower() == "_store":  # DuckDB would confuse it with ours
            raise StoreError("A store's file cannot be called _store, which is its schema's name.")

    def exists(self) -> bool:
        if self.path.is_dir():
            raise StoreError(f"{self.path} is a folder. Name a file with --store.")
        return self.path.exists() and self.path.stat().st_size > 0

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """Open for reading. A store that does not exist yet reads as an empty one."""
        with self._explained_faults():
            if not self.exists():
                with managed(_empty_store()) as connection:
                    yield connection
                return
            with self._opened(read_only=True) as connection:
                outdated = applied_migrations(connection, self.path) < len(scripts())
                if not outdated and not (self._abandoned(connection) and self._writable()):
                    yield connection
                    return
            if outdated:
                with self.write():
                    pass  # which migrates
            else:
                with suppress(StoreError), self._transaction(wait=0):
                    pass  # which marks the abandoned runs, unless that would hold up the read
            with self._opened(read_only=True) as connection:
                yield connection

    def write(self, *, patient: bool = False) -> AbstractContextManager[Connection]:
        """Open for one transaction. A `patient` writer has a result in hand, and waits for ever."""
        return self._transaction(math.inf if patient else None)

    @contextmanager
    def _transaction(self, wait: float | None) -> Iterator[Connection]:
        with self._explained_faults(), self._opened(read_only=False, wait=wait) as connection:
            migrate(connection, applied_migrations(connection, self.path))
            connection.begin()
            if abandoned := self._abandoned(connection):
                for table, work in (("runs", "run"), ("batches", "batch")):
                    connection.execute(
                        f"UPDATE _store.{table} SET status = 'failed', lease = NULL, error = ? "
                        "WHERE status = 'running' AND coalesce(lease, '') IN (SELECT unnest(?))",
                        [f"The process that was computing this {work} died.", abandoned],
                    )
            yield connection
            connection.commit()

    def _abandoned(self, connection: Connection) -> list[str]:
        """Return the leases of running runs and batches whose processes are gone."""
        leases = column(
            connection,
            "SELECT coalesce(lease, '') AS lease FROM _store.runs WHERE status = 'running' "
            "UNION SELECT lease FROM _store.batches WHERE status = 'running'",
        )
        return [lease for lease in leases if not is_held(self.path, lease)]

    def _writable(self) -> bool:
        return os.access(self.path, os.W_OK) and os.access(self.path.parent, os.W_OK)

    @contextmanager
    def _opened(self, *, read_only: bool, wait: float | None = None) -> Iterator[Connection]:
        started, told = time.monotonic(), False
        limit = _wait_limit() if wait is None else wait
        while True:
            with ExitStack() as stack:
                try:
                    self._take_turn(stack, read_only)
                    connection = stack.enter_context(managed(self._connect(read_only)))
                except _Busy as busy:
                    holder = str(busy)
                else:
                    yield connection
                    return
            waited = time.monotonic() - started
            if waited >= limit:
                raise StoreError(
                    f"{self.path} is held by {holder}; gave up after {limit:g} s. Close it there, "
                    "or set DENSEGRAPH_WAIT to more seconds."
                )
            if not told and waited > 2 * _TURN:
                log.warning("Waiting for %s, which is held by %s.", self.path, holder)
                told = True
            time.sleep(10 * _POLL)

    def _take_turn(self, stack: ExitStack, read_only: bool) -> None:
        lock = FileLock(f"{self.path}.lock", timeout=_TURN, poll_interval=_POLL)
        try:
            lock.acquire()
        except Timeout:
            raise _Busy("another densegraph process") from None
        except OSError:
            if read_only:  # a read-only folder has no writers to queue behind
                return
            raise
        if read_only:
            lock.release()
            return
        stack.callback(lock.release)
        if not self.exists():
            Path(f"{self.path}.wal").unlink(missing_ok=True)  # the log of a store that was deleted
            with written_whole(self.path) as scratch, managed(connect(scratch)) as connection:
                migrate(connection, applied=0)

    def _connect(self, read_only: bool) -> Connection:
        deadline = time.monotonic() + (0 if read_only else _TURN)
        while True:
            try:
                return connect(self.path, read_only=read_only)
            except (duckdb.ConnectionException, duckdb.ResourceInUseException):
                holder = "another connection in this process"
            except duckdb.IOException as error:
                if "Could not set lock" not in str(error) and "already open" not in str(error):
                    raise
                named = re.search(r"(?:held|open) in\s+(.+?\(PID \d+\))", str(error))
                holder = named[1] if named else "another program"
            if time.monotonic() >= deadline:
                raise _Busy(holder)
            time.sleep(_POLL)

    @contextmanager
    def _explained_faults(self) -> Iterator[None]:
        try:
            yield
        except (duckdb.Error, OSError) as error:
            if not is_file_fault(error):
                raise
            raise StoreError(_explain(self.path, str(error))) from error


class _Busy(Exception):
    """The file is in other hands. The message says whose."""


def connect(path: Path, *, read_only: bool = False) -> Connection:
    # Without the prefix, DuckDB would open a CSV or SQLite file as if it were a database.
    return duckdb.connect(f"duckdb:{path}", read_only=read_only, config=SETTINGS)


def is_file_fault(error: Exception) -> bool:
    # A failed checksum comes as the base class of DuckDB's errors.
    return isinstance(error, _FILE_FAULTS) or type(error) is duckdb.Error


def _empty_store() -> Connection:
    connection = duckdb.connect(config=SETTINGS)
    migrate(connection, applied=0)
    return connection


def _wait_limit() -> float:
    with suppress(KeyError, ValueError):
        return float(os.environ["DENSEGRAPH_WAIT"])
    return DEFAULT_WAIT


def _explain(path: Path, fault: str) -> str:
    cause = fault.splitlines()[0] if fault else "unknown"
    if "not a valid DuckDB database" in fault:
        return f"{path} is not a densegraph store, so it was left as it is. Check --store."
    if re.search("No space left|quota exceeded|File too large", fault):
        return f"The disk that holds {path} is full. The store is as it was: free some space."
    if re.search("Read-only file system|Permission denied|not permitted", fault):
        return f"Cannot write to {path}: the file or its folder is read-only for this user."
    if "newer version of DuckDB" in fault:
        return f"{path} was written by a newer DuckDB. It was left as it is: upgrade densegraph."
    if re.search("(?i)corrupt|checksum|could not read|serialization|beyond|truncated", fault):
        return f"{path} is damaged. Restore it from a backup. ({cause})"
    return f"Cannot use the store {path}: {cause}"
