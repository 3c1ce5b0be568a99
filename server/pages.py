"""The web pages. They only show; their forms call the API."""

import json

from fastapi import APIRouter, Response

from ..graphstore.analyses.catalog import ANALYSES, find_analysis
from ..graphstore.db.graphs import describe_graph, find_graph
from ..graphstore.db.runs import require_solution
from ..graphstore.db.sql import Connection, scalar, select
from ..graphstore.export.file_types import GRAPH_FORMATS, RUN_FORMATS
from ..graphstore.figures.kinds import chart_kind, drawing_kind
from ..graphstore.figures.markup import node_names
from ..graphstore.model.rows import Row
from . import listings
from .api_graphs import UPLOAD_OPTIONS
from .examples import EXAMPLE_BATCH, EXAMPLE_QUERIES
from .listings import Number, Page, Paged
from .rendering import render
from .services import Served, Services

router = APIRouter(include_in_schema=False)

_TAGS_LISTED, _SOLUTIONS_LISTED = 1000, 500


@router.get("/")
def graphs_page(services: Served, page: Paged) -> Response:
    graphs = listings.list_graphs(services, page)
    return render("graphs.html", graphs=graphs, page=page, options=UPLOAD_OPTIONS)


@router.get("/graph")
def graph_page(services: Served, name: str, analysis: str | None = None) -> Response:
    with services.database.read() as connection:
        graph = describe_graph(connection, find_graph(connection, name))
        labels, layers = (_largest(connection, kind, graph["graph"]) for kind in ("label", "layer"))
    usable = [each for each in ANALYSES.values() if labels or not each.needs_labels]
    return render(
        "graph.html",
        graph=graph,
        labels=labels,
        layers=layers,
        analyses=usable,
        analysis=find_analysis(analysis or ("densim" if labels else "densest")),
        runs=listings.list_runs(services, Page(limit=10), graph["graph"]),
        formats=GRAPH_FORMATS,
    )


@router.get("/runs")
def runs_page(services: Served, page: Paged) -> Response:
    return render("runs.html", runs=listings.list_runs(services, page), page=page)


@router.get("/runs/{run}")
def run_page(services: Served, run: Number, solution: int = 1, kind: str | None = None) -> Response:
    found = listings.one_run(services, run)
    shown = _solution_view(services, found, solution, kind) if found["solutions"] else {}
    return render("run.html", run=found, formats=RUN_FORMATS, **shown)


@router.get("/schedules")
def schedules_page(services: Served, page: Paged) -> Response:
    graphs = listings.list_graphs(services, Page(limit=1))
    name = graphs[0]["graph"] if graphs else "NAME"
    return render(
        "schedules.html",
        schedules=listings.list_schedules(services, page),
        batches=listings.list_batches(services, Page(limit=20)),
        example=EXAMPLE_BATCH.format(graph=json.dumps(name, ensure_ascii=False)),
        page=page,
    )


@router.get("/sql")
def sql_page() -> Response:
    return render("sql.html", examples=EXAMPLE_QUERIES)


def _largest(connection: Connection, kind: str, graph: str) -> list[Row]:
    query = (
        f"SELECT {kind} AS name, nodes, edges, density::DECIMAL(12, 2) AS density FROM {kind}s "
        "WHERE graph = ? ORDER BY edges DESC, name LIMIT ?"
    )
    return select(connection, query, graph, _TAGS_LISTED)


def _solution_view(services: Services, run: Row, number: int, kind: str | None) -> Row:
    solutions, chart = run["solutions"], chart_kind(run)
    require_solution(run, number)
    with services.database.read() as connection:
        names = node_names(connection, run["run"], number)
        query = "SELECT layers FROM all_graphs WHERE graph = ? AND version = ?"
        has_layers = scalar(connection, query, run["graph"], run["version"])
    charted = number if chart == "path" else None  # the other charts show all solutions
    first = max(0, min(number - _SOLUTIONS_LISTED // 2, len(solutions) - _SOLUTIONS_LISTED))
    return {
        "solution": solutions[number - 1],
        "listed": solutions[first : first + _SOLUTIONS_LISTED],
        "names": names,
        "has_layers": has_layers,
        "kind": kind or drawing_kind(run),
        "chart_kind": chart,
        "chart": chart and services.files.picture(run["run"], chart, charted, "svg"),
    }
