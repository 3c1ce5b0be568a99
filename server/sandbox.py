"""Run untrusted SQL: in a child, on a read-only store, with no other file within reach."""

import io
import json
from collections.abc import Callable
from typing import Any

import duckdb
import pyarrow as pa

from ..graphstore.db.database import Database
from ..graphstore.db.sql import Connection
from ..graphstore.export.tables import table_rows, write_table
from ..graphstore.model.errors import DensegraphError
from ..graphstore.model.rows import jsonable
from .children import Pool, Result, TimeLimit, tell
from .settings import MEGABYTE, SQL_BYTES, SQL_JSON_ROWS, SQL_MEMORY, SQL_ROWS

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


class Sandbox:
    """Queries take turns. Writers must wait for one, but never for a chain of overlapping ones."""

    def __init__(self, database: Database, seconds: float) -> None:
        self._database, self._seconds = database, seconds
        self._pool = Pool("query", 1, memory=2 * SQL_MEMORY)  # DuckDB's own limit misses some uses

    def answer(self, query: str, format: str) -> tuple[bytes, bool]:
        """Return the result as json, csv or arrow, and whether it was cut short."""
        return self._call(_encoded, query, format)

    def whole_table(self, query: str) -> pa.Table:
        table, truncated = self._call(_fetch, query, SQL_ROWS)
        if truncated:
            raise DensegraphError(
                f"The query gives over {SQL_ROWS:,} rows or {SQL_BYTES // MEGABYTE} MB. "
                "Narrow it, or use the command line."
            )
        return table

    def _call(self, function: Callable[..., Result], *args: Any) -> Result:
        limit = TimeLimit(self._seconds, "query")
        return self._pool.call(
            function, self._database, *args, watch=lambda began: limit(counting=bool(began))
        )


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
        connection.execute(_LOCK_DOWN)
        tell("began")
        try:
            _require_one_query(connection, query)
            with connection.sql(query).to_arrow_reader(_BATCH_ROWS) as reader:
                return _first_rows(reader, most_rows)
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
