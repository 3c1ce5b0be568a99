"""Bring a store's schema up to this release, by the numbered files in `migrations`."""

from functools import cache
from pathlib import Path

import duckdb

from ... import migrations
from ..model.errors import StoreError
from ..model.rows import now
from ..model.version import VERSION
from .sql import Connection, column, insert_rows, scalar

PRIVATE_SCHEMA = "_store"

LABEL, LAYER = 0, 1  # the kinds of tag
SET_COLUMNS = {LABEL: "label_set", LAYER: "layer_set"}  # in the table of events


@cache
def scripts() -> list[Path]:
    return sorted(Path(migrations.__file__).parent.glob("[0-9][0-9][0-9]_*.sql"))


def stored_format(connection: Connection, path: Path) -> int:
    """Return the store's format, which is its count of migrations. Refuse any other database."""
    try:
        applied = scalar(connection, "SELECT max(number) FROM _store.migrations")
    except (duckdb.CatalogException, duckdb.BinderException):
        applied = None
    if applied is None:
        raise StoreError(
            f"{path} is a DuckDB database but not a densegraph store, so it was left as it is. "
            "Name another file with --store."
        )
    return applied


def applied_migrations(connection: Connection, path: Path) -> int:
    """Return the store's format, and refuse one that is newer than this release."""
    if (applied := stored_format(connection, path)) > len(scripts()):
        raise StoreError(
            f"{path} comes from a newer release of densegraph (its format is {applied}; release "
            f"{VERSION} reads up to {len(scripts())}). It was left as it is: upgrade densegraph."
        )
    return applied


def private_tables(connection: Connection, having: str | None = None) -> list[str]:
    """List the tables in `_store`: all, or those `having` a column of that name."""
    query = """
        SELECT DISTINCT table_name FROM duckdb_tables() JOIN duckdb_columns() c
            USING (database_name, schema_name, table_name)
        WHERE schema_name = '_store' AND column_name = coalesce(?, column_name) ORDER BY ALL
    """
    return column(connection, query, having)


def graph_tables(connection: Connection) -> list[str]:
    """List the tables that hold a graph's data: those with a `graph_id`, except `runs`."""
    return [table for table in private_tables(connection, "graph_id") if table != "runs"]


def migrate(connection: Connection, applied: int) -> None:
    """Apply the missing migrations: all of them, or none."""
    if missing := scripts()[applied:]:
        connection.begin()
        for number, script in enumerate(missing, start=applied + 1):
            connection.execute(script.read_text(encoding="utf-8"))
            row = {"number": number, "product_version": VERSION, "applied_at": now()}
            insert_rows(connection, "migrations", [row])
        connection.commit()
