"""`Sheet`, which every reader returns, and `Context`, which every reader is given."""

import os
import re
import shlex
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import pyarrow as pa

from ..db.sql import column, in_memory
from ..model.errors import DensegraphError
from ..model.parameters import Params
from . import limits
from .files import File
from .files.decoding import Text, check_line_lengths, decode
from .files.unpacking import open_files

Array = np.ndarray[Any, Any]
Roles = dict[str, list[str]]
UNNAMED = "(unnamed)"
SIDES = ("left:", "right:")


@dataclass
class Nodes:
    """What a file says of its nodes, by their ids. An attribute has one value or several."""

    names: dict[str, str] = field(default_factory=dict)
    attributes: dict[str, dict[str, list[str]]] = field(default_factory=dict)
    listed: set[str] = field(default_factory=set)  # also those with no name and no attribute

    def add(self, node: str, name: str | None, attributes: Mapping[str, str | list[str]]) -> None:
        """List a node. An attribute's values replace those that it had."""
        self.listed.add(node := node.strip())
        if name and name.strip():
            self.names[node] = name.strip()
        for key, given in attributes.items():
            values = map(str.strip, [given] if isinstance(given, str) else given)
            if filled := list(filter(None, values)):
                self.attributes.setdefault(node, {})[key] = filled

    def in_lower_case(self) -> "Nodes":
        lowered = Nodes()
        for node in sorted(self.listed | self.names.keys() | self.attributes.keys()):
            name = self.names.get(node, "").lower()
            lowered.add(node.lower(), name, self.attributes.get(node, {}))
        return lowered

    def update(self, other: "Nodes") -> None:
        self.names |= other.names
        self.listed |= other.listed
        for node, attributes in other.attributes.items():
            self.add(node, None, attributes)


@dataclass
class Sheet:
    """One input as a table, with everything else that its reader found out."""

    origin: str
    cells: pa.Table = field(default_factory=lambda: pa.table({}))
    lines: Array | None = None  # where each row starts in the file

    # How the input is written.
    format: str | None = None
    separator: str | None = None  # between the columns of delimited text
    padded: bool = False  # whether a null stands for a cell that a short row lacks
    comments: list[str] = field(default_factory=list)  # those above the table
    known_export: str | None = None  # its provider, if known_exports.toml has its layout
    is_export: bool = False  # one of ours, whose further columns give weights by layer and label
    table: str | None = None  # its name in --query
    query_tables: dict[str, str] | None = None  # for a query's rows: the origin of each table
    node_sheet: str | None = None  # another sheet of the same workbook, which lists the nodes

    # What its rows mean.
    roles: Roles = field(default_factory=dict)  # what the format fixes; headers give the rest
    defaults: Params = field(default_factory=dict)  # options that hold unless the user gave them
    id_columns: dict[str, str] = field(default_factory=dict)  # by role: the column with its ids
    caption: str | None = None  # the column that describes a row, if none has the role `text`
    sides: tuple[str, str] | None = None  # prefixes, where sources and targets are numbered apart
    halved: Array | None = None  # marks the rows that also stand for their mirror entries
    nodes: Nodes = field(default_factory=Nodes)
    node_count: int | None = None  # where the file says it: those with no edge count too
    objects: dict[str, Any] | None = None  # from Python: the nodes that are not text, by their ids
    layer_names: dict[str, str] = field(default_factory=dict)
    spellings: dict[str, str] = field(default_factory=dict)  # of the labels that are stemmed words

    # What the summary reports.
    details: dict[str, Any] = field(default_factory=dict)  # only shown, never acted on
    skipped: Counter[str] = field(default_factory=Counter)
    other_lines: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)

    def how_read(self) -> dict[str, Any]:
        """Return what the summary says of this input, apart from its rows and columns."""
        facts = {
            "separator": self.separator,
            "format": self.format,
            "export": self.known_export,
            "tables": self.query_tables,
        }
        known = {key: fact for key, fact in facts.items() if fact is not None}
        return {"input": self.origin, **self.details, **known}

    def place(self, row: int) -> str:
        return f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"

    def error(self, problem: str, row: int | None = None) -> DensegraphError:
        where = self.origin if row is None else f"{self.origin}, {self.place(row)}"
        return DensegraphError(f"{where}: {problem}")

    def error_on_line(self, line: int, problem: str) -> DensegraphError:
        return DensegraphError(f"{self.origin}, line {line}: {problem}")

    def note(self, remark: str) -> None:
        self.notes.append(f"{self.origin}: {remark}")

    def declare_direction(self, of_edges: Iterable[bool]) -> None:
        """Take from the file which of its edges are directed. Direction is kept if all are."""
        if len(kinds := set(of_edges)) > 1:
            self.note("only some edges are directed, so no direction is kept. Add --directed.")
        elif kinds == {True}:
            self.defaults["directed"] = True

    def query_option(self, select: str = "*", where: str | None = None, join: str = "") -> str:
        """Return a `--query` option on this sheet, for a message to suggest."""
        parts = ["SELECT", select, "FROM", sql_name(self.table or "input"), join]
        return query_option(" ".join(filter(None, [*parts, where and f"WHERE {where}"])))

    def pass_over(self, titles: Sequence[str]) -> None:
        """Count the title lines above a table as skipped, and add a note."""
        self.other_lines["title"] += len(titles)
        if titles:
            self.note(f"what stands above the table was passed over, from {titles[0]!r:.60}.")

    def is_plain(self, name: str) -> bool:
        """Does this column hold single values, and not lists or objects?"""
        return not pa.types.is_nested(self.cells[name].type)

    def plain_columns(self) -> list[str]:
        return [name for name in self.cells.column_names if self.is_plain(name)]

    def keep(self, rows: Array | slice) -> None:
        """Keep only these rows: a slice, or a mask."""
        self.lines = None if self.lines is None else self.lines[rows]
        self.halved = None if self.halved is None else self.halved[rows]
        self.cells = self.cells[rows] if isinstance(rows, slice) else self.cells.filter(rows)

    def name_columns(self, names: Iterable[str]) -> None:
        """Name the columns. One whose name is taken gets its number too."""
        unique: dict[str, None] = {}
        for number, given in enumerate(names, 1):
            name = given.strip() or UNNAMED
            while name in unique:
                name = f"{name} ({number})"
            unique[name] = None
        self.cells = self.cells.rename_columns(list(unique))

    def fill(self, rows: Sequence[Mapping[str, Any]], lines: Sequence[int] | None = None) -> None:
        """Set the cells from rows parsed one by one. A value is text, or a list of text."""
        names = dict.fromkeys(name for row in rows for name in row)
        if not rows:
            raise self.error("there are no edges, so the graph would be empty.")
        if len(names) > limits.COLUMNS or len(names) * len(rows) > limits.CELLS:
            raise self.error(f"{len(names):,} different fields are over the limit for its size.")
        self.cells = pa.table({name: _column([row.get(name) for row in rows]) for name in names})
        self.lines = None if lines is None else np.array(lines)

    def fill_edges(
        self, rows: Sequence[Mapping[str, Any]], lines: Sequence[int] | None = None
    ) -> None:
        """Set the cells from rows with a `source` and a `target`, and give those their roles."""
        self.fill(rows, lines)
        self.roles |= {"source": ["source"], "target": ["target"]}


