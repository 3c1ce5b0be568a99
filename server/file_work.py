"""Uploads, exports and figures. Parsers and matplotlib run in children, not in the server."""

from collections.abc import Callable
from contextlib import chdir
from functools import lru_cache
from pathlib import Path
from typing import Any

from ..graphstore import Store
from ..graphstore.db.database import Database
from ..graphstore.db.graphs import store_graph
from ..graphstore.db.sketch import finished_beside
from ..graphstore.figures.kinds import Picture
from ..graphstore.model.parameters import Params
from ..graphstore.model.rows import Row
from .children import Places, Pool, Result, TimeLimit
from .settings import FILE_SECONDS, GIGABYTE, UPLOADS_AT_ONCE, Settings

_PICTURES_KEPT = 128


class FileWork:
    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._files = Pool("file", 2, settings.memory * GIGABYTE)
        self._figures = Pool("figure", 1, settings.memory * GIGABYTE)
        self._kept = lru_cache(_PICTURES_KEPT)(
            lambda _, *what: self._call(self._figures, _draw, *what)
        )
        self.uploads = Places(UPLOADS_AT_ONCE, "uploads")

    def ingest(self, graph: str, file: Path, options: Params, modes: dict[str, bool]) -> Row:
        return self._call(self._files, _ingest, graph, file, options, modes)

    def export(self, path: Path, graph: str | None, run: int | None, solution: int | None) -> None:
        self._call(self._files, _export, path, graph, run, solution)

    def picture(self, run: int, kind: str | None, solution: int | None, format: str) -> Picture:
        """A finished run never changes, but a frontier also shows other runs on its graph."""
        with self._database.read() as connection:
            state = finished_beside(connection, run)
        return self._kept(state, run, kind, solution, format)

    def _call(self, pool: Pool, function: Callable[..., Result], *args: Any) -> Result:
        return pool.call(function, self._database, *args, watch=TimeLimit(FILE_SECONDS, "request"))


def _ingest(
    database: Database, graph: str, file: Path, options: Params, modes: dict[str, bool]
) -> Row:
    from ..graphstore.ingest.pipeline import read_graph

    with chdir(file.parent):  # so that messages name the file, and not its folder
        return store_graph(
            database,
            graph,
            lambda base: read_graph([Path(file.name)], options, base, follow_paths=False),
            **modes,
        )


def _export(
    database: Database, path: Path, graph: str | None, run: int | None, solution: int | None
) -> None:
    Store(database.path).export(path, graph=graph, run=run, solution=solution)


def _draw(database: Database, *what: Any) -> Picture:
    from ..graphstore.figures.pictures import draw

    return draw(database, *what)
