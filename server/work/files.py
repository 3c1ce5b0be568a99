"""Uploads and exports. Parsers and writers run in children, not in the server."""

from collections.abc import Callable
from contextlib import chdir, suppress
from pathlib import Path
from typing import Any

from ...graphstore import Store
from ...graphstore.batches.executors.limits import TimeLimit
from ...graphstore.db.database import Database
from ...graphstore.db.graphs import store_graph
from ...graphstore.model.errors import DensegraphError, StoreError
from ...graphstore.model.parameters import Params
from ...graphstore.model.public_text import without_folders
from ...graphstore.model.rows import Row
from ..settings import FILE_SECONDS, GIGABYTE, UPLOADS_AT_ONCE, Settings
from .children import Places, Pool, Result

_SHAPING_OPTIONS = ("format", "skip", "no_header", "separator", "encoding", "sheet", "query")


class FileWork:
    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._files = Pool("file", 2, settings.memory * GIGABYTE)
        self.uploads = Places(UPLOADS_AT_ONCE, "uploads")

    def ingest(self, graph: str, files: list[Path], options: Params, modes: dict[str, bool]) -> Row:
        return self._call(_ingest, graph, files, options, modes)

    def preview(self, append_to: str, files: list[Path], options: Params) -> Row:
        """Return the `sheets`, the first `table`, and a dry run's `summary` or `problem`."""
        return self._call(_preview, append_to, files, options)

    def export(self, path: Path, what: Params) -> None:
        """Write an export to `path`. `what` has the keywords of `Store.export`."""
        self._call(_export, path, what)

    def _call(self, function: Callable[..., Result], *args: Any) -> Result:
        limit = TimeLimit(FILE_SECONDS, "request")
        return self._files.call(function, self._database, *args, watch=limit)


def _ingest(
    database: Database, graph: str, files: list[Path], options: Params, modes: dict[str, bool]
) -> Row:
    from ...graphstore.ingest.pipeline import read_graph, read_uploaded_nodes

    names = [Path(file.name) for file in _edge_files(files, options)]
    with chdir(files[0].parent):  # so that messages name the file, and not its folder
        if "nodes" in options:
            options = options | {"nodes": read_uploaded_nodes(files[-1].name)}
        return store_graph(
            database,
            graph,
            lambda base: read_graph(names, options, base, follow_paths=False),
            **modes,
        )


def _edge_files(files: list[Path], options: Params) -> list[Path]:
    """Leave out the last file, if the request says that it holds the nodes' annotations."""
    if "nodes" in options and not files[1:]:
        raise DensegraphError("annotations=last needs a file of edges before it.")
    return files[:-1] if "nodes" in options else files


def _preview(database: Database, append_to: str, files: list[Path], options: Params) -> Row:
    from ...graphstore.ingest.preview import sheet_names

    found: Row = {"table": _first_table(files, options), "summary": None, "problem": None}
    found["sheets"] = sheet_names(files[0])
    if found["table"] and found["table"]["question"]:
        return found
    modes = {"dry_run": True, "append": bool(append_to)}
    try:
        return found | {"summary": _ingest(database, append_to or "preview", files, options, modes)}
    except StoreError:
        raise
    except DensegraphError as error:
        return found | {"problem": without_folders(str(error))}


def _first_table(files: list[Path], options: Params) -> Row | None:
    """Preview the table, with only the parsing options if the rest fail, so they can be fixed."""
    from ...graphstore.ingest.preview import preview_table

    shaping = {name: options[name] for name in _SHAPING_OPTIONS if name in options}
    with chdir(files[0].parent):
        source = Path("." if _edge_files(files, options)[1:] else files[0].name)
        options = {name: value for name, value in options.items() if name != "nodes"}
        with suppress(DensegraphError):
            return preview_table(source, options)
        with suppress(DensegraphError):
            return preview_table(source, shaping) | {"question": None, "readings": []}
    return None


def _export(database: Database, path: Path, what: Params) -> None:
    Store(database.path).export(path, **what)
