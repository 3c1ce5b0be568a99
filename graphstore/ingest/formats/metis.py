"""METIS: a line of sizes, then a line for each node, which lists its neighbours."""

import re
from collections import Counter

import numpy as np
import pyarrow as pa

from ...model.errors import DensegraphError
from ..files import File
from ..files.decoding import check_line_lengths, decode, opening
from ..sheet import Array, Context, Sheet
from ..tables.matrix import without_mirrors
from ..values.cells import TEXT, numpy, offsets_of, pc
from ..values.names import numbered_names
from ..values.weights import CellError, to_numbers

# The header line: the numbers of nodes and of edges, then optionally three 0/1 flags (for node
# sizes, node weights and edge weights), and the number of weights that each node has.
_SIZES = r"([0-9]{1,15})\s+([0-9]{1,15})(?:\s+0*([01]{1,3})(?:\s+([0-9]{1,4}))?)?"


def is_metis(file: File) -> bool:
    """Tell whether a file is in the METIS format.

    An edge list may also start with a line of counts and be called `.graph`, but all its rows have
    the same number of fields. So a `.graph` file with rows of different lengths is METIS. Any other
    file must parse as METIS, with each edge listed from both ends. Without that suffix it must also
    have about one line for each node, and not two fields in every row.
    """
    lines = [line.strip() for line in opening(file).split("\n")[:1000]]
    first, *rows = [line for line in lines if line[:1] not in ("", "%")] or [""]
    sizes = re.fullmatch(_SIZES, first)
    if not sizes or not re.fullmatch(r"[\d\s.eE+-]*", " ".join(rows)):
        return False
    widths, is_named = {len(row.split()) for row in rows[:-1] or rows}, file.suffix == ".graph"
    if not is_named and (widths == {2} or not 0 < file.data.count(b"\n") + 2 - int(sizes[1]) < 99):
        return False
    if is_named and len(widths) > 1:
        return True
    try:
        _fill(trial := Sheet(file.name), decode(file).utf8)
    except DensegraphError:
        return False
    return trial.skipped["mirror entry"] > 0 and not trial.notes


def read_metis(file: File, context: Context) -> Sheet:
    sheet, text = context.open_text(file)
    check_line_lengths(text, file.name)
    _fill(sheet, text.utf8)
    return sheet


def _fill(sheet: Sheet, text: bytes) -> None:
    sizes, rows = _rows(sheet, text)
    sheet.node_count, edges = int(sizes[1]), int(sizes[2])
    has_size, has_weights, weighted = (flag == "1" for flag in (sizes[3] or "").zfill(3))
    weights = (int(sizes[4] or 0) or 1) * has_weights
    leading = numbered_names("size", has_size) + numbered_names("weight", weights)
    words = pc.ascii_split_whitespace(pc.if_else(pc.equal(rows, ""), None, rows))
    counts = numpy(pc.list_value_length(words).fill_null(0))
    if (odd := (counts < len(leading)) | ((counts - len(leading)) % (1 + weighted) > 0)).any():
        raise sheet.error("the row lacks a weight that the first line promises.", int(odd.argmax()))
    owners, words = np.repeat(np.arange(len(counts)), counts), words.flatten()
    try:
        numbers = to_numbers(words, ".", None)
    except CellError as error:
        raise sheet.error(str(error), int(owners[error.position])) from None
    starts = offsets_of(counts)[:-1]
    for place, name in enumerate(leading):
        for node, value in enumerate(words.take(starts + place).to_pylist(), 1):
            sheet.nodes.add(str(node), None, {name: value})
    places = np.arange(len(numbers)) - starts[owners] - len(leading)
    at = np.flatnonzero((places >= 0) & (places % (1 + weighted) == 0))
    values = numbers[at + 1] if weighted else np.ones(len(at))
    _fill_edges(sheet, owners[at] + 1, numbers[at], values, edges)
    if edges not in (sheet.cells.num_rows, len(at), len(at) // 2):
        sheet.note(f"its first line promises {edges:,} edges, but it has {sheet.cells.num_rows:,}.")


def _rows(sheet: Sheet, text: bytes) -> tuple[re.Match[str], pa.Array]:
    """Return the sizes, and the nodes' rows. An empty row is a node with no neighbour."""
    lines = pc.utf8_trim_whitespace(pc.split_pattern(pa.array([text], TEXT), "\n").flatten())
    is_comment = numpy(pc.starts_with(lines, "%"))
    filled = np.flatnonzero(~is_comment & numpy(pc.not_equal(lines, "")))
    if not len(filled) or not (sizes := re.fullmatch(_SIZES, lines[filled[0]].as_py())):
        raise sheet.error("METIS starts with the numbers of nodes and of edges.")
    kept = np.flatnonzero(~is_comment[: filled[-1] + 1])
    kept = kept[kept > filled[0]]
    sheet.other_lines.update(header=1, comment=int(is_comment.sum()))
    sheet.lines = kept + 1
    if len(kept) > int(sizes[1]):
        problem = f"a row too many for {sizes[1]} nodes. In METIS, an empty line is a node too."
        raise sheet.error(problem, int(sizes[1]))
    return sizes, lines.take(kept)


def _fill_edges(
    sheet: Sheet, sources: Array, neighbours: Array, weights: Array, edges: int
) -> None:
    """Store the edges in the sheet, or raise if a neighbour is invalid or lines seem to be lost.

    The file counts as complete if every edge is listed from both ends, or if the number of entries
    equals `edges`, the count in the header, as when every edge is listed once.
    """
    count = sheet.node_count
    if (odd := ~((neighbours >= 1) & (neighbours <= count) & (neighbours % 1 == 0))).any():
        problem = f"{neighbours[odd][0]:g} is no node: METIS counts them from 1 to {count:,}."
        raise sheet.error(problem, int(sources[odd][0]) - 1)
    targets = neighbours.astype(np.int64)
    kept = without_mirrors(sheet, sources, targets, weights)
    if len(kept[0]) == len(sources) != edges and (sources != targets).any():
        raise _one_sided(sheet, sources, targets, weights)
    sheet.cells = pa.table(list(kept), names=["node", "neighbour", "weight"])
    sheet.roles = {"source": ["node"], "target": ["neighbour"], "weight": ["weight"]}
    sheet.lines = None


def _one_sided(sheet: Sheet, sources: Array, targets: Array, weights: Array) -> DensegraphError:
    listed = Counter(zip(sources.tolist(), targets.tolist(), weights.tolist(), strict=True))
    u, v = next(((u, v) for u, v, w in listed if listed[v, u, w] != listed[u, v, w]), (1, 1))
    return sheet.error(
        f"node {u} lists {v}, but {v} does not list {u} alike, as METIS requires. Is it whole?",
        u - 1,
    )
