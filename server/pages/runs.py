"""The pages of runs, their slower parts, and the comparison of two solutions."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Response

from ...graphstore.analyses.catalog import ANALYSES
from ...graphstore.db.changes.recording import earlier_run
from ...graphstore.db.findings.chart_rows import history
from ...graphstore.db.graphs import current_version, describe_graph, find_graph
from ...graphstore.db.runs import read_advice, require_solution
from ...graphstore.export.file_types import RUN_FORMATS
from ...graphstore.figures.kinds import OF_ONE_SOLUTION, chart_kind, drawing_kind
from ...graphstore.figures.report import member_names
from ...graphstore.model.digest import digest
from ...graphstore.model.errors import NotFoundError
from ...graphstore.model.results import RunRow
from ...graphstore.model.rows import Row
from .. import listings, lookups
from ..listings import Number, Page, Paged
from ..services import Served, Services
from ..web.rendering import render
from .graphs import largest_tags
from .solution_table import Choices, solution_table

router = APIRouter()


@router.get("/runs")
def runs_page(services: Served, page: Paged) -> Response:
    return render("runs.html", runs=listings.list_runs(services, page), page=page)


@router.get("/runs/{run}")
def run_page(services: Served, run: Number, choices: Annotated[Choices, Depends()]) -> Response:
    found = listings.one_run(services, run)
    shown = _solution_view(services, found, choices) if found["solutions"] else {}
    is_over = found["status"] not in ("queued", "running")
    with services.database.read() as connection:
        tags = largest_tags(connection, found["graph"]) if is_over else None
        graph = describe_graph(connection, find_graph(connection, found["graph"], found["version"]))
        current = current_version(connection, found["graph"])
        has_predecessor = found["status"] == "done" and earlier_run(connection, run)
    analysis = ANALYSES.get(found["algorithm"])
    if analysis and any(
        p.kind == "file" and p.name in found["params"] for p in analysis.parameters
    ):
        analysis = None  # a form could not repeat it
    values = {"run": found, "analysis": analysis, "tags": tags, "choices": choices}
    values |= {"graph": graph, "has_predecessor": has_predecessor}
    values["is_current"] = current and current.version == found["version"]
    return render("run.html", **values, **shown, formats=RUN_FORMATS)


@router.get("/runs/{run}/chart")
def chart_part(services: Served, run: Number, solution: int = 1) -> Response:
    found = listings.one_run(services, run)
    require_solution(found, solution)
    if not (kind := chart_kind(found)):
        raise NotFoundError(f"Run {run} has no chart.")
    charted = solution if kind in OF_ONE_SOLUTION else None
    chart = services.views.picture(run, kind, charted, "svg")
    return render("pieces/chart.html", run=found, chosen=solution, chart=chart, kind=kind)


@router.get("/runs/{run}/explanation")
def explanation_part(services: Served, run: Number, solution: int = 1) -> Response:
    return render("pieces/explanation.html", found=services.views.explanation(run, solution))


@router.get("/runs/{run}/news")
def news_part(services: Served, run: Number) -> Response:
    found: Any = services.views.changes(run, None)
    news = [row for row in found["changes"] if row["is_news"]]
    return render("pieces/news.html", found=found, headline=digest(found)[0], news=news)


@router.get("/compare")
def compare_page(
    services: Served, run: int, solution: int, other_run: int, other: int | Literal[""] = ""
) -> Response:
    """Compare two solutions. `other` defaults to the most similar solution of `other_run`."""
    if other == "":
        with services.database.read() as connection:
            other = lookups.closest_solution(connection, run, solution, other_run)
    sides = [_side(services, *side) for side in ((run, solution), (other_run, other))]
    parts = {}
    for title, first in sides[0]["contents"].items():
        second = sides[1]["contents"][title]
        shared = set(first) & set(second)
        if first or second:
            only = ([name for name in names if name not in shared] for names in (first, second))
            parts[title] = next(only), [name for name in first if name in shared], next(only)
    return render("compare.html", sides=sides, compared=parts)


def _side(services: Services, number: int, solution: int) -> Row:
    run = listings.one_run(services, number)
    require_solution(run, solution)
    with services.database.read() as connection:
        contents = lookups.solution_contents(connection, number, solution)
    return {"run": run, "solution": solution, "kind": drawing_kind(run), "contents": contents}


def _solution_view(services: Services, run: RunRow, choices: Choices) -> Row:
    number = 1 if choices.solution is None else choices.solution
    require_solution(run, number)
    with services.database.read() as connection:
        names = member_names(connection, run["run"], number)
        table = solution_table(connection, run, choices)
        warnings = read_advice(connection, run["run"], number)
        past = history(connection, run["run"], number)
    beside = listings.list_runs(services, Page(limit=50), run["graph"], "done")
    return {
        "solution": run["solutions"][number - 1],
        "table": table,
        "names": names,
        "warnings": warnings,
        "history": past,
        "kind": drawing_kind(run),
        "chart_kind": chart_kind(run),
        "other_runs": [each for each in beside if each["solutions"] and each["run"] != run["run"]],
    }
