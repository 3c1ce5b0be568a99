"""Expand the paths that users type, and locate a store's write-ahead log."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def with_home_folder(path: str | os.PathLike[str]) -> Path:
    """Expand `~` as a shell does. `Path.expanduser` raises for `~x` if there is no such user."""
    return Path(os.path.expanduser(path))  # noqa: PTH111


def log_of(store: Path) -> Path:
    """Return the path of the write-ahead log, which holds commits until the next checkpoint.

    DuckDB takes a ? for the start of a URL's query, so the log of a?/b is a.wal?/b.
    """
    before, mark, after = str(store).partition("?")
    return Path(f"{before}.wal{mark}{after}" if os.name == "posix" else f"{store}.wal")


@contextmanager
def room_for_log(store: Path) -> Iterator[Path]:
    """Yield the log's path. If it needs folders of its own, make them, and remove them after."""
    log = log_of(store)
    folders = [each for each in log.parents if each not in store.parents]
    if folders:
        # Stores may share these folders. An entry of ours keeps another writer from removing them.
        folders.insert(0, log.with_name(f"{log.name}.room"))
        folders[0].mkdir(parents=True, exist_ok=True)
    try:
        yield log
    finally:
        with suppress(OSError):
            for folder in folders:
                folder.rmdir()
