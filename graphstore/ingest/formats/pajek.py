"""Pajek's `.net` and `.paj`, with Infomap's multilayer sections. A relation is a layer."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any

import numpy as np

from ...model.parameters import as_list
from ..files import File
from ..sheet import Context, Sheet
from ..tables.matrix import without_mirrors
from ..values.cells import is_number
from .several_networks import Network, fill_networks

_NODE_VALUES = ("partition", "vector")
_SHORT_KEYS = {"l": "label", "w": "width"}  # `w` would pass for a weight
_PASSED_OVER = ("permutation", "cluster", "hierarchy", "description", "inter", "states")


@dataclass
class _Section:
    line: int
    kind: str
    rest: str
    rows: list[tuple[int, list[str]]] = field(default_factory=list)


@dataclass
class _Network(Network):
    sizes: list[int] = field(default_factory=list)  # all vertices, then those of the first mode
    numbers: dict[str, str] = field(default_factory=dict)  # by name, which NetworkX allows in edges
    relations: dict[str, str] = field(default_factory=dict)
    symmetric: list[int] = field(default_factory=list)  # the lines of its symmetric matrices


def read_pajek(file: File, context: Context) -> Sheet:
    sheet, lines = context.open_lines(file, comment=r"%|#|/\*")
    sections = _sections(sheet, lines)
    networks = _networks(sheet, sections)
    is_directed = {"arcs": True, "arcslist": True, "edges": False, "edgeslist": False}
    is_directed["matrix"] = not sheet.skipped["mirror entry"]
    sheet.declare_direction(
        is_directed[each.kind] for each in sections if each.rows and each.kind in is_directed
    )
    for network in networks:
        for _, edge in network.edges:
            edge["layer"] = [network.relations.get(each) or each for each in as_list(edge["layer"])]
    fill_networks(sheet, networks)
    if symmetric := [line for network in networks for line in network.symmetric]:
        sheet.halved = np.isin(np.asarray(sheet.lines), symmetric)
    return sheet


def _words(line: str) -> list[str]:
    if '"' not in line and (quoted := re.fullmatch(r"(\d+)\s+'(.*)'((?:\s.*)?)", line)):
        return [quoted[1], quoted[2], *quoted[3].split()]
    if '"' not in line:
        return line.split()
    return [
        quoted or bare for quoted, bare in re.findall(r'"([^"]*+(?:"[^\s"][^"]*+)*+)"+|(\S+)', line)
    ]


def _sections(sheet: Sheet, lines: list[tuple[int, str]]) -> list[_Section]:
    sections: list[_Section] = []
    sheet.pass_over([line for _, line in takewhile(lambda each: each[1][0] != "*", lines)])
    for number, line in lines:
        if match := re.fullmatch(r"\*\s*([A-Za-z]+)(.*)", line):
            sections.append(_Section(number, match[1].lower(), match[2].strip()))
        elif sections:
            sections[-1].rows.append((number, _words(line)))
    return sections


def _networks(sheet: Sheet, sections: list[_Section]) -> list[_Network]:
    networks, valued = [_Network("1")], []
    for before, section in zip([None, *sections], sections, strict=False):
        network = networks[-1]
        if section.kind == "network":
            networks.append(_Network(section.rest.strip('"') or str(len(networks))))
        elif section.kind in _NODE_VALUES or section.kind in _PASSED_OVER:
            sheet.other_lines[section.kind] += len(section.rows)
        elif section.kind not in ("vertices", "nodes"):
            network.edges += _edges(sheet, section, network)
        elif before and before.kind in _NODE_VALUES:
            valued.append((section, before.rest.strip('"') or before.kind, len(networks)))
        elif not (before and before.kind in _PASSED_OVER):
            if network.sizes:
                networks.append(_Network(str(len(networks) + 1)))
            _read_vertices(section, networks[-1])
    for section, name, count in valued:
        _read_values(section, name, networks[:count][::-1] + networks[count:])
    return networks


def _number(word: str) -> str:
    """Normalize a vertex's number, by dropping its sign and leading zeros."""
    return str(abs(int(word))) if re.fullmatch(r"-?[0-9]{1,18}", word) else word


