"""Charts of a run as a whole: a frontier, a greedy search's path, and a sweep over k."""

from itertools import groupby
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from ..model.rows import Row
from ..model.wording import counted
from .style import COLOURS, FAINT, INK, MUTED, set_footnote, set_title, short

_SERIES = {"densim": ("DenSim", "o"), "bl-den": ("BL-Den", "s"), "bl-sim": ("BL-Sim", "^")}
_NAMED_STEPS = 24
_MANY_POINTS = 60


class Mark(NamedTuple):
    """Where on some axes a solution is shown."""

    solution: int
    axes: Axes
    x: float
    y: float


def draw_frontier(figure: Figure, run: Row, others: list[Row]) -> list[Mark]:
    axes = figure.subplots()
    rows = [*others, *(each | {"algorithm": run["algorithm"]} for each in run["solutions"])]
    for (algorithm, (name, marker)), colour in zip(_SERIES.items(), COLOURS, strict=False):
        points = sorted(
            {(r["density"], r["similarity"]) for r in rows if r["algorithm"] == algorithm}
        )
        if points:
            exact = algorithm == "densim"
            axes.plot(
                *zip(*points, strict=True),
                label=name,
                color=colour,
                marker=marker,
                markersize=(6 if exact else 8) / (1.5 if len(points) > _MANY_POINTS else 1),
                markerfacecolor=colour if exact else "none",
                linestyle="-" if exact else "none",
                zorder=3 if exact else 2,
            )
    axes.axvline(run["graph_density"], color=MUTED, linestyle=":", label="Whole graph's density")
    axes.set(xlabel="Density (edges ÷ nodes)", ylabel="Similarity")
    axes.legend()
    set_title(figure, f"Similarity against density in {run['graph']}")
    set_footnote(figure, run["note"] if run["partial"] else "")
    return [Mark(s["solution"], axes, s["density"], s["similarity"]) for s in run["solutions"]]


def draw_path(figure: Figure, run: Row, solution: Row, steps: list[Row]) -> None:
    axes, kept = figure.subplots(), sum(step["kept"] for step in steps)
    numbers, values = ([step[name] for step in steps] for name in ("step", "value"))
    marker = "o" if len(steps) <= _MANY_POINTS else ""
    axes.plot(
        numbers[:kept], values[:kept], color=COLOURS[0], marker=marker, label="Kept", zorder=3
    )
    if len(steps) > kept:
        rest = numbers[kept - 1 :], values[kept - 1 :]
        axes.plot(*rest, color=FAINT, marker=marker, label="Tried, with no gain")
    answer = f"The answer: {counted(kept, 'label')}"
    axes.plot(kept, values[kept - 1], "o", color=INK, markersize=9, label=answer, zorder=4)
    if len(steps) <= _NAMED_STEPS:
        names = [short(step["label"], 18) for step in steps]
        axes.set_xticks(numbers, names, rotation=40, ha="right", rotation_mode="anchor")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    objective = f"Edges − {solution['alpha']:.4g} × nodes" if "alpha" in solution else "Density"
    axes.set(xlabel="Labels, in the order they were added", ylabel=objective)
    axes.legend()
    set_title(figure, f"The path of {run['algorithm']} on {run['graph']}")


def draw_sweep(figure: Figure, run: Row) -> list[Mark]:
    """Show the largest solution of each k."""
    by_k = groupby(run["solutions"], lambda each: each["k"])
    largest = [max(group, key=lambda each: each["nodes"]) for _, group in by_k]
    by_degree = "layers" in largest[0] and "objective" not in run["params"]
    quality = "min_degree" if by_degree else "density"  # a core's degree is just k
    names = {"min_degree": "Minimum degree", "density": "Density", "nodes": "Nodes"}
    upper, lower = figure.subplots(2, sharex=True)
    marks = []
    for axes, name, colour in ((upper, quality, COLOURS[0]), (lower, "nodes", COLOURS[1])):
        points = [Mark(each["solution"], axes, each["k"], each[name]) for each in largest]
        axes.plot([p.x for p in points], [p.y for p in points], "o-", color=colour, clip_on=False)
        axes.set_ylabel(names[name])
        _scale(axes, [point.y for point in points])
        marks += points
    lower.set_xlabel("k")
    lower.xaxis.set_major_locator(MaxNLocator(integer=True))
    figure.align_ylabels()
    set_title(figure, f"{names[quality]} and size against k: {run['algorithm']} on {run['graph']}")
    if len(largest) < len(run["solutions"]):
        set_footnote(figure, "Where a k has several solutions, the largest is shown.")
    return marks


def _scale(axes: Axes, values: list[float]) -> None:
    if 0 < 50 * min(values) < max(values):
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator())
        axes.yaxis.set_major_formatter("{x:,.0f}")
        axes.yaxis.set_minor_formatter(NullFormatter())
    else:
        axes.set_ylim(0, 1.1 * max(*values, 1))
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
