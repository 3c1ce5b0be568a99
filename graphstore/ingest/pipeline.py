"""Read files and tables, choose their columns, make records, build the graph and summarize it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pyarrow as pa

from ..model.graph_tables import GraphTables
from ..model.parameters import Params, parse_params, with_defaults
from .build.appending import matched_to_stored
from .build.events import settled
from .build.graph import build_graph
from .build.records import Records, read_records
from .build.summary import Summary
from .exported import exported_folder, take_as_export, with_side_tables
from .inputs import read_node_file, read_sheets, read_side_table
from .options import OPTIONS
from .sheet import Context, Roles, Sheet
from .tables.columns.judging import note_placeholders, note_total_row
from .tables.columns.roles import UNUSED
from .tables.columns.vocabulary import NODE_ROLES
from .tables.identities import lower_names, name_by_ids
from .tables.node_joins import join_nodes
from .tables.node_tables import take_node_rows
from .tables.side_tables import choose_tables
from .values.cells import as_text, pc
from .values.names import look_alikes


def read_graph(
    sources: Sequence[Any],
    options: Mapping[str, Any],
    base: GraphTables | None = None,
    *,
    follow_paths: bool = True,
) -> tuple[GraphTables, dict[str, Any]]:
    """Read these sources as one graph, added to `base` if given, and say how they were read.

    Without `follow_paths`, nothing in or about a source can cause another file to be read.
    """
    given = parse_params(OPTIONS, options, "ingest")
    if folder := exported_folder(sources, alone=not (given or base)):
        graph, reading = read_graph([folder / "edges.parquet"], {})
        return with_side_tables(graph, folder), reading
    params = with_defaults(OPTIONS, given)
    params["adds_to_timed"] = bool(base and base.kind()["last_time"])
    sheets, node_tables = read_sheets(sources, params, follow_paths)
    for sheet in sheets.values():
        take_as_export(sheet)
    chosen = choose_tables(sheets, params, sources)
    edge_tables = [(sheets[name], roles) for name, roles in chosen.items()]
    name_by_ids(edge_tables, params)
    has_lasting_ids = any(sheet.id_columns for sheet, _ in edge_tables)
    if params["lowercase"]:
        lower_names(edge_tables, node_tables)
    join_nodes(node_tables, edge_tables, params)
    del edge_tables
    summary, parts, text_ids = Summary(), {}, False
    like_stored = {"directed": True} if base and base.directed else {}
    for name, roles in chosen.items():
        sheet = sheets.pop(name)  # its text is freed before the build
        take_node_rows(sheet, roles)
        note_total_row(sheet)
        summary.add_input(sheet, roles)
        text_ids |= _has_text_ids(sheet, roles)
        parts[name] = read_records(sheet, roles, params | sheet.defaults | like_stored | given)
        note_placeholders(sheet, roles, parts[name].nodes)
        summary.add_outcome(sheet, len(parts[name]))
        if "merge" in sheet.defaults and not (base or params["merge"]):
            params["merge"] = sheet.defaults["merge"]
        del sheet
    pa.default_memory_pool().release_unused()  # the build allocates through NumPy instead
    if base:
        parts = matched_to_stored(parts, base, bool(node_tables), has_lasting_ids, summary.notes)
    placed = [
        _placed(part, name, len(parts), params, base, summary) for name, part in parts.items()
    ]
    placed = settled(placed, base, given, summary.notes)
    graph, tally = build_graph(placed, params, base and _keeping_stand_ins(base, placed))
    for names in (graph.nodes["node"], graph.labels.counters["name"]):
        if alike := look_alikes(names):
            note = "Names are kept as given, so {!a} and {!a} differ.".format(*alike)
            is_case = alike[0].lower() == alike[1].lower()
            summary.notes.append(f"{note} To make them one, add --lowercase." if is_case else note)
    return replace(graph, text_ids=text_ids), summary.finish(tally, len(graph.nodes))


def read_uploaded_nodes(path: str) -> Sheet:
    """Read a file for the `nodes` option, without opening any other file that it names."""
    return read_node_file(path, Context(with_defaults(OPTIONS, {}), follow_paths=False))


def read_table(path: str | os.PathLike[str]) -> pa.Table:
    """Read a table with a header as trimmed text."""
    sheet = read_side_table(path, Context(with_defaults(OPTIONS, {})))
    plain = sheet.plain_columns()
    texts = (pc.utf8_trim_whitespace(as_text(sheet.cells[name]).fill_null("")) for name in plain)
    return pa.table([text.cast(pa.string()) for text in texts], names=plain)


def _has_text_ids(sheet: Sheet, roles: Roles) -> bool:
    """Tell whether an input that has types gave its nodes as text."""
    is_typed = sheet.objects is not None or sheet.format in ("parquet", "arrow", "duckdb")
    types = [str(sheet.cells[name].type) for role in NODE_ROLES for name in roles.get(role, [])]
    return is_typed and any("string" in each for each in types)


def _keeping_stand_ins(base: GraphTables, parts: list[Records]) -> GraphTables:
    """Copy stored labels that stand in for layers, or the reverse, so that new tags add to them."""
    if any(len(part.labels.lists.codes) for part in parts):
        base = replace(base, own_labels=base.labels)
    if any(len(part.layers.lists.codes) for part in parts):
        base = replace(base, own_layers=base.layers)
    return base


def _placed(
    part: Records, name: str, count: int, params: Params, base: GraphTables | None, summary: Summary
) -> Records:
    """Make an input a layer if needed, or swap its labels and layers to match the stored graph."""
    has_labels, has_layers = len(part.labels.lists.codes) > 0, len(part.layers.lists.codes) > 0
    only_labels = base is not None and bool(base.own_labels) and not base.own_layers
    only_layers = base is not None and bool(base.own_layers) and not base.own_labels
    joins_layers = base is not None and bool(base.own_layers) and not (has_labels and only_layers)
    if not has_layers and params["layer"] != [UNUSED] and (count > 1 or joins_layers):
        if count == 1:
            summary.notes.append(f"The new edges are the layer {name!r}. For none, add --layer _.")
        return part.in_layer(name)
    if has_labels != has_layers and (only_layers if has_labels else only_labels):
        return part.with_tags_swapped()
    return part
