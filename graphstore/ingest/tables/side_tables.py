"""Among the tables of an archive or a folder, tell the edges from those that only come along."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ...model.errors import DensegraphError
from ...model.parameters import Params
from ...model.question import ColumnsQuestion
from ...model.wording import listed
from ..sheet import Roles, Sheet
from .columns import vocabulary
from .columns.roles import choose_roles, named_columns, names_the_ends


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
                raise
            faults[name] = error
    if not faults:
        return chosen
    sure = {name: roles for name, roles in chosen.items() if _is_sure(sheets[name], roles, options)}
    layouts = [sheets[name].cells.column_names for name in sure]
    packs = tuple(
        f"{Path(each).expanduser()}{os.sep}"
        for each in sources
        if isinstance(each, str | os.PathLike)
    )
    others = {name: sheet for name, sheet in sheets.items() if name not in sure}
    for name, sheet in others.items():
        # One that was asked for by name, or is laid out as the edges are, is meant as a layer.
        if not sure or not sheet.origin.startswith(packs) or sheet.cells.column_names in layouts:
            raise faults.get(name) or next(iter(faults.values()))
    first = sheets[next(iter(sure))]
    names = listed([sheet.origin for sheet in others.values()])
    first.notes.insert(0, f"No ends were found in {names}, so only the rest was read.")
    if (top := next(iter(sheets.values()))) is not first:  # it has the notes on the other files
        first.notes += [note for note in top.notes if not note.startswith(top.origin)]
    return sure


def _lacks_the_ends(sheet: Sheet, options: Params) -> bool:
    told = not named_columns(options).keys().isdisjoint(vocabulary.ENDS)
    return told and not names_the_ends(sheet.cells.column_names, options)


def _is_sure(sheet: Sheet, roles: Roles, options: Params) -> bool:
    """Ends that are merely the two columns left are not."""
    ends = [*roles.get("source", []), *roles.get("target", [])]
    told = names_the_ends(sheet.cells.column_names, options)
    return bool(told or sheet.roles or vocabulary.end_pairs(ends))
