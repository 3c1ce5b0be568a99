"""Make sense of a grid of text, from a delimited file or a workbook."""

import re

import numpy as np

from ...model.parameters import Params
from ..files import File
from ..sheet import Context, Sheet
from ..values.cells import distinct, head_rows, numpy, pc
from .columns.cytoscape import split_edge_names
from .columns.headerless import EXTENDED, guess_columns
from .columns.roles import named_columns
from .delimited import read_cells
from .header import take_header
from .margins import has_equal_margins
from .matrix import take_matrix
from .node_tables import add_name_files, is_node_table


def read_delimited(file: File, context: Context) -> Sheet:
    may_be_matrix = context.options["format"] in (None, "matrix") and not _told(context.options)
    return interpret(read_cells(file, context, may_be_matrix), file, context)


def _told(options: Params) -> bool:
    """Tell whether the options say where the edges are."""
    return bool(
        options["columns"] or named_columns(options).keys() & {"source", "members", "member"}
    )


def interpret(sheet: Sheet, file: File, context: Context) -> Sheet:
    """Read the grid as a matrix, a table with a header, or bare columns."""
    options = context.options
    drop_trailing_columns(sheet)
    told = _told(options)
    if not told and not _lists_nodes(sheet, options["format"]) and take_matrix(sheet, options):
        return sheet
    if not take_header(sheet, options):
        _drop_size_line(sheet)
        if not told:
            name_by_roles(sheet, guess_columns(sheet, file.path.name, options["format"]))
    elif not told:
        split_edge_names(sheet)
    if sheet.format == "extended":
        note_crossings(sheet)
    if file.suffix == ".edges" or sheet.format in ("multiplex", "extended"):
        add_name_files(sheet, file, context)
    return sheet


def _lists_nodes(sheet: Sheet, told_format: str | None) -> bool:
    """Tell whether this is a table of nodes, and not a matrix that has `id` in its corner."""
    return (
        told_format != "matrix"
        and is_node_table(head_rows(sheet, 1)[0])
        and not has_equal_margins(sheet)
    )


def name_by_roles(sheet: Sheet, roles: list[str]) -> None:
    for role, column in zip(roles, sheet.cells.column_names, strict=False):
        sheet.roles.setdefault(role, []).append(column)


def drop_trailing_columns(sheet: Sheet) -> None:
    """Drop the empty columns that separators at the ends of lines make."""
    if not sheet.cells.num_rows:
        raise sheet.error("there are no rows.")
    width = sheet.cells.num_columns
    while width > 1 and not (sheet.cells.column(width - 1)[0].as_py() or "").strip():
        if pc.any(pc.match_substring_regex(sheet.cells.column(width - 1), r"\S")).as_py():
            break
        width -= 1
    sheet.cells = sheet.cells.select(range(width))


def _drop_size_line(sheet: Sheet) -> None:
    """Drop a first line that gives the numbers of nodes and edges, as many benchmarks' files do."""
    first = [cell for cell in head_rows(sheet, 1)[0] if cell]
    edges = sheet.cells.num_rows - 1
    if edges < 10 or len(first) not in (2, 3) or first[-1] != str(edges):
        return
    ids = {
        name for column in sheet.cells[1:].columns[:2] for name in distinct(column)[1].to_pylist()
    }
    if all(re.fullmatch("[0-9]{1,18}", name) for name in ids):
        largest = max(map(int, ids))
        sizes = {str(size) for size in (len(ids), largest, largest + 1)}
        if first[0] in sizes and (first[-1] not in ids or first[0] not in ids or len(first) == 3):
            sheet.pass_over([" ".join(first)])
            sheet.keep(slice(1, None))


def note_crossings(sheet: Sheet) -> None:
    if sheet.cells.num_columns < len(EXTENDED) - 1:
        raise sheet.error("an extended edge list has the columns node, layer, node, layer, weight.")
    u, one, v, other = sheet.cells.columns[:4]
    crossing = pc.and_(pc.not_equal(one, other), pc.not_equal(u, v)).fill_null(False)
    if count := np.count_nonzero(numpy(crossing)):
        sheet.note(f"{count:,} rows join two layers. Their edges lie in both.")
