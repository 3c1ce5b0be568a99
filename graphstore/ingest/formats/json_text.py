"""JSON Lines, arrays of rows, and the node-link forms of D3, NetworkX and Cytoscape."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...model.parameters import Params
from .. import limits
from ..files import File
from ..sheet import Context, Sheet
from ..tables.columns import vocabulary
from ..tables.columns.roles import names_the_ends
from ..tables.grid import interpret
from ..tables.splitting import text_table
from .json_layouts import rows_in
from .plain_values import add_node, flattened, text_of

# Numbers stay as they are written, so that a long id keeps all its digits.
_DECODER = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, strict=False)
_BETWEEN_VALUES = re.compile(r"[\s,\x1e]*")


def read_json(file: File, context: Context) -> Sheet:
    sheet, text = context.open_text(file)
    lines, values = [], []
    for line, value in json_values(sheet, text.utf8.decode()):
        lines.append(line)
        values.append(value)
    if len(values) == 1 and (edges := _edges_in(sheet, values[0])):
        sheet.fill([_row(sheet, edge) for edge in edges])
        return sheet
    if len(values) == 1 and (rows := _rows_of(sheet, values[0], context.options)) is not None:
        lines, values = None, rows
    if values and all(map(_is_row_of_cells, values)):
        _fill_grid(sheet, values, lines, context.options["skip"] or 0)
        return interpret(sheet, file, context)
    sheet.fill([_row(sheet, value) for value in values], lines)
    return sheet


def _rows_of(sheet: Sheet, document: Any, options: Params) -> list[Any] | None:
    """Return the rows of a whole document, or None if it is just one line of JSON Lines."""
    if not isinstance(document, dict):
        return document if isinstance(document, list) and not _is_row_of_cells(document) else None
    if (rows := rows_in(sheet, document, options)) is not None:
        return rows
    fields = list(_row(sheet, document))
    outer = [*document, *(field for field in fields if "." not in field)]
    is_flat = not any(isinstance(value, list | dict) for value in document.values())
    if not (is_flat or names_the_ends(fields, options) or vocabulary.named_ends(outer)):
        raise sheet.error(
            f"found no edges in an object with the keys {', '.join(list(document)[:5])!r:.80}. "
            'Save them as an array of objects like {"source": ..., "target": ...}.'
        )
    return None


def _is_row_of_cells(value: Any) -> bool:
    return isinstance(value, list) and not any(isinstance(cell, list | dict) for cell in value)


def _fill_grid(sheet: Sheet, rows: list[Any], lines: list[int] | None, skip: int) -> None:
    """Fill the sheet from arrays of single values, as if they were rows of a delimited file."""
    sheet.other_lines["skip"], rows = skip, rows[skip:]
    sheet.lines = np.array(lines[skip:]) if lines else None
    if not any(rows):
        raise sheet.error("there are no rows.")
    if len(rows[0]) > limits.COLUMNS:
        raise sheet.error(f"a row is over the limit of {limits.COLUMNS:,} columns.", 0)
    for index, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise sheet.error(f"{len(row)} values, where the first row has {len(rows[0])}.", index)
    sheet.cells = text_table([[text_of(cell) or "" for cell in row] for row in rows])


def json_values(sheet: Sheet, text: str) -> Iterator[tuple[int, Any]]:
    """Yield each value that the text holds, with its line. Numbers come as text."""
    line, counted, end = 1, 0, 0
    while (gap := _BETWEEN_VALUES.match(text, end)) and (start := gap.end()) < len(text):
        line, counted = line + text.count("\n", counted, start), start
        try:
            value, end = _DECODER.raw_decode(text, start)
        except json.JSONDecodeError as error:
            raise sheet.error_on_line(error.lineno, f"the JSON is broken ({error.msg}).") from None
        except RecursionError:
            problem = f"nested past the limit of {limits.NESTING} levels."
            raise sheet.error_on_line(line, problem) from None
        yield line, value


def _row(sheet: Sheet, value: Any) -> dict[str, Any]:
    match value:
        case [source, target]:
            value = {"source": source, "target": target}
        case [source, target, dict(data)]:  # NetworkX's edges(data=True)
            value = data | {"source": source, "target": target}
    if not isinstance(value, dict):
        raise sheet.error(
            f'expected objects like {{"source": ..., "target": ...}}, not {value!s:.40}.'
        )
    # Cytoscape wraps an element's fields in `data`.
    wrapped = isinstance(value.get("data"), dict) and "source" not in value
    return flattened(value["data"] if wrapped else value)


def _edges_in(sheet: Sheet, document: Any) -> list[Any] | None:
    """Return the edges of a node-link document, and keep its nodes."""
    if not isinstance(document, dict):
        return None
    for graph in (document, *map(document.get, ("elements", "graph", "network"))):
        if isinstance(graph, dict):
            edges = graph.get("links") or graph.get("edges") or _adjacent(graph)
            if edges and isinstance(edges, list):
                edges = list(map(_lifted, edges))
                _keep_nodes(sheet, edges, graph.get("nodes") or graph.get("items"))
                sheet.declare_direction([graph.get("directed") is True])
                return edges
    return None


def _adjacent(graph: dict[str, Any]) -> list[Any]:
    """List the edges of NetworkX's `adjacency_data`, which has an undirected edge at both ends."""
    nodes, lists = graph.get("nodes"), graph.get("adjacency")
    if not (isinstance(nodes, list) and isinstance(lists, list)):
        return []
    edges = (
        {"source": node.get("id"), "target": link.pop("id", None)} | link
        for node, links in zip(nodes, lists, strict=False)
        if isinstance(node, dict) and isinstance(links, list)
        for link in links
        if isinstance(link, dict)
    )
    return [e for e in edges if graph.get("directed") or str(e["source"]) <= str(e["target"])]


def _lifted(element: Any) -> Any:
    """Move nested attributes, where Graphology and others keep names and weights, up one level."""
    for key in ("attributes", "properties", "metadata") if isinstance(element, dict) else ():
        if isinstance(element.get(key), dict):
            element = element.pop(key) | element
    return element


def _keep_nodes(sheet: Sheet, edges: list[Any], nodes: Any) -> None:
    if isinstance(nodes, dict):  # by id, as in the JSON Graph Format
        nodes = [node | {"id": key} for key, node in nodes.items() if isinstance(node, dict)]
    if not isinstance(nodes, list):
        return
    listed = [_row(sheet, _lifted(node)) for node in nodes if isinstance(node, dict)]
    ends = {str(_row(sheet, edge).get(end)) for edge in edges for end in ("source", "target")}
    # Older D3 files point at nodes by their place in the list.
    places = [str(place) for place in range(len(listed))]
    ids = {str(node.get("id", node.get("key"))) for node in listed}
    by_place = ends <= set(places) and not ends <= ids
    for place, node in zip(places, listed, strict=True):
        if by_place:
            add_node(sheet.nodes, place, {"name": node.pop("id", "")} | node)
        elif key := next((key for key in ("id", "key", "name") if key in node), None):
            add_node(sheet.nodes, str(node.pop(key)), node)
