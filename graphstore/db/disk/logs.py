"""Where DuckDB keeps a store's write-ahead log, which holds data until it is folded in."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def log_of(store: Path) -> Path:
    """DuckDB takes a ? for the start of a URL's query: the log of a?/b is a.wal?/b."""
    before, mark, after = str(store).partition("?")
    return Path(f"{before}.wal{mark}{after}" if os.name == "posix" else f"{store}.wal")


@contextmanager
def room_for_log(store: Path) -> Iterator[Path]:
    """Yield the log's path. Any folders that it needs last only as long as it does."""
    log = log_of(store)
    folders = [each for each in log.parents if each not in store.parents]
    if folders:  # with one of our own in them, so that another store's writer cannot remove them
        folders.insert(0, log.with_name(f"{log.name}.room"))
        folders[0].mkdir(parents=True, exist_ok=True)
    try:
        yield log
    finally:
        with suppress(OSError):
            for folder in folders:
                folder.rmdir()
