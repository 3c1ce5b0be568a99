"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from .. import limits
from ..files import File
from ..sheet import Context, Sheet, header_key
from ..tables.columns import vocabulary
from ..tables.grid import interpret
from ..tables.header import TITLE_ROWS, filled, find_start, is_named_header
from ..tables.splitting import drop_empty_rows, text_table
from ..values.cells import HEAD_ROWS
from .several_networks import named_part

Rows = list[list[str]]
_NODE_SHEETS = ("nodes", "nodelist")
_Place = tuple[int, int]


def read_workbook(file: File, context: Context) -> Sheet:
    return interpret(read_workbook_cells(file, context), file, context)


def read_workbook_cells(file: File, context: Context) -> Sheet:
    """Return a table of text whose header, if it has one, is still its first row."""
    sheet, options = Sheet(file.name), context.options
    with _as_damage(sheet):
        _check_extent(sheet, file.data)
        rows = _choose_rows(sheet, file, context)
    skip = sheet.other_lines["skip"] = options["skip"] or 0
    head = [row for row in rows[skip:] if any(row)][:HEAD_ROWS]
    if not head:
        raise sheet.error("there are no rows.")
    sheet.cells = text_table(rows[skip:])
    sheet.lines = np.arange(sheet.cells.num_rows) + skip + 1
    drop_empty_rows(sheet)
    start = find_start(head, options)
    sheet.pass_over([" ".join(filter(None, row)) for row in head[:start]])
    sheet.keep(slice(start, None))
    margin = min(next(i for i, cell in enumerate(row) if cell) for row in head[start:])
    sheet.cells = sheet.cells.select(range(margin, sheet.cells.num_columns))
    return sheet


@contextmanager
def _as_damage(sheet: Sheet) -> Iterator[None]:
    from python_calamine import CalamineError

    faults = (CalamineError, OSError, EOFError, ValueError, RuntimeError, OverflowError)
    try:
        yield
    except (*faults, zipfile.BadZipFile, zlib.error) as error:
        raise sheet.error(f"not a workbook that can be read: {error}") from None


def _check_extent(sheet: Sheet, data: bytes) -> None:
    """Refuse a sheet that spans too many cells, since it is loaded as a full rectangle."""
    if not data.startswith(b"PK"):
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in filter(re.compile(r"xl/worksheets/[^/]+$").match, archive.namelist()):
            cells = re.findall(
                rb'\br="([A-Z]{1,9})(\d{1,12})"[^<>]{0,99}(?<!/)>', archive.read(name)
            )
            # Read as base 36, a column's letters overstate its number by a little.
            width = max((int(letters, 36) for letters in {each[0] for each in cells}), default=0)
            height = max((int(each[1]) for each in cells), default=0)
            if width * height > limits.WORKBOOK_CELLS:
                raise sheet.error(
                    f"a sheet spans more than the limit of {limits.WORKBOOK_CELLS:,} cells. "
                    "Save the table as CSV."
                )


def _choose_rows(sheet: Sheet, file: File, context: Context) -> Rows:
    """Read the sheet that is asked for, else the first with a known header, else the first."""
    from python_calamine import CalamineWorkbook

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(file.data))
    names, wanted = workbook.sheet_names, context.options["sheet"]

    def rows(name: str, count: int | None = None) -> Rows:
        page = workbook.get_sheet_by_name(name)
        cells = page.to_python(skip_empty_area=False, nrows=count)
        texts = [[_text(cell) for cell in row] for row in cells]
        return _filled_down(texts, page.merged_cell_ranges or [])

    of_nodes = [each for each in names if header_key(each) in _NODE_SHEETS and rows(each, 2)][:1]
    if wanted:
        name = named_part(file.name, "sheet", names, wanted)
    else:
        tops = {name: top for name in names if any(map(any, top := rows(name, HEAD_ROWS)))}
        headed = (
            name
            for name, top in tops.items()
            if any(is_named_header(row, context.options) for row in top[:TITLE_ROWS])
        )
        name = next(headed, None) or next(iter(tops), None)
        if name is None:
            return []
        if others := [each for each in tops if each not in (name, *of_nodes)]:
            sheet.note(f"read the sheet {name!r}. For another, add --sheet {others[0]!r}.")
    sheet.details["sheet"] = name
    if of_nodes and name not in of_nodes:
        sheet.node_sheet = of_nodes[0]
    return rows(name)


def _filled_down(rows: Rows, merged: list[tuple[_Place, _Place]]) -> Rows:
    """Copy each merged cell's value down to all the rows that it spans, except in the header."""
    first = next((index for index, row in enumerate(rows) if filled(row) > 1), len(rows))
    if first < len(rows) and _is_header(rows[first]):
        first += 1
    for (top, column), (bottom, _) in merged:
        if not (first <= top < len(rows) and any(rows[top][column : column + 1])):
            continue
        for below in range(top + 1, min(bottom + 1, len(rows))):
            if rows[below][column]:
                break
            rows[below][column] = rows[top][column]
    return rows


def _is_header(row: list[str]) -> bool:
    return bool(vocabulary.end_pairs(row)) or vocabulary.sound_like_headers(row)


def _text(cell: Any) -> str:
    """Write a cell as it shows. Excel holds the id 7 as 7.0."""
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).strip()
