"""Half of a symmetric matrix, whose rows grow or shrink by one entry each."""

from collections.abc import Iterable
from itertools import pairwise

from ..sheet import Sheet
from .margins import is_entry
from .splitting import split_line, text_table

Rows = list[list[str]]


def is_triangle(lines: Iterable[str], separator: str) -> bool:
    """Tell whether a file's first lines look like a triangular matrix, perhaps below a header."""
    rows = _split(lines, separator)[1:]
    if len(rows) < 3 or _steps(rows) not in ({1}, {-1}):
        return False
    nodes = {row[0] for row in rows if row[0].isdigit()}
    adjacency_list = len(nodes) == len(rows) and all(all(map(str.isdigit, row)) for row in rows)
    return not adjacency_list and all(is_entry(cell) for row in rows for cell in row[1:])


def fill_triangle(sheet: Sheet, lines: Iterable[str], separator: str) -> bool:
    """If every row fits, fill in the whole matrix: names on both margins, 0 in the other half."""
    top, *rows = _split(lines, separator)
    header = top if not top[0] or not all(map(is_entry, top[1:])) else None
    named = not top[0] or not all(is_entry(row[0]) for row in rows)
    counts_nodes = named and top == [str(len(rows))]  # as PHYLIP's first line does
    if not (header or counts_nodes):
        rows = [top, *rows]
    names, entries = [row[0] for row in rows], [row[named:] for row in rows]
    lower = len(entries[0]) < len(entries[-1])
    longest = max(map(len, entries))
    if header:
        columns = header[1:] if named and header[0] not in names and header[longest:] else header
    else:
        columns = names if named else [str(number + 1) for number in range(len(rows))]
    if len(_steps(rows)) > 1 or min(map(len, entries)) > 1 or longest > len(columns):
        return False
    if not header:
        _check_diagonal(sheet, entries, lower)
    if not named:
        names = columns[-len(rows) :] if lower else columns[: len(rows)]
    grid = [["", *columns]]
    for name, row in zip(names, entries, strict=True):
        zeros = ["0"] * (len(columns) - len(row))
        grid.append([name, *(row + zeros if lower else zeros + row)])
    sheet.cells = text_table(grid)
    return True


def _split(lines: Iterable[str], separator: str) -> Rows:
    """Split lines into cells, without the separators that a spreadsheet pads short rows with."""
    trimmed = (line.rstrip(f" {separator}") for line in lines)
    return [split_line(line, separator) for line in trimmed if line.strip()]


def _steps(rows: Rows) -> set[int]:
    return {len(second) - len(first) for first, second in pairwise(rows)}


def _check_diagonal(sheet: Sheet, entries: Rows, lower: bool) -> None:
    """Raise unless the diagonal is evident: its entries are all equal, or one row is empty."""
    if not all(entries):
        return
    if len({row[-1 if lower else 0] for row in entries}) > 1:
        raise sheet.error(
            "this is half of a matrix, which may or may not hold its diagonal. "
            "Add a first line with the names of all the nodes."
        )
    sheet.note("this half of a matrix was read as holding its diagonal.")
