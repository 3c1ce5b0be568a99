"""Find where a table starts, and decide whether its first row is a header or an edge."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...model.parameters import Params
from ..sheet import Sheet, header_key
from ..values.cells import DATE, MISSING, TEXT, head_rows, is_number, numpy, pc
from .columns import vocabulary
from .columns.known_exports import are_export_rows, is_export_header
from .columns.question import ask, ends_reading
from .columns.roles import UNUSED, named_columns
from .splitting import SPACES, split_line

TITLE_ROWS = 12
_TRIPLE_HEADERS = (["h", "r", "t"], ["s", "p", "o"])  # apart, these letters mean other things
_PROSE = {"the", "an", "of", "and", "each", "this", "that", "are"}  # words that are never headers

Row = Sequence[str]


def filled(row: Row) -> int:
    return sum(bool(cell.strip()) for cell in row)


def is_named_header(row: Row, options: Params) -> bool:
    """Tell whether a row has the columns that the options name, or the usual names of the ends."""
    wanted = {header_key(name) for name in _wanted(options)}
    if wanted and wanted <= set(map(header_key, row)):
        return True
    if not _PROSE.isdisjoint(row):
        return False
    return vocabulary.named_ends(row) is not None or is_export_header(row)


def _wanted(options: Params) -> list[str]:
    names = (name for names in named_columns(options).values() for name in names)
    return [name for name in names if name != UNUSED and not name.isdigit()]


def find_start(rows: Sequence[Row], options: Params) -> int:
    """Return the index of the table's first row, below any title."""
    usual = Counter(map(filled, reversed(rows))).most_common(1)[0][0]
    if rows[2:] and filled(rows[0]) < usual == filled(rows[1]) and _is_heading(rows[0]):
        return 1 + find_start(rows[1:], options)
    for index, row in enumerate(rows[:TITLE_ROWS]):
        full_rows_above = sum(filled(above) >= filled(row) for above in rows[:index])
        over_data = row[: max(map(len, rows[index + 1 :]), default=len(row))]
        named = filled(row) > 1 and full_rows_above < 4 and is_named_header(over_data, options)
        if named and not (full_rows_above and _is_like_others(row, rows)):
            return index
        # NodeXL and others put the titles of groups of columns above the header.
        if (
            index
            and not full_rows_above
            and vocabulary.paired_nodes(row)
            and not any(map(is_number, row))
        ):
            return index
    for index, row in enumerate(rows):
        if usual < 2 or not _is_title(row, rows[-1]):
            return index
    return 0


def _is_like_others(row: Row, rows: Sequence[Row]) -> bool:
    """Tell whether a seeming header like `bait`, `prey` is data, since other rows have it too."""
    ends = vocabulary.named_ends(row)
    return ends is not None and sum(other != row and ends[0] in other for other in rows) > 1


def _is_heading(row: Row) -> bool:
    """Tell whether a row is a title in several cells, like `Calls in March`, `Printed: 1 April`."""
    cells = [cell.strip() for cell in row if cell.strip()]
    return any(" " in cell for cell in cells[:1]) and any(": " in f"{cell} " for cell in cells)


def _is_title(row: Row, data: Row) -> bool:
    wordy = all(map(is_number, data)) or not _PROSE.isdisjoint(row) or {"from", "to"} <= {*row}
    return filled(row) < 2 or (len(row) > len(data) + 1 and wordy and not is_number(row[0]))


def take_header(sheet: Sheet, options: Params) -> bool:
    """Name the columns by the first row or a comment, if one is a header, and say whether it is."""
    if options["no_header"]:
        return False
    first, *body = head_rows(sheet)
    if body and not _wanted(options) and _only_counts_columns(first, body[0]):
        sheet.keep(slice(1, None))
        sheet.other_lines["header"] += 1
        if not first[0] and not named_columns(options) and not options["columns"]:
            sheet.cells = sheet.cells.remove_column(0)
        return False
    if [cell.lower() for cell in first] in _TRIPLE_HEADERS:
        use_first_row_as_header(sheet)
        sheet.roles = {"source": [first[0]], "label": [first[1]], "target": [first[2]]}
        return True
    commented = _commented_header(sheet, options)
    if not is_named_header(first, options) and commented:
        sheet.name_columns(commented)
        return True
    if not (is_named_header(first, options) or _is_header(sheet, first, body, options)):
        return False
    use_first_row_as_header(sheet)
    return True


def _only_counts_columns(first: Row, second: Row) -> bool:
    """Tell whether a row is a default header of pandas (0, 1, ...) or R (V1, V2, ...)."""
    names = list(first if first[0] else first[1:])
    data = second[len(first) - len(names) :]
    if len(names) < 2:
        return False
    if names == [str(number) for number in range(len(names))]:
        return not first[0] or not any(map(is_number, data[:2]))
    made_up = names == [f"V{number + 1}" for number in range(len(names))]
    return made_up and not any(re.fullmatch(r"V\d+", cell) for cell in data)


def use_first_row_as_header(sheet: Sheet) -> None:
    first = [column[0].as_py() for column in sheet.cells.columns]
    sheet.keep(slice(1, None))
    sheet.other_lines["header"] += 1
    _drop_repeats(sheet, first)
    # Some exports end their rows with cells that their header does not name.
    if (
        first[-1] is None
        and sheet.cells.num_rows
        and not is_export_header(list(filter(None, first)))
    ):
        first = _over_row_names(sheet, first)
    sheet.name_columns(" ".join((name or "").split()) for name in first)


