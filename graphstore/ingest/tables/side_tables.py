"""Among the tables of an archive or a folder, tell the tables of edges from the others."""

import os
from collections.abc import Sequence
from itertools import permutations
from typing import Any

from ...db.disk.paths import with_home_folder
from ...model.errors import DensegraphError
from ...model.parameters import Params
from ...model.question import ColumnsQuestion
from ...model.wording import listed
from ..sheet import Roles, Sheet, sql_name
from .columns import vocabulary
from .columns.profiles import Profiles
from .columns.roles import choose_roles, named_columns, names_the_ends

_COMPARED = 10


def choose_tables(
    sheets: dict[str, Sheet], options: Params, sources: Sequence[Any]
) -> dict[str, Roles]:
    """Choose the roles of each table. Pass over one with no ends, where others surely have them."""
    chosen: dict[str, Roles] = {}
    faults: dict[str, DensegraphError] = {}
    for name, sheet in sheets.items():
        try:
            chosen[name] = choose_roles(sheet, options)
        except DensegraphError as error:
            if not isinstance(error, ColumnsQuestion) and not _lacks_the_ends(sheet, options):
                raise _with_join(error, list(sheets.values())) from None
            faults[name] = error
    if not faults:
        return chosen
    sure = {name: roles for name, roles in chosen.items() if _is_sure(sheets[name], roles, options)}
    edges = [sheets[name] for name in sure]
    others = {name: sheet for name, sheet in sheets.items() if name not in sure}
    for name, sheet in others.items():
        if not _comes_along(sheet, edges, options, sources):
            raise _with_join(faults.get(name) or next(iter(faults.values())), list(sheets.values()))
    names = listed([sheet.origin for sheet in others.values()])
    edges[0].notes.insert(0, f"No ends were found in {names}, so only the rest was read.")
    if (top := next(iter(sheets.values()))) is not edges[0]:  # it has the notes on the other files
        edges[0].notes += [note for note in top.notes if not note.startswith(top.origin)]
    return sure


def _comes_along(sheet: Sheet, edges: list[Sheet], options: Params, sources: Sequence[Any]) -> bool:
    """Tell whether a table may be skipped: not given by name, unlike the edges, not far larger."""
    paths = [with_home_folder(each) for each in sources if isinstance(each, str | os.PathLike)]
    inside = sheet.origin.startswith(tuple(f"{path}{os.sep}" for path in paths))
    alike = any(sheet.cells.column_names == each.cells.column_names for each in edges)
    larger = sheet.cells.num_rows > 2 * sum(each.cells.num_rows for each in edges)
    return bool(edges) and inside and not alike and (_lacks_the_ends(sheet, options) or not larger)


def _with_join(error: DensegraphError, sheets: list[Sheet]) -> DensegraphError:
    """Add a suggested join to the error, if two different tables share a column that is a key."""
    for one, two in permutations([sheet for sheet in sheets[:_COMPARED] if sheet.table], 2):
        names = one.cells.column_names
        shared = [name for name in two.plain_columns() if name in names and not name.isdigit()]
        ids = (
            shared
            if len(shared) == 1
            else [each for each in shared if "id" in vocabulary.word_kinds(each)]
        )
        if len(ids) == 1 and Profiles(two)[ids[0]].is_key and names != two.cells.column_names:
            join = f"JOIN {sql_name(two.table or '')} USING ({sql_name(ids[0])})"
            error.args = (f"{error}\nTo read the tables as one, add {one.query_option(join=join)}",)
            break
    return error


def _lacks_the_ends(sheet: Sheet, options: Params) -> bool:
    told = not named_columns(options).keys().isdisjoint(vocabulary.ENDS)
    return told and not names_the_ends(sheet.cells.column_names, options)


def _is_sure(sheet: Sheet, roles: Roles, options: Params) -> bool:
    """Tell whether the ends are known from options, format or headers, and not merely guessed."""
    ends = [*roles.get("source", []), *roles.get("target", [])]
    if names_the_ends(sheet.cells.column_names, options):
        return True
    if any(map(str.isdigit, ends)):
        return bool(sheet.known_export) or sheet.format not in ("csv", "excel")
    return bool(sheet.roles or vocabulary.end_pairs(ends))
