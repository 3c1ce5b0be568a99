"""Run `--query` on the input files and Python objects, each read as a table by its own reader."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from ...model.errors import DensegraphError
from ..files import File
from ..sheet import Context, Sheet, header_key, sql_name
from ..tables.columns.roles import named_columns
from ..tables.delimited import read_cells
from ..tables.grid import drop_trailing_columns
from ..tables.header import use_first_row_as_header
from ..tables.node_tables import plain_context
from .detection import format_of, read_file, read_tables
from .objects import read_object
from .partitions import parquet_folders, read_folder
from .queries import run_query, sandbox
from .statement import parse_statement
from .workbook import read_workbook_cells

# These options, and `encoding`, apply to the input tables. Column roles apply to the query's rows.
_READING = ("format", "separator", "skip", "sheet", "decimal")
_GRID_READERS = {"csv": read_cells, "excel": read_workbook_cells}


def table_name(file: File) -> str:
    return file.path.stem


def read_query(
    files: Sequence[File], objects: Mapping[str, Any], context: Context
) -> tuple[Sheet, list[File]]:
    """Return the query's rows, and the files that it did not use."""
    options, plain = context.options, plain_context(context)
    reading = replace(plain, options=plain.options | {name: options[name] for name in _READING})
    with sandbox() as db:
        asked = parse_statement(db, options["query"])
        named = (name for names in named_columns(options).values() for name in names)
        headers = {header_key(name) for name in (*asked.columns, *named) if not name.isdigit()}
        tables: dict[str, Sheet] = {}
        offered, unused = list(objects), []

        def add(name: str, sheet: Sheet) -> None:
            if other := tables.get(name.lower()):
                raise sheet.error(f"{other.origin} is the table {name!r} too. Rename one of them.")
            tables[name.lower()] = sheet

        for name, source in objects.items():
            if name.lower() in asked.tables:
                add(name, read_object(source, reading.options | {"two_mode": options["two_mode"]}))
        for name, parts in parquet_folders(files).items():
            offered.append(name)
            if name.lower() in asked.tables - {table_name(file).lower() for file in files}:
                add(name, read_folder(parts, reading))
                files = [file for file in files if file not in parts]
        for file in files:
            inner = read_tables(file, reading, asked.tables)
            own = [] if inner else [table_name(file), file.path.name]
            offered += [*inner, *own[:1]]
            used = [name for name in dict.fromkeys([*inner, *own]) if name.lower() in asked.tables]
            for name in used:
                add(name, inner.get(name) or _read_table(file, reading, headers))
            if not used:
                unused.append(file)
        if missing := sorted(asked.tables - asked.own_tables - tables.keys()):
            raise DensegraphError(
                f"--query has no table {missing[0]!r}. It reads only what you give, and that has "
                f"{', '.join(map(sql_name, offered)):.400}."
            )
        result = run_query(db, options["query"], asked, tables, options["decimal"])
    result.notes += [
        f"The query does not use {name}." for name in objects if name.lower() not in tables
    ]
    return result, [file for file in unused if file.path not in context.companions]


def _read_table(file: File, context: Context, headers: set[str]) -> Sheet:
    """Read a file as a table for the query.

    `headers` are the column names that the query and the options mention. If the usual reading
    fails or has none of them, and the file's first row has one, that row is taken as the header.
    """

    def is_named(sheet: Sheet) -> bool:
        return not headers.isdisjoint(filter(None, map(header_key, sheet.cells.column_names)))

    def with_header() -> Sheet | None:
        if read_grid := _GRID_READERS.get(format_of(file, context)):
            sheet = read_grid(file, context)
            drop_trailing_columns(sheet)
            use_first_row_as_header(sheet)
            return sheet if is_named(sheet) else None
        return None

    try:
        usual = read_file(file, context)
    except DensegraphError:
        if sheet := with_header():
            return sheet
        raise
    return usual if is_named(usual) else with_header() or usual
