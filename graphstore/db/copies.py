"""Copy a whole store: to a backup file, or to a folder of Parquet tables and back."""

import logging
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
from .disk.kept import kept_files, kept_folder
from .disk.paths import log_of, room_for_log
from .handle import SETTINGS, Handle, path_in_sql
from .schema import migrate, private_tables, scripts, stored_format
from .sql import Connection, in_memory, insert_arrow, scalar, scratch_database

log = logging.getLogger("densegraph")

_COUNTED = ("graphs", "runs", "batches", "schedules")


def write_archive(connection: Connection, path: Path) -> None:
    """Write each of the store's tables to a Parquet file in a new folder, in its rows' order."""
    with new_folder(path, "store", len(scripts())) as folder:
        for table in private_tables(connection):
            write_parquet(folder, table, _rows(connection, table))


def restore_store(database: Database, path: Path) -> Row:
    """Fill an empty store from a `write_archive` folder, after migrating its tables in memory."""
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
    """Copy a store in the format that it has. A copy in this release's format is also compacted.

    The store is held only while its file is copied. The rest of the work is done on the copy.
    """
    if not database.exists():
        raise NotFoundError(f"There is no store at {database.path}.")
    if os.path.exists(target):  # noqa: PTH110 (Path.exists raises for a name that is too long)
        raise ConflictError(f"{target} exists, and a backup replaces nothing. Choose a new name.")
    with database.read_any_format() as connection:
        is_current = stored_format(connection, database.path) == len(scripts())
    with written_whole(target) as copy, room_for_log(copy):
        # An ordinary read first stores any kept results, but would migrate an earlier format.
        with database.read() if is_current else database.read_any_format():
            fault = _copy_files(database.path, copy)
        if fault:  # raised out here, so that it is not reported as a fault of the store
            raise fault
        if log_of(copy).exists():
            with Handle.of(copy).connected(read_only=False) as connection:
                connection.execute("CHECKPOINT")
        if is_current:
            _compact(copy)
    if kept_files(database.path):
        log.warning("The results that wait in %s are not in the copy.", kept_folder(database.path))
    return target


def _copy_files(store: Path, copy: Path) -> OSError | None:
    """Copy a store's write-ahead log and its file. Return any `OSError` instead of raising it.

    The log goes first, because closing the store's own file drops the lock that keeps writers out.
    """
    try:
        for source, target in ((log_of(store), log_of(copy)), (store, copy)):
            if source.exists():
                shutil.copyfile(source, target)
    except OSError as error:
        return error
    return None


def _compact(copy: Path) -> None:
    """Rewrite a file without the space that removed rows took. If that fails, leave it as it is."""
    compact = copy.with_name("compacted" if copy.name == "compact" else "compact")
    try:
        with (
            room_for_log(compact),
            in_memory(**SETTINGS, temp_directory=f"{compact}.tmp") as connection,
            path_in_sql(copy) as old,
            path_in_sql(compact) as new,
        ):
            connection.execute(f"""
                ATTACH {old} AS old (TYPE duckdb, READ_ONLY);
                ATTACH {new} AS new (TYPE duckdb);
                COPY FROM DATABASE old TO new;
                CHECKPOINT new;
            """)
        if compact.stat().st_size < copy.stat().st_size:
            compact.replace(copy)
    except (duckdb.Error, OSError) as error:
        log.warning("The copy is whole, but could not be compacted: %s", error)
