"""muxViz config files: a line `edges;layer;layout` for each layer, or one for an extended list."""

import re

import numpy as np
import pyarrow as pa

from ..files import File
from ..sheet import Context, Sheet
from ..tables.columns.headerless import EXTENDED
from ..tables.delimited import read_cells
from ..tables.grid import drop_trailing_columns, name_by_roles, note_crossings
from ..tables.header import take_header
from ..tables.node_tables import plain_context, read_name_file
from ..values.cells import TEXT, check_cells
from ..values.weights import read_weights


def read_muxviz(file: File, context: Context) -> Sheet:
    sheet, lines = context.open_lines(file, comment="#")
    tables, layouts = [], {}
    for number, line in lines:
        edges, layer, layout = [part.strip() for part in f"{line};;".split(";")[:3]]
        found = _find(file, edges, context)
        if found is None:
            raise sheet.error_on_line(
                number,
                f"cannot find {edges!r:.100}. Put it beside this file, or zip them together. "
                "If this is a list of edges, add --format csv.",
            )
        part = _read_edges(found, context)
        if layout and layout not in layouts:
            layouts[layout] = _find(file, layout, context)
        sheet.notes += part.notes
        sheet.other_lines += part.other_lines
        if "layer" in part.roles and (names := _find(file, layer, context)):
            sheet.layer_names |= read_name_file(sheet, names, context).names
        tables.append(_uniform(part, layer or found.path.stem, context))
    for layout, found in layouts.items():
        if found:
            sheet.nodes.update(read_name_file(sheet, found, context))
        else:
            sheet.note(f"{layout} was not found, so nodes go by their numbers.")
    if not tables:
        raise sheet.error("there are no rows.")
    sheet.cells = pa.concat_tables(tables)
    return sheet


def _find(config: File, path: str, context: Context) -> File | None:
    """Find a file that the config names. Its path starts at muxViz's folder, which may be gone."""
    parts = re.split(r"[/\\]", path)
    shortened = ["/".join(parts[start:]) for start in range(len(parts))][-10:]
    from_above = ["../" * levels + "/".join(parts) for levels in (1, 2, 3)]
    found = (context.companion(config, each) for each in [*shortened, *from_above] if path)
    return next(filter(None, found), None)


def _read_edges(file: File, context: Context) -> Sheet:
    context = plain_context(context)
    part = read_cells(file, context)
    drop_trailing_columns(part)
    take_header(part, context.options | {"skip": 0})
    if part.cells.num_columns < 2:
        raise part.error("expected the columns node, node, weight.")
    extended = part.cells.num_columns > 3
    name_by_roles(part, EXTENDED if extended else ["source", "target", "weight"])
    check_cells(part, part.roles)
    if extended:
        note_crossings(part)
    return part


def _uniform(part: Sheet, layer: str, context: Context) -> pa.Table:
    """Give every layer's table the same columns."""
    rows = part.cells.num_rows
    layers = [part.cells[name].to_pylist() for name in part.roles.get("layer", [])]
    listed = list(zip(*layers, strict=True)) if layers else [[layer]] * rows
    weights = np.ones(rows)
    for name in part.roles.get("weight", []):
        weights = read_weights(part, name, context.options["decimal"])
    ends = {end: part.cells[part.roles[end][0]] for end in ("source", "target")}
    return pa.table(ends | {"layer": pa.array(listed, pa.list_(TEXT)), "weight": weights})
