"""The routes for analyses, runs and SQL."""

from dataclasses import asdict
from typing import Annotated

import anyio.from_thread
from fastapi import APIRouter, Header, Query, Request, Response
from starlette.requests import ClientDisconnect

from ...graphstore.analyses.catalog import ANALYSES
from ...graphstore.db import queue
from ...graphstore.export.file_types import RUN_FORMATS, TABLES
from ...graphstore.figures.kinds import DRAWINGS, FIGURE_FORMATS
from ...graphstore.model.explanation import EXPLAIN_OPTIONS
from ...graphstore.model.outcome import Status
from ...graphstore.model.parameters import parse_params
from ...graphstore.model.rows import Row, jsonable
from .. import listings
from ..listings import Number, Paged
from ..services import Served
from ..web.bodies import ExplainRequest, RunRequest, SqlRequest
from ..web.protocol import MEDIA_TYPES, preferred
from .downloads import download, plain_name

router = APIRouter(prefix="/api", tags=["runs"])

# An SVG figure styles its own elements, which the pages' policy forbids.
_FIGURE_POLICY = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'"}
_SQL_FORMATS = ("json", "csv", "arrow")


@router.get("/analyses")
def list_analyses() -> list[Row]:
    """List the analyses, with the parameters that a request may give."""
    return [
        {
            "algorithm": analysis.name,
            "summary": analysis.summary,
            "params": [asdict(each) for each in analysis.parameters if each.kind != "file"],
        }
        for analysis in ANALYSES.values()
    ]


@router.post("/runs", status_code=202)
def queue_run(services: Served, body: RunRequest) -> Row:
    """Queue a run on the graph's current version."""
    return {"run": services.workers.enqueue(**dict(body)), "status": "queued"}


@router.get("/runs")
def list_runs(
    services: Served, page: Paged, graph: str | None = None, status: Status | None = None
) -> list[Row]:
    """List the runs, the latest first."""
    return jsonable(listings.list_runs(services, page, graph, status))


@router.get("/runs/{run}")
def show_run(services: Served, run: Number) -> Row:
    """Return a run with its solutions' measures, or its progress."""
    return jsonable(listings.one_run(services, run))


@router.post("/runs/{run}/cancel")
def cancel_run(services: Served, run: Number) -> Row:
    """Cancel a queued or running run."""
    queue.cancel(services.database, run)
    return show_run(services, run)


@router.get("/runs/{run}/export", response_class=Response)
def export_run(
    services: Served,
    run: Number,
    format: Annotated[str, Query(pattern=f"^({'|'.join(RUN_FORMATS)})$")] = "json",
    solution: int | None = None,
    table: Annotated[str | None, Query(pattern=f"^({'|'.join(TABLES)})$")] = None,
) -> Response:
    """Download a run's solutions, or one of them, as `densegraph export` writes them."""
    name = _file_name(run, solution, table, format)
    return download(services, name, run=run, solution=solution, table=table)


def _file_name(run: int, solution: int | None, part: str | None, format: str) -> str:
    words = [f"run-{run}", solution and f"solution-{solution}", part and plain_name(part)]
    return f"{'-'.join(word for word in words if word)}.{format}"


@router.get("/runs/{run}/changes")
def run_changes(services: Served, run: Number, against: int | None = None) -> Row:
    """Say what is new in a run, as `densegraph changes` does."""
    return services.views.changes(run, against)


@router.get("/runs/{run}/figure", response_class=Response)
def draw_run(
    services: Served,
    run: Number,
    format: Annotated[str, Query(pattern=f"^({'|'.join(FIGURE_FORMATS)})$")] = "svg",
    kind: str | None = None,
    solution: int | None = None,
) -> Response:
    """Draw a run, as `densegraph plot` does."""
    picture = services.views.picture(run, kind, solution, format)
    named = {"Content-Disposition": f'inline; filename="{_file_name(run, solution, kind, format)}"'}
    return Response(picture.content, 200, _FIGURE_POLICY | named, MEDIA_TYPES[format])


@router.get("/runs/{run}/network")
def run_network(
    services: Served,
    run: Number,
    solution: int = 1,
    kind: Annotated[str, Query(pattern=f"^({'|'.join(DRAWINGS)})$")] = "subgraph",
) -> Response:
    """Give a solution's nodes with their positions, and its edges, to draw."""
    return Response(services.views.network(run, solution, kind), media_type=MEDIA_TYPES["json"])


@router.post("/runs/{run}/explain")
def explain_run(
    services: Served, request: Request, run: Number, body: ExplainRequest | None = None
) -> Row:
    """Explain a solution and test it against chance, as `densegraph explain` does."""

    def stop_if_unwanted() -> None:
        if anyio.from_thread.run(request.is_disconnected):
            raise ClientDisconnect

    given = dict(body or {})
    every = {"solution": given.pop("solution")} if given.get("solution") == "all" else {}
    options = parse_params(EXPLAIN_OPTIONS, given, "explain") | every
    return services.views.explain(run, options, stop_if_unwanted)


@router.post(
    "/sql",
    response_class=Response,
    responses={200: {"content": {MEDIA_TYPES[format]: {} for format in _SQL_FORMATS}}},
)
def run_sql(services: Served, body: SqlRequest, accept: Annotated[str, Header()] = "") -> Response:
    """Run one read-only query. The header `X-Truncated` says whether rows were left out."""
    format = preferred(accept, _SQL_FORMATS)
    content, truncated = services.sandbox.answer(body.query, format)
    headers = {"X-Truncated": str(truncated).lower()}
    return Response(content, media_type=MEDIA_TYPES[format], headers=headers)
