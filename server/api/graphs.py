"""The routes for graphs and their nodes."""

from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from ...graphstore import Store
from ...graphstore.export.file_types import GRAPH_FORMATS
from ...graphstore.model.parameters import checked_name
from ...graphstore.model.rows import Row, jsonable
from .. import listings, lookups
from ..services import Served
from ..uploads import UPLOAD_OPTIONS, ingest_options, received
from .downloads import download, plain_name

router = APIRouter(prefix="/api/graphs", tags=["graphs"])

_UPLOAD_QUERY = {
    "filename": "The file's name, as a hint. For several, repeat it and send them end to end.",
    "size": "With several files, the bytes of each.",
} | {each.name: each.help for each in UPLOAD_OPTIONS}
_UPLOAD_DESCRIPTION = {
    "requestBody": {"required": True, "content": {"application/octet-stream": {}}},
    "parameters": [
        {"name": name, "in": "query", "description": help, "schema": {"type": "string"}}
        for name, help in _UPLOAD_QUERY.items()
    ],
}


@router.get("")
def list_graphs(services: Served, page: listings.Paged) -> list[Row]:
    """List the graphs, by name."""
    return jsonable(listings.list_graphs(services, page))


@router.get("/{graph:quoted}/nodes/{node:quoted}")
def describe_node(services: Served, graph: str, node: str) -> Row:
    """Give a node's attributes, its neighbours by layer, and the stored solutions that hold it."""
    with services.database.read() as connection:
        return jsonable(lookups.describe_node(connection, graph, node))


@router.get("/{graph:quoted}/nodes")
def search_nodes(services: Served, graph: str, page: listings.Paged, search: str = "") -> list[Row]:
    """List the nodes whose names hold `search`, in any letter case, the busiest first."""
    with services.database.read() as connection:
        return lookups.search_nodes(connection, graph, search, page)


@router.get("/{graph:quoted}")
def describe_graph(
    services: Served,
    request: Request,
    graph: str,
    format: Annotated[str | None, Query(pattern=f"^({'|'.join(GRAPH_FORMATS)})$")] = None,
) -> Any:
    """Describe a graph or, with a `format`, download it."""
    _refuse_others(request, "format")
    if format:
        return download(services, f"{plain_name(graph)}.{format}", graph=graph)
    return Store(services.database.path).info(graph)


@router.put("/{graph:quoted}", status_code=201, openapi_extra=_UPLOAD_DESCRIPTION)
async def upload_graph(
    services: Served,
    request: Request,
    response: Response,
    graph: str,
    replace: bool = False,
    append: bool = False,
    dry_run: bool = False,
) -> Row:
    """Read the body as a graph's file, as `densegraph ingest` would."""
    modes = {"replace": replace, "append": append, "dry_run": dry_run}
    graph, options = checked_name(graph), ingest_options(request, list(modes))
    async with received(services, request) as paths:
        summary = await run_in_threadpool(services.files.ingest, graph, paths, options, modes)
    response.status_code = 201 if summary["changed"] and not dry_run else 200
    return jsonable(summary)


@router.delete("/{graph:quoted}")
def drop_graph(services: Served, request: Request, graph: str, runs: bool = False) -> Row:
    """Remove a graph. Its runs stay, unless `runs` is set."""
    _refuse_others(request, "runs")
    return Store(services.database.path).drop(graph, runs=runs)


def _refuse_others(request: Request, known: str) -> None:
    """Refuse other query parameters: ignoring `version` or `dry_run` would do the wrong thing."""
    for name in request.query_params.keys() - {known}:
        raise HTTPException(400, f"This route takes the parameter {known}, but not {name!r:.60}.")
