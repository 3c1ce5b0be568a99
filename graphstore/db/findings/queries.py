"""The user's own SQL, on a read-only connection. The server has a sandbox for requests."""

import re
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import duckdb
import pyarrow as pa

from ...model.errors import DensegraphError, over_time
from ...model.rows import plain
from ..database import Database
from ..sql import Connection, fit_for_arrow, scalar

QueryParams = Sequence[Any] | Mapping[str, Any] | None
_READING_NODES = {"SELECT_NODE", "SET_OPERATION_NODE", "CTE_NODE", "RECURSIVE_CTE_NODE"}
_WRITING = ("INSERT", "UPDATE", "DELETE", "DROP", "ALTER", "MERGE_INTO", "DETACH")


def run_query(
    database: Database, query: str, params: QueryParams = None, seconds: float | None = None
) -> pa.Table:
    if re.search("[\ud800-\udfff]", query):  # how Python holds bytes that it could not decode
        raise DensegraphError("The query is not valid UTF-8.")
    with database.read() as connection, _time_limit(connection, seconds):
        try:
            _require_reading(connection.extract_statements(query))
            if not leaves_no_trace(connection, query):
                database.handle.spoil()
            return fit_for_arrow(connection.sql(query, params=plain(params))).to_arrow_table()
        except duckdb.Error as error:
            database.handle.spoil()
            if "Corrupt database" in str(error):
                raise
            if seconds and isinstance(error, duckdb.InterruptException):
                raise DensegraphError(over_time("query", seconds)) from error
            raise DensegraphError(f"The query failed. {error}") from error


def leaves_no_trace(connection: Connection, query: str) -> bool:
    """Tell whether the query only selects from tables and views, so leaves DuckDB unchanged.

    Some table functions change settings, and a WITH clause can hold a statement that writes.
    """
    tree = scalar(connection, "SELECT json_serialize_sql(?)", query)
    kinds = set(re.findall(r'"type":"(\w+_NODE|TABLE_FUNCTION)"', tree))
    return bool(kinds) and kinds <= _READING_NODES


@contextmanager
def _time_limit(connection: Connection, seconds: float | None) -> Iterator[None]:
    timer = threading.Timer(seconds or 0, connection.interrupt)
    if seconds:
        timer.start()
    try:
        yield
    finally:
        timer.cancel()


def _require_reading(statements: Sequence[duckdb.Statement]) -> None:
    """Raise a clear error for empty or writing SQL. The real guard is the read-only connection."""
    if not statements:
        raise DensegraphError("The query is empty.")
    for statement in statements:
        if statement.type.name in _WRITING:
            raise DensegraphError(f"SQL is read-only here, so {statement.type.name} is refused.")
