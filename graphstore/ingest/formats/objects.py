"""Python objects: Arrow tables, data frames, networkx graphs and matrices.

They are known by their methods, so that none of their libraries is imported here.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from ...model.errors import DensegraphError
from .. import limits
from ..sheet import Nodes, Sheet
from ..tables.matrix import fill_entries, fill_matrix
from .columnar import table_sheet

NAME_KEYS = ("label", "Label", "name", "Name")


def read_object(source: Any) -> Sheet:
    origin = f"the {type(source).__name__}"
    if hasattr(source, "is_multigraph"):
        sheet, kind = _networkx_graph(Sheet(origin), source), "networkx"
    elif hasattr(source, "tocoo") or isinstance(source, np.ndarray):
        sheet, kind = _matrix(Sheet(origin), source), "matrix"
    elif hasattr(source, "iloc") and source.ndim == 2:
        sheet, kind = _pandas_frame(origin, source), "table"
    else:
        sheet, kind = _table(origin, source), "table"
    sheet.details.setdefault("format", kind)
    return sheet


def flattened(data: Mapping[Any, Any], prefix: str = "") -> dict[str, Any]:
    """Write values as text or lists of text, and nested keys with dots, as in `user.name`."""
    flat: dict[str, Any] = {}
    for key, value in data.items():
        name = f"{prefix}{text_of(key)}"
        if name.count(".") > limits.NESTING:
            raise DensegraphError(
                f"{name:.40} is nested past the limit of {limits.NESTING} levels."
            )
        if isinstance(value, Mapping):
            flat |= flattened(value, f"{name}.")
        elif isinstance(value, list | tuple | set | frozenset | np.ndarray):
            flat |= _flattened_list(name, value)
        elif (text := text_of(value)) is not None:
            flat[name] = text
    return flat


def _flattened_list(name: str, items: Any) -> dict[str, list[str]]:
    """A list of objects, such as a tweet's mentions, gives one list for each of their keys."""
    lists: dict[str, list[str]] = {}
    for item in sorted(items, key=str) if isinstance(items, set | frozenset) else items:
        if isinstance(item, list):  # such as a name in parts
            is_flat = all(isinstance(part, str) for part in item)
            item = " ".join(filter(None, item)) if is_flat else {"item": item}
        parts = flattened(item, f"{name}.") if isinstance(item, Mapping) else {name: text_of(item)}
        for key, value in parts.items():
            lists.setdefault(key, []).extend(value if isinstance(value, list) else [value or ""])
    return lists


def text_of(value: Any) -> str | None:
    if value is None or (isinstance(value, float) and value != value):
        return None
    if isinstance(value, bool):
        return str(value).lower()
    text = str(int(value) if isinstance(value, float) and value.is_integer() else value)
    # JSON can hold half of a surrogate pair, which UTF-8 cannot.
    return text if text.isascii() else text.encode(errors="replace").decode()


def add_node(nodes: Nodes, node: str, values: Mapping[str, Any]) -> None:
    """Keep a node's attributes. Its `label` or `name` is what it is called."""
    texts = _joined(values)
    key = next((key for key in NAME_KEYS if texts.get(key)), None)
    nodes.add(node, texts.pop(key) if key else None, texts)


def _joined(values: Mapping[str, Any]) -> dict[str, str]:
    return {key: ";".join(each) if isinstance(each, list) else each for key, each in values.items()}


def _networkx_graph(sheet: Sheet, graph: Any) -> Sheet:
    ids = {node: (text_of(node) or "").strip() for node in graph}
    if len(set(ids.values())) < len(ids):  # such as 1 and "1"
        ids = {node: repr(node) for node in graph}
    for node, data in graph.nodes(data=True):
        sheet.nodes.add(ids[node], None, _joined(flattened(data)))
    edges = graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)
    # A multigraph's keys are 0, 1, 2, unless someone has made them name the relations.
    sheet.fill_edges(
        [
            ({"relation": key[0]} if key and isinstance(key[0], str) else {})
            | flattened(data)
            | {"source": ids[source], "target": ids[target]}
            for source, target, *key, data in edges
        ]
    )
    return sheet


def _matrix(sheet: Sheet, matrix: Any) -> Sheet:
    """Read a sparse or dense matrix, whose nodes are its indices from 0."""
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise sheet.error("a matrix must have two dimensions, and hold real numbers.")
    if isinstance(matrix, np.ndarray):
        if matrix.shape[0] != matrix.shape[1]:
            raise sheet.error("it is not square. Give a list of edges as a table or a data frame.")
        rows, columns = np.nonzero(matrix)
        values = np.asarray(matrix)[rows, columns]
    else:
        entries = matrix.tocoo(copy=True)
        entries.sum_duplicates()
        rows, columns, values = entries.row, entries.col, entries.data
    fill_entries(sheet, rows, columns, values.astype(float), matrix.shape[0] == matrix.shape[1])
    return sheet


def _pandas_frame(origin: str, frame: Any) -> Sheet:
    rows, columns = [str(name) for name in frame.index[: frame.shape[1] + 1]], list(map(str, frame))
    numeric = all(dtype.kind in "biuf" for dtype in frame.dtypes)
    if numeric and len(rows) > 2 and sorted(rows) == sorted(columns):
        sheet = Sheet(origin)
        fill_matrix(sheet, frame.to_numpy(float, na_value=np.nan), rows, columns)
        return sheet
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(named) if named else frame
    cells = [_pandas_column(frame.iloc[:, index]) for index in range(frame.shape[1])]
    return table_sheet(origin, pa.table(cells, names=list(map(str, frame))))


def _pandas_column(series: Any) -> pa.Array:
    try:
        return pa.array(series, from_pandas=True)
    except (pa.ArrowException, OverflowError):  # mixed types
        present = zip(series, series.notna(), strict=True)
        return pa.array(
            [text_of(value) if known else None for value, known in present], pa.string()
        )


def _table(origin: str, source: Any) -> Sheet:
    table = source.collect() if hasattr(source, "collect") else source  # a lazy Polars frame
    if not hasattr(table, "__arrow_c_stream__"):
        raise DensegraphError(
            f"Cannot read a {type(source).__name__}. Give a path, an Arrow table, a data frame, "
            "a networkx graph or a sparse matrix."
        )
    try:
        return table_sheet(origin, pa.table(table))
    except pa.ArrowException as error:
        raise DensegraphError(f"Cannot read {origin} as a table: {error}") from None
