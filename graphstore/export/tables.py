"""Write a table as CSV, JSON or Parquet."""

import codecs
import csv
import io
import json
import re
import shutil
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import IO, Any

import pyarrow as pa

from ..db.disk.atomic import written_whole
from ..db.sql import in_memory
from ..model.errors import DensegraphError
from ..model.escapes import inert_cell
from ..model.rows import jsonable

TABLE_FORMATS = ("csv", "json", "parquet")
_LIKE_A_COMMENT = re.compile(r"^(?:[#%]|//)[^,]*")  # unquoted, such a row reads as a comment


def table_format(path: Path, format: str | None = None) -> str:
    chosen = format or path.suffix.lstrip(".").lower()
    if chosen not in TABLE_FORMATS:
        raise DensegraphError(f"{path}: a table is written as {', '.join(TABLE_FORMATS)}.")
    return chosen


def save_table(
    table: pa.Table, path: Path, format: str | None = None, more: Iterable[pa.Table] = ()
) -> None:
    chosen = table_format(path, format)
    with written_whole(path) as scratch:
        with scratch.open("wb") as file:
            write_table(table, file, chosen, more)
        if chosen == "csv":
            _mark_as_utf8(scratch)


def _mark_as_utf8(path: Path) -> None:
    """Add a BOM, which Excel needs for UTF-8, unless the file is ASCII: it trips other readers."""
    marked = path.with_name("marked_" if path.name == "marked" else "marked")
    with path.open("rb") as file:
        if all(map(bytes.isascii, iter(lambda: file.read(2**20), b""))):
            return
        file.seek(0)
        with marked.open("wb") as copy:
            copy.write(codecs.BOM_UTF8)
            shutil.copyfileobj(file, copy)
    marked.replace(path)


def write_table(
    table: pa.Table, file: IO[bytes], format: str, more: Iterable[pa.Table] = ()
) -> None:
    """Write `table` and then the parts in `more`, which need not all be in memory at once."""
    parts, names = chain([table], more), _distinct(table.column_names)
    if format == "parquet":
        import pyarrow.parquet as pq

        named = (_portable(part).rename_columns(names) for part in parts)
        first = next(named)
        with pq.ParquetWriter(file, first.schema) as parquet:
            for part in chain([first], named):
                parquet.write_table(part)
        return
    rows = chain.from_iterable(map(table_rows, parts))
    text = io.TextIOWrapper(file, encoding="utf-8", newline="")
    if format == "csv":
        writer = csv.writer(_PlainLineEnds(text))
        writer.writerow(map(_csv_cell, table.column_names))
        writer.writerows(map(_csv_cell, row) for row in rows)
    else:
        text.write("[")
        for index, row in enumerate(rows):
            if index:
                text.write(",\n")
            text.write(json.dumps(jsonable(dict(zip(names, row, strict=True)))))
        text.write("]\n")
    text.detach().flush()


class _PlainLineEnds:
    """A file for `csv.writer` that ends lines with LF and quotes a comment-like first cell.

    The writer itself must use CRLF, or some Python versions would not quote a CR in a cell.
    """

    def __init__(self, file: IO[str]) -> None:
        self._file = file

    def write(self, line: str) -> None:
        line = _LIKE_A_COMMENT.sub(r'"\g<0>"', line.removesuffix("\r\n"), count=1)
        self._file.write(line + "\n")


def table_rows(table: pa.Table) -> Iterator[tuple[Any, ...]]:
    for batch in _portable(table).to_batches(max_chunksize=10_000):
        yield from zip(*map(_values, batch.columns), strict=True)


def _portable(table: pa.Table) -> pa.Table:
    """Cast to text the types that Parquet or JSON lacks: intervals, unions and empty structs."""
    for index, field in enumerate(table.schema):
        if re.search("month_day_nano_interval|sparse_union<|struct<>", str(field.type)):
            table = table.set_column(index, field.name, _spelled(table.column(index)))
    return table


def _values(column: pa.Array) -> list[Any]:
    try:
        return column.to_pylist()
    except (OverflowError, ValueError):  # a time that Python lacks, such as infinity
        return _spelled(column).to_pylist()


def _spelled(column: pa.Array | pa.ChunkedArray) -> pa.ChunkedArray:
    with in_memory() as connection:
        connection.register("given", pa.table({"cell": column}))
        return connection.sql("SELECT cell::VARCHAR FROM given").to_arrow_table().column(0)


def _distinct(names: list[str]) -> list[str]:
    """Number repeated column names, since one would hide the other as a key."""
    distinct: list[str] = []
    for name in names:
        candidates = (f"{name}_{copy}" if copy else name for copy in range(len(names) + 1))
        distinct.append(next(each for each in candidates if each not in distinct))
    return distinct


def _csv_cell(value: Any) -> Any:
    if isinstance(value, list | dict):
        return json.dumps(jsonable(value), ensure_ascii=False)
    return inert_cell(value) if isinstance(value, str) else value
