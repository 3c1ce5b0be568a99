"""Split lines into cells. Arrow splits regular text fast; the rest goes line by line."""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.csv

from ...db.disk.spill import spilled, spilled_table
from .. import limits
from ..sheet import Array, Sheet
from ..values.cells import TEXT, numpy, pc
from ..values.lists import lists_neighbours

SPACES = " "
PLAIN_COMMENT = r"\s*([#%]([\s#%=-]|$)|//\s)"
_FAILED_FORMULA = r"#(N/A|NAME\?|(DIV/0|REF|VALUE|NUM|NULL)!)"  # a cell, though it starts with #
_INSIDE_QUOTES = '(?:[^"]++|"")*+'
_QUOTED = f'"{_INSIDE_QUOTES}"'
_BATCH_ROWS, _BLOCK_BYTES = 65_536, 2 * limits.LINE_BYTES - limits.MEGABYTE


@dataclass(frozen=True)
class Dialect:
    separator: str
    width: int
    numbered: bool  # the first column is numbers, so `#1 2` is a comment and not a hashtag

    def is_comment(self, line: str) -> bool:
        if not line.lstrip().startswith(("#", "%", "//")) or re.match(_FAILED_FORMULA, line):
            return False
        if line[0] == self.separator == "\t":  # its first cell is empty, as above pandas' index
            return len(split_line(line, self.separator)) != self.width
        if self.numbered or re.match(PLAIN_COMMENT, line):
            return True
        return len(split_line(line, self.separator)) != self.width


def split_line(line: str, separator: str) -> list[str]:
    """Split one line. A quote that does not wrap a whole cell is a character like any other."""
    if '"' not in line:
        if separator == SPACES:
            return list(filter(None, line.replace("\t", " ").split(" ")))
        return list(map(str.strip, line.split(separator)))
    if separator == SPACES:
        cells = re.findall(rf"{_QUOTED}(?![^ \t])|[^ \t]+", line)
    else:
        mark = re.escape(separator)
        cells = re.findall(rf"( *{_QUOTED} *|[^{mark}]*){mark}", line + separator)
    return [_unquoted(cell.strip()) for cell in cells]


def _unquoted(cell: str) -> str:
    wrapped = cell.startswith('"') and re.fullmatch(_QUOTED, cell)
    return cell[1:-1].replace('""', '"') if wrapped else cell


def split_text(sheet: Sheet, text: bytes, first_line: int, dialect: Dialect) -> None:
    """Fill the sheet with text cells. A short row is padded with nulls."""
    if dialect.width > limits.COLUMNS:
        raise sheet.error_on_line(first_line, f"over the limit of {limits.COLUMNS:,} columns.")
    if dialect.separator == SPACES and b'"' not in text:
        text = _single_spaced(text)
    if (cells := _split_fast(text, dialect)) is not None:
        lines = np.arange(first_line, first_line + cells.num_rows, dtype=np.uint32)
        sheet.cells, sheet.lines = cells, spilled(lines)
    else:
        _split_carefully(sheet, text, first_line, dialect)
    sheet.padded = True
    drop_empty_rows(sheet)


def drop_empty_rows(sheet: Sheet) -> None:
    def blank(cells: pa.ChunkedArray) -> Array:
        trimmed = map(pc.ascii_ltrim_whitespace, cells.chunks)
        marks = [pc.equal(pc.binary_length(each), 0).fill_null(True) for each in trimmed]
        return numpy(pa.chunked_array(marks, pa.bool_()))

    first, *others = sheet.cells.columns
    empty = np.flatnonzero(blank(first))
    for column in others:
        empty = empty[blank(column.take(empty))] if len(empty) else empty
    if not len(empty):
        return
    sheet.other_lines["empty"] += len(empty)
    filled = np.ones(sheet.cells.num_rows, bool)
    filled[empty] = False
    sheet.keep(filled)


def _single_spaced(text: bytes) -> bytes:
    text = text.replace(b"\t", b" ")
    while b"  " in text:
        text = text.replace(b"  ", b" ")
    return text.replace(b" \n", b"\n").replace(b"\n ", b"\n").strip(b" ")


def _names(width: int) -> list[str]:
    return [str(number) for number in range(1, width + 1)]


def text_table(rows: Sequence[Sequence[str | None]]) -> pa.Table:
    """Return rows of one width as a table of text, with columns numbered from 1."""
    columns = [pa.array(column, TEXT) for column in zip(*rows, strict=True)]
    return pa.table(columns, names=_names(len(columns)))


