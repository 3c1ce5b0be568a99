"""Matrix Market, as coordinates or as a dense array."""

import io
import re

import numpy as np

from ..files import File
from ..sheet import Array, Context, Sheet
from ..tables.grid import read_delimited
from ..tables.matrix import fill_entries
from ..tables.splitting import SPACES, Dialect, split_text
from ..values.weights import CellError, to_numbers


def read_matrix_market(file: File, context: Context) -> Sheet:
    sheet, text = context.open_text(file)
    banner = text.utf8.lstrip()[:200].split(b"\n")[0].decode(errors="replace").lower()
    if "complex" in banner:
        raise sheet.error("complex entries cannot be weights.")
    dense = "array" in banner.split()
    line, sizes, body = _size_line(sheet, text.utf8)
    if len(sizes) == 2 and not dense:  # Network Repository has lists of edges under this name
        return read_delimited(file, context)
    if len(sizes) != (2 if dense else 3):
        raise sheet.error_on_line(
            line, "expected the matrix's sizes. For a plain list of edges, add --format csv."
        )
    first = re.search(rb"(?m)^[ \t]*[^%\s].*", body)
    width = 1 if dense else max(2, len(first[0].split()) if first else 0)
    split_text(sheet, body, line + 1, Dialect(SPACES, width, numbered=True))
    columns = [_numbers(sheet, position) for position in range(min(width, 3))]
    if dense:
        entries = _array_entries(sheet, columns[0], sizes, banner)
    else:
        entries = _coordinate_entries(sheet, columns, sizes)
    fill_entries(sheet, *entries, square=sizes[0] == sizes[1])
    if "symmetric" in banner.split():  # the file lists only one triangle
        sheet.halved = np.ones(len(sheet.cells), np.bool_)
    sheet.format = "mtx"
    return sheet


def _size_line(sheet: Sheet, text: bytes) -> tuple[int, list[int], bytes]:
    """Return the number of the size line, its sizes if it has any, and the text after it."""
    stream = io.BytesIO(text)
    for number, line in enumerate(stream, 1):
        if line.strip()[:1] in (b"", b"%"):
            sheet.other_lines["comment" if line.strip() else "empty"] += 1
            continue
        sheet.other_lines["header"] += 1
        sizes = line.split() if re.fullmatch(rb"(\s*\b\d{1,15}\b){2,3}\s*", line) else []
        return number, [int(size) for size in sizes], stream.read()
    raise sheet.error("there are no rows.")


def _numbers(sheet: Sheet, position: int) -> Array:
    column = sheet.cells.column(position)
    if column.null_count:
        raise sheet.error("the row is too short.", column.to_pylist().index(None))
    try:
        return to_numbers(column, None, None)
    except CellError as error:
        raise sheet.error(str(error), error.position) from None


def _check_count(sheet: Sheet, promised: int) -> None:
    if promised != sheet.cells.num_rows:
        raise sheet.error(
            f"the size line promises {promised:,} entries, but there are "
            f"{sheet.cells.num_rows:,}. Is the file whole?"
        )


def _coordinate_entries(
    sheet: Sheet, columns: list[Array], sizes: list[int]
) -> tuple[Array, Array, Array]:
    _check_count(sheet, max(sizes[2], sheet.cells.num_rows))  # too few is a file cut short
    for indices, size in zip(columns[:2], sizes, strict=False):
        outside = ~((indices >= 0) & (indices <= size) & (indices == np.floor(indices)))
        if outside.any():
            raise sheet.error(f"the index is outside 1 to {size:,}.", int(outside.argmax()))
    values = columns[2] if len(columns) > 2 else np.ones(sheet.cells.num_rows)
    return columns[0].astype(np.int64), columns[1].astype(np.int64), values


def _array_entries(
    sheet: Sheet, values: Array, sizes: list[int], banner: str
) -> tuple[Array, Array, Array]:
    """Return the entries of a dense array, stored by columns (if symmetric, the lower triangle)."""
    height, width = sizes
    if "symmetric" in banner:
        side = height - ("skew" in banner)
        _check_count(sheet, side * (side + 1) // 2)
        columns, rows = np.triu_indices(height, k=height - side)
    else:
        _check_count(sheet, height * width)
        columns, rows = np.divmod(np.arange(len(values)), max(height, 1))
    return rows + 1, columns + 1, values
