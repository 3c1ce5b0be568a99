"""Read a batch from TOML, and check all that can be checked without its graphs."""

import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..db.disk.folders import is_exported
from ..db.disk.paths import with_home_folder
from ..export.tables import table_format
from ..ingest.files import File
from ..ingest.files.decoding import decode
from ..ingest.files.paths import expand_paths
from ..ingest.options import OPTIONS
from ..model.errors import DensegraphError, StoreError, suggest
from ..model.parameters import Params, as_list, checked_name, parse_params
from .grids import Grid, path_from

LARGEST_FILE = 4 * 2**20
SECTIONS = ("ingest", "run", "export")


@dataclass(frozen=True)
class Ingest:
    graph: str
    files: list[Path]
    options: Params


@dataclass(frozen=True)
class Export:
    query: str
    file: Path


@dataclass(frozen=True)
class Batch:
    """A batch's entries, keyed by their location for messages, such as `a.toml, [[run]] 2`."""

    file: Path | None
    ingests: dict[str, Ingest]
    grids: dict[str, Grid]
    exports: dict[str, Export]


@contextmanager
def located(place: str) -> Iterator[None]:
    """Prefix errors from the block with `place`, the location of a batch entry."""
    try:
        yield
    except StoreError:
        raise
    except DensegraphError as error:
        raise type(error)(f"{place}: {error}") from error


def read_batch_file(path: Path) -> Batch:
    file = with_home_folder(path).absolute()
    try:
        with file.open("rb") as stream:
            data = stream.read(LARGEST_FILE + 1)
    except OSError as error:
        raise DensegraphError(f"Cannot read the batch file {path}: {error.strerror}.") from None
    _limit_size(len(data), str(path))
    try:
        text = decode(File(str(path), file, data)).utf8.decode()
    except DensegraphError:  # its message suggests --encoding, which only ingest has
        raise DensegraphError(f"{path} is not readable as text. Save it as UTF-8.") from None
    batch = Batch(file, {}, {}, {})
    for place, section, entry in _entries(text, str(path)):
        with located(place):
            if section == "ingest":
                batch.ingests[place] = _ingest(entry, file.parent, batch)
            elif section == "run":
                batch.grids[place] = Grid(entry, file.parent)
            else:
                batch.exports[place] = _export(entry, file.parent, batch)
    return batch


def read_batch_text(text: str) -> Batch:
    """Read a batch from a request. Nothing in it can name a path."""
    _limit_size(len(text), "The batch")
    batch = Batch(None, {}, {}, {})
    for place, section, entry in _entries(text.removeprefix("\ufeff"), "The batch"):
        with located(place):
            if section != "run":
                raise DensegraphError("A batch given as text can hold only [[run]] entries.")
            batch.grids[place] = Grid(entry, folder=None)
    return batch


def _limit_size(size: int, name: str) -> None:
    if size > LARGEST_FILE:
        raise DensegraphError(f"{name} is over {LARGEST_FILE >> 20} MB. A grid would be shorter.")


def _entries(text: str, name: str) -> list[tuple[str, str, Params]]:
    """Return each entry's place, section and keys, with the ingests first."""
    try:
        document = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        hint = " Write paths with /, or in 'single quotes'." if "\\" in text else ""
        raise DensegraphError(f"{name} is not valid TOML: {error}.{hint}") from None
    for section, content in document.items():
        if section not in SECTIONS:
            raise DensegraphError(
                f"{name} has no use for {section!r}. {suggest(section, SECTIONS)}"
            )
        if not all(isinstance(entry, dict) for entry in as_list(content)):
            raise DensegraphError(f"{name}: start each {section} with a line [[{section}]].")
    entries = [
        (f"{name}, [[{section}]] {number}", section, entry)
        for section in SECTIONS
        for number, entry in enumerate(as_list(document.get(section, [])), start=1)
    ]
    if not entries:
        raise DensegraphError(f"{name} holds nothing to do. Add a [[run]].")
    return entries


def _ingest(entry: Params, folder: Path, batch: Batch) -> Ingest:
    graph, files = checked_name(_take(entry, "graph")), as_list(_take(entry, "files"))
    if any(graph == other.graph for other in batch.ingests.values()):
        raise DensegraphError(f"{graph!r} is ingested twice. List all its files in one entry.")
    if not files or not all(isinstance(file, str) for file in files):
        raise DensegraphError('files must be paths or patterns, such as ["data/*.csv"].')
    if entry.keys() & {"replace", "append"}:
        raise DensegraphError("A batch always replaces the graph. Leave out replace and append.")
    options = parse_params(OPTIONS, entry, "ingest")
    for name in options.keys() & {each.name for each in OPTIONS if each.kind == "file"}:
        options[name] = str(path_from(options[name], folder))
    return Ingest(graph, _sources(files, folder), options)


def _sources(files: list[str], folder: Path) -> list[Path]:
    """Expand patterns and folders into files, unless one of them is an exported graph's folder."""
    named = [folder / with_home_folder(file) for file in files]
    return named if any(map(is_exported, named)) else expand_paths(files, folder)


def _export(entry: Params, folder: Path, batch: Batch) -> Export:
    query, file = _take(entry, "query"), path_from(_take(entry, "file"), folder)
    for key in entry:
        raise DensegraphError(f"An export takes query and file, but not {key!r}.")
    if not isinstance(query, str):
        raise DensegraphError("query must be SQL, in quotes.")
    table_format(file)
    if file.is_dir():
        raise DensegraphError(f"{file} is a folder. Name a file.")
    if any(file == other.file for other in batch.exports.values()):
        raise DensegraphError(f"{file} is exported twice. Name another file.")
    return Export(query, file)


def _take(entry: Params, key: str) -> Any:
    if key not in entry:
        raise DensegraphError(f"The key {key!r} is missing. Found: {', '.join(entry) or 'none'}.")
    return entry.pop(key)
