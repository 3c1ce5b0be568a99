"""MATLAB's `.mat`: through SciPy up to version 7, and through h5py for 7.3, which is HDF5."""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

import numpy as np

from ...model.errors import DensegraphError
from .. import limits
from ..files import File
from ..sheet import Context, Sheet
from .variables import check_indices, fill_variables

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, _MATRIX, 16, 17, 18}

_Named = Iterator[tuple[str, Any]]


def read_matlab(file: File, context: Context) -> Sheet:
    sheet = Sheet(file.name)
    read = _hdf5_variables if file.data.startswith(b"\x89HDF", 512) else _variables
    try:
        with warnings.catch_warnings(action="ignore"):
            variables = dict(read(sheet, file.data))
    except (DensegraphError, ImportError):
        raise
    except Exception as error:  # on a damaged file, the libraries raise errors of every kind
        raise sheet.error(f"not a MATLAB file that can be read: {error!s:.200}") from None
    fill_variables(sheet, variables, context.options["sheet"], first=1)
    return sheet


def _variables(sheet: Sheet, data: bytes) -> _Named:
    from scipy.io import loadmat

    _check_size(sheet, data, _unpacked_sizes(data))
    for name, value in loadmat(io.BytesIO(data), spmatrix=False).items():
        if not name.startswith("__"):
            yield from _leaves(name, value)


def _check_size(sheet: Sheet, data: bytes, sizes: Iterator[int]) -> None:
    limit = limits.unpacked_bytes(len(data))
    if any(total > limit for total in accumulate(sizes)):
        raise sheet.error(
            f"it unpacks to more than the limit of {limit // limits.MEGABYTE:,} MB. "
            "Save only the graph, or save it with -v6, which does not pack."
        )


def _unpacked_sizes(data: bytes) -> Iterator[int]:
    """Yield the unpacked sizes of compressed data, piece by piece, and check other variables."""
    order = {b"IM": "<", b"MI": ">"}.get(data[_HEADER_BYTES - 2 : _HEADER_BYTES])
    start = _HEADER_BYTES
    while order and start + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, start)
        body, start = memoryview(data)[start + 8 : start + 8 + size], start + 8 + size
        if kind == _COMPRESSED:  # its checksum shows damage, so its types need no check
            unpack = zlib.decompressobj().decompress
            yield from (len(unpack(body[at : at + 2**14])) for at in range(0, len(body), 2**14))
        elif kind == _MATRIX:
            _check_types(body, order)


def _check_types(body: memoryview, order: str) -> None:
    """Raise if a data element has an unknown type, on which SciPy would crash the process."""
    at = 0
    while at + 8 <= len(body):
        tag, size = struct.unpack_from(f"{order}II", body, at)
        kind, is_short = tag & 0xFFFF, tag > 0xFFFF  # a short part lies within its tag
        if kind not in _TYPES:
            raise ValueError("it is damaged.")
        at += 8 if is_short or kind == _MATRIX else 8 + size + -size % 8
    if at > len(body) + 7:
        raise ValueError("it is damaged, or cut short.")


def _leaves(name: str, value: Any) -> _Named:
    """Yield the arrays inside structures and cell arrays, named like `Problem.A` and `views/2`."""
    if hasattr(value, "indptr"):
        check_indices(value)
    if not hasattr(value, "dtype"):
        return
    if not (value.dtype.names or value.dtype.kind == "O"):
        yield name, value
        return
    for number, item in enumerate(value.ravel(order="F"), 1):
        own = f"{name}/{number}" if value.size > 1 else name
        for field in value.dtype.names or [""]:
            yield from _leaves(f"{own}.{field}".rstrip("."), item[field] if field else item)


def _hdf5_variables(sheet: Sheet, data: bytes) -> _Named:
    import h5py
    from scipy.sparse import csc_array

    with h5py.File(io.BytesIO(data)) as root:
        items: dict[str, Any] = {}
        root.visititems(items.__setitem__)  # follows no link to another file
        arrays = {path: each for path, each in items.items() if isinstance(each, h5py.Dataset)}
        if any(each.external or each.is_virtual for each in arrays.values()):
            raise sheet.error("it refers to other files, which are never read.")
        _check_size(sheet, data, (each.nbytes for each in arrays.values()))
        for path, item in items.items():
            name, kind = path.replace("/", "."), item.attrs.get("MATLAB_class", b"char")
            if path.startswith("#") or kind in (b"char", b"cell") or "MATLAB_empty" in item.attrs:
                continue
            if path in arrays:
                yield name, np.asarray(item).T
            elif f"{path}/ir" in arrays:
                values, rows, starts = (arrays[f"{path}/{k}"][()] for k in ("data", "ir", "jc"))
                shape = (int(item.attrs["MATLAB_sparse"]), len(starts) - 1)
                yield from _leaves(name, csc_array((values, rows, starts), shape))
