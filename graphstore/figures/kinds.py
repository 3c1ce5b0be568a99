"""The kinds of figures. Importing this module loads nothing heavy."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from ..analyses.catalog import ANALYSES, analysis_of

FIGURE_FORMATS = ("png", "svg", "pdf")
CHARTS = (
    "frontier",
    "path",
    "sweep",
    "ranking",
    "levels",
    "block",
    "contrast",
    "timeline",
    "chance",
)
OF_ONE_SOLUTION = ("path", "block", "contrast")  # the other charts show all of a run's solutions
DRAWINGS = ("subgraph", "layers")
# The analyses that share the chart of a frontier: the exact one first, and then its baselines.
TRADE_OFFS = {name: each.legend for name, each in ANALYSES.items() if each.chart == "frontier"}


class Picture(NamedTuple):
    """A figure's file. `points` are (solution, x, y), from the top left, in the units of `size`."""

    content: bytes
    size: tuple[float, float]
    points: list[tuple[int, float, float]]


def chart_kind(run: Mapping[str, Any]) -> str | None:
    """Return the chart that shows a run as a whole, if it has one."""
    chart = analysis_of(run).chart
    if "directed" in run["params"]:
        return "block"
    if chart == "sweep" and len({each["k"] for each in run["solutions"]}) < 2:
        return None
    return chart


def drawing_kind(run: Mapping[str, Any]) -> str:
    """Return the drawing that suits a run's solutions best."""
    return "layers" if "layers" in run["solutions"][0] else "subgraph"
