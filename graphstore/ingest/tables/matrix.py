"""Adjacency matrices, with or without names. An entry other than 0 is an edge with that weight."""

from collections import Counter

import numpy as np
import pyarrow as pa

from ...model.parameters import Params
from ..sheet import Array, Sheet, header_key
from ..values.cells import TEXT, head_rows, pc
from ..values.weights import CellError, to_numbers
from .columns import vocabulary
from .margins import (
    SMALL,
    find_names,
    has_short_header,
    is_entry,
    is_numbering,
    loose,
    shared_names,
)

TWO_MODES = ("row:", "column:")
_TOTALS = ("total", "totals", "sum", "grandtotal", "all")


def take_matrix(sheet: Sheet, options: Params) -> bool:
    """If the grid is a matrix, replace it by a row for each entry and return True."""
    told = options["format"] == "matrix"
    if not told and (options["format"] not in (None, "excel") or not _may_be_matrix(sheet)):
        return False
    rows, columns = find_names(sheet)
    top, left = int(columns is not None), int(rows is not None)
    body = sheet.cells[top:].columns[left:]
    shape = (sheet.cells.num_rows - top, len(body))
    cornerless = not head_rows(sheet, 1)[0][0] or has_short_header(sheet)
    if not all(shape) or not (told or _is_evident(shape, rows, columns, cornerless)):
        return False
    try:
        cells = pa.chunked_array([chunk for column in body for chunk in column.chunks], TEXT)
        numbers = to_numbers(_without_diagonal(cells, shape), options["decimal"], sheet.separator)
    except CellError as error:
        if not (told or (top and left)) and shape[1] <= SMALL:
            return False
        raise sheet.error(f"in the matrix, {error}", error.position % shape[0] + top) from None
    values = numbers.reshape(shape[::-1]).T
    if not (told or (top and left) or _is_adjacency(values)):
        return False
    _check_rows(sheet, body, top)
    if columns and not rows and shape[0] != shape[1] and "id" in map(header_key, columns):
        raise sheet.error("a matrix's column of ids must come first, and have one in every row.")
    sheet.other_lines["header"] += top
    fill_matrix(sheet, *_without_margins(sheet, values, rows, columns))
    return True


def _without_diagonal(cells: pa.ChunkedArray, shape: tuple[int, int]) -> pa.ChunkedArray:
    """Blank the infinities that Fisher's transform leaves on the diagonal of correlations."""
    if shape[0] != shape[1] or (cells[0].as_py() or "").strip().lower() != "inf":
        return cells
    return pc.if_else(np.eye(shape[0], dtype=bool).ravel(), None, cells)


def _without_margins(
    sheet: Sheet, values: Array, rows: list[str] | None, columns: list[str] | None
) -> tuple[Array, list[str] | None, list[str] | None]:
    """Drop a spreadsheet's totals, and a row that has neither a name nor a number."""
    if rows:
        kept = [i for i, name in enumerate(rows) if name or not np.isnan(values[i]).all()]
        values, rows = values[kept], [rows[i] for i in kept]
    if rows and header_key(rows[-1]) in _TOTALS:
        sheet.note(f"the row {rows[-1]!r} was passed over.")
        values, rows = values[:-1], rows[:-1]
    if columns and header_key(columns[-1]) in _TOTALS:
        sheet.note(f"the column {columns[-1]!r} was passed over.")
        values, columns = values[:, :-1], columns[:-1]
    return values, rows, columns


def _may_be_matrix(sheet: Sheet) -> bool:
    if sheet.cells.num_columns < 3 or sheet.cells.num_rows < 2:
        return False
    first, *rest = head_rows(sheet, 4)
    entries = [cell for row in rest for cell in row[1:]]
    return 4 * sum(map(is_entry, entries)) >= 3 * len(entries) and not vocabulary.named_ends(first)


def _is_evident(
    shape: tuple[int, int], rows: list[str] | None, columns: list[str] | None, cornerless: bool
) -> bool:
    square = shape[0] == shape[1]
    listed = columns and (
        vocabulary.paired_nodes(columns) or vocabulary.sound_like_headers(columns)
    )
    if rows is None or columns is None:
        return square and not (listed and shape[0] <= SMALL)
    shared = {*map(loose, rows)} & {*map(loose, columns)}
    two_modes = cornerless and not listed and not all(map(str.isdigit, rows))
    alike = 2 * len(shared) > max(shape) or (square and shape[0] > SMALL)
    return len(set(rows)) == len(rows) and (alike or two_modes)


