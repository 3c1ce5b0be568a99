"""Cache compiled kernels on disk. If the cache is damaged or unwritable, they compile again."""

import hashlib
import pickle
import re
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime.nrt import rtsys
from numba.core.serialize import dumps

_RELATIVE_IMPORT = re.compile(r"from (\.+)([\w.]*) import (\([^)]*|.*)")
_CHECKSUM_BYTES = 32


class KernelCache(FunctionCache):
    """numba's disk cache, changed to load faster and to detect damaged files."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFiles(Path(self.cache_path), self._impl.filename_base)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba's own method first imports its compiler and SciPy: a third of a small run's time.
        rtsys.initialize(target_context)
        with suppress(Exception):  # unpickling can raise anything
            return self._load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)


class _CheckedFiles:
    """One file for each signature, with a checksum: damaged machine code would crash the process.

    There is no index, which two processes that compile at once could leave pointing wrongly.
    """

    def __init__(self, folder: Path, name: str) -> None:
        self._folder, self._name = folder, name

    def load(self, key: Any) -> Any:
        content = self._path(key).read_bytes()
        checksum, data = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
        return pickle.loads(data) if hashlib.sha256(data).digest() == checksum else None

    def save(self, key: Any, compiled: Any) -> None:
        data, draft = dumps(compiled), self._folder / f"{uuid.uuid4().hex}.tmp"
        try:
            draft.write_bytes(hashlib.sha256(data).digest() + data)
            draft.replace(self._path(key))
        finally:
            draft.unlink(missing_ok=True)

    def _path(self, key: Any) -> Path:
        signature, machine, _ = key  # the third part, the code, is in the name already
        digest = hashlib.sha256(repr((numba.__version__, signature, machine)).encode())
        return self._folder / f"{self._name}.{digest.hexdigest()[:16]}.nbi"


@cache
def source_digest(file: str) -> str:
    """Return a hash of a module and of the package's modules that it imports, directly or not."""
    digests: dict[Path, bytes] = {}
    pending = [Path(file)]
    while pending:
        if (path := pending.pop()) not in digests:
            digests[path], imported = _read(path)
            pending += imported
    return hashlib.sha256(b"".join(digests.values())).hexdigest()[:8]


@cache
def _read(path: Path) -> tuple[bytes, list[Path]]:
    """Return a module's digest and the files that it imports. A pattern is faster than parsing."""
    source, imported = path.read_bytes(), []
    for dots, module, names in _RELATIVE_IMPORT.findall(source.decode()):
        base = path.parents[len(dots) - 1] / module.replace(".", "/")
        imported += [base / name for name in re.findall(r"\w+", names)] if base.is_dir() else [base]
    files = [each.with_suffix(".py") for each in imported]
    return hashlib.sha256(source).digest(), [file for file in files if file.is_file()]
