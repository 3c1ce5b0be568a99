"""DuckDB connections that print nothing and stop at Ctrl-C, and rows in and out of them."""

import re
import signal
import tempfile
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Any

import duckdb
import pyarrow as pa
from duckdb import DuckDBPyConnection as Connection

from ..model.rows import Row, plain
from .disk.forks import no_fork

_BATCH_ROWS = 131_072
_NOT_IN_ARROW = re.compile(r"\b(UHUGEINT|BIGNUM|BIT|TIME WITH TIME ZONE)\b")


@contextmanager
def in_memory(**settings: Any) -> Iterator[Connection]:
    with no_fork(), managed(duckdb.connect(config=settings)) as connection:
        yield connection


@contextmanager
def managed(connection: Connection) -> Iterator[Connection]:
    """Close the connection at the end, and let Ctrl-C during a query be a `KeyboardInterrupt`."""
    try:
        with connection, _interrupted_by_ctrl_c(connection):
            with suppress(duckdb.InvalidInputException):  # the sandbox's settings are locked
                connection.execute("SET enable_progress_bar = false")  # it prints among our output
            yield connection
    except RuntimeError as error:
        if error.args == ("Query interrupted",):
            raise KeyboardInterrupt from None
        raise


@contextmanager
def _interrupted_by_ctrl_c(connection: Connection) -> Iterator[None]:
    """Interrupt the query on Ctrl-C. By itself, DuckDB waits for its other threads to finish."""
    usual = signal.getsignal(signal.SIGINT)
    if not callable(usual) or threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(number: int, frame: FrameType | None) -> None:
        try:
            usual(number, frame)
        except BaseException:
            connection.interrupt()
            raise

    signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


@contextmanager
def scratch_database() -> Iterator[Connection]:
    """Open a database in memory, which spills to the system's temporary folder."""
    with (
        tempfile.TemporaryDirectory(prefix="densegraph-") as folder,
        in_memory(temp_directory=folder) as db,
    ):
        yield db


def query(db: Connection, sql: str, **inputs: Any) -> pa.Table:
    """Run SQL, in which each Arrow input is a table and each other input a `$parameter`."""
    tables = {name: value for name, value in inputs.items() if isinstance(value, pa.Table)}
    params = {name: value for name, value in inputs.items() if name not in tables}
    for name, table in tables.items():
        # DuckDB gives each batch to one thread.
        db.register(name, pa.Table.from_batches(table.to_batches(_BATCH_ROWS), table.schema))
    result = db.sql(sql, params=params or None).to_arrow_table()
    for name in tables:
        db.unregister(name)
    return result


def fit_for_arrow(result: duckdb.DuckDBPyRelation) -> duckdb.DuckDBPyRelation:
    """Cast to text the columns whose values Arrow would get wrong, or give as raw bytes."""
    casts = ["::VARCHAR" if _NOT_IN_ARROW.search(str(each)) else "" for each in result.types]
    if not any(casts):
        return result
    columns = (
        duckdb.SQLExpression(f"#{place}{cast}").alias(name)
        for place, (name, cast) in enumerate(zip(result.columns, casts, strict=True), 1)
    )
    return result.select(*columns)


def select(connection: Connection, query: str, *params: Any) -> list[Row]:
    result = connection.execute(query, plain(params))
    names = [column[0] for column in result.description]
    return [dict(zip(names, values, strict=True)) for values in result.fetchall()]


def column(connection: Connection, query: str, *params: Any) -> list[Any]:
    return [row[0] for row in connection.execute(query, plain(params)).fetchall()]


def scalar(connection: Connection, query: str, *params: Any) -> Any:
    return next(iter(column(connection, query, *params)), None)


def insert_rows(connection: Connection, table: str, rows: Sequence[Mapping[str, Any]]) -> None:
    """Insert Python rows into one of the store's tables. Keys that a row lacks are NULL."""
    if rows:
        columns = list(dict.fromkeys(name for row in rows for name in row))
        with connection.appender(f"_store.{table}", columns=columns) as appender:
            appender.append_rows([row.get(name) for name in columns] for row in rows)


def insert_arrow(connection: Connection, table: str, rows: pa.Table, **constants: Any) -> None:
    """Insert Arrow rows by column name, with the same `constants` on each."""
    if rows.num_rows:
        extra = "".join(f", ${name} AS {name}" for name in constants)
        connection.register("incoming", rows)
        connection.execute(
            f"INSERT INTO _store.{table} BY NAME SELECT *{extra} FROM incoming", constants
        )
        connection.unregister("incoming")


def delete_rows(
    connection: Connection, tables: Sequence[str], key: str, ids: Sequence[int]
) -> None:
    for table in tables if ids else ():
        connection.execute(f"DELETE FROM _store.{table} WHERE {key} IN (SELECT unnest(?))", [ids])


def take_ids(connection: Connection, counter: str, count: int = 1) -> range:
    """Reserve and return `count` new ids from a counter: `graph`, `run`, `batch` or `track`."""
    update = "UPDATE _store.counters SET last_id = last_id + ? WHERE name = ? RETURNING last_id"
    last = scalar(connection, update, count, counter)
    return range(last - count + 1, last + 1)
