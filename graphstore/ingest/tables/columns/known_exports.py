"""Recognize the tables that well-known programs write, as listed in `known_exports.toml`."""

import re
import tomllib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ....model.parameters import Params
from ...sheet import Roles, Sheet, header_key
from ...values.cells import MISSING, as_text, numpy, pc
from .question import flags, text_rows
from .vocabulary import ENDS, ROLES

_COMPARED_ROWS = 50

Row = Sequence[str]


@dataclass(frozen=True)
class Export:
    name: str
    headers: frozenset[str]  # the keys of those that it must have
    cells: dict[int, str]  # how the cells start, by the index of their column
    roles: dict[str, str]
    ids: dict[str, str]  # by role: the header of the ids that go with its names
    missing: str | None
    negative: str | None
    refusal: str | None
    defaults: Params

    def has_cells(self, rows: Sequence[Row]) -> bool:
        if any(len(row) <= max(self.cells, default=-1) for row in rows):
            return False
        for index, pattern in self.cells.items():
            cells = [row[index] for row in rows if row[index].lower() not in MISSING]
            if pattern and 2 * sum(bool(re.match(pattern, cell)) for cell in cells) <= len(cells):
                return False
        return True


@cache
def exports() -> list[Export]:
    text = Path(__file__).with_suffix(".toml").read_text("utf-8")
    return [_export(**line) for line in tomllib.loads(text)["exports"]]


def _export(
    name: str,
    has: Sequence[str] = (),
    cells: dict[str, str] | None = None,
    ids: dict[str, str] | None = None,
    missing: str | None = None,
    negative: str | None = None,
    refusal: str | None = None,
    **options: str,
) -> Export:
    roles = {role: options.pop(role) for role in ROLES if role in options}
    ends = [roles[role] for role in ENDS if role in roles and not roles[role].isdigit()]
    patterns = {int(number) - 1: pattern for number, pattern in (cells or {}).items()}
    headers = frozenset(map(header_key, [*has, *ends]))
    return Export(name, headers, patterns, roles, ids or {}, missing, negative, refusal, options)


def is_export_header(row: Row) -> bool:
    keys = set(map(header_key, row))
    return any(export.headers and export.headers <= keys for export in exports())


def are_export_rows(rows: Sequence[Row]) -> bool:
    """Tell whether these are data of an export that needs no header."""
    return any(not export.headers and export.has_cells(rows) for export in exports())


def take_export(sheet: Sheet, chosen: Roles, options: Params) -> None:
    """Give the sheet the roles and defaults of its export, unless the user chose other ends."""
    if sheet.roles or not (export := _export_of(sheet)):
        return
    if export.refusal:
        raise sheet.error(f"this is the layout of {export.name}, in which {export.refusal}")
    names = sheet.cells.column_names
    columns = {header_key(name): name for name in reversed(names)}
    columns |= {str(number): name for number, name in enumerate(names, 1)}
    keys = {role: header_key(header) for role, header in export.roles.items()}
    roles = {role: [columns[key]] for role, key in keys.items() if key and key in columns}
    told = [role for role in ENDS if role in chosen]
    if told and "time" in roles:
        sheet.roles = {"time": roles["time"]}
    if any(chosen[role] != roles.get(role) for role in told):
        return
    for role in (role for role, header in export.roles.items() if header == "_"):
        roles[role] = chosen.setdefault(role, [])
    found = {role: columns.get(header_key(header)) for role, header in export.ids.items()}
    sheet.id_columns = {role: column for role, column in found.items() if column}
    if negative := columns.get(header_key(export.negative or "")) if export.negative else None:
        says = pc.utf8_lower(pc.utf8_trim_whitespace(as_text(sheet.cells[negative]).fill_null("")))
        is_negative = numpy(pc.equal(says, "true"))
        sheet.skipped += Counter({"negative result": int(is_negative.sum())})
        sheet.keep(~is_negative)
    sheet.known_export = export.name
    sheet.defaults |= {key: each for key, each in export.defaults.items() if not options[key]}
    if not told:
        sheet.roles = roles
    for end in (*roles.get("source", []), *roles.get("target", [])):
        if export.missing and sheet.is_plain(end):
            cells = as_text(sheet.cells[end])
            blanked = pc.if_else(pc.equal(cells, export.missing), "", cells)
            sheet.cells = sheet.cells.set_column(names.index(end), end, blanked)
    _say(sheet, export, {role: roles[role][0] for role in ENDS if role in roles})


def _export_of(sheet: Sheet) -> Export | None:
    keys = set(map(header_key, sheet.cells.column_names))
    if keys >= {"source", "target"}:  # it has been converted to an edge list already
        return None
    for export in exports():
        if export.headers <= keys and sheet.cells.num_columns > max(export.cells, default=-1):
            rows = text_rows(sheet, _COMPARED_ROWS, max(export.cells)) if export.cells else []
            if export.has_cells(rows):
                return export
    return None


def _say(sheet: Sheet, export: Export, ends: Params) -> None:
    shown = {key: each for key, each in sheet.defaults.items() if "separator" not in key}
    remark = f"this is the layout of {export.name}, so it was read with {flags(ends | shown)}."
    if "merge" in shown:
        remark += " A link that is listed in both directions weighs its score once."
    sheet.note(remark)
