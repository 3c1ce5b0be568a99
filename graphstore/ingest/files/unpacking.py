"""Read a file, and unpack it in memory."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path, PurePath
from typing import Any

import pyarrow as pa

from ...model.errors import DensegraphError
from .. import limits
from . import File
from .side_files import BYSTANDER, HIDDEN

STANDARD_INPUT = "-"

_DECOMPRESSORS: dict[bytes, Callable[[Any], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d(1AY&SY|\x17rE8P)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
    rb"\x28\xb5\x2f\xfd": lambda packed: pa.CompressedInputStream(packed, "zstd"),
}
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError)
_PACKED_SUFFIXES = {".gz", ".gzip", ".bz2", ".xz", ".zst"}
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


def open_files(path: Path | str, passed_over: list[str] | None = None) -> list[File]:
    """Read a file or standard input, and unpack it. Skipped members are added to `passed_over`."""
    name = "standard input" if path == STANDARD_INPUT else str(path)
    try:
        if path == STANDARD_INPUT:
            data = _read_at_most(sys.stdin.buffer, limits.FILE_BYTES)
        elif Path(path).stat().st_size > limits.FILE_BYTES:
            data = None
        else:
            with Path(path).open("rb") as stream:  # a pipe has no size, and may have no end
                is_plain = Path(path).is_file()
                data = stream.read() if is_plain else _read_at_most(stream, limits.FILE_BYTES)
    except OSError as error:
        raise DensegraphError(f"Cannot read {name}: {error.strerror}.") from None
    if data is None:
        raise DensegraphError(
            f"{name} is over the limit of {limits.FILE_BYTES // limits.MEGABYTE:,} MB. "
            "Split it, and add the parts with --append."
        )
    file = File(name, PurePath(os.path.normpath(Path(name).absolute())), data)
    try:
        files = list(
            _Unpacker(file, [] if passed_over is None else passed_over).unpack(file, depth=0)
        )
    except (*_DAMAGE, zipfile.BadZipFile, tarfile.TarError) as error:
        raise DensegraphError(f"Cannot unpack {name}: {error}. Is it damaged?") from None
    if not files:
        raise DensegraphError(f"The archive {name} holds no data files.")
    return files


def _read_at_most(stream: Any, size: int) -> bytes | None:
    content = io.BytesIO()
    while chunk := stream.read(4 * limits.MEGABYTE):
        content.write(chunk)
        if content.tell() > size:
            return None
    return content.getvalue()


class _Unpacker:
    """Unpacks one file, with one allowance of bytes for all that is nested in it."""

    def __init__(self, packed: File, passed_over: list[str]) -> None:
        self.name = packed.name
        self.passed_over = passed_over
        self.limit = limits.unpacked_bytes(len(packed.data))
        self.used = 0

    def unpack(self, file: File, depth: int) -> Iterator[File]:
        if depth > limits.PACKING_DEPTH:
            raise self._refusal(f"is packed more than {limits.PACKING_DEPTH} levels deep")
        contents = self._contents(file)
        if contents is None:
            yield file
        for inner in contents or ():
            yield from self.unpack(inner, depth + 1)

    def _contents(self, file: File) -> list[File] | None:
        for magic, decompress in _DECOMPRESSORS.items():
            if re.match(magic, file.data):
                path = file.path.with_suffix("") if file.suffix in _PACKED_SUFFIXES else file.path
                return [File(file.name, path, self._read(decompress(io.BytesIO(file.data))))]
        if file.data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return self._zip_members(file)
        if file.data[257:263] in (b"ustar\0", b"ustar "):
            with tarfile.open(fileobj=io.BytesIO(file.data), mode="r:") as archive:
                self.used -= len(file.data)  # its members are counted in its place
                entries = {entry.name: entry for entry in archive if entry.isfile()}
                return self._members(file, entries, archive.extractfile)
        return None

    def _zip_members(self, file: File) -> list[File] | None:
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            entries = {each.filename: each for each in archive.infolist() if not each.is_dir()}
            if self.used + sum(entry.file_size for entry in entries.values()) > self.limit:
                raise self._too_large()
            arrays = entries and all(re.fullmatch(r"[^/]+\.npy", name) for name in entries)
            if arrays or _WORKBOOK_PARTS & entries.keys():
                return None  # one document, for its own reader
            return self._members(file, entries, archive.open)

    def _members(self, file: File, entries: dict[str, Any], extract: Any) -> list[File]:
        if len(entries) > limits.ARCHIVE_FILES:
            raise self._refusal(f"holds more than {limits.ARCHIVE_FILES:,} files")
        folder = file.path.with_suffix("")
        members = []
        for name, entry in sorted(entries.items()):
            inside = "/".join(part for part in re.split(r"[/\\]", name) if part.strip("."))
            if inside and not BYSTANDER.search(inside):
                data = self._read(extract(entry))
                members.append(File(f"{file.name}/{inside}", folder / inside, data))
            elif inside and not HIDDEN.search(inside):
                self.passed_over.append(inside)
        return members

    def _read(self, stream: Any) -> bytes:
        data = _read_at_most(stream, self.limit - self.used)
        if data is None:
            raise self._too_large()
        self.used += len(data)
        return data

    def _too_large(self) -> DensegraphError:
        return self._refusal(f"unpacks to more than {self.limit // limits.MEGABYTE:,} MB")

    def _refusal(self, fault: str) -> DensegraphError:
        return DensegraphError(f"{self.name} {fault}, which is over the limit. Unpack it first.")
