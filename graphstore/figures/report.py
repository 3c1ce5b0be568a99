"""A run as one HTML file that needs nothing else."""

from ..db.database import Database
from ..db.selection import select_run
from .kinds import chart_kind, drawing_kind
from .markup import CONTENT_POLICY, environment, node_names

_MOST_DRAWN = 6


def report(database: Database, run: int, solution: int | None) -> str:
    from .pictures import draw  # which loads matplotlib

    with database.read() as connection:
        found, _ = select_run(connection, run, solution)
        drawn = [solution] if solution else _spread(len(found["solutions"]))
        names = {number: node_names(connection, run, number) for number in drawn}
    kind = chart_kind(found) if drawn else None
    chart = draw(database, run, kind, solution, "svg") if kind else None
    drawings = {number: draw(database, run, drawing_kind(found), number, "svg") for number in drawn}
    template = environment().get_template("report.html")
    return template.render(
        run=found, chart=chart, drawings=drawings, names=names, policy=CONTENT_POLICY
    )


def _spread(count: int) -> list[int]:
    """Choose solutions evenly, from the first to the last."""
    steps = min(count, _MOST_DRAWN)
    return [1 + step * (count - 1) // max(1, steps - 1) for step in range(steps)]
