"""NumPy's `.npz` and `.npy`, with the sparse matrices that SciPy saves in parts."""

import io
import zipfile
import zlib
from tokenize import TokenError
from typing import Any

import numpy as np

from ..files import File
from ..sheet import Array, Context, Sheet
from .variables import check_indices, fill_variables

_DAMAGE = (OSError, EOFError, ValueError, TypeError, LookupError, RuntimeError, SyntaxError)
_OTHER_DAMAGE = (MemoryError, OverflowError, TokenError, zipfile.BadZipFile, zlib.error)
_PARTS = ("shape", "format", "data", "indices", "indptr", "row", "col", "offsets", "_is_array")


def read_npz(file: File, context: Context) -> Sheet:
    sheet = Sheet(file.name)
    try:
        variables = _arrays(sheet, file.data)
        # SciPy saves one matrix, and others save several, as adj_data, adj_shape and so on.
        for prefix in [name[:-5] for name in variables if name.endswith("shape")]:
            if f"{prefix}data" in variables:
                parts = {p: variables.pop(prefix + p) for p in _PARTS if prefix + p in variables}
                variables[prefix.rstrip("._") or "matrix"] = _sparse(parts)
    except (*_DAMAGE, *_OTHER_DAMAGE) as error:
        raise sheet.error(f"not a NumPy file that can be read: {error!s:.200}") from None
    fill_variables(sheet, variables, context.options["sheet"], first=0)
    return sheet


def _arrays(sheet: Sheet, data: bytes) -> dict[str, Array]:
    """Load the arrays, except pickles. Their unpacked size was checked when the file was opened."""
    if not data.startswith(b"PK"):
        return {"matrix": np.load(io.BytesIO(data), allow_pickle=False)}
    arrays = {}
    with np.load(io.BytesIO(data), allow_pickle=False) as archive:
        for name in archive:
            try:
                arrays[name] = np.asarray(archive[name])
            except ValueError as error:
                if "allow_pickle" not in str(error):
                    raise
                sheet.note(f"{name} was passed over: it is a pickle, which could run code.")
    return arrays


def _sparse(parts: dict[str, Array]) -> Any:
    from scipy import sparse

    kind = str(parts["format"].astype(str)) if "format" in parts else "csr"
    shape, data = tuple(parts["shape"].tolist()), parts["data"]
    if kind == "coo" or "row" in parts:
        return sparse.coo_array((data, (parts["row"], parts["col"])), shape)
    if kind == "dia":
        return sparse.dia_array((data, parts["offsets"]), shape)
    build = {"csr": sparse.csr_array, "csc": sparse.csc_array, "bsr": sparse.bsr_array}[kind]
    matrix = build((data, parts["indices"], parts["indptr"]), shape)
    check_indices(matrix)
    return matrix
