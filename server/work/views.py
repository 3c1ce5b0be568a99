"""Figures, networks and explanations, made in child processes. Recent ones are cached."""

import json
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from ...graphstore import Store
from ...graphstore.batches.executors.limits import TimeLimit
from ...graphstore.db.database import Database
from ...graphstore.db.findings.chart_rows import finished_beside
from ...graphstore.db.findings.selection import select_run
from ...graphstore.figures.kinds import Picture
from ...graphstore.model.rows import Row, jsonable
from ..settings import FILE_SECONDS, GIGABYTE, Settings
from .children import Pool, Result

_KEPT = 48


class ViewWork:
    def __init__(self, database: Database, settings: Settings) -> None:
        self._database, self._timeout = database, settings.timeout
        # Separate pools, so that a drawing waits neither for matplotlib nor for someone's trials.
        self._figures, self._drawings, self._trials = (
            Pool(work, 1, settings.memory * GIGABYTE)
            for work in ("figure", "drawing", "explanation")
        )
        self._kept = lru_cache(_KEPT)(lambda _, *call: self._call(*call))

    def picture(self, run: int, kind: str | None, solution: int | None, format: str) -> Picture:
        return self._of_run(self._figures, _draw, run, kind, solution, format)

    def network(self, run: int, solution: int, kind: str) -> bytes:
        return self._of_run(self._drawings, _network, run, solution, kind)

    def neighbourhood(self, graph: str, node: str) -> bytes:
        return self._call(self._drawings, _neighbourhood, graph, node)

    def explanation(self, run: int, solution: int) -> Row:
        """Return the stored explanation, or else compute one without trials. Nothing is written."""
        return self._of_run(self._drawings, _explanation, run, solution)

    def changes(self, run: int, against: int | None) -> Row:
        return self._call(self._drawings, _changes, run, against)

    def explain(self, run: int, options: Row, stop_if_unwanted: Callable[[], None]) -> Row:
        limit = TimeLimit(self._timeout, "explanation")

        def watch(_: object) -> None:
            limit()
            stop_if_unwanted()

        return self._trials.call(_explain, self._database, run, options, watch=watch)

    def _of_run(self, pool: Pool, function: Callable[..., Result], run: int, *what: Any) -> Result:
        """Call `function`, cached until the run's explanations or its graph's other runs change."""
        with self._database.read() as connection:
            state = finished_beside(connection, run)
        return self._kept(state, pool, function, run, *what)

    def _call(self, pool: Pool, function: Callable[..., Result], *args: Any) -> Result:
        return pool.call(function, self._database, *args, watch=TimeLimit(FILE_SECONDS, "request"))


def _draw(database: Database, *what: Any) -> Picture:
    from ...graphstore.figures.pictures import draw

    return draw(database, *what)


def _network(database: Database, *what: Any) -> bytes:
    from ...graphstore.figures.network import solution_network

    return _encoded(solution_network(database, *what))


def _neighbourhood(database: Database, *what: Any) -> bytes:
    from ...graphstore.figures.network import node_network

    return _encoded(node_network(database, *what))


def _encoded(network: Row) -> bytes:
    return json.dumps(jsonable(network), separators=(",", ":")).encode()


def _explanation(database: Database, run: int, solution: int) -> Any:
    from ...graphstore.figures.report import explanation_of

    with database.read() as connection:
        return explanation_of(connection, select_run(connection, run, solution)[0], solution)


def _explain(database: Database, run: int, options: Row) -> Row:
    return jsonable(Store(database.path).explain(run, **options))


def _changes(database: Database, run: int, against: int | None) -> Row:
    return Store(database.path).changes(run, against)
