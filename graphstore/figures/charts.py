"""Charts of a run as a whole, and of a solution against chance."""

from itertools import accumulate, groupby
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

from ..model.explanation import SURPRISING, Explanation
from ..model.results import RunRow, SolutionRow
from ..model.rows import Row
from ..model.wording import counted
from .colours import COLOURS, FAINT, INK, MUTED
from .kinds import TRADE_OFFS
from .style import HEIGHT, set_footnote, set_title, short

_MARKERS = "os^"
_NAMED_STEPS = 24
_MANY_POINTS = 60
_RANKS_SHOWN = 20


class Mark(NamedTuple):
    """Where on some axes a solution is shown."""

    solution: int
    axes: Axes
    x: float
    y: float


def draw_frontier(figure: Figure, run: RunRow, others: list[Row]) -> list[Mark]:
    axes = figure.subplots()
    rows = [*others, *(each | {"algorithm": run["algorithm"]} for each in run["solutions"])]
    for index, (algorithm, name) in enumerate(TRADE_OFFS.items()):
        points = sorted(
            {(r["density"], r["similarity"]) for r in rows if r["algorithm"] == algorithm}
        )
        if points:
            exact, colour, marker = index == 0, COLOURS[index], _MARKERS[index]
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
    if run["partial"] and run["note"]:
        set_footnote(figure, run["note"])
    return [Mark(s["solution"], axes, s["density"], s["similarity"]) for s in run["solutions"]]


def draw_path(figure: Figure, run: RunRow, solution: SolutionRow, steps: list[Row]) -> None:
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


def draw_sweep(figure: Figure, run: RunRow) -> list[Mark]:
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


def draw_ranking(figure: Figure, run: RunRow) -> list[Mark]:
    """Show the best groups as bars, each with its name, or else its most central members."""
    shown = run["solutions"][:_RANKS_SHOWN]
    figure.set_figheight(min(HEIGHT, 1.5 + 0.3 * len(shown)))
    values, sizes = figure.subplots(1, 2, sharey=True, width_ratios=(2, 1))
    ranks = [each["solution"] for each in shown]
    doubtful = [each.get("chance_share", 0) > SURPRISING for each in shown]
    colours = [FAINT if is_doubtful else COLOURS[0] for is_doubtful in doubtful]
    for axes, name, colour in ((values, "value", colours), (sizes, "nodes", COLOURS[1])):
        bars = axes.barh(ranks, [each[name] for each in shown], 0.7, color=colour)
        axes.bar_label(bars, fmt="{:,.3g}" if name == "value" else "{:,.0f}", padding=3, size=9)
        axes.set(xlabel=name.capitalize(), xticks=[], xmargin=0.25, ylim=(len(shown) + 0.6, 0.4))
        axes.grid(False)
        axes.spines["bottom"].set_visible(False)
        axes.tick_params(left=False, labelcolor=INK)
    names = [short(each.get("name") or ", ".join(each["first_nodes"][:3]), 56) for each in shown]
    values.set_yticks(ranks, [f"{name}  #{rank}" for name, rank in zip(names, ranks, strict=True)])
    count = len(run["solutions"])
    which = (
        f"best {len(shown)} of {count:,} groups" if len(shown) < count else counted(count, "group")
    )
    set_title(figure, f"The {which} in {run['graph']}")
    if any(doubtful):
        set_footnote(figure, "Grey: down to this rank, the false discovery rate is over 5%.")
    return [Mark(each["solution"], values, 0, each["solution"]) for each in shown]


def draw_levels(figure: Figure, run: RunRow, levels: list[Row]) -> None:
    """Show each level as a step, as wide as its nodes and as high as its density."""
    axes = figure.subplots()
    bounds = [0, *accumulate(level["nodes"] for level in levels)]
    densities = [level["density"] for level in levels]
    axes.stairs(densities, bounds, fill=True, color=COLOURS[0], alpha=0.25)
    axes.stairs(densities, bounds, color=COLOURS[0], linewidth=1.5, baseline=None)
    innermost = f"The innermost level: {counted(bounds[1], 'node')}"
    axes.stairs(densities[:1], bounds[:2], fill=True, color=COLOURS[0], label=innermost)
    if bounds[-1] > 50 * bounds[1]:
        axes.set_xscale("symlog", linthresh=10 ** np.ceil(np.log10(bounds[1])))
        axes.xaxis.set_major_formatter("{x:,.0f}")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    measure = "Weight" if "weighted" in run["params"] else "Edges"
    axes.set(xlabel="Nodes, from the innermost level outwards", xlim=(0, bounds[-1]))
    axes.set_ylabel(f"{measure} that a level adds ÷ its nodes")
    axes.legend()
    set_title(figure, f"{counted(len(levels), 'level')} of density in {run['graph']}")


def draw_chance(figure: Figure, explanation: Explanation) -> None:
    """Show what the same search reached on random graphs, beside what it found here."""
    figure.set_figheight(0.5 * HEIGHT)
    axes, chance = figure.subplots(), explanation["chance"]
    assert chance is not None
    values, observed = chance["values"], chance["observed"]
    low, high = min(*values, observed), max(*values, observed)
    half_bar = (high - low or abs(high) or 1) / 80
    bins = np.linspace(low - half_bar, low + 81 * half_bar, 42).tolist()
    axes.hist(values, bins, color=MUTED, rwidth=0.9, label=counted(len(values), "random graph"))
    axes.axvline(observed, color=COLOURS[5], linewidth=2.5, label=f"This one: {observed:.4g}")
    axes.set(xlabel=f"The best {chance['measure']} that the search found", ylabel="Graphs")
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=2, borderaxespad=0, borderpad=0.2)
    which = f"Solution {explanation['solution']} of run {explanation['run']}"
    set_title(figure, f"{which} against chance: p = {chance['p_value']:.2g}")


def _scale(axes: Axes, values: list[float]) -> None:
    if 0 < 50 * min(values) < max(values):
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator())
        axes.yaxis.set_major_formatter("{x:,.0f}")
        axes.yaxis.set_minor_formatter(NullFormatter())
    else:
        axes.set_ylim(0, 1.1 * max(*values, 1))
        axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
