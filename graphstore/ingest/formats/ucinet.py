"""UCINET's DL: a header of phrases, then matrices, in full, by halves, or as lists."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from ..files import File
from ..sheet import Context, Sheet
from ..values.cells import MISSING, TEXT, is_number
from ..values.lists import NO_SEPARATOR
from ..values.names import renamed, unique_names
from .several_networks import Entries, fill_matrices

_WORD = re.compile(r""""([^"]*)"|'([^']*)'(?![^\s,])|([^\s,]+)""")
_PHRASE = re.compile(
    r"""(?ix) "[^"\n]*" | (?<![^\s,:]) (?:
        (?P<size>n[rcm]?) (?:\s*=\s*|\s+) (?P<number>[0-9]{1,15})\b
      | format (?:\s*[=:]\s*|[ \t]+) (?P<layout>\w+)
      | diag(?:onal)? [\s=:]+ (?P<diagonal>present|absent|yes|no)\b
      | (?:(?P<axis>row|col|column|matrix|level)[ \t]+)? lab(?:el)?s?
        (?:(?P<embedded>[\s:=]+embedded\b:?)|\s*:) )"""
)
_LAYOUTS = {
    "fullmatrix|full|fm": "full",
    "upperhalf|uh": "upper",
    "lowerhalf|lh": "lower",
    "(edgelist|el)[12]?": "edges",
    "(nodelist|nl)[12]?": "nodes",
    "(nodelist|nl)1b": "counted",
}

_Rows = list[tuple[int, list[str]]]


@dataclass
class _Axis:
    """The rows, the columns or the matrices. UCINET ignores the letter case of their labels."""

    size: int = 0
    labels: list[str] = field(default_factory=list)
    embedded: bool = False  # whether the data has labels, and not numbers
    numbers: dict[str, int] = field(default_factory=dict)

    def names(self) -> dict[str, str]:
        return {str(number): label for number, label in enumerate(self.labels, 1) if label}

    def number(self, word: str) -> int:
        """Return the number from 1 of what this word names."""
        if not self.embedded and re.fullmatch("[0-9]{1,15}", word):
            if not self.labels or 1 <= int(word) <= max(self.size, len(self.labels)):
                return int(word)
            raise ValueError(f"{word} has no label: they count from 1 to {len(self.labels):,}.")
        self.numbers = self.numbers or {name.upper(): n for n, name in enumerate(self.labels, 1)}
        if word.upper() not in self.numbers:
            if not self.embedded:
                raise ValueError(f"{word!r:.40} is no node. Does the header lack LABELS EMBEDDED?")
            self.labels.append(word)
            self.numbers[word.upper()] = len(self.labels)
        return self.numbers[word.upper()]


@dataclass
class _Header:
    rows: _Axis = field(default_factory=_Axis)
    columns: _Axis = field(default_factory=_Axis)
    matrices: _Axis = field(default_factory=lambda: _Axis(1))
    layout: str = "fullmatrix"
    has_diagonal: bool = True

    def share_labels(self) -> None:
        """Make the rows and the columns the same nodes."""
        self.rows.labels = self.rows.labels or self.columns.labels
        self.rows.embedded |= self.columns.embedded
        self.columns = self.rows


def read_dl(file: File, context: Context) -> Sheet:
    sheet, lines = context.open_lines(file, comment="(?!)")
    top, rows = _parts(sheet, lines)
    header = _header(sheet, top)
    layout = next((v for k, v in _LAYOUTS.items() if re.fullmatch(k, header.layout)), None)
    if layout is None:
        raise sheet.error(f"DL's format {header.layout:.40} cannot be read. Export a full matrix.")
    if layout in ("edges", "nodes", "counted"):
        one_mode = header.rows.size == header.columns.size and not header.layout.endswith("2")
        if one_mode:
            header.share_labels()
        matrices = _lists(sheet, header, layout, rows)
    else:
        matrices = _matrices(sheet, header, layout, rows)
        one_mode = _has_one_mode(sheet, header)
        if one_mode:
            matrices = _in_order_of_rows(header, matrices)
    numbers = [str(number) for number in range(1, len(matrices) + 1)]
    names = unique_names(numbers, header.matrices.names())
    fill_matrices(sheet, {names[n]: m for n, m in zip(numbers, matrices, strict=True)}, one_mode)
    _name_nodes(sheet, header, one_mode)
    return sheet


