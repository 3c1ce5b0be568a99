"""Find the files that paths, patterns and folders mean."""

import glob
import os
import re
from collections.abc import Iterable
from pathlib import Path

from ...model.errors import DensegraphError, suggest
from .side_files import BYSTANDER


def expand_paths(
    patterns: Iterable[str | os.PathLike[str]], base_folder: str | os.PathLike[str] = "."
) -> list[Path]:
    """List the files that these paths, glob patterns and folders name, each once."""
    found: dict[str, Path] = {}
    for pattern in patterns:
        for path in _matches(os.path.expanduser(pattern), Path(base_folder)):  # noqa: PTH111
            found.setdefault(os.path.normpath(path.absolute()), path)
    return list(found.values())


def _matches(pattern: str, base: Path) -> list[Path]:
    if "://" in pattern:
        raise DensegraphError(f"{pattern} is an address. Download the file, and give its path.")
    if not pattern or "\0" in pattern:
        raise DensegraphError(f"{pattern!r} is not a path.")
    path = base / pattern
    exists = os.path.exists(path)  # noqa: PTH110 (Path.exists raises for a name that is too long)
    matched = [path] if exists else _globbed(pattern, base)
    if not matched:
        raise _not_found(path)
    if files := [file for each in matched for file in _files_below(each)]:
        return files
    raise DensegraphError(f"The folder {path} holds no data files.")


def _globbed(pattern: str, base: Path) -> list[Path]:
    """Expand a glob pattern. Leading folders that exist are literal, even with `[` or `?`."""
    folders = [each for each in Path(pattern).parents if os.path.isdir(base / each)]  # noqa: PTH112
    for folder in folders[:1]:
        only_folders = "/" if pattern.endswith(("/", os.sep)) else ""
        pattern, base = f"{Path(pattern).relative_to(folder)}{only_folders}", base / folder
    names = glob.glob(pattern, root_dir=base, recursive=True)  # noqa: PTH207
    return [base / name for name in sorted(names)]


def _not_found(path: Path) -> DensegraphError:
    if re.search(r"[*?]", str(path)):
        return DensegraphError(f"No file matches {path}.")
    hint = suggest(path.name, glob.glob("*", root_dir=path.parent))  # noqa: PTH207
    return DensegraphError(f"There is no file {path}. {hint if hint.endswith('?') else ''}".strip())


def _files_below(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return [
        file
        for file in sorted(path.rglob("*"))
        if file.is_file() and not BYSTANDER.search(file.relative_to(path).as_posix())
    ]
