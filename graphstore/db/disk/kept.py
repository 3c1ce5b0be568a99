"""Keep results that cannot be stored yet in the folder `STORE.kept`, and read them back.

Each is a zip of JSON and plain NumPy arrays, so reading one runs no code. Its name is
`TIME.PROCESS-LEASE.zip`.
"""

import base64
import json
import os
import tempfile
import time
import zipfile
from collections.abc import Callable, Mapping, Sequence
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
_LONGEST_LABEL = 180  # a file's name may have 255 bytes


def kept_folder(store: Path) -> Path:
    return Path(f"{store}.kept")


def kept_files(store: Path) -> list[Path]:
    """List the kept results, oldest first."""
    return sorted(kept_folder(store).glob("*.zip"))


def kept_leases(store: Path) -> set[str]:
    return set(map(lease_of, kept_files(store)))


def lease_of(file: Path) -> str:
    return file.stem.rpartition("-")[2]


def keep(store: Path, lease: str | None, value: Any, label: Sequence[Any] = ()) -> Path:
    """Write a value to a new file, and return the folder in which its content lies.

    Where the disk is too full for that, the file is a link into the temporary folder. The content
    may vanish from there, so the link's name also holds as many of the items of `label` as fit.
    """
    folder, stamp = kept_folder(store), f"{time.time_ns()}.{os.getpid()}"
    folder.mkdir(exist_ok=True)
    try:
        with written_whole(folder / f"{stamp}-{lease}.zip") as scratch, scratch.open("wb") as file:
            _write(file, value)
        return folder
    except DensegraphError:
        with tempfile.NamedTemporaryFile(prefix="densegraph-", delete=False) as file:
            _write(file, value)
        while len(encoded := base64.urlsafe_b64encode(json.dumps(label).encode())) > _LONGEST_LABEL:
            label = label[:-1]
        folder.mkdir(exist_ok=True)
        (folder / f"{stamp}.{encoded.decode()}-{lease}.zip").symlink_to(file.name)
        return Path(file.name).parent


def label_of(link: Path) -> list[Any]:
    """Return the label that `keep` put in a link's name. Links from release 1.1 have none."""
    with suppress(IndexError, ValueError):
        return json.loads(base64.urlsafe_b64decode(link.stem.rpartition("-")[0].split(".")[2]))
    return []


def discard(file: Path) -> None:
    """Remove a kept result. A link goes first, so that its content never seems to have vanished."""
    with suppress(OSError):
        target = file.resolve()
        file.unlink(missing_ok=True)
        if target.name.startswith("densegraph-"):
            target.unlink(missing_ok=True)
    with suppress(OSError):
        file.parent.rmdir()


def _write(file: IO[bytes], value: Any) -> None:
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:

        def outline(part: Any) -> Any:
            """Turn a value into JSON, in which each object's one key names the value's type."""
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
    """Return a kept value. Only the dataclasses that `classes` names can be constructed."""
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
