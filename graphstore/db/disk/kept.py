"""Values that wait in a folder beside the store: each a zip of JSON and plain NumPy arrays."""

import json
import os
import tempfile
import time
import zipfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from datetime import datetime
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...model.errors import DensegraphError
from ...model.rows import plain
from .atomic import written_whole

_OUTLINE = "outline.json"


def kept_folder(store: Path) -> Path:
    return Path(f"{store}.kept")


def kept_files(store: Path) -> list[Path]:
    """Return them in the order of their making."""
    return sorted(kept_folder(store).glob("*.zip"))


def kept_leases(store: Path) -> set[str]:
    return {file.stem.partition("-")[2] for file in kept_files(store)}


def keep(store: Path, lease: str | None, value: Any) -> None:
    """Where the disk is too full even for this, the file is a link into the temporary folder."""
    file = kept_folder(store) / f"{time.time_ns()}.{os.getpid()}-{lease}.zip"
    file.parent.mkdir(exist_ok=True)
    try:
        with written_whole(file) as scratch, scratch.open("wb") as beside:
            _write(beside, value)
    except DensegraphError:
        with tempfile.NamedTemporaryFile(prefix="densegraph-", delete=False) as elsewhere:
            _write(elsewhere, value)
        file.parent.mkdir(exist_ok=True)
        file.symlink_to(elsewhere.name)


def discard(file: Path) -> None:
    with suppress(OSError):
        if (target := file.resolve()).name.startswith("densegraph-"):
            target.unlink(missing_ok=True)
        file.unlink(missing_ok=True)
    with suppress(OSError):
        file.parent.rmdir()


def _write(file: IO[bytes], value: Any) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:

        def outline(part: Any) -> Any:
            """Each JSON object has one key, which says what it stands for."""
            if is_dataclass(part):
                values = {each.name: outline(getattr(part, each.name)) for each in fields(part)}
                return {type(part).__name__: values}
            match part:
                case np.ndarray():
                    name = f"{len(archive.filelist)}.npy"
                    with archive.open(name, "w", force_zip64=True) as member:
                        np.save(member, part, allow_pickle=False)
                    return {"array": name}
                case datetime():
                    return {"time": part.isoformat()}
                case dict():
                    return {"items": outline(list(part.items()))}
                case list() | tuple():
                    return list(map(outline, part))
                case _:
                    return plain(part)

        archive.writestr(_OUTLINE, json.dumps(outline(value)))


def read_kept(file: Path, classes: Mapping[str, Callable[..., Any]]) -> Any:
    """Return a kept value. `classes` makes its dataclasses by name, and no other is made."""
    with zipfile.ZipFile(file) as archive:

        def filled(part: Any) -> Any:
            match part:
                case {"array": name}:
                    with archive.open(name) as member:
                        return np.load(member, allow_pickle=False)
                case {"time": text}:
                    return datetime.fromisoformat(text)
                case {"items": items}:
                    return dict(filled(items))
                case dict():
                    ((name, values),) = part.items()
                    return classes[name](**{key: filled(each) for key, each in values.items()})
                case list():
                    return list(map(filled, part))
                case _:
                    return part

        return filled(json.loads(archive.read(_OUTLINE)))
