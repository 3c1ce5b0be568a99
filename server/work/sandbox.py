"""Run untrusted SQL: in a child, on a read-only store, with no other file within reach."""

import io
import json
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import duckdb
import pyarrow as pa

from ...algorithms.child import tell
from ...graphstore.batches.executors.limits import TimeLimit
from ...graphstore.db.database import Database
from ...graphstore.db.findings.queries import leaves_no_trace
from ...graphstore.db.sql import Connection, fit_for_arrow, scalar
from ...graphstore.export.tables import table_rows, write_table
from ...graphstore.model.errors import DensegraphError
from ...graphstore.model.rows import jsonable
from ..settings import MEGABYTE, QUERIES_AT_ONCE, SQL_BYTES, SQL_JSON_ROWS, SQL_MEMORY, SQL_ROWS
from .children import Pool, Result

# With external access off, DuckDB still lets SQL read and overwrite the store's own file. Disabling
# the file system closes that too, and the file that is already open stays readable.
_LOCK_DOWN = f"""
    SET memory_limit = '{SQL_MEMORY}B';
    SET temp_directory = '';
    SET threads = 2;
    SET autoload_known_extensions = false;
    SET enable_external_access = false;
    SET disabled_filesystems = 'LocalFileSystem';
    SET lock_configuration = true;
"""
_READING = (["SELECT"], ["EXPLAIN"], ["MULTI"])  # the last is a PIVOT
_BATCH_ROWS = 2048
_LINGER = 0.03  # seconds to keep the store open: opening it takes as long as many small queries
_LOOK_EVERY = 0.2


class Sandbox:
    """Runs untrusted queries concurrently, each in a child process from a pool."""

    def __init__(self, database: Database, seconds: float) -> None:
        self._database, self._seconds = database, seconds
        # DuckDB's own limit on memory misses some uses.
        self._pool = Pool("query", QUERIES_AT_ONCE, memory=2 * SQL_MEMORY)
        self._running, self._changed = 0, threading.Condition()

    def answer(self, query: str, format: str) -> tuple[bytes, bool]:
        """Return the result as json, csv or arrow, and whether it was cut short."""
        return self._call(_encoded, query, format)

    def first_rows(self, query: str, most: int) -> tuple[pa.Table, bool]:
        """Return at most so many rows, and whether there were more."""
        return self._call(_fetch, query, most)

    def whole_table(self, query: str) -> pa.Table:
        table, truncated = self.first_rows(query, SQL_ROWS)
        if truncated:
            raise DensegraphError(
                f"The query gives over {SQL_ROWS:,} rows or {SQL_BYTES // MEGABYTE} MB. "
                "Narrow it, or use the command line."
            )
        return table

    def _call(self, function: Callable[..., Result], *args: Any) -> Result:
        limit = TimeLimit(self._seconds, "query")
        with self._pool.child() as child, self._admitted():
            return child.call(
                function, self._database, *args, watch=lambda began: limit(counting=bool(began))
            )

    @contextmanager
    def _admitted(self) -> Iterator[None]:
        """Admit a query. While a writer waits, admit one at a time, so that it is not starved."""
        with self._changed:
            while self._running and self._database.is_awaited():
                self._changed.wait(_LOOK_EVERY)
            self._running += 1
        try:
            yield
        finally:
            with self._changed:
                self._running -= 1
                self._changed.notify()


def _encoded(database: Database, query: str, format: str) -> tuple[bytes, bool]:
    table, truncated = _fetch(database, query, SQL_JSON_ROWS if format == "json" else SQL_ROWS)
    file = io.BytesIO()
    try:
        if format == "arrow":
            with pa.ipc.new_stream(file, table.schema) as stream:
                stream.write_table(table)
        elif format == "csv":
            write_table(table, file, "csv")
        else:
            rows = jsonable(list(table_rows(table)))
            answer = {"columns": table.column_names, "rows": rows, "truncated": truncated}
            file.write(json.dumps(answer).encode())
    except (ValueError, OverflowError, pa.ArrowException) as error:
        raise DensegraphError(f"A value has no {format} form ({error}). Cast it to text.") from None
    return file.getvalue(), truncated


def _fetch(database: Database, query: str, most_rows: int) -> tuple[pa.Table, bool]:
    with database.read() as connection:
        database.handle.spoil()
        if not scalar(connection, "SELECT current_setting('lock_configuration')"):
            connection.execute(_LOCK_DOWN)
        tell("began")
        try:
            _require_one_query(connection, query)
            with fit_for_arrow(connection.sql(query)).to_arrow_reader(_BATCH_ROWS) as reader:
                rows = _first_rows(reader, most_rows)
            if leaves_no_trace(connection, query):
                database.handle.linger(_LINGER)
            return rows
        except duckdb.PermissionException:
            raise DensegraphError("SQL here reads the store, and no other file.") from None
        except (duckdb.Error, pa.ArrowException, OSError) as error:
            raise DensegraphError(f"The query failed. {str(error)[:2000]}") from None


def _require_one_query(connection: Connection, query: str) -> None:
    if [statement.type.name for statement in connection.extract_statements(query)] not in _READING:
        raise DensegraphError("SQL is read-only here: give exactly one SELECT.")


def _first_rows(reader: pa.RecordBatchReader, most_rows: int) -> tuple[pa.Table, bool]:
    batches, rows, size = [], 0, 0
    for batch in reader:
        fitting = min(len(batch), most_rows - rows)
        while fitting and size + batch.slice(0, fitting).nbytes > SQL_BYTES:
            fitting //= 2
        batches.append(batch.slice(0, fitting))
        rows, size = rows + fitting, size + batch.nbytes
        if fitting < len(batch):
            return pa.Table.from_batches(batches, reader.schema), True
    return pa.Table.from_batches(batches, reader.schema), False
