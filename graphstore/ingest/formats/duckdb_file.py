"""A DuckDB database's tables. A copy is read, and none of its views or macros is run."""

import re
import tempfile
from collections.abc import Container, Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from ...db.schema import PRIVATE_SCHEMA
from ...db.sql import Connection, column, fit_for_arrow, in_memory
from ..files import File
from ..sheet import Context, Sheet, sql_text
from ..tables.columns import vocabulary
from ..tables.node_joins import join_nodes
from .columnar import table_sheet
from .sqlite import NODE_TABLES, Table, choose_table, note_the_rest, refuse_view, require_no_log

# A table of another schema than main goes by schema.table.
_TABLES = """
    SELECT if(schema_name = 'main', '', schema_name || '.') || table_name,
        schema_name, table_name, sql
    FROM duckdb_tables() WHERE database_name = 'given' AND schema_name <> ? ORDER BY 1
"""
_COLUMNS = """
    SELECT column_name FROM duckdb_columns()
    WHERE database_name = 'given' AND schema_name = ? AND table_name = ? ORDER BY column_index
"""
_VIEWS = "SELECT view_name FROM duckdb_views() WHERE database_name = 'given' AND NOT internal"


def read_duckdb(file: File, context: Context) -> Sheet:
    with _opened(file, context) as (db, tables):
        refuse_view(file, views := column(db, _VIEWS), context.options)
        described = {name: Table(columns, None, {}) for name, (_, columns) in tables.items()}
        name = choose_table(file, described, context.options)
        sheet = _read_table(db, file, name, tables)
        roles = {"source": list(vocabulary.named_ends(sheet.cells.column_names) or ())}
        nodes = [each for each in tables if each.lower() in NODE_TABLES and each != name]
        for each in (nodes := nodes[:1] if roles["source"] else []):
            join_nodes([_read_table(db, file, each, tables)], [(sheet, roles)], context.options)
    note_the_rest(sheet, [each for each in tables if each not in (name, *nodes)], views)
    return sheet


def read_duckdb_tables(
    file: File, context: Context, wanted: Container[str]
) -> dict[str, Sheet | None]:
    with _opened(file, context) as (db, tables):
        return {
            name: _read_table(db, file, name, tables) if name.lower() in wanted else None
            for name in tables
        }


Tables = dict[str, tuple[str, list[str]]]  # by name: the table in SQL, and its stored columns


@contextmanager
def _opened(file: File, context: Context) -> Iterator[tuple[Connection, Tables]]:
    require_no_log(file, context, [".wal"])
    with tempfile.TemporaryDirectory(prefix="densegraph-") as folder:
        (copy := Path(folder) / "given.duckdb").write_bytes(file.data)
        try:
            with in_memory(
                autoinstall_known_extensions=False, autoload_known_extensions=False
            ) as db:
                db.execute(f"ATTACH {sql_text(str(copy))} AS given (TYPE duckdb, READ_ONLY)")
                db.execute("SET enable_external_access = false; SET lock_configuration = true")
                yield db, _tables(db)
        except duckdb.Error as error:
            problem = str(error).replace(str(copy), file.name)
            raise Sheet(file.name).error(f"the database cannot be read. {problem:.300}") from None


def _tables(db: Connection) -> Tables:
    """List the tables and their columns, except generated ones, which could call a macro."""
    tables = {}
    for name, schema, table, sql in db.execute(_TABLES, [PRIVATE_SCHEMA]).fetchall():
        columns = column(db, _COLUMNS, schema, table)
        made = (
            rf'[(,] ?"?{re.escape(each)}"? [^,]*(\([^()]*\))?[^,]*GENERATED' for each in columns
        )
        stored = [
            each for each, pattern in zip(columns, made, strict=True) if not re.search(pattern, sql)
        ]
        tables[name] = f"given.{_quoted(schema)}.{_quoted(table)}", stored
    return tables


def _read_table(db: Connection, file: File, name: str, tables: Tables) -> Sheet:
    table, columns = tables[name]
    rows = fit_for_arrow(db.sql(f"SELECT {', '.join(map(_quoted, columns))} FROM {table}"))
    sheet = table_sheet(f"{file.name}, table {name!r}", rows.to_arrow_table())
    sheet.format, sheet.table = "duckdb", name
    return sheet


def _quoted(name: str) -> str:
    return '"{}"'.format(name.replace('"', '""'))
