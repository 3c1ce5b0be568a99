"""What the API and the pages show of the store: a page at a time, and with no server paths."""

import json
from dataclasses import dataclass
from pathlib import PurePath
from typing import Annotated, Any

from fastapi import Depends, Path, Query

from ..graphstore.db.runs import read_run
from ..graphstore.db.sql import select
from ..graphstore.model.parameters import LARGEST_INTEGER
from ..graphstore.model.public_text import file_name, without_folders, without_paths
from ..graphstore.model.results import RunRow
from ..graphstore.model.rows import Row
from .services import Services
from .settings import MOST_PAGE_ROWS, PAGE_ROWS


@dataclass(frozen=True)
class Page:
    limit: Annotated[int, Query(ge=1, le=MOST_PAGE_ROWS)] = PAGE_ROWS
    offset: Annotated[int, Query(ge=0, le=LARGEST_INTEGER)] = 0


Paged = Annotated[Page, Depends()]
Number = Annotated[int, Path(le=LARGEST_INTEGER, ge=0)]


def list_graphs(services: Services, page: Page) -> list[Row]:
    return _paged(services, page, "SELECT * FROM graphs ORDER BY graph")


def list_runs(
    services: Services,
    page: Page,
    graph: str | None = None,
    status: str | None = None,
    batch: int | None = None,
) -> list[Row]:
    """List runs. One that is not `is_current` ran on data that has been replaced or dropped."""
    query = """
        SELECT r.*, is_current FROM runs r JOIN all_graphs USING (graph, version)
        WHERE graph = coalesce($1, graph) AND status = coalesce($2, status)
            AND ($3::INTEGER IS NULL OR run IN (SELECT run FROM batch_runs WHERE batch = $3))
        ORDER BY run DESC
    """
    rows = _paged(services, page, query, graph, status, batch)
    runs: list[Any] = [row | {"params": json.loads(row["params"])} for row in rows]
    return [dict(_public_run(services, run)) for run in runs]


def one_run(services: Services, run: int) -> RunRow:
    with services.database.read() as connection:
        return _public_run(services, read_run(connection, run))


def list_batches(services: Services, page: Page) -> list[Row]:
    rows = _paged(services, page, "SELECT * FROM batches ORDER BY batch DESC")
    return [public_batch(row) for row in rows]


def list_schedules(services: Services, page: Page) -> list[Row]:
    rows = _paged(services, page, "SELECT * FROM schedules ORDER BY schedule")
    return [public_batch(row) for row in rows]


def public_batch(row: Row) -> Row:
    """Return a batch or a schedule with its file cut down to a name, in its errors too."""
    file = row["file"]

    def public(part: Row) -> Row:
        if not (error := part.get("error")):
            return part
        folder = f"{PurePath(file).parent}/" if file else ""  # which may hold spaces
        return part | {"error": without_folders(error.replace(folder, ""))}

    failures = {"failures": list(map(public, row["failures"]))} if "failures" in row else {}
    return public(row) | {"file": file and file_name(file)} | failures


def _public_run(services: Services, run: RunRow) -> RunRow:
    progress = services.workers.progress(run["run"]) if run["status"] == "running" else None
    return {**without_paths(run), "progress": progress}


def _paged(services: Services, page: Page, query: str, *params: Any) -> list[Row]:
    with services.database.read() as connection:
        return select(connection, f"{query} LIMIT {page.limit:d} OFFSET {page.offset:d}", *params)
