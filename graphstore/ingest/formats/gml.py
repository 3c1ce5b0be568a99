"""Read GML. NetworkX's reader is not used: it refuses repeated labels or edges, and accents."""

import html
import re
from collections.abc import Iterator
from typing import Any

from .. import limits
from ..files import File
from ..sheet import Context, Sheet
from .plain_values import add_node, flattened

_TOKEN = re.compile(r'"(?:[^"\\]|\\"(?![ \t]*(?:\n|\]))|\\)*+"|#.*|[\[\]"\n]|[^\s\[\]"]+')
_ENTITY = re.compile(r"&#?\w{1,8};")

Block = dict[str, Any]


def read_gml(file: File, context: Context) -> Sheet:
    sheet, text = context.open_text(file)
    edges, lines, graphs = [], [], 0
    for line, path, block in _blocks(sheet, text.utf8.decode()):
        if path == ["graph", "node"]:
            attributes = flattened(block)
            add_node(sheet.nodes, _one(sheet, line, attributes, "id"), attributes)
        elif path == ["graph", "edge"]:
            attributes = flattened(block)
            ends = {end: _one(sheet, line, attributes, end) for end in ("source", "target")}
            edges.append(ends | attributes)
            lines.append(line)
        elif (graphs := graphs + (path == ["graph"])) > 1:
            raise sheet.error_on_line(line, "a second graph starts here. Give each its own file.")
        elif path == ["graph"]:
            sheet.declare_direction([block.get("directed") == "1"])
    sheet.fill_edges(edges, lines)
    return sheet


def _one(sheet: Sheet, line: int, attributes: Block, key: str) -> str:
    value = attributes.pop(key, None)
    if not isinstance(value, str):
        raise sheet.error_on_line(line, f"this needs exactly one {key}.")
    return value


def _tokens(text: str) -> Iterator[tuple[int, str]]:
    line = 1
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] not in "#\n":
            yield line, token
        line += token.count("\n")


def _blocks(sheet: Sheet, text: str) -> Iterator[tuple[int, list[str], Block]]:
    """Yield each graph, and each of its nodes and edges, as its closing bracket is reached."""
    path: list[str] = []
    opened: list[tuple[int, Block]] = [(1, {})]
    tokens = _tokens(text)
    for line, key in tokens:
        if key == "]" and path:
            start, block = opened.pop()
            if len(path) <= 2:
                yield start, path, block
            else:
                opened[-1][1][path[-1]] = block
            path = path[:-1]
            continue
        _, value = next(tokens, (line, "]"))
        if key[0] in '[]"' or value in ("]", '"'):
            raise sheet.error_on_line(line, f"expected a key and its value at {key!r:.40}.")
        if value != "[":
            _store(opened[-1][1], key, value)
        elif len(path) < limits.NESTING:
            path = [*path, key.lower()]
            opened.append((line, {}))
        else:
            raise sheet.error_on_line(line, f"nested past the limit of {limits.NESTING} levels.")
    if path:
        raise sheet.error_on_line(opened[-1][0], "this bracket is not closed. Is the file whole?")


def _store(block: Block, key: str, value: str) -> None:
    """Add a value. A key that comes again makes a list."""
    if value.startswith('"'):
        value = _ENTITY.sub(lambda code: html.unescape(code[0]), value[1:-1].replace('\\"', '"'))
    if value == "_networkx_list_start":
        block[key] = []
    elif key not in block:
        block[key] = value
    elif isinstance(block[key], list):
        block[key].append(value)
    else:
        block[key] = [block[key], value]
