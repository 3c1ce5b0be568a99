"""Take in the files and the options of an upload."""

import os
import re
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from pathlib import Path, PureWindowsPath
from tempfile import TemporaryDirectory

from fastapi import HTTPException, Request
from starlette.concurrency import run_in_threadpool

from ..graphstore.ingest.options import OPTIONS
from ..graphstore.model.parameters import Params, parse_params, refuse_files
from .services import Services

UPLOAD_OPTIONS = tuple(option for option in OPTIONS if option.kind != "file")
_LONGEST_FILE_NAME = 255
_FLAG_VALUES = {"": True, "true": True, "1": True, "false": False, "0": False}
_NOT_FOR_WINDOWS = re.compile(r'(?i)[<>:"|?*]|^(?=(con|prn|aux|nul|com\d|lpt\d) *(\.|$))')


@asynccontextmanager
async def received(services: Services, request: Request) -> AsyncIterator[list[Path]]:
    """Save the body as temporary files, split by `size` if there are several, and yield them."""
    if request.headers.get("content-type", "").lower().startswith("multipart/"):
        raise HTTPException(415, "Send the file itself as the body, as curl -T does, not a form.")
    query = request.query_params
    names = [safe_name(name) for name in query.getlist("filename") or ["upload"]]
    sizes = query.getlist("size")
    if len(set(map(str.casefold, names))) < len(names):
        raise HTTPException(400, "Two of the files have the same name.")
    if (sizes or names[1:]) and (len(sizes) != len(names) or not all(map(_is_size, sizes))):
        raise HTTPException(400, "Give each filename its size in bytes.")
    with services.files.uploads.taken(), TemporaryDirectory(prefix="densegraph-") as folder:
        paths = [Path(folder) / name for name in names]
        await _write(request.stream(), paths, list(map(int, sizes)))
        yield paths


def _is_size(text: str) -> bool:
    return bool(re.fullmatch("[0-9]{1,15}", text))


async def _write(chunks: AsyncIterator[bytes], paths: list[Path], sizes: list[int]) -> None:
    mismatch = HTTPException(400, "The body is not as long as the sizes say.")
    rest = b""
    for path, size in zip(paths, sizes or [2**63 - 1], strict=True):
        with path.open("wb") as file:
            while (room := size - file.tell()) and (rest := rest or await anext(chunks, b"")):
                await run_in_threadpool(file.write, rest[:room])
                rest = rest[room:]
        if sizes and room:
            raise mismatch
    if rest or await anext(chunks, b""):
        raise mismatch


def safe_name(filename: str, windows: bool = os.name == "nt") -> str:
    """Strip any folder, drive or device from a file name. The rest stays: it may name a layer."""
    if (
        not filename.isprintable()
        or len((name := PureWindowsPath(filename).name).encode()) > _LONGEST_FILE_NAME
    ):
        raise HTTPException(
            400, f"filename must be plain text of at most {_LONGEST_FILE_NAME} bytes."
        )
    name = name.lstrip("~") if name.strip(".~- ") else "upload"
    return _NOT_FOR_WINDOWS.sub("_", name) if windows else name


def ingest_options(request: Request, others: Sequence[str]) -> Params:
    """Parse ingest options from the query string, skipping `filename`, `size` and `others`."""
    query = request.query_params
    given: Params = {
        name: query[name]
        for name in query
        if name not in ("filename", "size", "annotations", *others)
    }
    refuse_files(OPTIONS, given)
    for option in UPLOAD_OPTIONS:
        if option.name in given and option.many:
            given[option.name] = query.getlist(option.name)
        elif option.name in given and option.kind == "flag":
            given[option.name] = _FLAG_VALUES.get(query[option.name], query[option.name])
    if query.get("annotations", "last") != "last":
        raise HTTPException(400, "annotations can only be last: the last file annotates the nodes.")
    annotations = {"nodes": True} if "annotations" in query else {}
    return parse_params(UPLOAD_OPTIONS, given, "An upload") | annotations
