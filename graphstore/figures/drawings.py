"""A solution as nodes and edges: coloured by label, or in one panel for each layer."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..analyses.catalog import analysis_of
from ..db.findings.drawn import Drawn, Room
from ..model.errors import DensegraphError
from ..model.results import RunRow, SolutionRow
from ..model.rows import Row
from ..model.wording import counted, listed
from .colours import COLOURS, FAINT, INK, coloured_tags
from .layout import Placing, Positions, place_nodes
from .style import HEIGHT, set_footnote, set_title, short

ROOM = Room(nodes=400, edges=3000)
_MOST_TRIED = 40
_MOST_PANELS = 6
_ALL_NAMED, _SOME_NAMED = 40, 16
_PLATE = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0, "alpha": 0.85}


def draw_subgraph(figure: Figure, run: RunRow, solution: SolutionRow, drawn: Drawn) -> None:
    axes, (positions, placing) = figure.subplots(), place_nodes(drawn, 1.7)
    groups, rest = _by_colour(solution, drawn)
    _draw_edges(axes, positions, rest, FAINT if groups else COLOURS[0], len(drawn.edges))
    for colour, (_, edges) in groups.items():
        _draw_edges(axes, positions, edges, colour, len(drawn.edges))
    _draw_nodes(axes, positions, placing, drawn, scale=1)
    tags = drawn.tags["labels"]
    keys = [(tags[label]["display"], colour) for colour, (label, _) in groups.items()]
    if analysis_of(run).conjunctive:
        keys = [(listed(solution["labels"], most=4), colour) for colour in groups]
    if keys:
        _add_legend(axes, [*keys, ("other", FAINT)] if rest else keys)
    named = set() if analysis_of(run).conjunctive else {label for label, _ in groups.values()}
    several = any(len(named.intersection(edge["labels"])) > 1 for edge in drawn.edges)
    _finish(
        figure, solution, drawn, ["An edge has the colour of its first label."] if several else []
    )
    _name_nodes(figure, [axes], positions, drawn)


def draw_layers(figure: Figure, run: RunRow, solution: SolutionRow, drawn: Drawn) -> None:
    tags = coloured_tags(drawn, "layers")
    sizes = {tag["name"]: tag["edges"] for tag in tags}
    if "layers" in solution:
        sizes = {each["layer"]: each["edges"] for each in solution["layers"]}
    if not sizes:
        raise DensegraphError("This solution's edges lie in no layer. Draw it as a subgraph.")
    colours, connected = (
        {tag["name"]: tag["colour"] for tag in tags},
        run["params"].get("connected"),
    )
    layers = sorted(sizes, key=lambda layer: (layer != connected, -sizes[layer]))[:_MOST_PANELS]
    panels, (positions, placing) = _panels(figure, len(layers)), place_nodes(drawn, 1)
    for axes, layer in zip(panels, layers, strict=True):
        edges = [edge for edge in drawn.edges if layer in edge["layers"]]
        _draw_edges(axes, positions, edges, colours.get(layer, FAINT), 2 * len(edges))
        _draw_nodes(axes, positions, placing, drawn, scale=1 / len(layers))
        role = " (connected)" if layer == connected else " (dense)" if connected else ""
        sampled = "layers" not in solution and drawn.omissions
        count = counted(sizes[layer], "edge") + (" drawn" if sampled else "")
        axes.set_title(f"{short(layer, 20)}{role}\n{count}")
    notes = [f"These are the largest {len(layers)} of {len(sizes):,} layers."]
    _finish(figure, solution, drawn, notes if len(sizes) > len(layers) else [])
    if len(layers) <= 2:
        _name_nodes(figure, panels, positions, drawn)


def _panels(figure: Figure, count: int) -> list[Axes]:
    rows = 1 if count <= 2 else 2
    if count == 2:
        figure.set_figheight(0.8 * HEIGHT)
    return [figure.add_subplot(rows, math.ceil(count / rows), i + 1) for i in range(count)]


def _by_colour(
    solution: SolutionRow, drawn: Drawn
) -> tuple[dict[str, tuple[str, list[Row]]], list[Row]]:
    """Return each colour's label and edges, and the remaining edges. No colour is used twice."""
    groups, rest = {}, drawn.edges
    for tag in coloured_tags(drawn, "labels", solution.get("labels", ()))[:_MOST_TRIED]:
        own = [edge for edge in rest if tag["name"] in edge["labels"]]
        if own and tag["colour"] not in groups:
            groups[tag["colour"]] = tag["name"], own
            rest = [edge for edge in rest if tag["name"] not in edge["labels"]]
    return groups, rest