def query_option(sql: str) -> str:
    """Quote for a shell in the way that leaves the query easiest to read."""
    if "'" in sql and not re.search(r"[$`\\!]", sql):
        return '--query "{}"'.format(sql.replace('"', r"\""))
    return f"--query {shlex.quote(sql)}"


def sql_name(name: str) -> str:
    if re.fullmatch("[A-Za-z_][A-Za-z_0-9]*", name) and name.lower() not in _keywords():
        return name
    return '"{}"'.format(name.replace('"', '""'))


def sql_text(value: str) -> str:
    return "'{}'".format(value.replace("'", "''"))


@cache
def _keywords() -> frozenset[str]:
    query = "SELECT keyword_name FROM duckdb_keywords() WHERE keyword_category <> 'unreserved'"
    with in_memory() as db:
        return frozenset(column(db, query))


@lru_cache(maxsize=50_000)
def header_key(header: str) -> str:
    """Normalize a header for comparison: `:START_ID(User)` and ` Start id` are both `startid`."""
    untyped = re.sub(r"(?<=\w):(int|long|float|double|string|date|datetime)(\[\])?$", "", header)
    bare = re.sub(r"^.*:(?=(START_ID|END_ID|TYPE)\b)|(?<=ID)\(.*\)", "", untyped[:200])
    bare = f"{bare}id" if bare.lower() in ("_start", "_end") else bare  # Neo4j's export
    return re.sub(r"[\W_]+", "", bare).casefold()


def _column(values: list[Any]) -> pa.Array:
    if not any(isinstance(value, list) for value in values):
        return pa.array(values, pa.string())
    lists = [[value] if isinstance(value, str) else value for value in values]
    return pa.array(lists, pa.list_(pa.string()))


@dataclass
class Context:
    """The options of one ingest, and the other files that a reader may look at."""

    options: Params
    given: dict[PurePath, File] = field(default_factory=dict)
    follow_paths: bool = True
    companions: set[PurePath] = field(default_factory=set)  # read as a part of another file

    def open_text(self, file: File) -> tuple[Sheet, Text]:
        """Decode a file, and start its sheet."""
        text = decode(file, self.options["encoding"])
        return Sheet(file.name, details={"encoding": text.encoding}, notes=[*text.notes]), text

    def open_lines(self, file: File, comment: str) -> tuple[Sheet, list[tuple[int, str]]]:
        """Start a file's sheet, and return its numbered lines but for empty ones and comments."""
        sheet, text = self.open_text(file)
        check_line_lengths(text, file.name)
        is_comment, lines = re.compile(comment).match, []
        for number, raw in enumerate(text.utf8.decode().removesuffix("\n").split("\n"), 1):
            line = raw.strip()
            if number <= (self.options["skip"] or 0):
                sheet.other_lines["skip"] += 1
            elif not line or is_comment(line):
                sheet.other_lines["comment" if line else "empty"] += 1
            else:
                lines.append((number, line))
        return sheet, lines

    def companion(self, file: File, relative: str) -> File | None:
        """Find a file that belongs with this one: among those given, else on the disk."""
        path = PurePath(os.path.normpath(file.path.parent / relative))
        found = self.given.get(path)
        if found is None and self.follow_paths:
            on_disk = filter(os.path.isfile, (Path(path), Path(f"{path}.gz")))
            found = next((open_files(each)[0] for each in on_disk), None)
        if found:
            self.companions.add(path)
        return found
