"""Write and read exported folders of Parquet tables.

A folder's manifest says whether it `holds` a graph or a store. Its `format` is a version number.
"""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from ...model.errors import ConflictError, DensegraphError
from ...model.version import VERSION
from .atomic import written_whole

MANIFEST = "densegraph.json"


@contextmanager
def new_folder(path: Path, holds: str, format: int) -> Iterator[Path]:
    """Yield a temporary folder to fill, then add its manifest and rename it to `path`."""
    with written_whole(path) as folder:
        if path.exists() and (not path.is_dir() or any(path.iterdir())):
            raise ConflictError(f"{path} exists, and was left as it is. Name a new folder.")
        folder.mkdir()
        yield folder
        manifest = {"holds": holds, "format": format, "product_version": VERSION}
        (folder / MANIFEST).write_text(json.dumps(manifest) + "\n", encoding="utf-8")


def require_folder(path: Path, holds: str, newest_format: int) -> int:
    """Return a folder's format version. Raise if it is invalid, too new or the wrong kind."""
    try:
        manifest = json.loads((path / MANIFEST).read_bytes())
        held, format = manifest["holds"], max(1, int(manifest["format"]))
    except (OSError, ValueError, LookupError, TypeError, OverflowError):
        raise DensegraphError(
            f"{path} is not a folder that densegraph export wrote: it has no sound {MANIFEST}."
        ) from None
    if held != holds:
        command = "restore" if held == "store" else "ingest"
        raise DensegraphError(f"{path} holds a {held}. Load it with densegraph {command}.")
    if format > newest_format:
        raise DensegraphError(f"{path} comes from a newer release. Upgrade densegraph.")
    return format


def write_parquet(folder: Path, name: str, rows: pa.RecordBatchReader) -> None:
    path = folder / f"{name}.parquet"
    with pq.ParquetWriter(path, rows.schema, compression="zstd", write_page_checksum=True) as file:
        for batch in rows:
            file.write_batch(batch)


def read_parquet(folder: Path, name: str) -> Iterator[pa.Table]:
    """Yield a table in parts, in the order of its rows."""
    path = folder / f"{name}.parquet"
    try:
        with pq.ParquetFile(path, page_checksum_verification=True) as file:
            if not file.num_row_groups:
                yield file.read()
            yield from map(file.read_row_group, range(file.num_row_groups))
    except (OSError, pa.ArrowException) as error:
        raise DensegraphError(f"{path} is missing or damaged. Export it again.") from error


def is_exported(path: Path) -> bool:
    return os.path.isfile(path / MANIFEST)  # noqa: PTH113 (Path.is_file raises for a long name)
