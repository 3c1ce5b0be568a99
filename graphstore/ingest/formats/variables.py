"""Find the graph among the named arrays of a MATLAB or NumPy file."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ...model.errors import DensegraphError
from ..sheet import Array, Sheet
from ..values.names import numbered_names
from .plain_values import text_of
from .several_networks import Entries, fill_matrices, named_part

Variables = Mapping[str, Any]  # NumPy's arrays, and SciPy's sparse ones
_ABOUT_NODES = re.compile(r"(?i)feat|attr|label|mask")
_MOST_ATTRIBUTES = 10


def fill_variables(sheet: Sheet, found: Variables, wanted: str | None, first: int) -> None:
    """Read the variable that is wanted, else those that are graphs. Indices count from `first`."""
    variables = {name: each for name, each in found.items() if each.dtype.kind in "biuf"}
    if wanted:
        names = [named_part(sheet.origin, "array of real numbers", list(variables), wanted)]
    else:
        names = _graphs(variables)
    matrices = {part: each for name in names for part, each in _slices(name, variables[name])}
    shapes = {matrix.shape for matrix in matrices.values()}
    if len(names) == 1 and _lists_edges(variables[names[0]]):
        _fill_edges(sheet, names[0], variables[names[0]])
    elif len(shapes) == 1:
        height, width = shapes.pop()
        entries = {name: _entries(sheet, matrix, first) for name, matrix in matrices.items()}
        fill_matrices(sheet, entries, height == width)
        sheet.node_count = height if height == width else height + width
        if height == width:
            _describe_nodes(sheet, {k: v for k, v in variables.items() if k not in names}, first)
    else:
        raise _no_graph(sheet, variables)
    if others := [name for name in found if name not in names]:
        sheet.note(
            f"the edges are those of {', '.join(names):.200}, and not of {', '.join(others):.200}. "
            "To choose a variable, add --sheet."
        )


def check_indices(matrix: Any) -> None:
    """Raise if a sparse matrix has bad indices. SciPy's own check skips an empty matrix."""
    matrix.check_format()
    if (np.diff(matrix.indptr) < 0).any():
        raise ValueError("the rows of a sparse matrix are out of order.")


def _is_sparse(array: Any) -> bool:
    return not isinstance(array, np.ndarray)


def _is_matrix(array: Any) -> bool:
    return any(_is_sparse(each) or min(each.shape) > 1 for _, each in _slices("", array))


def _is_square(array: Any) -> bool:
    return any(
        each.shape[0] == each.shape[1] > 2 - _is_sparse(each) for _, each in _slices("", array)
    )


def _lists_edges(array: Any) -> bool:
    """Tell whether an array is an edge list: m × 2 or 2 × m integers, or m × 3 with weights."""
    if _is_sparse(array) or array.ndim != 2 or _is_square(array) or array.dtype.kind == "b":
        return False
    rows = array.T if array.shape[0] == 2 < array.shape[1] else array
    ends = rows[:, :2]
    return rows.shape[1] in (2, 3) and bool(((abs(ends) < 2**53) & (ends == ends.round())).all())


def _graphs(variables: Variables) -> list[str]:
    """Choose the variables of the likeliest kind that the file has."""
    own = {name: each for name, each in variables.items() if not _ABOUT_NODES.search(name)}
    kinds = (
        lambda name, array: _is_sparse(array) and _is_square(array),
        lambda name, array: re.search("(?i)edge|link", name) and _lists_edges(array),
        lambda name, array: _is_square(array),
        lambda name, array: len(own) == 1 and _is_sparse(array),
    )
    chosen = ([name for name, array in own.items() if fits(name, array)] for fits in kinds)
    return next(filter(None, chosen), [])


def _slices(name: str, array: Any) -> Iterator[tuple[str, Any]]:
    """Yield a matrix, or each one in a stack, which is n × n × k (MATLAB) or k × n × n (NumPy)."""
    if array.ndim == 2:
        yield name, array
    elif array.ndim == 3 and array.shape[1] in (array.shape[0], array.shape[2]) and array.size:
        stack = np.moveaxis(array, 2, 0) if array.shape[0] == array.shape[1] else array
        yield from ((f"{name}/{number}", each) for number, each in enumerate(stack, 1))


def _entries(sheet: Sheet, matrix: Any, first: int) -> Entries:
    if _is_sparse(matrix):
        matrix = matrix.tocoo()
        matrix.sum_duplicates()
        rows, columns, values = matrix.row, matrix.col, matrix.data
    else:
        rows, columns = np.nonzero(matrix)
        values = matrix[rows, columns]
    values = values.astype(float)
    values[np.isinf(values) & (rows == columns)] = 0  # Fisher's z of a correlation of 1
    return rows.astype(np.int64) + first, columns.astype(np.int64) + first, values


def _fill_edges(sheet: Sheet, name: str, array: Array) -> None:
    sources, targets, *rest = array if array.shape[0] == 2 < array.shape[1] else array.T
    weights = rest[0].astype(float) if rest else np.ones(len(sources))
    fill_matrices(
        sheet, {name: (sources.astype(np.int64), targets.astype(np.int64), weights)}, True
    )
    sheet.note(f"{name} was read as a list of edges.")


def _describe_nodes(sheet: Sheet, variables: Variables, first: int) -> None:
    """Keep as attributes the narrow arrays that have a row for each node."""
    for name, array in variables.items():
        if _is_sparse(array) or not array.size or array.ndim not in (1, 2):
            continue
        table = array.reshape(-1, 1) if array.size == max(array.shape) else array
        if len(table) == sheet.node_count and (width := table.shape[1]) <= _MOST_ATTRIBUTES:
            names = numbered_names(name, width)
            for node, row in enumerate(table.tolist(), first):
                texts = (text_of(value) or "" for value in row)
                sheet.nodes.add(str(node), None, dict(zip(names, texts, strict=True)))


def _no_graph(sheet: Sheet, variables: Variables) -> DensegraphError:
    shapes = {name: each.shape for name, each in variables.items() if _is_matrix(each)}
    shown = ", ".join(f"{name} ({' × '.join(map(str, shape))})" for name, shape in shapes.items())
    if not shown:
        return sheet.error("it holds no matrix of real numbers.")
    return sheet.error(f"cannot tell which is the graph, among {shown:.400}. Name it with --sheet.")