def _is_adjacency(values: Array) -> bool:
    if len(values) > SMALL:
        return True
    diagonal = np.nan_to_num(values.diagonal())
    binary = np.isin(np.nan_to_num(values), (0, 1)).all()
    symmetric = np.allclose(values, values.T, equal_nan=True)
    return bool(binary or not diagonal.any() or (symmetric and (diagonal == diagonal[0]).all()))


def _check_rows(sheet: Sheet, body: list[pa.ChunkedArray], top: int) -> None:
    if sheet.padded and body and body[-1].null_count:
        row = body[-1].to_pylist().index(None) + top
        raise sheet.error(f"the row is too short for a matrix of {len(body)} columns.", row)


def fill_matrix(
    sheet: Sheet, values: Array, rows: list[str] | None, columns: list[str] | None
) -> None:
    """Make a record of each entry. Nodes with no names are numbered from 1."""
    for names in (rows or [], columns or []):
        if repeated := [name for name, count in Counter(names).items() if count > 1]:
            raise sheet.error(f"the matrix has the name {repeated[0]!r} twice. Rename one.")
    square = values.shape[0] == values.shape[1]
    if square and rows and columns and set(rows) == set(columns):
        position = {name: index for index, name in enumerate(columns)}
        values, columns = values[:, [position[name] for name in rows]], rows
    elif square:
        rows, columns = shared_names(rows, columns)
    # An entry in row 1 and column 1 of an oblong matrix shows that those are two nodes.
    numbered = bool(rows and columns and is_numbering(rows) and is_numbering(columns))
    two_modes = not square and numbered and np.nan_to_num(values.diagonal()).any()
    if rows and columns and not two_modes:
        _note_other_names(sheet, set(rows), set(columns))
    if unknown := int(np.isnan(values).sum()):
        sheet.note(f"{unknown:,} entries are empty or NA, and were read as no edge.")
    sources, targets = np.nonzero(np.nan_to_num(values))
    fill_entries(sheet, sources, targets, values[sources, targets], square and rows == columns)
    sheet.node_count = len(values) if square else sum(values.shape)
    if rows and columns and not two_modes:
        sheet.node_count = len({*rows, *columns})
    if (rows or columns) and not two_modes:
        sheet.sides = None
    for position, names in enumerate((rows, columns)):
        indices = sheet.cells.column(position)
        ends = pa.array(names, TEXT).take(indices) if names else pa.array(indices.to_numpy() + 1)
        sheet.cells = sheet.cells.set_column(position, sheet.cells.field(position).name, ends)


def _note_other_names(sheet: Sheet, rows: set[str], columns: set[str]) -> None:
    if odd := rows ^ columns:
        sheet.note(f"the rows and the columns name different nodes, such as {min(odd)!r:.40}.")
        if shared := rows & columns:
            sheet.note(f"row and column {min(shared)!r:.40} are one node. If not, add --two-mode.")


def fill_entries(sheet: Sheet, rows: Array, columns: Array, values: Array, square: bool) -> None:
    """Make a record of each of these entries that is not 0."""
    kept = np.nan_to_num(values) != 0
    sheet.skipped["zero entry"] += int((~kept).sum())
    entries = rows[kept], columns[kept], values[kept]
    entries = without_mirrors(sheet, *entries) if square else entries
    sheet.cells = pa.table(list(entries), names=["row", "column", "entry"])
    sheet.halved = np.full(len(sheet.cells), len(sheet.cells) < kept.sum())
    sheet.roles = {"source": ["row"], "target": ["column"], "weight": ["entry"]}
    sheet.lines, sheet.padded = None, False
    sheet.sides = None if square else TWO_MODES
    sheet.format = "matrix"


def without_mirrors(
    sheet: Sheet, rows: Array, columns: Array, values: Array
) -> tuple[Array, Array, Array]:
    """Drop the entries below the diagonal if the matrix is symmetric, so that each counts once."""
    if not _is_symmetric(rows, columns, values):
        return rows, columns, values
    upper = rows <= columns
    sheet.skipped["mirror entry"] += int((~upper).sum())
    return rows[upper], columns[upper], values[upper]


def _is_symmetric(rows: Array, columns: Array, values: Array) -> bool:
    if np.count_nonzero(rows < columns) != np.count_nonzero(rows > columns):
        return False
    by_row, by_column = np.lexsort((values, columns, rows)), np.lexsort((values, rows, columns))
    return (
        np.array_equal(rows[by_row], columns[by_column])
        and np.array_equal(columns[by_row], rows[by_column])
        and np.allclose(values[by_row], values[by_column], rtol=1e-6, atol=0)
    )