def _draw_edges(axes: Axes, at: Positions, edges: list[Row], colour: str, crowd: int) -> None:
    """Draw edges, thinner and fainter as `crowd`, the picture's edge count, grows."""
    weight = float(np.clip(12 / math.sqrt(crowd + 1), 0.3, 1))
    lines: Any = [(at[edge["source"]], at[edge["target"]]) for edge in edges]
    style = {"linewidths": 1.6 * weight, "alpha": 0.45 + 0.4 * weight, "zorder": 1}
    axes.add_collection(LineCollection(lines, colors=colour, **style))
    arcs = [line for line, edge in zip(lines, edges, strict=True) if edge["forward"]]
    arcs += [line[::-1] for line, edge in zip(lines, edges, strict=True) if edge["backward"]]
    if arcs:  # draw only arrowheads, short of the target so that its dot does not hide them
        start, end = np.swapaxes(arcs, 0, 1)
        head, step = start + 0.8 * (end - start), end - start
        size = {"width": 0.0022 * weight, "headwidth": 6, "headlength": 9, "headaxislength": 8}
        unit = step / np.linalg.norm(step, axis=1, keepdims=True).clip(min=1e-12)
        axes.quiver(
            *head.T, *unit.T, angles="xy", pivot="tip", scale=50 / weight, color=colour, **size
        )


def _draw_nodes(axes: Axes, at: Positions, placing: Placing, drawn: Drawn, scale: float) -> None:
    degrees = np.array([node["degree"] for node in drawn.nodes])
    largest = scale * float(np.clip(9000 / len(degrees), 28, 110))
    areas = largest * (0.16 + 0.84 * degrees / max(1, degrees.max()))
    x, y = np.array([at[node["node"]] for node in drawn.nodes]).T
    is_target = np.array([node["side"] == "target" for node in drawn.nodes])
    for own, marker, colour in ((~is_target, "o", INK), (is_target, "s", COLOURS[5])):
        style: Any = {"marker": marker, "edgecolors": "white", "linewidths": 0.5, "zorder": 2}
        axes.scatter(x[own], y[own], areas[own], colour, **style)
    axes.margins(0.09, 0.08)
    axes.set_axis_off()
    if placing != "springs":
        squeeze = max(0.3, math.cos(math.radians(y.mean()))) if placing == "map" else 1
        axes.set_aspect(1 / squeeze, adjustable="datalim")


def _add_legend(axes: Axes, keys: list[tuple[str, str]]) -> None:
    handles = [Line2D([], [], color=colour, linewidth=3) for _, colour in keys]
    names = [short(name, 70 if len(keys) == 1 else 22) for name, _ in keys]
    columns = 3 if max(map(len, names)) > 11 else 5
    axes.legend(
        handles, names, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=columns, handlelength=1.2
    )


def _finish(figure: Figure, solution: SolutionRow, drawn: Drawn, notes: list[str]) -> None:
    size = f"{counted(solution['nodes'], 'node')}, {counted(solution['edges'], 'edge')}"
    set_title(figure, f"Solution {solution['solution']}: {size}, density {solution['density']:.3g}")
    sides = ["Circles are sources, and squares are targets."] if drawn.nodes[0]["side"] else []
    set_footnote(figure, " ".join([*drawn.omissions, *notes, *sides]))


def _name_nodes(figure: Figure, panels: list[Axes], at: Positions, drawn: Drawn) -> None:
    """Name the nodes of highest degree, above or below their dots, where no names overlap."""
    figure.draw_without_rendering()  # the axes must have their final size
    most = _ALL_NAMED if len(drawn.nodes) <= _ALL_NAMED else _SOME_NAMED
    for axes in panels:
        taken = []
        for name in (node["node"] for node in drawn.nodes[:most]):
            for offset, side in ((6, "bottom"), (-6, "top")):
                text = axes.annotate(
                    short(name, 48),
                    tuple(at[name]),
                    (0, offset),
                    textcoords="offset points",
                    ha="center",
                    va=side,
                    fontsize=10.5 if len(panels) * len(drawn.nodes) <= _SOME_NAMED else 8.5,
                    bbox=_PLATE,
                    in_layout=False,
                )
                if not (box := text.get_window_extent().padded(1)).count_overlaps(taken):
                    taken.append(box)
                    break
                text.remove()
