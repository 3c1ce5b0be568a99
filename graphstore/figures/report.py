"""Render a run as a self-contained HTML report, or as the output of a notebook cell."""

from ..analyses.catalog import analysis_of
from ..db.database import Database
from ..db.findings.selection import select_run
from ..db.sql import Connection, column
from ..explain.chance import stored_explanation
from ..explain.traits import describe
from ..model.explanation import Explanation
from ..model.results import RunRow
from ..model.rows import Row
from .kinds import chart_kind, drawing_kind

_MOST_DRAWN = 6
_NAMES_LISTED = 500


def report(database: Database, run: int, solution: int | None) -> str:
    from .markup import REPORT_POLICY, environment  # these are slow to load
    from .pictures import draw, draw_chance

    with database.read() as connection:
        found, _ = select_run(connection, run, solution)
        numbers = [solution] if solution else _worth_drawing(found)
        sections = [
            {
                "number": number,
                "names": member_names(connection, run, number),
                "explanation": explanation_of(connection, found, number),
            }
            for number in numbers
        ]
    for section in sections:
        explanation = section["explanation"]
        section["chance"] = explanation["chance"] and draw_chance(explanation)
        section |= _drawing(database, found, section["number"])
    kind = chart_kind(found) if numbers else None
    chart = draw(database, run, kind, solution, "svg") if kind else None
    template = environment().get_template("report.html")
    return template.render(run=found, chart=chart, sections=sections, policy=REPORT_POLICY)


def run_cell(run: RunRow, database: Database | None = None) -> str:
    """Return a run's headline and table of solutions as HTML for a notebook cell.

    If `database` is given, add a drawing of the first solution.
    """
    from .markup import environment

    drawing = _drawing(database, run, 1) if database and run["solutions"] else None
    return environment().get_template("cell.html").render(run=run, drawing=drawing)


def member_names(connection: Connection, run: int, solution: int) -> list[str]:
    query = "SELECT node FROM solution_nodes WHERE run = ? AND solution = ? ORDER BY node LIMIT ?"
    return column(connection, query, run, solution, _NAMES_LISTED)


def explanation_of(connection: Connection, run: RunRow, solution: int) -> Explanation:
    """Return the stored explanation, or else compute one without the test on random graphs."""
    return stored_explanation(connection, run, solution) or describe(connection, run, solution)


def _drawing(database: Database, run: RunRow, solution: int) -> Row:
    """Return a solution's data for the interactive view, and an SVG for use without JavaScript."""
    from .network import solution_network
    from .pictures import draw

    kind = drawing_kind(run)
    return {
        "network": solution_network(database, run["run"], solution, kind),
        "picture": draw(database, run["run"], kind, solution, "svg"),
    }


def _worth_drawing(run: RunRow) -> list[int]:
    """Return the numbers of the solutions to draw, at most `_MOST_DRAWN` of them.

    If the analysis ranks its solutions, they are the top ones. Otherwise they are evenly spaced
    from the first solution to the last.
    """
    count = len(run["solutions"])
    steps = min(count, _MOST_DRAWN)
    last = steps if analysis_of(run).ranked else count
    return [1 + step * (last - 1) // max(1, steps - 1) for step in range(steps)]
