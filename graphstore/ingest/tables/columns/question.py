"""Build the error that asks the user how to read a table whose columns are ambiguous.

It offers a few readings. Each is a set of ingest options, with a preview of the graph or a remark.
"""

import shlex
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyarrow as pa

from ....model.errors import DensegraphError
from ....model.parameters import Params
from ....model.question import ColumnsQuestion
from ....model.wording import counted
from ...sheet import Array, Roles, Sheet
from ...values.cells import TEXT, Lists, as_text, distinct, numpy, offsets_of, pc, run_starts, runs
from ...values.lists import read_lists

_SHOWN_ROWS, _SHOWN_EDGES, _SHOWN_LETTERS = 10, 3, 200
_COUNTED_PAIRS = 5_000_000


@dataclass(frozen=True)
class Reading:
    options: Params
    sample: str  # its first edges, or a remark on when it applies or what it does
    nodes: int | None = None
    edges: int | None = None

    def __str__(self) -> str:
        sizes = ""
        if self.nodes is not None and self.edges is not None:
            sizes = f"{counted(self.nodes, 'node')}, {counted(self.edges, 'edge')}: "
        return f"  {flags(self.options)}\n      {sizes}{self.sample}"


def flags(options: Params) -> str:
    """Write options as they are typed."""
    return " ".join(
        f"--{name.replace('_', '-')}" + ("" if value is True else f" {shlex.quote(str(value))}")
        for name, value in options.items()
    )


def ask(sheet: Sheet, problem: str, readings: Sequence[Reading], cure: str) -> ColumnsQuestion:
    """Return the error that asks how to read a table. `cure` is advice for when no reading fits."""
    lines = [f"{sheet.origin}: {problem} {cure}"]
    if readings:
        offer = "Add one of these, the likeliest first:" if readings[1:] else "Most likely, add:"
        lines = [f"{sheet.origin}: {problem} {offer}", *map(str, readings), cure]
    listed = [vars(reading) | {"flags": flags(reading.options)} for reading in readings]
    table = describe(sheet, {}) | {"question": problem, "readings": listed}
    return ColumnsQuestion("\n".join(filter(None, lines)), table)


def describe(sheet: Sheet, roles: Roles) -> dict[str, Any]:
    """Return a table's columns, first rows and roles, as JSON."""
    rows = [[cell[:_SHOWN_LETTERS] for cell in row] for row in text_rows(sheet, _SHOWN_ROWS)]
    table = {"input": sheet.origin, "columns": sheet.cells.column_names, "rows": rows}
    table["sheet"] = sheet.details.get("sheet")
    return table | {"roles": roles, "question": None, "readings": []}


def text_rows(sheet: Sheet, count: int, last: int | None = None) -> list[list[str]]:
    """Return the first rows of a table of any types, up to the column with the index `last`."""

    def texts(column: pa.ChunkedArray) -> list[str]:
        try:
            values = as_text(column).to_pylist()
        except DensegraphError:  # lists, objects or bytes
            values = column.to_pylist()
        return ["" if value is None else str(value).strip() for value in values]

    columns = sheet.cells[:count].columns[: None if last is None else last + 1]
    return [list(row) for row in zip(*map(texts, columns), strict=True)]


def ends_reading(sheet: Sheet, options: Params, source: str, *targets: str) -> Reading:
    """Preview the graph with an edge from each row's `source` cell to each of its `targets`."""
    columns = [distinct(sheet.cells[name]) for name in (source, *targets)]
    starts = offsets_of(np.array([len(names) for _, names in columns]))
    sources, *others = (codes + start for (codes, _), start in zip(columns, starts, strict=False))
    names = pa.concat_arrays([names.cast(TEXT) for _, names in columns])
    same, values = distinct(names)
    if options.get("two_mode"):
        same, values = np.arange(len(names)), names
    ends = np.repeat(sources, len(others)), np.column_stack(others).ravel()
    return _tried(options, values, same[ends[0]], same[ends[1]])


def members_reading(sheet: Sheet, column: str, separator: str | None) -> Reading:
    """Preview the graph in which the names listed in each cell of `column` form a clique."""
    options = {"members": column} | ({"member_separator": separator} if separator else {})
    try:
        members = read_lists(replace(sheet, notes=[]), column, separator, "--member-separator")
    except DensegraphError:
        members = Lists.none(0)
    members = members.without_repeats()
    following = np.arange(1, len(members.codes) + 1)
    partners = offsets_of(members.counts)[members.rows() + 1] - following
    if partners.sum() > _COUNTED_PAIRS:
        return Reading(options, "joins the names in each list")
    ends = np.repeat(members.codes, partners), members.codes[runs(following, partners)]
    return _tried(options, members.names, *ends)


def _tried(options: Params, names: pa.Array, sources: Array, targets: Array) -> Reading:
    named = numpy(pc.not_equal(names, ""))
    kept = (sources != targets) & named[sources] & named[targets]
    sources, targets = sources[kept].astype(np.int64), targets[kept].astype(np.int64)
    pairs = np.minimum(sources, targets) << 32 | np.maximum(sources, targets)
    top = dict.fromkeys(zip(sources[:100].tolist(), targets[:100].tolist(), strict=True))
    shown = [" – ".join(_short(names[end].as_py()) for end in pair) for pair in top]
    nodes = np.count_nonzero(np.bincount(np.concatenate([sources, targets])))
    edges = np.count_nonzero(run_starts(np.sort(pairs)))
    return Reading(options, "; ".join(shown[:_SHOWN_EDGES]), int(nodes), int(edges))


def _short(name: str) -> str:
    name = name if name.isprintable() else repr(name)[1:-1]
    return name if len(name) <= 24 else f"{name[:23]}…"
