"""Python objects: Arrow tables, data frames, matrices, and networkx or igraph graphs.

They are known by their methods, so that none of their libraries is imported here.
"""

from typing import Any

import numpy as np
import pyarrow as pa

from ...model.errors import DensegraphError
from ...model.parameters import Params
from ..sheet import Sheet
from ..tables.columns import vocabulary
from ..tables.columns.roles import named_columns
from ..tables.matrix import fill_entries, fill_matrix
from .columnar import table_sheet
from .graph_objects import read_igraph, read_networkx
from .plain_values import text_of


def read_object(source: Any, options: Params) -> Sheet:
    sheet, kind = Sheet(f"the {type(source).__name__}"), "table"
    if hasattr(source, "is_multigraph"):
        read_networkx(sheet, source, options["two_mode"])
        kind = "networkx"
    elif hasattr(source, "get_edgelist"):
        read_igraph(sheet, source, options["two_mode"])
        kind = "igraph"
    elif hasattr(source, "tocoo") or isinstance(source, np.ndarray):
        _matrix(sheet, source, options["two_mode"])
    elif _is_pandas(source) and _is_matrix(source, options):
        rows, columns = (_names(sheet, labels) for labels in (source.index, source.columns))
        fill_matrix(sheet, source.to_numpy(float, na_value=np.nan), rows, columns)
    else:
        sheet = read_object_table(source)
    sheet.objects = sheet.objects or {}
    sheet.format = sheet.format or kind
    return sheet


def read_object_table(source: Any) -> Sheet:
    sheet = Sheet(f"the {type(source).__name__}")
    return _pandas_table(sheet, source) if _is_pandas(source) else _table(sheet.origin, source)


def _is_pandas(source: Any) -> bool:
    return hasattr(source, "iloc") and source.ndim == 2


def _matrix(sheet: Sheet, matrix: Any, two_mode: bool) -> None:
    """Read a sparse or dense matrix, whose nodes are its indices from 0."""
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise sheet.error("a matrix must have two dimensions, and hold real numbers.")
    square = matrix.shape[0] == matrix.shape[1]
    if isinstance(matrix, np.ndarray):
        if not (square or two_mode):
            raise sheet.error(
                "it is not square. Give a list of edges as a table or a data frame, or if rows "
                "and columns are two kinds of node, add two_mode=True."
            )
        rows, columns = np.nonzero(matrix)
        values = np.asarray(matrix)[rows, columns]
    else:
        entries = matrix.tocoo(copy=True)
        entries.sum_duplicates()
        rows, columns, values = entries.row, entries.col, entries.data
    fill_entries(sheet, rows, columns, values.astype(float), square)
    sheet.node_count = matrix.shape[0] if square and not two_mode else sum(matrix.shape)


def _is_matrix(frame: Any, options: Params) -> bool:
    """Are the index and the columns nodes: the same ones, or two kinds, as people and clubs?"""
    if options["format"] == "matrix":
        return True
    if not all(dtype.kind in "biuf" for dtype in frame.dtypes) or not frame.size:
        return False
    rows, columns = [str(name) for name in frame.index[: frame.shape[1] + 1]], list(map(str, frame))
    if len(rows) > 2 and sorted(rows) == sorted(columns):
        return True
    headers = [*map(str, filter(None, frame.index.names)), *columns]
    if options["columns"] or named_columns(options) or vocabulary.named_ends(headers):
        return False
    if frame.index.nlevels > 1 or not frame.index.is_unique or vocabulary.paired_nodes(headers):
        return False
    values = np.nan_to_num(frame.to_numpy(float, na_value=np.nan))
    by_text = frame.index.dtype.kind not in "iuf"
    if np.isin(values, (0, 1)).all():
        return by_text or frame.index.name is not None or min(frame.shape) > 2
    return frame.columns.name is not None or (by_text and 4 * (values == 0).sum() >= values.size)


def _names(sheet: Sheet, values: Any) -> list[str]:
    """Return values as text, and keep in `sheet.objects` those that were not strings."""
    names = [(text_of(value) or "").strip() for value in values]
    others = {name: own for name, own in zip(names, values, strict=True) if type(own) is not str}
    sheet.objects = (sheet.objects or {}) | others
    return names


def _pandas_table(sheet: Sheet, frame: Any) -> Sheet:
    named = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(named) if named else frame
    cells = [_pandas_column(sheet, frame.iloc[:, index]) for index in range(frame.shape[1])]
    table = table_sheet(sheet.origin, pa.table(cells, names=list(map(str, frame))))
    table.objects = sheet.objects
    return table


def _pandas_column(sheet: Sheet, series: Any) -> pa.Array:
    try:
        return pa.array(series, from_pandas=True)
    except (pa.ArrowException, OverflowError):  # mixed types
        return pa.array(_names(sheet, series.tolist()), pa.string(), mask=series.isna().to_numpy())


def _table(origin: str, source: Any) -> Sheet:
    table = source.collect() if hasattr(source, "collect") else source  # a lazy Polars frame
    if hasattr(table, "scanner"):  # a PyArrow dataset
        table = table.to_table()
    if not hasattr(table, "__arrow_c_stream__"):
        raise DensegraphError(
            f"Cannot read a {type(source).__name__}. Give a path, an Arrow table, a data frame, "
            "a networkx or igraph graph, or a matrix."
        )
    try:
        return table_sheet(origin, pa.table(table))
    except pa.ArrowException as error:
        raise DensegraphError(f"Cannot read {origin} as a table: {error}") from None
