"""Find the rows where one JSON object holds a whole table, or each node's neighbours.

pandas writes a table in several such layouts, and NetworkX a graph as a dict of lists or of dicts.
"""

from collections.abc import Iterable
from typing import Any

from ...model.parameters import Params
from ..sheet import Sheet
from ..tables.columns import vocabulary
from ..tables.columns.roles import names_the_ends
from ..values.cells import is_number

_WRAPPERS = ("data", "rows", "records", "results")


def rows_in(sheet: Sheet, document: dict[str, Any], options: Params) -> list[Any] | None:
    """Return the object's rows, or None if it is just one row, as a line of JSON Lines is."""
    parts, by_column = list(document.values()), _have_ends(document, options)
    if not by_column and (wrapped := _wrapped(sheet, document)):
        return wrapped
    if not (_all_are(parts, dict) or _all_are(parts, list)):
        return None
    if not by_column and _lists_neighbours(document):
        return _edges_to_neighbours(sheet, document)
    if isinstance(parts[0], list):
        return _by_rows(document, range(len(parts[0]))) if _are_alike(parts) else None
    keys = list(dict.fromkeys(key for part in parts for key in part))
    if not by_column and _have_ends(keys, options):
        return parts
    is_one_edge = by_column and vocabulary.sound_like_headers(keys)  # with fields like `source.id`
    if is_one_edge or not _are_alike(parts):
        return None
    return _by_rows(document, keys) if by_column or len(parts) <= len(keys) else parts


def _have_ends(keys: Iterable[str], options: Params) -> bool:
    """Tell whether these are surely the headers of a table of edges."""
    names = list(keys)
    is_sure = not all(map(vocabulary.is_vague, vocabulary.end_pairs(names)))
    return is_sure or names_the_ends(names, options)


def _all_are(values: Any, kind: type) -> bool:
    return bool(values) and isinstance(values, list) and all(isinstance(v, kind) for v in values)


def _are_alike(parts: list[Any]) -> bool:
    """Tell whether all parts have the same keys or length, as the columns of a table do."""
    shapes = (part.keys() if isinstance(part, dict) else len(part) for part in parts)
    first = next(shapes)
    return all(shape == first for shape in shapes)


def _wrapped(sheet: Sheet, document: dict[str, Any]) -> list[Any] | None:
    """Return the rows that a key like `data` holds, beside headers, a schema or a page number."""
    names, rows = document.get("columns"), document.get("data")
    if not (isinstance(names, list) and isinstance(rows, list) and _all_are(rows, list)):
        tables = [key for key, value in document.items() if _all_are(value, dict)]
        return document[tables[0]] if len(tables) == 1 and tables[0] in _WRAPPERS else None
    if not _all_are(names, str) or any(len(row) != len(set(names)) for row in [names, *rows]):
        raise sheet.error("each row of the data must have one value for each different column.")
    named = [dict(zip(names, row, strict=True)) for row in rows]
    is_matrix = document.get("index") == names and len(rows) == len(names) > 2
    return _edges_to_neighbours(sheet, dict(zip(names, named, strict=True))) if is_matrix else named


def _by_rows(columns: dict[str, Any], keys: Iterable[Any]) -> list[dict[str, Any]]:
    return [{name: column[key] for name, column in columns.items()} for key in keys]


def _lists_neighbours(document: dict[str, Any]) -> bool:
    """Tell whether the object maps nodes to neighbours, as an adjacency list or a square matrix."""
    parts = list(document.values())
    named = [name for part in parts for name in part]
    if not _all_are(named, str):
        return False
    if not _are_alike(parts):
        return any(name in document for name in named)
    is_square = isinstance(parts[0], list) or len(parts[0]) == len(parts) > 2
    return is_square and all(name in document for name in named)


def _edges_to_neighbours(sheet: Sheet, document: dict[str, Any]) -> list[dict[str, Any]]:
    entries = [
        (node, neighbour, part[neighbour] if isinstance(part, dict) else {})
        for node, part in document.items()
        for neighbour in part
    ]
    entries = [(u, v, data) for u, v, data in entries if not _is_no_edge(data)]
    by_pair = {(u, v): data for u, v, data in entries}
    if all(by_pair.get((v, u)) == data for u, v, data in entries):
        sheet.skipped["mirror entry"] += sum(u > v for u, v, _ in entries)
        entries = [(u, v, data) for u, v, data in entries if u <= v]
    return [_attributes(data) | {"source": u, "target": v} for u, v, data in entries]


def _is_no_edge(data: Any) -> bool:
    """Tell whether a value means no edge, as in a matrix: 0, null, false or NaN."""
    if isinstance(data, str) and is_number(data):
        return not data.lower().partition("e")[0].strip("+-0.")
    return data is None or data is False or data == "NaN"


def _attributes(data: Any) -> dict[str, Any]:
    if isinstance(data, dict) or data is True:
        return {} if data is True else data
    return {"weight" if isinstance(data, str) and is_number(data) else "label": data}
