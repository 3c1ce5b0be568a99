"""Short transactions on the store's file, so that many processes can share it.

DuckDB admits one writing process or many reading ones, and refuses the rest at once. A lock file
turns that into a queue. A writer holds it throughout. A reader only passes through it, so readers
run side by side, and yet new ones cannot starve a writer that waits for the old ones to leave.
"""

import logging
import os
import re
import shlex
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import duckdb
from filelock import FileLock, Timeout

from ..model.errors import HeldError, KeptError, StoreError
from .disk.atomic import written_whole
from .disk.kept import discard, keep, kept_files, kept_folder, kept_leases
from .disk.leases import is_held
from .disk.paths import log_of, room_for_log, with_home_folder
from .handle import SETTINGS, Busy, BusyHere, Handle
from .results import Result, fail_leases, label_for, take_in
from .schema import applied_migrations, migrate, scripts
from .sql import Connection, column, in_memory

log = logging.getLogger("densegraph")

DEFAULT_WAIT = 60.0
DIED = "The process that was computing this {} died."
_MIGRATING = "Migrating %s from format %d to format %d, which earlier releases cannot open."
# A writer with a finished result waits this many times longer for another densegraph process.
_PATIENCE = 10
_TURN = 1.0  # seconds for which a waiting writer keeps new readers out, before it lets them pass
_POLL = 0.004
_RETRY_KEPT_AFTER = 10.0  # seconds until a read tries again to store results that did not fit
_FILE_FAULTS = (
    duckdb.IOException,
    duckdb.FatalException,
    duckdb.InternalException,
    duckdb.SerializationException,
    duckdb.TransactionException,
    OSError,
)


