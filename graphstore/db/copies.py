"""Copy a whole store: as a file, or as a folder of Parquet tables and back, in the same order."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path

import duckdb
import pyarrow as pa

from ..model.errors import ConflictError, DensegraphError, NotFoundError
from ..model.rows import Row
from .database import Database
from .disk.atomic import written_whole
from .disk.folders import new_folder, read_parquet, require_folder, write_parquet
from .disk.logs import log_of, room_for_log
from .schema import migrate, private_tables, scripts
from .sql import Connection, insert_arrow, scalar, scratch_database

_COUNTED = ("graphs", "runs", "batches", "schedules")


def write_archive(connection: Connection, path: Path) -> None:
    with new_folder(path, "store", len(scripts())) as folder:
        for table in private_tables(connection):
            write_parquet(folder, table, _rows(connection, table))


def restore_store(database: Database, path: Path) -> Row:
    """Load the folder in its own format, migrate that, and only then copy it into the store."""
    format = require_folder(path, "store", len(scripts()))
    with database.read() as connection:
        _require_empty(connection, database)
    with scratch_database() as staged:
        _stage(staged, path, format)
        with database.write() as connection:
            _require_empty(connection, database)
            for table in private_tables(staged):
                parts = (pa.Table.from_batches([batch]) for batch in _rows(staged, table))
                _fill(connection, table, parts)
            return _counts(connection)


def _stage(staged: Connection, path: Path, format: int) -> None:
    for script in scripts()[:format]:
        staged.execute(script.read_text(encoding="utf-8"))
    for table in private_tables(staged):
        try:
            _fill(staged, table, read_parquet(path, table))
        except duckdb.Error as error:
            raise DensegraphError(f"{path / table}.parquet was changed. {error}") from error
    migrate(staged, applied=format)


def _rows(connection: Connection, table: str) -> pa.RecordBatchReader:
    return connection.sql(f"SELECT * FROM _store.{table}").to_arrow_reader()


def _fill(connection: Connection, table: str, parts: Iterable[pa.Table]) -> None:
    connection.execute(f"DELETE FROM _store.{table}")  # a new store has counters and migrations
    for part in parts:
        insert_arrow(connection, table, part)


def _counts(connection: Connection) -> Row:
    return {view: scalar(connection, f"SELECT count(*) FROM {view}") for view in _COUNTED}


def _require_empty(connection: Connection, database: Database) -> None:
    if any(_counts(connection).values()):
        raise ConflictError(
            f"{database.path} is not empty, and was left as it is. Name a new file with --store."
        )


def back_up(database: Database, target: Path) -> Path:
    if not database.exists():
        raise NotFoundError(f"There is no store at {database.path}.")
    if os.path.exists(target):  # noqa: PTH110 (Path.exists raises for a name that is too long)
        raise ConflictError(f"{target} exists, and a backup replaces nothing. Choose a new name.")
    with written_whole(target) as scratch, room_for_log(scratch):
        with database.read():
            fault = _copy(database.path, scratch)
        if fault:  # raised out here, where it is not put down to the store
            raise fault
        with Database(scratch).write():
            pass  # which folds the log in, and shows that the copy opens
    return target


def _copy(store: Path, copy: Path) -> OSError | None:
    """Copy the log first: closing the store's own file gives up the lock that keeps writers out."""
    try:
        for source, target in ((log_of(store), log_of(copy)), (store, copy)):
            if source.exists():
                shutil.copyfile(source, target)
    except OSError as error:
        return error
    return None
