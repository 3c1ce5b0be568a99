"""This process's hold on a store's file. Threads that read share it.

There is one, since the system drops a process's lock on a file when any of its handles closes. The
file is attached to a database in memory, and that is kept for the next time: starting DuckDB takes
four times as long as opening a store.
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
_BRIEF = 0.1  # seconds. After longer work DuckDB is closed, which alone gives its memory back.

_handles = WeakValueDictionary[Path, "Handle"]()
_spares: dict[Path, Connection] = {}  # at most one, since each has threads of its own
_inherited: list[Connection] = []
_registering = threading.Lock()


class Busy(Exception):
    """The file is in other hands. The message says whose."""


class BusyHere(Busy):
    """The user's own connection, in this process, holds the file."""


class Handle:
    def __init__(self, path: Path) -> None:
        self._path, self._lock = path, threading.Lock()
        self._instance: Connection | None = None
        self._users, self._read_only, self._opened_at = 0, True, 0.0
        self._spoiled, self._linger = False, 0.0
        self._timer: threading.Timer | None = None
        name = next(filter(None, path.name.split(".")), "store")
        name += "_db" * (name.lower() in ("main", "memory", "system", "temp"))
        self._name = '"' + name.replace('"', '""') + '"'

    @staticmethod
    def of(path: Path) -> "Handle":
        with no_fork(), _registering:
            return _handles.setdefault(path, Handle(path))

    @contextmanager
    def connected(self, *, read_only: bool) -> Iterator[Connection]:
        """Yield a connection of the caller's own, or raise `Busy` at once."""
        with no_fork():
            cursor = self._join(read_only)
            try:
                with managed(cursor) as connection:
                    connection.execute(f"USE {self._name}.main")
                    yield connection
            except (duckdb.Error, KeyboardInterrupt):
                self.spoil()
                raise
            finally:
                self._leave()

    def spoil(self) -> None:
        """Say that DuckDB may no longer be as it started, so that it is closed with the file."""
        self._spoiled = True

    def linger(self, seconds: float) -> None:
        """Keep the file open for so long after this read, for the next one."""
        self._linger = seconds

    def let_go(self) -> None:
        """Close the file, unless it is in use."""
        with no_fork(), self._lock:
            self._close_if_idle()

    def _join(self, read_only: bool) -> Connection:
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

    def _leave(self) -> None:
        with self._lock:
            self._users -= 1
            if self._linger:
                self._timer = threading.Timer(self._linger, self.let_go)
                self._timer.start()
            else:
                self._close_if_idle()

    def _open(self, read_only: bool) -> Connection:
        instance = _spares.pop(self._path, None) or duckdb.connect(
            config=SETTINGS | {"temp_directory": f"{self._path}.tmp"}
        )
        # Without its type, DuckDB would open a CSV or SQLite file as if it were a database.
        options = f"TYPE duckdb, READ_ONLY {read_only}"
        try:
            with _spelled(self._path) as file:
                instance.execute(f"ATTACH {file} AS {self._name} ({options})")
        except BaseException as error:
            if busy := _as_busy(error, self._path):
                _set_aside(self._path, instance)
                raise busy from None
            instance.close()
            raise
        self._read_only, self._spoiled, self._opened_at = read_only, False, time.monotonic()
        return instance

    def _close_if_idle(self) -> None:
        if self._users or not (instance := self._instance):
            return
        self._instance = None
        if not self._spoiled and time.monotonic() - self._opened_at < _BRIEF:
            with suppress(duckdb.Error):  # a log that cannot be folded in stays, and is sound
                instance.execute(f"DETACH {self._name}")
                _set_aside(self._path, instance)
                return
        instance.close()


def _set_aside(path: Path, instance: Connection) -> None:
    with _registering:
        while _spares:
            _spares.popitem()[1].close()
        _spares[path] = instance


@contextmanager
def _spelled(path: Path) -> Iterator[str]:
    """Yield a path as SQL. DuckDB reads a backslash as a slash, but not in a link's target."""
    if os.sep == "/" and "\\" in str(path):
        with tempfile.TemporaryDirectory(prefix="densegraph-") as folder:
            (link := Path(folder) / "store").symlink_to(path)
            yield _literal(link)
    else:
        yield _literal(path)


def _literal(path: Path) -> str:
    return "'" + str(path).replace("'", "''") + "'"


def _as_busy(error: BaseException, path: Path) -> Busy | None:
    if isinstance(error, duckdb.ConnectionException | duckdb.ResourceInUseException):
        return BusyHere("a DuckDB connection in this process")
    if not isinstance(error, duckdb.IOException):
        return None
    if named := re.search(r"(?:held|open) in\s+(.+?\(PID \d+\))", text := str(error)):
        return Busy(named[1])
    # Windows may name no holder, and gives its reason in the user's language. So a file that we
    # have the right to open is busy, unless the reason is one of POSIX's.
    is_shut = "Cannot open file" in text and os.access(path, os.R_OK | os.W_OK)
    has_reason = text.rstrip().endswith(tuple(map(os.strerror, errno.errorcode)))
    if "Could not set lock" in text or (is_shut and not has_reason):
        return Busy("another program")
    return None


def _start_afresh() -> None:
    """A forked child lacks DuckDB's threads, so it can neither use a spare nor close it."""
    _inherited.extend(_spares.values())
    _spares.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_start_afresh)
