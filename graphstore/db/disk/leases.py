"""Tell whether the process behind some unfinished work is still alive.

A process holds a lease by locking a file beside the store. The system frees that lock however the
process ends, and unlike a process id it means the same in every container and after a reboot.
"""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from ...model.errors import StoreError


def _lock_path(store: Path, lease: str) -> Path:
    return store.with_name(f"{store.name}.{lease}.lease")


@contextmanager
def held_lease(store: Path) -> Iterator[str]:
    """Yield a new lease's name, to be stored with the work."""
    lease = secrets.token_hex(8)
    lock = FileLock(_lock_path(store, lease), thread_local=False)
    try:
        lock.acquire()
    except OSError as error:
        raise StoreError(f"Cannot write beside {store}: {error.strerror}.") from error
    try:
        yield lease
    finally:
        lock.release()
        _lock_path(store, lease).unlink(missing_ok=True)


def is_held(store: Path, lease: str | None) -> bool:
    """Return whether the lease's process lives, and remove its lock file if it does not."""
    if lease is None or not lease.isalnum() or not (path := _lock_path(store, lease)).exists():
        return False
    try:
        with FileLock(path, blocking=False), suppress(OSError):
            path.unlink()
    except (Timeout, PermissionError):
        return True
    return False