class Database:
    """Opens transactions on the store's file. Threads and processes may share an instance.

    A kept result is one that could not be stored, and waits in a file for a later write (see
    disk/kept.py). A lease is a file lock that shows that a run's process is alive (disk/leases.py).
    Recovery stores the kept results, and marks as failed the runs whose process has died.
    """

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        chosen = path or os.environ.get("DENSEGRAPH_STORE") or "densegraph.duckdb"
        self.path = with_home_folder(chosen).resolve()
        if self.path.name.split(".")[0].lower() == "_store":  # DuckDB would confuse it with ours
            raise StoreError("A store's file cannot be called _store, which is its schema's name.")
        if re.search("[\ud800-\udfff]", str(self.path)):
            raise StoreError(f"A store's path must be valid UTF-8, and {str(self.path)!a} is not.")
        self._retry_kept_at = 0.0

    @property
    def handle(self) -> Handle:
        return Handle.of(self.path)

    def exists(self) -> bool:
        if self.path.is_dir():
            raise StoreError(f"{self.path} is a folder. Name a file with --store.")
        return self.path.exists() and self.path.stat().st_size > 0

    def state(self) -> object | None:
        """Return a value that changes with every write, for telling whether a cache is stale.

        It is None if a modification time is a multiple of 10 ms, since the file system's clock may
        then be too coarse to tell two writes apart.
        """
        marks = []
        for file in (self.path, log_of(self.path)):
            with suppress(OSError):
                found = file.stat()
                marks.append((found.st_mtime_ns, found.st_size, found.st_ino))
        return marks if all(changed % 10_000_000 for changed, *_ in marks) else None

    def is_awaited(self) -> bool:
        """Tell whether a writer has failed to open the store, and is still retrying."""
        with suppress(OSError):
            return time.time() - self._waiting_mark.stat().st_mtime < 3 * _TURN
        return False

    @property
    def _waiting_mark(self) -> Path:
        """A file that a waiting writer touches, so that a server can end its long queries."""
        return Path(f"{self.path}.waiting")

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """Open for reading. A store that does not exist yet reads as an empty one."""
        with self._explained_faults():
            if not self.exists():
                with in_memory(**SETTINGS) as connection:
                    migrate(connection, applied=0)
                    yield connection
                return
            with self._opened(read_only=True) as connection:
                format = applied_migrations(connection, self.path)
                if format == len(scripts()) and not self._needs_recovery(connection):
                    yield connection
                    return
            if format < len(scripts()):
                self._migrate_for_reading(format)
            else:  # an empty write does the recovery; skip it if the read would have to wait
                with suppress(StoreError), self.write(wait=0):
                    pass
            with self._opened(read_only=True) as connection:
                yield connection

    @contextmanager
    def read_any_format(self) -> Iterator[Connection]:
        """Open an existing store for reading as it is, with no migration and no recovery."""
        with self._explained_faults(), self._opened(read_only=True) as connection:
            yield connection

    @contextmanager
    def write(self, *, patient: bool = False, wait: float | None = None) -> Iterator[Connection]:
        """Open for one transaction, after storing any kept results.

        `wait` replaces the usual limit on waiting, in seconds. A `patient` writer waits longer,
        because it has a finished result to store.
        """
        for file in kept_files(self.path):
            try:
                with self._transaction(wait, patient) as connection:
                    take_in(connection, file)
            except HeldError:
                raise
            except StoreError:
                # The disk may be full. Go on with the caller's write, which may free some space.
                self._retry_kept_at = time.monotonic() + _RETRY_KEPT_AFTER
                break
            discard(file)
        with self._transaction(wait, patient) as connection:
            yield connection

    def deliver(self, result: Result, wait: float | None = None) -> list[int]:
        """Store a result, and return the numbers of its runs.

        If that fails, save the result to a file for a later write to store, and raise.
        """
        try:
            with self.write(patient=True, wait=wait) as connection:
                return result.store(connection)
        except (StoreError, KeyboardInterrupt) as error:
            try:
                folder = keep(self.path, result.lease, result, label_for(result))
            except OSError:
                raise error from None
            if isinstance(error, KeyboardInterrupt):
                raise
            risk = "" if folder == kept_folder(self.path) else " A reboot may empty that folder."
            raise KeptError(
                f"{error} The result is kept in {folder}, and goes into the store as soon as that "
                f"can be written.{risk}"
            ) from error

    def require_writable(self) -> None:
        """Raise if the store cannot be opened for writing, so that work can fail before it starts.

        A store that another process holds is not an error, since it may be free by then.
        """
        with suppress(Busy), self._explained_faults(), ExitStack() as stack:
            try:
                self._open(stack, read_only=False, turn=0)
            except BusyHere as busy:
                raise self._refusal(busy, 0) from None

    def _migrate_for_reading(self, format: int) -> None:
        """Migrate the store, as any write does, or else say how it can still be read."""
        try:
            with self.write():
                pass
        except HeldError:
            raise
        except StoreError as error:
            raise StoreError(
                f"{error} It has format {format}, from an earlier release, and must be migrated "
                "before it can be read. To leave it as it is, copy it to a disk that has room, "
                f"with `densegraph backup COPY --store {shlex.quote(str(self.path))}`, and then "
                "use `--store COPY`."
            ) from error

    @contextmanager
    def _transaction(self, wait: float | None, patient: bool) -> Iterator[Connection]:
        with (
            self._explained_faults(),
            self._opened(read_only=False, wait=wait, patient=patient) as connection,
        ):
            if (format := applied_migrations(connection, self.path)) < len(scripts()):
                log.warning(_MIGRATING, self.path, format, len(scripts()))
                migrate(connection, format)
            connection.begin()
            if abandoned := self._abandoned(connection):
                fail_leases(connection, abandoned, DIED)
            yield connection
            connection.commit()

    def _abandoned(self, connection: Connection) -> list[str]:
        """Return the leases of running work whose process died, and left no kept result."""
        leases = column(
            connection,
            "SELECT coalesce(lease, '') FROM _store.runs WHERE status = 'running' "
            "UNION ALL SELECT lease FROM _store.batches WHERE status = 'running'",
        )
        ended = [lease for lease in leases if not is_held(self.path, lease)]
        return [lease for lease in ended if lease not in kept_leases(self.path)]

    def _needs_recovery(self, connection: Connection) -> bool:
        """Tell whether a write now could store kept results, or mark dead runs as failed."""
        has_kept = time.monotonic() >= self._retry_kept_at and kept_files(self.path)
        is_writable = os.access(self.path, os.W_OK) and os.access(self.path.parent, os.W_OK)
        return is_writable and bool(has_kept or self._abandoned(connection))

    @contextmanager
    def _opened(
        self, *, read_only: bool, wait: float | None = None, patient: bool = False
    ) -> Iterator[Connection]:
        """Open the file, and try again while it is busy, up to the limit on waiting."""
        started, told = time.monotonic(), False
        usual = _wait_limit() if wait is None else wait
        with ExitStack() as stack, ExitStack() as waiting:
            while True:
                try:
                    connection = self._open(stack, read_only, turn=0 if wait == 0 else _TURN)
                    break
                except Busy as busy:
                    stack.close()
                    waited = time.monotonic() - started
                    limit = usual * (_PATIENCE if patient and isinstance(busy, _Queued) else 1)
                    # Only this thread may be able to close the user's own connection, so a
                    # long wait for that would be in vain.
                    if waited >= (min(limit, _TURN) if isinstance(busy, BusyHere) else limit):
                        raise self._refusal(busy, limit) from None
                    if not told and waited > 2 * _TURN:
                        log.warning("Waiting for %s, which is held by %s.", self.path, busy)
                        told = True
                if not read_only:
                    with suppress(OSError):
                        self._waiting_mark.touch()
                        waiting.callback(self._waiting_mark.unlink, missing_ok=True)
                time.sleep(10 * _POLL)
            waiting.close()
            yield connection

    def _refusal(self, busy: Busy, limit: float) -> HeldError:
        if isinstance(busy, BusyHere):
            return HeldError(
                f"{self.path} is held by {busy}, such as one from duckdb.connect(). Call its "
                "close() first. Store.sql runs queries and holds nothing open."
            )
        return HeldError(
            f"{self.path} is held by {busy}; gave up after {limit:g} s. Close it there, "
            "or set DENSEGRAPH_WAIT to more seconds."
        )

    def _open(self, stack: ExitStack, read_only: bool, turn: float) -> Connection:
        """Take one turn at opening the file, of up to `turn` seconds, or raise `Busy`."""
        self._join_queue(stack, read_only, turn)
        deadline = time.monotonic() + (0 if read_only else turn)
        while True:
            try:
                return stack.enter_context(self.handle.connected(read_only=read_only))
            except Busy:
                if time.monotonic() >= deadline:
                    raise
            time.sleep(_POLL)

    def _join_queue(self, stack: ExitStack, read_only: bool, turn: float) -> None:
        """Acquire the lock file within about `turn` seconds, or raise `Busy`.

        A reader releases it at once. A writer holds it until `stack` closes, and creates the store
        if it does not exist yet.
        """
        lock = FileLock(f"{self.path}.lock", poll_interval=_POLL)
        try:
            try:
                lock.acquire(timeout=_POLL)
            except Timeout:
                self.handle.let_go()  # the writer may be waiting for our idle connection
                lock.acquire(timeout=turn)
        except Timeout:
            raise _Queued("another densegraph process") from None
        except OSError:
            if read_only:  # a read-only folder has no writers to queue behind
                return
            raise
        if read_only:
            lock.release()
            return
        stack.callback(lock.release)
        log_file = stack.enter_context(room_for_log(self.path))
        if not self.exists():
            log_file.unlink(missing_ok=True)  # the log of a store that was deleted
            with (
                written_whole(self.path) as scratch,
                room_for_log(scratch),
                Handle.of(scratch).connected(read_only=False) as connection,
            ):
                migrate(connection, applied=0)
                connection.execute("CHECKPOINT")  # since only the file itself is moved

    @contextmanager
    def _explained_faults(self) -> Iterator[None]:
        """Turn faults of the file or its disk into a `StoreError` that names the cause."""
        try:
            yield
        except (duckdb.Error, OSError) as error:
            if not is_file_fault(error):
                raise
            raise StoreError(_explain(self.path, str(error))) from error


class _Queued(Busy):
    """Another densegraph writer holds the lock file."""


def is_file_fault(error: Exception) -> bool:
    # A failed checksum comes as the base class of DuckDB's errors.
    return isinstance(error, _FILE_FAULTS) or type(error) is duckdb.Error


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
