"""Draw a run. The store is closed again before the drawing starts."""

import io
from collections.abc import Callable
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from ..analyses.catalog import analysis_of, answer_sentence
from ..db.changes.recording import earlier_run
from ..db.database import Database
from ..db.disk.atomic import write_whole
from ..db.findings import chart_rows
from ..db.findings.drawn import drawn_solution
from ..db.findings.explanations import read_explanation
from ..db.findings.selection import Selection, select_run
from ..db.findings.solutions import load_solutions
from ..db.sql import Connection
from ..export.file_types import chosen_format
from ..export.writing import spare_store
from ..model.errors import DensegraphError
from ..model.explanation import Explanation
from ..model.job import Job
from ..model.results import RunRow, SolutionRow
from ..model.wording import listed
from . import charts, drawings, findings
from .colours import INK
from .kinds import DRAWINGS, FIGURE_FORMATS, TRADE_OFFS, Picture, chart_kind, drawing_kind
from .style import styled_figure

Painter = Callable[[Figure], list[charts.Mark] | None]
_UNDATED = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def draw(
    database: Database, run: int, kind: str | None, solution: int | None, format: str
) -> Picture:
    """Draw a run. With no `kind`, draw `solution` if given, or else the run's timeline or chart."""
    with database.read() as connection:
        found, selection = select_run(connection, run, solution)
        paint = _painter(connection, found, selection, _kind(connection, found, selection, kind))
    return _painted(paint, format, solution)


def draw_chance(explanation: Explanation) -> Picture:
    return _painted(partial(charts.draw_chance, explanation=explanation), "svg")


def _painted(paint: Painter, format: str, chosen: int | None = None) -> Picture:
    with styled_figure() as figure:
        marks, file = paint(figure) or [], io.BytesIO()
        for mark in (each for each in marks if each.solution == chosen):
            ring = {"markersize": 14, "markerfacecolor": "none", "markeredgewidth": 2}
            mark.axes.plot(mark.x, mark.y, "o", color=INK, clip_on=False, zorder=5, **ring)
        figure.savefig(file, format=format, metadata=_UNDATED[format])
        width, height = (72 * figure.get_size_inches()).tolist()
        points = []
        for mark in marks:
            x, y = (mark.axes.transData - figure.transFigure).transform((mark.x, mark.y)).tolist()
            points.append((mark.solution, round(x * width, 3), round((1 - y) * height, 3)))
    return Picture(file.getvalue(), (width, height), points)


def plot(database: Database, run: int, path: Path, kind: str | None, solution: int | None) -> Path:
    spare_store(database, path)
    format = chosen_format(path, None, FIGURE_FORMATS, "a figure")
    write_whole(path, draw(database, run, kind, solution, format).content)
    return path


def _kind(connection: Connection, run: RunRow, selection: Selection, asked: str | None) -> str:
    if not run["solutions"]:
        if asked in (None, "timeline") and chart_rows.track_rows(connection, run["run"]):
            return "timeline"
        raise DensegraphError(f"Run {run['run']} has no solution to draw. {answer_sentence(run)}")
    possible = DRAWINGS if selection.has(connection, "tags") else DRAWINGS[:1]
    chart = chart_kind(run)
    kinds = [chart, *possible] if chart else possible
    if earlier_run(connection, run["run"]):
        kinds = [*kinds, "timeline"]
    if asked is None and selection.solution is None:
        return (
            "timeline"
            if chart_rows.is_tracked(connection, run["run"])
            else chart or drawing_kind(run)
        )
    if asked is None:
        return chart if chart in ("block", "contrast") else drawing_kind(run)
    if asked not in (*kinds, "chance"):
        raise DensegraphError(
            f"Run {run['run']} has no figure {asked!r}. Choose {listed(kinds, 'or')}."
        )
    return asked


def _painter(connection: Connection, run: RunRow, selection: Selection, kind: str) -> Painter:
    if kind == "timeline":
        if not (rows := chart_rows.track_rows(connection, run["run"])):
            raise DensegraphError(f"There are no tracks yet. Run densegraph changes {run['run']}.")
        return partial(findings.draw_timeline, run=run, rows=rows)
    solution = run["solutions"][(selection.solution or 1) - 1]
    if kind == "frontier":
        others = chart_rows.comparable_solutions(connection, run["run"], list(TRADE_OFFS))
        return partial(charts.draw_frontier, run=run, others=others)
    if kind == "path":
        steps = chart_rows.search_steps(connection, run["run"], solution["solution"])
        return partial(charts.draw_path, run=run, solution=solution, steps=steps)
    if kind == "sweep":
        return partial(charts.draw_sweep, run=run)
    if kind == "ranking":
        return partial(charts.draw_ranking, run=run)
    if kind == "levels":
        return partial(
            charts.draw_levels, run=run, levels=chart_rows.level_sizes(connection, run["run"])
        )
    if kind == "block":
        arcs = chart_rows.block_arcs(connection, run["run"], solution["solution"])
        return partial(findings.draw_block, solution=solution, arcs=arcs)
    if kind == "contrast":
        job = Job(analysis_of(run), run["params"])
        tables, (own,) = load_solutions(connection, run["run"], job, [solution["solution"]])
        return partial(
            findings.draw_contrast, run=run, stored=solution, tables=tables, solution=own
        )
    if kind == "chance":
        return partial(charts.draw_chance, explanation=_tested(connection, run, solution))
    drawn = drawn_solution(connection, selection, solution, drawings.ROOM, kind == "layers")
    drawing = drawings.draw_layers if kind == "layers" else drawings.draw_subgraph
    return partial(drawing, run=run, solution=solution, drawn=drawn)


def _tested(connection: Connection, run: RunRow, solution: SolutionRow) -> Explanation:
    explanation = read_explanation(connection, run["run"], solution["solution"])
    if not (explanation and explanation["chance"]):
        raise DensegraphError(
            "This solution has not been tested against chance. First do that: "
            f"densegraph explain {run['run']} --solution {solution['solution']}"
        )
    return explanation