def _read_vertices(section: _Section, network: _Network) -> None:
    network.sizes = [int(size) for size in re.findall(r"[0-9]{1,18}", section.rest)]
    for _, (number, *rest) in section.rows:
        place = {
            axis: word for axis, word in zip("xyz", rest[1:4], strict=False) if is_number(word)
        }
        name = re.sub(r"&#\w{1,7};", lambda code: html.unescape(code[0]), rest[0]) if rest else None
        network.nodes.add(_number(number), name, place | _extras(rest[1 + len(place) :]))
    network.numbers = {name: number for number, name in network.nodes.names.items()}


def _extras(words: list[str]) -> dict[str, str]:
    """Read the end of a row: perhaps a shape, pairs like `c Red`, and times like `[1,4-6]`."""
    if not words:
        return {}
    extras = {}
    if times := re.fullmatch(r"\[(.*)\]", words[-1]):
        words, extras["time"] = words[:-1], times[1]
    pairs = words[len(words) % 2 :]
    keys = (_SHORT_KEYS.get(key, key) for key in pairs[::2])
    return extras | {
        key: value for key, value in zip(keys, pairs[1::2], strict=True) if key[:1].isalpha()
    }


def _read_values(section: _Section, name: str, networks: list[_Network]) -> None:
    """Give a partition or a vector to the first of these networks that has its size."""
    values = [word for _, row in section.rows for word in row]
    if network := next((n for n in networks if n.sizes[:1] == [len(values)]), None):
        for number, value in enumerate(values, 1):
            network.nodes.add(str(number), None, {name: value})


def _edges(
    sheet: Sheet, section: _Section, network: _Network
) -> Iterator[tuple[int, dict[str, Any]]]:
    relation = []
    if match := re.match(r"(?::\s*(\d+)|(\d+):)\s*(.*)", section.rest):
        relation = [match[1] or match[2]]
        if match[3]:
            network.relations[relation[0]] = match[3].strip('"')
    if section.kind == "matrix":
        yield from (
            (section.line, edge | {"layer": relation}) for edge in _matrix(sheet, section, network)
        )
        return
    for line, words in section.rows:
        layers = relation
        if re.fullmatch(r"\d+:", words[0]):
            layers, words = [words[0][:-1]], words[1:]
        for edge in _edges_of_row(sheet, line, section.kind, words):
            for end in ("source", "target"):
                edge[end] = _vertex(sheet, line, edge[end], network)
            yield line, {"layer": layers} | edge


def _edges_of_row(sheet: Sheet, line: int, kind: str, words: list[str]) -> list[dict[str, Any]]:
    if kind in ("arcslist", "edgeslist"):
        return [{"source": words[0], "target": word} for word in words[1:] if word[:1] != "["]
    match kind, words:
        case "arcs" | "edges" | "links", [source, target, *rest]:
            edge = {}
        case "intra", [layer, source, target, *rest]:
            edge = {"layer": [layer]}
        case "multilayer" | "multiplex", [first, source, second, target, *rest]:
            edge = {"layer": [first, second]}
        case _:
            raise sheet.error_on_line(line, f"cannot read this as a row of *{kind}. Is it whole?")
    weight = {"weight": rest[0]} if rest and is_number(rest[0]) else {}
    return [_extras(rest[len(weight) :]) | edge | weight | {"source": source, "target": target}]


def _vertex(sheet: Sheet, line: int, word: str, network: _Network) -> str:
    number = _number(word)
    if number in network.nodes.names or not network.sizes:
        return number
    if word in network.numbers:
        return network.numbers[word]
    if re.fullmatch("[0-9]{1,18}", number) and int(number) <= network.sizes[0]:
        return number
    raise sheet.error_on_line(line, f"{word!r:.40} is none of the {network.sizes[0]:,} vertices.")


def _matrix(sheet: Sheet, section: _Section, network: _Network) -> Iterator[dict[str, Any]]:
    total, first_mode = [*network.sizes, 0, 0][:2]
    shape = (first_mode, total - first_mode) if 0 < first_mode < total else (total, total)
    try:
        values = np.array([float(word) for _, row in section.rows for word in row]).reshape(shape)
    except ValueError:
        problem = f"the matrix must hold {shape[0]:,} × {shape[1]:,} numbers."
        raise sheet.error_on_line(section.line, problem) from None
    rows, columns = np.nonzero(np.nan_to_num(values))
    entries = without_mirrors(
        sheet, rows + 1, columns + 1 + total - shape[1], values[rows, columns]
    )
    if len(entries[0]) < len(rows):
        network.symmetric.append(section.line)
    for source, target, weight in zip(*entries, strict=True):
        yield {"source": str(source), "target": str(target), "weight": str(weight)}
