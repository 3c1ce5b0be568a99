"""Delimited text: find the separator and where the table starts, then split it."""

import io
import re
from collections import Counter
from itertools import islice

from ...model.parameters import Params
from ..files import File
from ..files.decoding import check_line_lengths
from ..sheet import Context, Sheet
from ..values.cells import HEAD_ROWS, is_number
from ..values.lists import SEPARATOR_NAMES
from .columns import vocabulary
from .header import TITLE_ROWS, find_start, is_named_header
from .splitting import PLAIN_COMMENT, SPACES, Dialect, split_line, split_text
from .triangle import fill_triangle, is_triangle

_SEPARATORS = ("\t", ";", ",", "|", SPACES)
_STAND_IN = "\x1f"  # for a separator that Arrow cannot take, such as ::

Lines = dict[int, str]  # by their numbers


def read_cells(file: File, context: Context, may_be_matrix: bool = False) -> Sheet:
    """Return a table of text whose header, if it has one, is still its first row."""
    sheet, decoded = context.open_text(file)
    check_line_lengths(decoded, file.name)
    options, text = context.options, decoded.utf8
    skip = options["skip"] or 0
    comments, head = _head(sheet, text, skip)
    separator = sheet.separator = _separator(head, options)
    if len(separator.encode()) > 1:
        text, separator = text.replace(separator.encode(), _STAND_IN.encode()), _STAND_IN
        comments, head = _head(sheet, text, skip)
    if may_be_matrix and is_triangle(head.values(), separator):
        lines = (
            line for line in text.decode().split("\n")[skip:] if not re.match(PLAIN_COMMENT, line)
        )
        if fill_triangle(sheet, lines, separator):
            return sheet
    first_line, dialect = _locate_table(head, comments, separator, options)
    sheet.comments = [comments[number] for number in sorted(comments) if number < first_line]
    titles = [head[number] for number in head if number < first_line and number not in comments]
    sheet.pass_over(titles)
    sheet.other_lines.update(skip=skip, comment=len(sheet.comments))
    sheet.other_lines["empty"] += first_line - 1 - sheet.other_lines.total()
    above = sum(map(len, islice(io.BytesIO(text), first_line - 1)))
    split_text(sheet, text[above:], first_line, dialect)
    return sheet


def _head(sheet: Sheet, text: bytes, skip: int) -> tuple[Lines, Lines]:
    """Return the plain comments and the other lines, from the top of the text."""
    comments: Lines = {}
    head: Lines = {}
    size = 0
    for number, raw in islice(enumerate(io.BytesIO(text), 1), skip, None):
        line = raw.decode().rstrip("\n")
        if re.match(PLAIN_COMMENT, line):
            comments[number] = line
        elif line.strip(' \t,;"'):
            head[number] = line
            size += len(line)
        if len(head) >= (HEAD_ROWS if size < 5000 else 2 * TITLE_ROWS if size < 1_000_000 else 5):
            break
    if not head:
        raise sheet.error("there are no rows after --skip." if skip else "there are no rows.")
    return comments, head


def _is_marked(text: str) -> bool:
    return text.lstrip(" ").startswith(("#", "%", "//"))


def _unmarked(head: Lines) -> list[str]:
    return [line for line in head.values() if not _is_marked(line)] or list(head.values())


def _separator(head: Lines, options: Params) -> str:
    if given := options["separator"]:
        return SEPARATOR_NAMES.get(given) or given
    lines = _unmarked(head)
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\t]*', lines[0]):  # Excel's own hint
        return declared[1]
    if options["members"] and lines[0].strip(' "').lower() == options["members"].lower():
        return _STAND_IN  # the one column is the lists
    shapes = {mark: _shape(lines, mark) for mark in _SEPARATORS}
    # One line of prose has a width too, so spaces must part more rows than anything else does.
    rivals = max(shapes[mark][0] for mark in _SEPARATORS[:-1])
    for mark, (rows, width) in shapes.items():
        tops = (split_line(line, mark) for line in islice(head.values(), TITLE_ROWS))
        fitting = [row for row in tops if mark != SPACES or len(row) == width]
        paired = mark == "\t" and any(map(vocabulary.paired_nodes, fitting))
        parts = rows > (rivals if mark == SPACES else 0)
        if parts and (paired or any(is_named_header(row, options) for row in fitting if row[1:])):
            return mark
    if all(line.count("::") == lines[0].count("::") > 1 for line in lines):
        return "::"
    return _likeliest(lines, shapes)


def _likeliest(lines: list[str], shapes: dict[str, tuple[int, int]]) -> str:
    """Choose the separator that gives the most rows one width. Space is last, as names hold it."""
    best = max(_SEPARATORS[:-1], key=lambda mark: shapes[mark][0])
    rows, spaced_rows = shapes[best][0], shapes[SPACES][0]
    if best == ";" and _shape([re.sub(r",[ \d]", "", line) for line in lines], ",") >= (rows, 3):
        return ","
    split_at_spaces = r"\s*(\d+ +\d+\s.*|\d+\t\d+ +[-\d.\s]+|\S+ +\S+ +-?\d+,\d+\s*)"
    if spaced_rows >= rows and all(re.fullmatch(split_at_spaces, line) for line in lines[-20:]):
        return SPACES
    holders = sum(best in line for line in lines)
    return best if 2 * holders > len(lines) or rows >= spaced_rows else SPACES


def _shape(lines: list[str], separator: str) -> tuple[int, int]:
    """Return how many lines have the commonest width of two or more, and that width."""
    widths = Counter(len(split_line(line, separator)) for line in lines)
    return max(((rows, width) for width, rows in widths.items() if width > 1), default=(0, 1))


def _locate_table(
    head: Lines, comments: Lines, separator: str, options: Params
) -> tuple[int, Dialect]:
    """Return the table's first line and its dialect. Add to `comments` the ones that turn up."""
    body = _unmarked(head)
    numbered = all(is_number(split_line(line, separator)[0]) for line in body[-20:][1:] or body)
    dialect = Dialect(separator, _shape(body, separator)[1], numbered)
    rows = {number: split_line(line, separator) for number, line in head.items()}
    if not all(map(_is_marked, body)):
        # If no cell of the table starts with #, % or //, lines above it that do are comments.
        top = next(number for number, line in head.items() if not _is_marked(line))
        tagged = any(any(map(_is_marked, row)) for number, row in rows.items() if number >= top)
        for number, line in head.items():
            heading = number < top and not tagged and not all(map(_is_marked, rows[number]))
            if dialect.is_comment(line) or (heading and _is_marked(line)):
                comments[number] = line
    numbers = [number for number in head if number not in comments]
    table = [rows[number] for number in numbers]
    start = find_start(table, options)
    lines = [head[number] for number in numbers[start:]]
    width = max(_shape(lines, separator)[1], len(table[start]))
    return numbers[start], Dialect(separator, width, numbered)