def _words(text: str) -> list[str]:
    return ["".join(groups) for groups in _WORD.findall(text)]


def _parts(sheet: Sheet, lines: list[tuple[int, str]]) -> tuple[str, _Rows]:
    """Return the text of the header, and the words of each line of data."""
    for index, (number, line) in enumerate(lines):
        if match := re.search(r'(?i)^data$|(?<![^\s,])data\s*:(?![^"]*"$)|^data\s*:', line):
            sheet.other_lines["header"] += index + 1
            top = [text for _, text in lines[:index]] + [line[: match.start()]]
            body = [(number, line[match.end() :]), *lines[index + 1 :]]
            return "\n".join(top), [(n, words) for n, text in body if (words := _words(text))]
    raise sheet.error("there is no line DATA:. If the data is in another file, put it here.")


def _header(sheet: Sheet, text: str) -> _Header:
    header = _Header()
    both = [header.rows, header.columns]
    by_size = {"n": both, "nr": both[:1], "nc": both[1:], "nm": [header.matrices]}
    by_axis = {"": both, "row": both[:1], "col": both[1:]}
    phrases = [match for match in _PHRASE.finditer(text) if match.lastgroup or match[0][0] != '"']
    for match, following in zip(phrases, [*phrases[1:], None], strict=False):
        if match["size"]:
            for axis in by_size[match["size"].lower()]:
                axis.size = int(match["number"])
        elif match["layout"]:
            header.layout = match["layout"].lower()
        elif match["diagonal"]:
            header.has_diagonal = match["diagonal"].lower() in ("present", "yes")
        else:
            listed = text[match.end() : following.start() if following else None]
            for axis in by_axis.get((match["axis"] or "")[:3].lower(), [header.matrices]):
                axis.embedded |= bool(match["embedded"])
                axis.labels = _labels(sheet, listed, axis.size) or axis.labels
    return header


def _labels(sheet: Sheet, text: str, size: int) -> list[str]:
    """Split the text into labels: at spaces or, if that gives too many, at line ends or commas."""
    words = _words(text)
    if len(words) <= size or not size:
        return words
    for marks in ("\n", "[\n,]"):
        labels = [label.strip(' \t,"') for label in re.split(marks, text) if label.strip()]
        if len(labels) == size:
            return labels
    raise sheet.error(f"{len(words):,} labels for {size:,} places. Quote those that have spaces.")


def _value(word: str) -> float:
    if word.lower() in MISSING:
        return np.nan
    if not is_number(word):
        raise ValueError(f"{word!r:.40} is not a number. Quote labels that have spaces.")
    value = float(word.replace("−", "-"))
    return value if abs(value) < 1e37 else np.nan  # UCINET's own mark for a missing value


def _lists(sheet: Sheet, header: _Header, layout: str, rows: _Rows) -> list[Entries]:
    """Read rows of `node node value`, or of a node and its neighbours. `!` ends a matrix."""
    matrices: list[list[tuple[int, int, float]]] = [[]]
    position = 0
    for line, words in rows:
        position += 1
        if words == ["!"]:
            matrices.append([])
            position = 0
            continue
        try:
            matrices[-1] += _listed(header, layout, words, position)
        except ValueError as error:
            raise sheet.error_on_line(line, str(error)) from None
    if len(matrices) > max(header.matrices.size, 1) and not matrices[-1]:
        matrices.pop()
    if len(matrices) != header.matrices.size:
        raise sheet.error(f"NM is {header.matrices.size}, but `!` parts {len(matrices)} matrices.")
    tables = (np.array(entries).reshape(-1, 3).T for entries in matrices)
    return [(us.astype(np.int64), vs.astype(np.int64), values) for us, vs, values in tables]


def _listed(
    header: _Header, layout: str, words: list[str], position: int
) -> list[tuple[int, int, float]]:
    first, *rest = words
    if layout == "counted" and first != str(len(rest)):
        raise ValueError(f"the row promises {first:.20} neighbours, but has {len(rest)}.")
    source = position if layout == "counted" else header.rows.number(first)
    if layout != "edges":
        return [(source, header.columns.number(word), 1.0) for word in rest]
    if len(rest) > 2:
        raise ValueError("expected two nodes and a value. Quote labels that have spaces.")
    value = _value(rest[1]) if rest[1:] else 1.0
    return [(source, header.columns.number(word), value) for word in rest[:1]]


