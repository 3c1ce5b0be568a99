"""Keep large columns in temporary files, and use them through memory maps.

They are still plain arrays and tables, so the same code handles small and large input.
"""

import mmap
import tempfile
import threading
import time
import weakref
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import DTypeLike

from ...model.errors import DensegraphError
from ...model.graph_tables import Array

_HELD_BYTES = 2**26
_RELEASE_EVERY = 0.1


class Spill:
    """A growing buffer of bytes, which moves to a temporary file once it is large."""

    closed = False  # Arrow's writers expect a file's attributes

    def __init__(self) -> None:
        self._held, self._file = bytearray(), None

    def write(self, data: Any) -> None:
        data = memoryview(data)
        if not self._file and len(self._held) + data.nbytes <= _HELD_BYTES:
            self._held += data
            return
        try:
            self._file = self._file or tempfile.TemporaryFile(prefix="densegraph-")  # noqa: SIM115
            self._file.writelines([self._held, data])
            self._file.flush()
        except OSError as error:
            raise DensegraphError(
                f"Large input needs room in {tempfile.gettempdir()}: {error.strerror}. "
                "Set TMPDIR to another folder."
            ) from None
        self._held.clear()

    def content(self) -> "bytearray | mmap.mmap":
        """Return all that was written. Call it once, after the last write."""
        if not self._file:
            return self._held
        with self._file:
            mapping = mmap.mmap(self._file.fileno(), 0)
        if hasattr(mapping, "madvise"):
            threading.Thread(
                target=_release_pages, args=[weakref.ref(mapping)], daemon=True
            ).start()
        return mapping

    def array(self, dtype: DTypeLike) -> Array:
        return np.frombuffer(self.content(), dtype)


def spilled(values: Array) -> Array:
    """Return the same values, backed by a temporary file if they are many."""
    if values.nbytes <= _HELD_BYTES or not values.flags.c_contiguous:
        return values
    (spill := Spill()).write(values)
    return spill.array(values.dtype)


def spilled_table(parts: Iterable[pa.Table], schema: pa.Schema) -> pa.Table:
    with pa.ipc.new_stream(spill := Spill(), schema) as stream:
        for part in parts:
            stream.write_table(part)
    return pa.ipc.open_stream(pa.py_buffer(spill.content())).read_all()


def _release_pages(reference: "weakref.ref[mmap.mmap]") -> None:
    """Keep releasing a mapping's pages, which would otherwise count against a limit on memory."""
    while (mapping := reference()) is not None:
        mapping.madvise(mmap.MADV_DONTNEED)
        del mapping
        time.sleep(_RELEASE_EVERY)
