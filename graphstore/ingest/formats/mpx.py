"""multinet's `.mpx`: sections such as #ACTORS and #EDGES, of comma-separated rows."""

import re
from collections import defaultdict

from ..files import File
from ..sheet import Context, Sheet
from ..tables.splitting import split_line

SECTION = (
    r"(?i:#\s?(TYPE|VERSION|LAYERS|NETWORKS|ACTORS|NODES|VERTICES|VERTEXES|(?:IN\w+ )?EDGES"
    r"|(?:ACTOR|NODE|VERTEX|EDGE|LAYER) ATTRIBUTES)(?:[ \t]+(multi\w+|[\d.]+))?[ \t,;]*)"
)

Rows = list[tuple[int, list[str]]]


def read_mpx(file: File, context: Context) -> Sheet:
    sheet, lines = context.open_lines(file, comment=r"--|#\s\w+\s+\w+\s+\w")
    sections = _sections(sheet, lines)
    _read_actors(sheet, sections)
    multilayer = any(row[0].lower() == "multilayer" for _, row in sections["TYPE"])
    declared = _attribute_names(sections["EDGE ATTRIBUTES"])
    layers = {row[0] for _, row in sections["LAYERS"]}
    edges = {}
    for name, rows in sections.items():
        if name.endswith("EDGES"):
            crossing = name.startswith("INTERLAYER") or (multilayer and name == "EDGES")
            edges |= {
                line: _edge(sheet, line, row, _names_two_layers(row, layers, crossing), declared)
                for line, row in rows
            }
    sheet.fill_edges(list(edges.values()), list(edges))
    return sheet


def _sections(sheet: Sheet, lines: list[tuple[int, str]]) -> defaultdict[str, Rows]:
    sections: defaultdict[str, Rows] = defaultdict(list)
    separator = max(",;\t", key=lambda mark: sum(mark in line for _, line in lines))
    current = "EDGES"
    for number, line in lines:
        if match := re.fullmatch(SECTION, line):
            current = match[1].upper()
            if match[2]:
                sections[current].append((number, [match[2]]))
        elif re.fullmatch(r"#[A-Z ]+", line):
            raise sheet.error_on_line(number, f"multinet has no section {line!r:.40}.")
        elif line.startswith("# "):
            sheet.other_lines["comment"] += 1
        else:
            sections[current].append((number, split_line(line, separator)))
    return sections


def _attribute_names(rows: Rows) -> defaultdict[tuple[str, ...], list[str]]:
    """Group `[layer,] [layer,] name, type` by its layers. No layer means all of them."""
    names = defaultdict(list)
    for _, row in rows:
        *layers, name = row[:-1] or row
        names[tuple(dict.fromkeys(layers))].append(name)
    return names


def _read_actors(sheet: Sheet, sections: defaultdict[str, Rows]) -> None:
    names = _attribute_names(sections["ACTOR ATTRIBUTES"])[()]
    for _, (actor, *values) in sections["ACTORS"]:
        sheet.nodes.add(actor, None, dict(zip(names, values, strict=False)))
    local = _attribute_names(sections["NODE ATTRIBUTES"] + sections["VERTEX ATTRIBUTES"])
    for _, (actor, *rest) in sections["NODES"] + sections["VERTICES"] + sections["VERTEXES"]:
        names = [f"{layer}.{name}" for layer in rest[:1] for name in local[layer,] + local[()]]
        sheet.nodes.add(actor, None, dict(zip(names, rest[1:], strict=False)))


def _names_two_layers(row: list[str], layers: set[str], usually: bool) -> bool:
    """Tell whether a row is `actor, layer, actor, layer`. Files mix forms, whatever their #TYPE."""
    one, two = len(row) > 2 and row[2] in layers, len(row) > 3 and {row[1], row[3]} <= layers
    return usually if one == two else two


def _edge(
    sheet: Sheet,
    line: int,
    row: list[str],
    crossing: bool,
    declared: defaultdict[tuple[str, ...], list[str]],
) -> dict[str, str | list[str]]:
    if len(row) < 3 + crossing:
        form = "actor, layer, actor, layer" if crossing else "actor, actor, layer"
        raise sheet.error_on_line(line, f"the row is too short: an edge here is {form}.")
    if crossing:
        source, first, target, second, *values = row
    else:
        source, target, first, *values = row
        second = first
    layers = tuple(dict.fromkeys([first, second]))
    attributes = dict(zip(declared[layers] + declared[()], values, strict=False))
    return {"source": source, "target": target, "layer": list(layers)} | {
        name: value
        for name, value in attributes.items()
        if name not in ("source", "target", "layer")
    }