def _over_row_names(sheet: Sheet, first: list[str | None]) -> list[str | None]:
    """Shift a header that is one short past R's row numbers. Raise for any other short header."""
    names = [row[0] for row in head_rows(sheet)]
    counting = all(name.isdigit() and len(name) < 19 for name in names)
    spaced = sheet.separator in ("\t", " ") and first.count(None) == 1
    if spaced and counting and (np.diff(np.array(names, np.int64)) > 0).all():
        return [None, *first[:-1]]
    width = len(first) - first.count(None)
    problem = f"{len(first)} cells, where the header has {width}. Name every column in the header"
    if len(first) == width + 1 > 4 and all(map(is_number, head_rows(sheet, 1)[0])):
        problem += " or, for an adjacency matrix, add --format matrix"
    else:
        problem += ", or pass over it with --skip and give --columns"
    raise sheet.error(problem, int(numpy(sheet.cells.columns[-1].is_valid()).argmax()))


def _drop_repeats(sheet: Sheet, header: list[str | None]) -> None:
    """Drop the header where it comes again, as in files that were joined end to end."""
    repeats = np.ones(sheet.cells.num_rows, bool)
    for column, name in zip(sheet.cells.columns, header, strict=True):
        repeats &= numpy(pc.equal(column, pa.scalar(name, TEXT)).fill_null(name is None))
        if not repeats.any():
            return
    sheet.other_lines["header"] += int(repeats.sum())
    sheet.keep(~repeats)


def _commented_header(sheet: Sheet, options: Params) -> list[str] | None:
    """Find a header such as SNAP's `# FromNodeId ToNodeId`."""
    for comment in reversed(sheet.comments[-TITLE_ROWS:]):
        for separator in (sheet.separator or SPACES, ",", SPACES):
            row = split_line(comment.lstrip("#%/ \t").rstrip(separator), separator)
            listed = separator != SPACES and len(row) > 2 and vocabulary.sound_like_headers(row)
            named = listed or is_named_header(row, options) or vocabulary.paired_ends(row)
            if named and len(row) == sheet.cells.num_columns:
                return row
    return None


def _is_value(cell: str) -> bool:
    return is_number(cell) or re.fullmatch(DATE, cell) is not None


def _is_header(sheet: Sheet, first: Row, body: Sequence[Row], options: Params) -> bool:
    """Tell whether a first row that has none of the usual names is a header."""
    if _wanted(options):
        return True
    if are_export_rows([first, *body]):
        return not are_export_rows([first])
    if not body or any(map(_is_value, first)) or _comes_again(sheet, first):
        return False
    columns = [[cell for cell in column if cell] for column in zip(*body, strict=True)]
    for name, values in zip(first, columns, strict=True):
        if name.lower() not in MISSING and values and all(map(_is_value, values)):
            return True
    pair = vocabulary.paired_ends(first)
    if vocabulary.sound_like_headers(first) or (pair and not _named_alike(pair, body)):
        return True
    return options["skip"] is None and _is_stranger(sheet, first, body, bool(options["columns"]))


def _comes_again(sheet: Sheet, first: Row) -> bool:
    """Tell whether a name in the first row is a node further down, which no header is."""
    names = [name for name in first if name and not vocabulary.sound_like_headers([name])]
    below = [chunk for column in sheet.cells[1:].columns for chunk in column.chunks]
    cells = pc.utf8_trim_whitespace(pa.chunked_array(below, TEXT))
    return bool(pc.any(pc.is_in(cells, pa.array(names, TEXT))).as_py())


def _named_alike(pair: tuple[str, str], body: Sequence[Row]) -> bool:
    """Tell whether the pair is named like the cells below it, as `n1,n2` above `n3,n4` is."""

    def stem(name: str) -> str:
        return re.sub(r"\d+$|.$", "", header_key(name), count=1)

    stems = {stem(cell) for row in body for cell in row if not is_number(cell)}
    return stem(pair[0]) in stems


def _is_stranger(sheet: Sheet, first: Row, body: Sequence[Row], told: bool) -> bool:
    """Tell whether a first row whose words never recur is a header, or raise a question."""
    uses = Counter(cell for row in body for cell in row if cell)
    others_alone = any(all(uses[cell] <= 1 for cell in row) for row in body)
    # With a third column and no options, a row that is taken for an edge would be refused anyway.
    enough = len(body) >= (20 if told or len(first) == 2 else 3)
    unlike = (
        len(body) >= 3
        and sum(_stands_out(*each) for each in zip(first, zip(*body, strict=True), strict=True)) > 1
    )
    rare = (unlike or (enough and not others_alone)) and not re.search(r"\d", "".join(first))
    shown, line = f"{', '.join(first)!r:.60}", 1 if sheet.lines is None else int(sheet.lines[0])
    if rare and len(first) > 2:
        sheet.note(f"{shown} was read as a header. If it is an edge, add --skip {line - 1}.")
        return True
    if rare and not told and len(first) == 2:
        names, below = sheet.cells.column_names, replace(sheet, cells=sheet.cells[1:])
        readings = [
            replace(ends_reading(below, {"skip": line}, *names), sample="if it is a header"),
            replace(
                ends_reading(sheet, {"columns": "source,target"}, *names), sample="if it is an edge"
            ),
        ]
        raise ask(sheet, f"cannot tell whether {shown} is a header or an edge.", readings, "")
    sheet.note(f"{shown} was read as an edge. If it is a header, add --skip {line}.")
    return False


def _stands_out(name: str, cells: Row) -> bool:
    """Tell whether a name is unlike all cells below it, in lacking their capital or their digit."""
    tests = (lambda cell: cell[0].isupper(), lambda cell: any(map(str.isdigit, cell)))
    below = [cell for cell in cells if cell]
    return bool(name and below) and any(all(map(has, below)) and not has(name) for has in tests)
