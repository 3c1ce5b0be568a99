"""The routes for graphs."""

import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from ..graphstore import Store
from ..graphstore.export.file_types import GRAPH_FORMATS
from ..graphstore.ingest.options import OPTIONS
from ..graphstore.model.parameters import Params, checked_name, parse_params, refuse_files
from ..graphstore.model.rows import Row, jsonable
from . import listings
from .downloads import download, plain_name
from .services import Served

router = APIRouter(prefix="/api/graphs", tags=["graphs"])

UPLOAD_OPTIONS = tuple(option for option in OPTIONS if option.kind != "file")
_OWN_PARAMETERS = ("filename", "replace", "append", "dry_run")
_LONGEST_FILE_NAME = 255
_FLAG_VALUES = {"": True, "true": True, "1": True, "false": False, "0": False}
_UPLOAD_DESCRIPTION = {
    "requestBody": {"required": True, "content": {"application/octet-stream": {}}},
    "parameters": [
        {"name": each.name, "in": "query", "description": each.help, "schema": {"type": "string"}}
        for each in UPLOAD_OPTIONS
    ],
}


@router.get("")
def list_graphs(services: Served, page: listings.Paged) -> list[Row]:
    """List the graphs, by name."""
    return jsonable(listings.list_graphs(services, page))


@router.get("/{graph:path}")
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


@router.put("/{graph:path}", status_code=201, openapi_extra=_UPLOAD_DESCRIPTION)
async def upload_graph(
    services: Served,
    request: Request,
    response: Response,
    graph: str,
    filename: str = "upload",
    replace: bool = False,
    append: bool = False,
    dry_run: bool = False,
) -> Row:
    """Read the body as a graph's file, as `densegraph ingest` would. `filename` is only a hint."""
    if request.headers.get("content-type", "").lower().startswith("multipart/"):
        raise HTTPException(415, "Send the file itself as the body, as curl -T does, not a form.")
    graph, options = checked_name(graph), _ingest_options(request)
    modes = {"replace": replace, "append": append, "dry_run": dry_run}
    with services.files.uploads.taken(), TemporaryDirectory(prefix="densegraph-") as folder:
        path = Path(folder) / _upload_name(filename)
        with path.open("wb") as file:
            async for chunk in request.stream():
                await run_in_threadpool(file.write, chunk)
        summary = await run_in_threadpool(services.files.ingest, graph, path, options, modes)
    response.status_code = 201 if summary["changed"] and not dry_run else 200
    return jsonable(summary)


@router.delete("/{graph:path}")
def drop_graph(services: Served, request: Request, graph: str, runs: bool = False) -> Row:
    """Remove a graph. Its runs stay, unless `runs` is set."""
    _refuse_others(request, "runs")
    return Store(services.database.path).drop(graph, runs=runs)


def _refuse_others(request: Request, known: str) -> None:
    """Passing over `version=1` or `dry_run=true` would send or remove what was not meant."""
    for name in request.query_params.keys() - {known}:
        raise HTTPException(400, f"This route takes the parameter {known}, but not {name!r:.60}.")


def _upload_name(filename: str) -> str:
    """Keep the name, since it may become a layer's, but nothing that leads out of a folder."""
    name = re.split(r"[/\\]", filename)[-1]
    if not name.isprintable() or len(name.encode()) > _LONGEST_FILE_NAME:
        raise HTTPException(
            400, f"filename must be plain text of at most {_LONGEST_FILE_NAME} bytes."
        )
    return name.lstrip("~") if name.strip(".~-") else "upload"


def _ingest_options(request: Request) -> Params:
    query = request.query_params
    given: Params = {name: query[name] for name in query if name not in _OWN_PARAMETERS}
    refuse_files(OPTIONS, given)
    for option in UPLOAD_OPTIONS:
        if option.name in given and option.many:
            given[option.name] = query.getlist(option.name)
        elif option.name in given and option.kind == "flag":
            given[option.name] = _FLAG_VALUES.get(query[option.name], query[option.name])
    return parse_params(UPLOAD_OPTIONS, given, "An upload")