def _split_fast(text: bytes, dialect: Dialect) -> pa.Table | None:
    """Split text in which each line is one whole row. Return None for any other."""
    if b'"' in text and not _is_plainly_quoted(text, dialect.separator):
        return None
    schema = pa.schema(dict.fromkeys(_names(dialect.width), TEXT))
    options = (
        pyarrow.csv.ReadOptions(column_names=schema.names, block_size=limits.LINE_BYTES),
        pyarrow.csv.ParseOptions(delimiter=dialect.separator, ignore_empty_lines=False),
        pyarrow.csv.ConvertOptions(column_types=schema, check_utf8=False, null_values=[]),
    )
    try:
        blocks = (pyarrow.csv.read_csv(block, *options) for block in _blocks(text))
        cells = spilled_table(blocks, schema)
    except ValueError:
        return None
    comment = r"^\s*([#%]|//)" if dialect.numbered else f"^{PLAIN_COMMENT}"
    marked = any(mark in text for mark in (b"#", b"%", b"/"))
    commented = marked and pc.any(pc.match_substring_regex(cells.column(0), comment)).as_py()
    return None if commented else cells


def _blocks(text: bytes) -> Iterator[pa.BufferReader]:
    start = 0
    while start < len(text):
        end = text.find(b"\n", start + _BLOCK_BYTES) + 1 or len(text)
        yield pa.BufferReader(memoryview(text)[start:end])
        start = end


def _is_plainly_quoted(text: bytes, separator: str) -> bool:
    mark = f"\\x{{{ord(separator):x}}}"
    blanks = r"\t" if separator == SPACES else ""
    cell = rf'("([^"\n]|"")*"|[^"\n{mark}{blanks}]*)'
    pattern = rf"\A({cell}[{mark}\n])*{cell}\z"
    return pc.match_substring_regex(pa.scalar(text, pa.large_binary()), pattern).as_py()


def _split_carefully(sheet: Sheet, text: bytes, first_line: int, dialect: Dialect) -> None:
    rows = _rows(sheet, text, first_line, dialect)
    schema = pa.schema(dict.fromkeys(_names(dialect.width), TEXT))
    lines = [np.empty(0, np.int64)]

    def batches() -> Iterator[pa.Table]:
        while batch := list(islice(rows, _BATCH_ROWS)):
            lines.append(np.array([line for line, _ in batch]))
            yield text_table([_fitted(sheet, *each, dialect.width, batch) for each in batch])

    sheet.cells = spilled_table(batches(), schema)
    sheet.lines = spilled(np.concatenate(lines))


def _fitted(
    sheet: Sheet, line: int, row: list[str], width: int, batch: list[tuple[int, list[str]]]
) -> list[str] | list[str | None]:
    if len(row) == width:
        return row
    extra = " ".join(row[width:]).strip()
    if extra and not re.match(PLAIN_COMMENT, extra):
        cure = "Put quotes around a cell that holds the separator."
        rows = [cells for _, cells in batch if cells]
        if lists_neighbours(rows):
            cure += " If each line lists a node's neighbours, add --format adjlist."
        elif 2 * sum(len(cells) == width for cells in rows) < len(rows):
            cure = "Most lines differ in length. If this is no table, name its --format."
        raise sheet.error_on_line(line, f"{len(row)} cells, where the table has {width}. {cure}")
    return [*row[:width], *[None] * (width - len(row))]


def _rows(
    sheet: Sheet, text: bytes, first_line: int, dialect: Dialect
) -> Iterator[tuple[int, list[str]]]:
    separator = dialect.separator
    lines = enumerate(io.TextIOWrapper(io.BytesIO(text), "utf-8", newline="\n"), first_line)
    for number, line in lines:
        line = line.removesuffix("\n")
        if line.lstrip()[:1] in "#%/" and dialect.is_comment(line):
            sheet.other_lines["comment"] += 1
        elif '"' in line and _goes_on(line, dialect):
            yield number, split_line(_continued(sheet, number, line, lines, separator), separator)
        else:
            yield number, split_line(line, separator)


def _goes_on(line: str, dialect: Dialect) -> bool:
    """Tell whether a cell spans lines. In a whole row between tabs, a quote is only a character."""
    separator = dialect.separator
    whole = separator == "\t" and line.count("\t") + 1 == dialect.width
    if separator == SPACES or (whole and '"' not in line.rpartition("\t")[2]):
        return False
    return _ends_in_open_quote(line, separator)


def _ends_in_open_quote(line: str, separator: str) -> bool:
    mark = re.escape(separator)
    cell = rf'(?> *{_QUOTED} *(?={mark})|(?! *"{_INSIDE_QUOTES}\Z)[^{mark}]*)'
    return re.fullmatch(rf'(?:{cell}{mark})*+ *"{_INSIDE_QUOTES}', line) is not None


def _continued(
    sheet: Sheet, number: int, line: str, lines: Iterator[tuple[int, str]], separator: str
) -> str:
    """Add the lines that a quoted cell spans."""
    parts, size = [line], len(line)
    closing = re.compile(rf'{_INSIDE_QUOTES}(" *({re.escape(separator)}|\Z)|\Z)')
    for _, following in lines:
        parts.append(following.removesuffix("\n"))
        size += len(following)
        if size > limits.LINE_BYTES or not closing.match(parts[-1]):
            break
        if not _ends_in_open_quote(f'"{parts[-1]}', separator):
            return "\n".join(parts)
    raise sheet.error_on_line(number, "a quote opens here and is not closed. Close or remove it.")
