"""The kinds of figures. Importing this module loads nothing heavy."""

from collections.abc import Mapping
from typing import Any, NamedTuple

FIGURE_FORMATS = ("png", "svg", "pdf")
CHARTS = ("frontier", "path", "sweep", "ranking", "levels", "chance")
DRAWINGS = ("subgraph", "layers")
TRADE_OFFS = ("densim", "bl-den", "bl-sim")


class Picture(NamedTuple):
    """A figure's file. `points` are (solution, x, y), from the top left, in the units of `size`."""

    content: bytes
    size: tuple[float, float]
    points: list[tuple[int, float, float]]


def chart_kind(run: Mapping[str, Any]) -> str | None:
    """Return the chart that shows a run as a whole, if it has one."""
    if run["algorithm"] in TRADE_OFFS:
        return "frontier"
    if run["algorithm"] == "groups":
        return "ranking"
    if run["algorithm"] == "levels":
        return "levels"
    if run["algorithm"].startswith("greedy"):
        return "path"
    return "sweep" if len({each.get("k") for each in run["solutions"]}) > 1 else None


def drawing_kind(run: Mapping[str, Any]) -> str:
    """Return the drawing that suits a run's solutions best."""
    return "layers" if "layers" in run["solutions"][0] else "subgraph"
