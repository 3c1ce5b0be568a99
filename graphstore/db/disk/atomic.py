"""Write a file or folder atomically, so that a partial one never has the final name."""

import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb

from ...model.errors import DensegraphError

_SCRATCH = ".densegraph-{}.partial"
_ABANDONED_AFTER = 24 * 3600


@contextmanager
def written_whole(target: Path) -> Iterator[Path]:
    """Yield a scratch path beside `target`, and move it there once the block has succeeded."""
    # A link to a folder may lead to another drive, and no rename crosses drives.
    final = target.resolve() if os.path.isdir(target) else target.absolute()  # noqa: PTH112
    scratch_folder = final.parent / _SCRATCH.format(secrets.token_hex(6))
    try:
        _require_replaceable(target)
        _remove_abandoned(final.parent)
        scratch_folder.mkdir()
        scratch = scratch_folder / final.name
        yield scratch
        for written in [scratch] if scratch.is_file() else scratch.rglob("*.*"):
            with written.open("r+b") as file:
                os.fsync(file.fileno())
        _move(scratch, final)
    except (OSError, duckdb.IOException) as error:
        cause = getattr(error, "strerror", None) or error
        raise DensegraphError(f"Cannot write {target}: {cause}.") from error
    finally:
        shutil.rmtree(scratch_folder, ignore_errors=True)


def write_whole(path: Path, content: bytes) -> None:
    with written_whole(path) as scratch:
        scratch.write_bytes(content)


def _move(scratch: Path, target: Path) -> None:
    if scratch.is_dir() and target.is_dir():
        if os.path.ismount(target) and not any(target.iterdir()):
            # A mount point cannot be replaced, so it is filled. The manifest goes last, since it
            # marks the folder as whole.
            for part in sorted(scratch.iterdir(), key=lambda each: each.suffix == ".json"):
                shutil.move(part, target)
            return
        target.rmdir()  # which Windows does not do in a rename, even if it is empty
    scratch.replace(target)


def _require_replaceable(target: Path) -> None:
    if target.is_file() and target.stat().st_size and _is_store(target):
        raise DensegraphError(f"{target} is a store, and will not be overwritten.")
    if target.exists() and not (target.is_file() or target.is_dir()):
        raise DensegraphError(f"{target} is a device or a pipe, and would be lost. Name a file.")
    if target.is_dir() and target.samefile(Path()):
        raise DensegraphError(f"{target} is the current folder. Name a new one, or a file.")


def _is_store(path: Path) -> bool:
    """Tell whether a file is a store. Opening one in use would drop DuckDB's lock on it."""
    if Path(f"{path}.lock").exists():
        return True
    with path.open("rb") as file:
        return file.read(12)[8:] == b"DUCK"


def _remove_abandoned(folder: Path) -> None:
    """Remove old scratch folders, which killed processes left behind."""
    with suppress(OSError):
        for scratch_folder in folder.glob(_SCRATCH.format("*")):
            if time.time() - scratch_folder.stat().st_mtime > _ABANDONED_AFTER:
                shutil.rmtree(scratch_folder, ignore_errors=True)