def _matrices(sheet: Sheet, header: _Header, layout: str, rows: _Rows) -> list[Entries]:
    """Read full or triangular matrices by counting words, since a row may wrap over lines."""
    height, width = header.rows.size, header.columns.size
    words = [(line, word) for line, each in rows for word in each if word != "!"]
    shape = f"{header.matrices.size:,} × {height:,} × {width:,}"
    misfit = sheet.error(f"its {len(words):,} values do not fit the header's {shape}. Is it whole?")
    if not 0 < header.matrices.size * height * width <= 4 * len(words):
        raise misfit
    written = np.ones((height, width), bool)
    written = {"full": written, "upper": np.triu(written), "lower": np.tril(written)}[layout]
    if not header.has_diagonal and height == width:
        np.fill_diagonal(written, False)
    counts = written.sum(axis=1)
    size = counts.sum() + height * header.rows.embedded + width * header.columns.embedded
    if len(words) != size * header.matrices.size:
        raise misfit
    stream, matrices = iter(words), []
    for _ in range(header.matrices.size):
        values, top, side = [], _take(stream, width * header.columns.embedded), []
        for count in counts.tolist():
            side += _take(stream, header.rows.embedded)
            values += _values(sheet, islice(stream, count))
        for axis, labels in ((header.rows, side), (header.columns, top)):
            if matrices and labels and _keys(labels) != _keys(axis.labels):
                raise sheet.error("its matrices have different labels. Give each its own file.")
            axis.labels = labels or axis.labels
        filled = np.nan_to_num(values) != 0
        us, vs = np.nonzero(written)
        matrices.append((us[filled] + 1, vs[filled] + 1, np.array(values)[filled]))
    return matrices


def _take(stream: Iterator[tuple[int, str]], count: int) -> list[str]:
    return [word for _, word in islice(stream, count)]


def _values(sheet: Sheet, words: Iterator[tuple[int, str]]) -> Iterator[float]:
    for line, word in words:
        try:
            yield 0.0 if word == "0" else _value(word)
        except ValueError as error:
            raise sheet.error_on_line(line, str(error)) from None


def _keys(labels: list[str]) -> list[str]:
    return [label.upper() for label in labels]


def _has_one_mode(sheet: Sheet, header: _Header) -> bool:
    """Tell whether rows and columns are the same nodes: the matrix is square, and labels agree."""
    rows, columns = set(_keys(header.rows.labels)), set(_keys(header.columns.labels))
    if header.rows.size != header.columns.size:
        return False
    if rows and rows.isdisjoint(columns) and not all(map(str.isdigit, columns)):
        sheet.note("its rows and columns have different labels, and were read as different nodes.")
        return False
    return True


def _in_order_of_rows(header: _Header, matrices: list[Entries]) -> list[Entries]:
    rows, columns = _keys(header.rows.labels), _keys(header.columns.labels)
    header.share_labels()
    if not (sorted(rows) == sorted(columns) and len(set(rows)) == header.rows.size):
        return matrices
    numbers = {label: number for number, label in enumerate(rows, 1)}
    as_row = np.array([0, *map(numbers.get, columns)])
    return [(us, as_row[vs], values) for us, vs, values in matrices]


def _name_nodes(sheet: Sheet, header: _Header, one_mode: bool) -> None:
    axes = (header.rows, header.columns)
    sheet.node_count = sum(max(axis.size, len(axis.labels)) for axis in axes[one_mode:]) or None
    for axis in axes:
        if 0 < axis.size < len(axis.labels):
            sheet.note(
                f"it names {len(axis.labels):,} nodes, where its header says {axis.size:,}. "
                "Labels that have spaces need quotes."
            )
    sheet.defaults["target_separator"] = NO_SEPARATOR
    named = []
    for position, axis in enumerate(axes):
        numbers = sheet.cells.column(position).cast(TEXT)
        named.append(renamed(numbers, axis.names()))
        sheet.cells = sheet.cells.set_column(position, sheet.cells.field(position).name, named[-1])
    if set(named[0].to_pylist()).isdisjoint(named[1].to_pylist()):
        sheet.sides = None
