"""TUDataset folders: `X_A.txt` lists the edges, and line i of each other file tells of item i."""

import re

import numpy as np
import pyarrow as pa

from ..files import File
from ..files.decoding import check_line_lengths, opening
from ..sheet import Array, Context, Sheet
from ..tables.grid import read_delimited
from ..tables.matrix import without_mirrors
from ..values.cells import TEXT, distinct, numpy, pc
from ..values.names import numbered_names

_EDGE = r'^"?(?P<source>[0-9]{1,15})[",;\s]+(?P<target>[0-9]{1,15})[",;]*$'
_MOST_ATTRIBUTES = 20  # more would be a feature vector, of no use as attributes


def is_tudataset(file: File) -> bool:
    first = opening(file).partition("\n")[0].strip()
    return file.path.name.endswith("_A.txt") and re.match(_EDGE, first) is not None


def read_tudataset(file: File, context: Context) -> Sheet:
    stem = file.path.name.removesuffix("_A.txt")
    if not (context.options["format"] or context.companion(file, f"{stem}_graph_indicator.txt")):
        sheet = read_delimited(file, context)  # such as group_A.txt beside group_B.txt
        sheet.format = sheet.format or "csv"
        return sheet

    def beside(kind: str, count: int | None = None) -> pa.Array | None:
        found = context.companion(file, f"{stem}_{kind}.txt")
        if found is None:
            return None
        sheet.details.setdefault("name_files", []).append(found.name)
        part, lines = _lines(found, context)
        if count not in (None, len(lines)):
            what = kind.partition("_")[0]
            raise part.error(f"{len(lines):,} lines, but there are {count:,} {what}s.")
        return lines

    sheet, lines = _lines(file, context)
    sources, targets = _ends(sheet, lines)
    columns = {"source": sources, "target": targets}
    columns |= _columns("label", beside("edge_labels", len(lines)))
    columns |= _columns("attribute", beside("edge_attributes", len(lines)))
    sheet.cells = pa.table(columns)
    sheet.roles = {"source": ["source"], "target": ["target"]}
    sheet.roles["label"] = [name for name in columns if name.startswith("label")][:1]
    _drop_mirrors(sheet, sources, targets)
    graphs = beside("graph_indicator")
    count = sheet.node_count = None if graphs is None else len(graphs)
    if count is not None and (last := max(sources.max(), targets.max())) > count:
        raise sheet.error(f"it has a node {last}, but the graph indicator has only {count:,}.")
    attributes = _columns("graph", graphs) | _columns("label", beside("node_labels", count))
    attributes |= _columns("attribute", beside("node_attributes", count))
    for kind in ("label", "attribute"):
        attributes |= _columns(f"graph_{kind}", _of_nodes(beside(f"graph_{kind}s"), graphs))
    for name, values in attributes.items():
        for node, value in enumerate(values.to_pylist(), 1):
            sheet.nodes.add(str(node), None, {name: value or ""})
    return sheet


def _lines(file: File, context: Context) -> tuple[Sheet, pa.Array]:
    sheet, text = context.open_text(file)
    check_line_lengths(text, file.name)
    lines = pc.split_pattern(pa.array([text.utf8], TEXT), "\n").flatten()
    lines = pc.utf8_trim_whitespace(lines)
    filled = numpy(pc.match_substring_regex(lines, "[^,;]"))
    sheet.lines = np.flatnonzero(filled) + 1
    return sheet, lines.filter(filled)


def _ends(sheet: Sheet, lines: pa.Array) -> tuple[Array, Array]:
    pairs = pc.extract_regex(lines, _EDGE)
    if pairs.null_count or not len(pairs):
        row = int(numpy(pairs.is_null()).argmax()) if len(pairs) else None
        raise sheet.error("expected two numbers of nodes, parted by a comma.", row)
    sources, targets = (numpy(column.cast(pa.int64())) for column in pairs.flatten())
    return sources, targets


def _columns(name: str, lines: pa.Array | None) -> dict[str, pa.Array]:
    """Split lines at their commas, as `name`, or as `name_1`, `name_2` and so on."""
    if lines is None or not len(lines):
        return {}
    cells = pc.split_pattern(lines, ",", max_splits=_MOST_ATTRIBUTES)
    width = pc.min(pc.list_value_length(cells)).as_py() or 0
    if width > _MOST_ATTRIBUTES:
        return {}
    return {each: pc.list_element(cells, n) for n, each in enumerate(numbered_names(name, width))}


def _of_nodes(by_graph: pa.Array | None, graphs: pa.Array | None) -> pa.Array | None:
    """Give each node the value of its graph."""
    if by_graph is None or graphs is None:
        return None
    numbers = pa.array(np.arange(len(by_graph)) + 1).cast(TEXT)
    return by_graph.take(pc.index_in(graphs, numbers))


def _drop_mirrors(sheet: Sheet, sources: Array, targets: Array) -> None:
    """Keep one of the two rows of each edge, if all have two, with the same label."""
    labels = [distinct(sheet.cells[name])[0] for name in sheet.roles["label"]]
    values = labels[0] if labels else np.zeros(len(sources))
    if len(without_mirrors(sheet, sources, targets, values)[0]) < len(sources):
        sheet.keep(sources <= targets)
