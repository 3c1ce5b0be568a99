"""Show a table as an ingest would read it, or the question that an ingest would ask of it."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..model.parameters import parse_params, with_defaults
from ..model.question import ColumnsQuestion
from .inputs import read_sheets
from .options import OPTIONS
from .tables.columns.question import describe
from .tables.side_tables import choose_tables


def preview_table(
    path: str | os.PathLike[str],
    options: Mapping[str, Any] | None = None,
    follow_paths: bool = False,
) -> dict[str, Any]:
    """Return the `input`, `columns`, first `rows` and `roles` of a file's first table of edges.

    Where the roles are in doubt, they are empty, `question` says why, and `readings` has the
    likeliest answers: each with its `options`, their `flags`, `nodes`, `edges` and a `sample`.
    """
    params = with_defaults(OPTIONS, parse_params(OPTIONS, options or {}, "ingest"))
    try:
        sheets, _ = read_sheets([path], params, follow_paths)
        name, roles = next(iter(choose_tables(sheets, params, [path]).items()))
    except ColumnsQuestion as question:
        return question.table
    return describe(sheets[name], roles)


def sheet_names(path: Path) -> list[str]:
    """List a workbook's sheets, even if none can be read as edges. Other files have none."""
    from python_calamine import CalamineError, CalamineWorkbook

    with suppress(CalamineError, OSError, ValueError):
        if path.suffix.lower() in (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"):
            return CalamineWorkbook.from_path(path).sheet_names
    return []
