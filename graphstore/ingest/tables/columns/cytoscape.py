"""Cytoscape's edge tables, which hold an edge's ends only in its name: `a (pp) b`."""

import re

import pyarrow as pa

from ...sheet import Sheet, header_key
from ...values.cells import TEXT, sample
from . import vocabulary

_NAME = re.compile(r"(.+?) \(([^()]+)\) (.+)")


def split_edge_names(sheet: Sheet) -> None:
    """Where a table has such names, add the columns `source`, `target` and `interaction`."""
    by_key = {header_key(name): name for name in sheet.cells.column_names}
    column = by_key.get("sharedname") or by_key.get("name")
    if not column or vocabulary.named_ends(sheet.cells.column_names):
        return
    if not (names := sample(sheet, column)) or not all(map(_NAME.fullmatch, names)):
        return
    given = by_key.get("sharedinteraction") or by_key.get("interaction")
    kinds = sheet.cells[given].to_pylist() if given else [None] * sheet.cells.num_rows
    cells = zip(sheet.cells[column].to_pylist(), kinds, strict=True)
    parts = [_parts(sheet, row, name or "", kind) for row, (name, kind) in enumerate(cells)]
    for name, values in zip(
        ("source", "interaction", "target"), zip(*parts, strict=True), strict=True
    ):
        if name not in by_key:
            sheet.cells = sheet.cells.append_column(name, pa.array(values, TEXT))
    sheet.note(f"the ends were taken from the column {column!r}, as Cytoscape writes it.")


def _parts(sheet: Sheet, row: int, name: str, kind: str | None) -> tuple[str, ...]:
    """Split `a (pp) b` in three. Try the known interaction first, since names may have brackets."""
    source, found, target = name.partition(f" ({kind}) ")
    if kind and found:
        return source, kind, target
    if (match := _NAME.fullmatch(name)) and ") " not in match[3]:
        return match.groups()
    raise sheet.error(f"cannot tell the ends in {name!r:.60}. Add columns source and target.", row)
