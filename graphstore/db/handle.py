"""This process's one open handle on a store's file. Threads that read share it.

There is only one, because the system drops a process's lock on a file when any of its handles
closes. The file is attached to an in-memory DuckDB instance. After use it is detached, and the
instance is reused, since starting DuckDB takes four times as long as attaching a store.
"""

import errno
import os
import re
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from weakref import WeakValueDictionary

import duckdb

from .disk.forks import no_fork
from .sql import Connection, managed

SETTINGS: dict[str, str | bool | int | float | list[str]] = {
    "storage_compatibility_version": "v1.0.0",  # older DuckDB clients can open the file
    "autoinstall_known_extensions": False,
    "python_enable_replacements": False,  # or a query could name our own Python variables
}
_BRIEF = 0.1  # seconds. After longer use the instance is closed, since only that frees its memory.

_handles = WeakValueDictionary[Path, "Handle"]()
_idle_instances: dict[Path, Connection] = {}  # at most one, since each has threads of its own
_inherited: list[Connection] = []
_registering = threading.Lock()


class Busy(Exception):
    """Someone else holds the file. The message says who."""


class BusyHere(Busy):
    """The user's own connection, in this process, holds the file."""


class Handle:
    """A shared handle that attaches the file for its first user and detaches it after its last."""

    def __init__(self, path: Path) -> None:
        self._path, self._lock = path, threading.Lock()
        self._instance: Connection | None = None
        self._users, self._read_only, self._opened_at = 0, True, 0.0
        self._is_tainted, self._linger = False, 0.0
        self._timer: threading.Timer | None = None
        name = next(filter(None, path.name.split(".")), "store")
        if name.lower() in ("main", "memory", "system", "temp"):  # DuckDB reserves these
            name += "_db"
        self._name = '"' + name.replace('"', '""') + '"'

    @staticmethod
    def of(path: Path) -> "Handle":
        with no_fork(), _registering:
            return _handles.setdefault(path, Handle(path))

    @contextmanager
    def connected(self, *, read_only: bool) -> Iterator[Connection]:
        """Yield a new connection, or raise `Busy` without waiting if the file is in use."""
        with no_fork():
            cursor = self._add_user(read_only)
            try:
                with managed(cursor) as connection:
                    connection.execute(f"USE {self._name}.main")
                    yield connection
            except (duckdb.Error, KeyboardInterrupt):
                self.spoil()
                raise
            finally:
                self._remove_user()

    def spoil(self) -> None:
        """Keep the instance from being reused, because its settings or state may have changed."""
        self._is_tainted = True

    def linger(self, seconds: float) -> None:
        """Leave the file open for some seconds after this read, to speed up the next one."""
        self._linger = seconds

    def let_go(self) -> None:
        """Close the file, unless it is in use."""
        with no_fork(), self._lock:
            self._close_if_idle()

    def _add_user(self, read_only: bool) -> Connection:
        with self._lock:
            if self._timer:
                self._timer.cancel()
            if not (read_only and self._read_only):
                self._close_if_idle()
                if self._users:
                    raise Busy("another thread of this process")
            self._instance = self._instance or self._open(read_only)
            cursor = self._instance.cursor()
            self._users, self._linger = self._users + 1, 0.0
            return cursor

    def _remove_user(self) -> None:
        with self._lock:
            self._users -= 1
            if self._linger:
                self._timer = threading.Timer(self._linger, self.let_go)
                self._timer.start()
            else:
                self._close_if_idle()

    def _open(self, read_only: bool) -> Connection:
        instance = _idle_instances.pop(self._path, None) or duckdb.connect(
            config=SETTINGS | {"temp_directory": f"{self._path}.tmp"}
        )
        # Without its type, DuckDB would open a CSV or SQLite file as if it were a database.
        options = f"TYPE duckdb, READ_ONLY {read_only}"
        try:
            with path_in_sql(self._path) as file:
                instance.execute(f"ATTACH {file} AS {self._name} ({options})")
        except BaseException as error:
            if busy := _as_busy(error, self._path):
                _save_for_reuse(self._path, instance)
                raise busy from None
            instance.close()
            raise
        self._read_only, self._is_tainted, self._opened_at = read_only, False, time.monotonic()
        return instance

    def _close_if_idle(self) -> None:
        if self._users or not (instance := self._instance):
            return
        self._instance = None
        if not self._is_tainted and time.monotonic() - self._opened_at < _BRIEF:
            with suppress(duckdb.Error):  # if the checkpoint fails, the log still has the data
                instance.execute(f"DETACH {self._name}")
                _save_for_reuse(self._path, instance)
                return
        instance.close()


def _save_for_reuse(path: Path, instance: Connection) -> None:
    with _registering:
        while _idle_instances:
            _idle_instances.popitem()[1].close()
        _idle_instances[path] = instance


@contextmanager
def path_in_sql(path: Path) -> Iterator[str]:
    """Yield a path as an SQL string literal.

    DuckDB reads a backslash as a slash, so a POSIX path that has one is reached through a symlink.
    """
    if os.sep == "/" and "\\" in str(path):
        with tempfile.TemporaryDirectory(prefix="densegraph-") as folder:
            (link := Path(folder) / "store").symlink_to(path)
            yield _literal(link)
    else:
        yield _literal(path)


def _literal(path: Path) -> str:
    return "'" + str(path).replace("'", "''") + "'"


def _as_busy(error: BaseException, path: Path) -> Busy | None:
    """Return a `Busy` that names the holder if the error means a locked file, and else None."""
    if isinstance(error, duckdb.ConnectionException | duckdb.ResourceInUseException):
        return BusyHere("a DuckDB connection in this process")
    if not isinstance(error, duckdb.IOException):
        return None
    if named := re.search(r"(?:held|open) in\s+(.+?\(PID \d+\))", text := str(error)):
        return Busy(named[1])
    # Windows may name no holder, and its error text is localised. So a file that we have permission
    # to open counts as busy, unless the message ends in a known errno text.
    is_shut = "Cannot open file" in text and os.access(path, os.R_OK | os.W_OK)
    has_reason = text.rstrip().endswith(tuple(map(os.strerror, errno.errorcode)))
    if "Could not set lock" in text or (is_shut and not has_reason):
        return Busy("another program")
    return None


def _forget_idle_instances() -> None:
    """In a forked child, never use or close the parent's instances: their threads are gone."""
    _inherited.extend(_idle_instances.values())
    _idle_instances.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_idle_instances)
