"""Lists with one node's edges to a line: Cytoscape's SIF, and NetworkX's two text forms."""

import ast
import re

from ..files import File
from ..sheet import Context, Sheet, header_key
from ..tables.columns import vocabulary
from ..tables.grid import read_delimited
from ..tables.header import is_named_header
from ..tables.splitting import SPACES, split_line
from ..values.cells import is_measure
from .plain_values import flattened

_EDGE_WITH_DATA = r"(\S+)[ \t]+(\S+)[ \t]+(\{.*\})"
_OWN_HEADERS = ("", "id", "name", "node", "ego", "source", "respondent")


def read_sif(file: File, context: Context) -> Sheet:
    """Read `node relation node...`. Where a file has tabs, its names may hold spaces."""
    sheet, lines = context.open_lines(file, comment=r"#(\s|$)")
    separator = "\t" if any("\t" in line for _, line in lines) else SPACES
    if lines and _is_header(split_line(lines[0][1], separator), context):
        return read_delimited(file, context)
    edges = {}
    for number, line in lines:
        source, *rest = split_line(line, separator)
        if len(rest) == 1:
            raise sheet.error_on_line(number, "the row is too short: SIF has node, relation, node.")
        if rest:
            edges[number] = {"source": source, "label": rest[0], "target": rest[1:]}
    if all(_ends_in_score(edge["target"]) for edge in edges.values()):
        for edge in edges.values():
            edge["target"], edge["weight"] = edge["target"]
    return _filled(sheet, edges, len(lines))


def _is_header(row: list[str], context: Context) -> bool:
    """Tell whether a row is a header, as in the .sif tables of Hetionet and Pathway Commons."""
    typed = len(row) > 2 and header_key(row[1]).endswith("type") and vocabulary.paired_nodes(row)
    return typed or is_named_header(row, context.options)


def _ends_in_score(targets: list[str]) -> bool:
    return len(targets) == 2 and is_measure(targets[1]) and not is_measure(targets[0])


def read_adjacency_list(file: File, context: Context) -> Sheet:
    """Read `node neighbour...`, also with commas, or a colon after the node."""
    sheet, lines = context.open_lines(file, comment=r"#(\s|$)")
    named = {word for _, line in lines for word in re.findall(r"(?<=[\s,;])#[^\s,;]+", line)}
    rows = [
        each for each in lines if each[1][0] != "#" or re.split(r"[\s,;:]", each[1])[0] in named
    ]
    sheet.other_lines["comment"] += len(lines) - len(rows)
    lines = rows  # `#pond` heads a row if it is someone's neighbour, and is else a comment
    marks = (mark for mark in "\t;," if 2 * sum(mark in line for _, line in lines) > len(lines))
    separator = next(marks, SPACES)
    if any(re.match(r"\S+ \{['}]", line) for _, line in lines[:100]):
        raise sheet.error("this is a multiline adjacency list. Save it with write_adjlist.")
    top = split_line(lines[0][1], separator) if lines else []
    if vocabulary.are_numbered(top[1:]) and header_key(top[0]) in _OWN_HEADERS:
        sheet.other_lines["header"] += 1
        del lines[0]
    edges = {}
    for number, line in lines:
        source, *rest = split_line(re.sub(r":(\s+|$)", separator, line, count=1), separator) or [""]
        if any(rest):
            edges[number] = {"source": source, "target": rest}
    return _filled(sheet, edges, len(lines))


def read_edges_with_data(file: File, context: Context) -> Sheet:
    """Read `node node {'weight': 2}`."""
    sheet, lines = context.open_lines(file, comment=r"#(?!\S+\s+\S+\s+\{.*\}$)")
    edges = {}
    for number, line in lines:
        # NetworkX writes NumPy's numbers as np.float64(0.5).
        match = re.fullmatch(_EDGE_WITH_DATA, re.sub(r"np\.\w{1,12}\(([^()]*)\)", r"\1", line))
        try:
            data = ast.literal_eval(match[3]) if match else None
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            data = None
        if not (match and isinstance(data, dict)):
            raise sheet.error_on_line(number, "expected two nodes, then attributes in braces.")
        edges[number] = flattened(data) | {"source": match[1], "target": match[2]}
    return _filled(sheet, edges, len(lines))


def _filled(sheet: Sheet, edges: dict[int, dict], rows: int) -> Sheet:
    sheet.fill_edges(list(edges.values()), list(edges))
    sheet.skipped["node with no edge"] += rows - len(edges)
    return sheet
