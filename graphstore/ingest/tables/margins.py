"""Tell a matrix's names, in its first row and first column, from its entries."""

import re
from collections.abc import Sequence

import numpy as np

from ..sheet import Sheet, header_key
from ..values.cells import MISSING, head_rows, is_number
from .columns import vocabulary

SMALL = 6  # a square of numbers up to this size could as well be a list of edges


def find_names(sheet: Sheet) -> tuple[list[str] | None, list[str] | None]:
    """Return the names of the rows and of the columns, where there are any."""
    across, down = _margins(sheet, 0)
    if has_short_header(sheet) or (not across[-1] and _alike(across[:-1], down[1:])):
        return down[1:], across[:-1]
    distinct = len(set(across[1:])) == len(across) - 1
    numbered = distinct and _alike(across[1:], down[1:])
    if numbered and across[0] and is_entry(across[0]):  # a symmetric matrix has equal margins too
        numbered = len(across) > 3 and is_numbering(across[1:])
    measures = all(map(is_number, across[1:])) and not _whole_numbers(across[1:])
    if not measures and (numbered or (not across[0] and distinct and all(across[1:] + down[1:]))):
        return down[1:], across[1:]
    counting = len(down) == len(across) + 1 > SMALL and is_numbering(across)
    top = counting or not all(map(is_entry, across[1:]))
    left = not all(map(is_entry, down[1:])) or (top and _are_ids(down, len(across)))
    return down[top:] if left else None, across[left:] if top else None


def has_short_header(sheet: Sheet) -> bool:
    """Tell whether the first row lacks its corner cell, as R writes a matrix."""
    *names, last = (column[0].as_py() for column in sheet.cells.columns)
    return sheet.padded and last is None and all(names) and not any(map(is_entry, names))


def has_equal_margins(sheet: Sheet) -> bool:
    """Tell whether the first row and the first column name the same nodes, past the corner."""
    return sheet.cells.num_rows == sheet.cells.num_columns and _alike(*_margins(sheet, 1))


def shared_names(
    rows: list[str] | None, columns: list[str] | None
) -> tuple[list[str] | None, list[str] | None]:
    """Name both sides of a square matrix alike, unless they are plainly two kinds of node."""
    if rows is None or columns is None:
        return rows or columns, rows or columns
    if list(map(loose, rows)) == list(map(loose, columns)):
        return rows, rows
    return (columns if is_numbering(rows) else rows), (rows if is_numbering(columns) else columns)


def is_entry(cell: str) -> bool:
    return is_number(cell) or cell.lower() in (*MISSING, "true", "false", "inf", "-inf")


def is_numbering(cells: Sequence[str]) -> bool:
    return _whole_numbers(cells) in [list(range(first, first + len(cells))) for first in (0, 1)]


def loose(name: str) -> str:
    """Normalize a name, ignoring the leading X or V and the dots that R adds to headers."""
    return header_key(name).lstrip("xv")


def _margins(sheet: Sheet, start: int) -> tuple[list[str], list[str]]:
    down = [(cell or "").strip() for cell in sheet.cells.column(0)[start:].to_pylist()]
    return head_rows(sheet, 1)[0][start:], down


def _alike(across: list[str], down: list[str]) -> bool:
    return len(across) == len(down) and sorted(map(loose, across)) == sorted(map(loose, down))


def _are_ids(column: list[str], width: int) -> bool:
    """Tell whether the first column, with its header, numbers the rows of an oblong matrix."""
    header, *cells = column
    if len(cells) == width or not (ids := _whole_numbers(cells)):
        return False
    rising = len(ids) > SMALL and (np.diff(ids) > 0).all()
    return bool(rising) or (vocabulary.says_nodes(header) and len(set(cells)) == len(cells))


def _whole_numbers(cells: Sequence[str]) -> list[int] | None:
    """Return the cells as integers, or None if any is not one. 7.0 counts as 7."""
    if all(re.fullmatch(r"[0-9]{1,18}(\.0+)?", cell) for cell in cells):
        return [int(cell.partition(".")[0]) for cell in cells]
    return None
