"""Run the SQL of `--query` on the input tables, with no access to files, network or extensions."""

import re
from collections import ChainMap, defaultdict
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

Spellings = dict[float, str]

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
    """Return the query's rows as a sheet, which inherits its tables' nodes, roles and notes."""
    typed, spellings = _typed(tables, asked, decimal)
    for name, cells in typed.items():
        db.register(name, cells)
    try:
        _require_few_rows(db, sql)
        with db.sql(sql).to_arrow_reader() as reader:
            result = table_sheet(QUERY, _as_written(_within_limit(reader), spellings, asked))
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
    tables: Mapping[str, Sheet], asked: Statement, decimal: str | None
) -> tuple[dict[str, pa.Table], dict[str, Spellings]]:
    """Return the tables as the query sees them, and the original text of each column's floats.

    Text is trimmed, and empty cells become NULL. A text column of numbers is converted only if the
    query may sort it or compute with it. `_as_written` uses the original text to undo that.
    """
    columns = {
        (table, name): sheet.cells[name]
        for table, sheet in tables.items()
        for name in sheet.cells.column_names
    }
    numbers, spellings = {}, defaultdict(dict)
    for (table, name), cells in columns.items():
        if cells.type in (TEXT, pa.string()):
            trimmed, key = pc.utf8_trim_whitespace(cells.cast(TEXT)), name.lower()
            columns[table, name] = pc.if_else(pc.equal(trimmed, ""), None, trimmed)
            if key in asked.computed or (asked.orders_unnamed and key not in asked.textual):
                numbers[table, name] = _numbers(
                    tables[table], trimmed, decimal, spellings[key], key in asked.counted
                )
    # Same-named columns stay text if any of them does, or a join would match 7 with 007.
    mixed = {name.lower() for (_, name), each in numbers.items() if each is None}
    columns |= {key: each for key, each in numbers.items() if key[1].lower() not in mixed}
    typed = {
        table: pa.table({name: columns[table, name] for name in sheet.cells.column_names})
        for table, sheet in tables.items()
    }
    return typed, spellings


def _as_written(result: pa.Table, spellings: dict[str, Spellings], asked: Statement) -> pa.Table:
    """Restore the original text of each float column whose values all occur in the input."""
    everyone = {number: text for own in spellings.values() for number, text in own.items()}
    for place, (name, column) in enumerate(zip(result.column_names, result.columns, strict=True)):
        if everyone and pa.types.is_float64(column.type):
            origins = [origin for alias, origin in sorted(asked.aliases) if alias == name.lower()]
            written = ChainMap(
                *(spellings.get(each, {}) for each in (*origins, name.lower())), everyone
            )
            numbers = pc.unique(column).drop_null()
            texts = [written.get(number) for number in numbers.to_pylist()]
            if None not in texts:
                result = result.set_column(
                    place, name, pa.array(texts, TEXT).take(pc.index_in(column, numbers))
                )
    return result


def _numbers(
    sheet: Sheet,
    cells: pa.ChunkedArray,
    decimal: str | None,
    spellings: Spellings,
    is_counted: bool,
) -> pa.Array | None:
    """Return a column as numbers, or None if it is text. Keep each float's text in `spellings`.

    A column is also text if a value has a leading zero or 19 or more digits, or is a boolean.
    `is_counted` means that the query compares the column with a number or does arithmetic on it.
    """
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
    numbers = numbers.copy()
    for place, text in sorted(enumerate(values.to_pylist()), key=lambda each: each[1] or ""):
        # 1.10 and 1.1 may be different ids, so one of them becomes the next larger float.
        while text and spellings.setdefault(numbers[place], text) != text and not is_counted:
            numbers[place] = np.nextafter(numbers[place], np.inf)
    return pa.array(numbers, mask=np.isnan(numbers)).take(codes)


def _require_few_rows(db: Connection, sql: str) -> None:
    """Count the rows first, which takes no memory, so that a runaway join is refused at once."""
    if db.sql(sql).limit(limits.PAIR_LABELS + 1).count("*").fetchall()[0][0] > limits.PAIR_LABELS:
        raise _over_the_limit(f"{limits.PAIR_LABELS:,} rows")


def _within_limit(reader: pa.RecordBatchReader) -> pa.Table:
    batches, size = [], 0
    for batch in reader:
        batches.append(batch)
        if (size := size + batch.nbytes) > limits.FILE_BYTES:
            raise _over_the_limit(f"{limits.FILE_BYTES // limits.MEGABYTE:,} MB")
    return pa.Table.from_batches(batches, reader.schema)


def _over_the_limit(limit: str) -> DensegraphError:
    return DensegraphError(
        f"The query's rows are over the limit of {limit}. Does a join lack its ON?"
    )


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
    if len(separators) == 1 and None not in separators:  # the separator decides how 1.234 is read
        result.separator = separators.pop()
    names = set(result.cells.column_names)
    readings = [each for each in sheets if each.roles]
    if len(readings) == 1:  # keep the column roles that this input's format fixed, if still valid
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
