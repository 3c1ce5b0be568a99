"""Run `--query` on sheets. It sees them and nothing else: no file, no network, no extension."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import duckdb
import numpy as np
import pyarrow as pa

from ...db.sql import Connection, in_memory
from ...model.errors import DensegraphError
from .. import limits
from ..sheet import Sheet, header_key, sql_name
from ..values.cells import MISSING, TEXT, distinct, pc
from ..values.weights import CellError, to_numbers
from .columnar import table_sheet
from .statement import Statement

QUERY = "the query"
_LOCK_DOWN = """
    SET temp_directory = '';
    SET python_enable_replacements = false;
    SET autoinstall_known_extensions = false;
    SET autoload_known_extensions = false;
    SET enable_external_access = false;
    SET disabled_filesystems = 'LocalFileSystem';
    SET TimeZone = 'UTC';
    SET lock_configuration = true;
"""


@contextmanager
def sandbox() -> Iterator[Connection]:
    with in_memory() as db:
        db.execute(_LOCK_DOWN)
        yield db


def run_query(
    db: Connection, sql: str, asked: Statement, tables: Mapping[str, Sheet], decimal: str | None
) -> Sheet:
    """Return the query's rows, with all else that its tables' files told."""
    for name, cells in _typed(tables, asked.computed, decimal).items():
        db.register(name, cells)
    try:
        with db.sql(sql).to_arrow_reader() as reader:
            result = table_sheet(QUERY, _within_limit(reader))
    except duckdb.PermissionException:
        raise DensegraphError("--query reads the files that you name, and no other.") from None
    except (duckdb.Error, pa.ArrowException, OSError) as error:
        cause = re.split(r"\s+(?:LINE \d+:|Candidate functions:)", str(error))[0]
        lines = [f"The query failed. {cause:.1000}", *_listed(tables)]
        raise DensegraphError("\n".join(lines)) from None
    if not result.cells.num_rows:
        raise DensegraphError("The query gives no rows, so the graph would be empty.")
    _inherit(result, list(tables.values()))
    result.query_tables = {name: sheet.origin for name, sheet in tables.items()}
    return result


def _typed(
    tables: Mapping[str, Sheet], computed: set[str], decimal: str | None
) -> dict[str, pa.Table]:
    """Trim text, and make NULL of an empty cell. Numbers are text too, unless `computed` with."""
    columns = {
        (table, name): sheet.cells[name]
        for table, sheet in tables.items()
        for name in sheet.cells.column_names
    }
    numbers = {}
    for (table, name), cells in columns.items():
        if cells.type in (TEXT, pa.string()):
            trimmed = pc.utf8_trim_whitespace(cells.cast(TEXT))
            columns[table, name] = pc.if_else(pc.equal(trimmed, ""), None, trimmed)
            if name.lower() in computed:
                numbers[table, name] = _numbers(tables[table], trimmed, decimal)
    # Or a join of numbers to text would match 7 with 007.
    mixed = {name.lower() for (_, name), each in numbers.items() if each is None}
    columns |= {key: each for key, each in numbers.items() if key[1].lower() not in mixed}
    return {
        table: pa.table({name: columns[table, name] for name in sheet.cells.column_names})
        for table, sheet in tables.items()
    }


def _numbers(sheet: Sheet, cells: pa.ChunkedArray, decimal: str | None) -> pa.Array | None:
    codes, values = distinct(cells)
    values = pc.if_else(pc.is_in(pc.utf8_lower(values), pa.array(MISSING, TEXT)), None, values)
    if pc.any(pc.match_substring_regex(values, r"(?i)^[-+]?(0\d|\d{19}|true|false)")).as_py():
        return None
    if pc.all(pc.match_substring_regex(values, r"^-?\d+$")).as_py():
        return values.cast(pa.int64()).take(codes)
    try:
        numbers = to_numbers(values, decimal, sheet.separator)
    except CellError:
        return None
    return pa.array(numbers, mask=np.isnan(numbers)).take(codes)


def _within_limit(reader: pa.RecordBatchReader) -> pa.Table:
    batches, rows, size = [], 0, 0
    for batch in reader:
        batches.append(batch)
        rows, size = rows + len(batch), size + batch.nbytes
        if rows > limits.PAIR_LABELS or size > limits.FILE_BYTES:
            raise DensegraphError("The query's rows are over the limit. Does a join lack its ON?")
    return pa.Table.from_batches(batches, reader.schema)


def _listed(tables: Mapping[str, Sheet]) -> Iterator[str]:
    for name, sheet in tables.items():
        columns = ", ".join(map(sql_name, sheet.cells.column_names))
        yield f"{sql_name(name)} has the columns {columns:.400}."


def _inherit(result: Sheet, sheets: list[Sheet]) -> None:
    result.format = "query"
    for sheet in sheets:
        result.nodes.update(sheet.nodes)
        result.layer_names |= sheet.layer_names
        result.other_lines += sheet.other_lines
        result.notes += sheet.notes
    separators = {sheet.separator for sheet in sheets}
    if len(separators) == 1 and None not in separators:  # which tells what 1.234 means
        result.separator = separators.pop()
    names = set(result.cells.column_names)
    readings = [each for each in sheets if each.roles]
    if len(readings) == 1:  # what its format fixed holds for the columns that are left
        sheet = readings[0]
        made = {header_key(name) for name in names - set(sheet.cells.column_names)}
        result.roles = {
            role: own for role, own in sheet.roles.items() if set(own) <= names and role not in made
        }
        result.defaults, result.sides, result.objects = sheet.defaults, sheet.sides, sheet.objects
        result.caption = sheet.caption if sheet.caption in names else None
    elif any(sheet.objects is not None for sheet in sheets):
        result.objects = {
            name: own for each in sheets for name, own in (each.objects or {}).items()
        }
