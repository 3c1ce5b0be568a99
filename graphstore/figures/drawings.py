"""A solution as nodes and edges: coloured by label, or in one panel for each layer."""

import math
from collections import Counter
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..db.sketch import Sketch
from ..model.errors import DensegraphError
from ..model.rows import Row
from ..model.wording import counted, listed
from .layout import Positions, place_nodes
from .style import COLOURS, FAINT, HEIGHT, INK, set_footnote, set_title, short

Ends = tuple[int, int]
_MOST_PANELS = 6
_ALL_NAMED, _SOME_NAMED = 40, 16
_PLATE = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0, "alpha": 0.85}


def draw_subgraph(figure: Figure, run: Row, solution: Row, sketch: Sketch) -> None:
    axes, positions = figure.subplots(), _positions(sketch, 1.7)
    groups, rest = _by_label(run, solution, sketch)
    _draw_edges(axes, positions, rest, FAINT if groups else COLOURS[0], len(sketch.edges))
    keys = list(zip(groups, COLOURS, strict=False))
    for (_, colour), edges in zip(keys, groups.values(), strict=True):
        _draw_edges(axes, positions, edges, colour, len(sketch.edges))
    _draw_nodes(axes, positions, sketch, scale=1)
    if keys:
        _add_legend(axes, keys + [("other", FAINT)] * bool(rest))
    several = len(groups) > 1 and any(len(groups.keys() & tags) > 1 for *_, tags in sketch.edges)
    notes = ["An edge has the colour of its first label."] * several
    _finish(figure, solution, sketch, notes)
    _name_nodes(figure, [axes], positions, sketch)


def draw_layers(figure: Figure, run: Row, solution: Row, sketch: Sketch) -> None:
    sizes = Counter(tag for *_, tags in sketch.edges for tag in sorted(tags))
    if "layers" in solution:
        sizes = Counter({each["layer"]: each["edges"] for each in solution["layers"]})
    if not sizes:
        raise DensegraphError("This solution's edges lie in no layer. Draw it as a subgraph.")
    connected = run["params"].get("connected")
    layers = sorted(sizes, key=lambda layer: (layer != connected, -sizes[layer]))[:_MOST_PANELS]
    panels, positions = _panels(figure, len(layers)), _positions(sketch, 1)
    for axes, layer, colour in zip(panels, layers, COLOURS, strict=False):
        edges = [(source, target) for source, target, tags in sketch.edges if layer in tags]
        _draw_edges(axes, positions, edges, colour, 2 * len(edges))
        _draw_nodes(axes, positions, sketch, scale=1 / len(layers))
        role = " (connected)" if layer == connected else " (dense)" if connected else ""
        sampled = "layers" not in solution and sketch.omissions
        axes.set_title(
            f"{short(layer, 20)}{role}\n{counted(sizes[layer], 'edge')}{' drawn' * bool(sampled)}"
        )
    notes = [f"These are the largest {len(layers)} of {len(sizes):,} layers."]
    _finish(figure, solution, sketch, notes * (len(sizes) > len(layers)))
    if len(layers) <= 2:
        _name_nodes(figure, panels, positions, sketch)


def _panels(figure: Figure, count: int) -> list[Axes]:
    rows = 1 if count <= 2 else 2
    if count == 2:
        figure.set_figheight(0.8 * HEIGHT)
    return [figure.add_subplot(rows, math.ceil(count / rows), i + 1) for i in range(count)]


def _positions(sketch: Sketch, aspect: float) -> Positions:
    return place_nodes(sketch.names, (edge[:2] for edge in sketch.edges), aspect)


def _by_label(run: Row, solution: Row, sketch: Sketch) -> tuple[dict[str, list[Ends]], list[Ends]]:
    """Give each colour in turn to the label that covers most of the edges that have none yet."""
    explaining, rest, groups = solution.get("labels"), sketch.edges, {}
    if explaining and run["algorithm"].endswith("and"):
        return {listed(explaining, most=4): [edge[:2] for edge in rest]}, []
    allowed = set(explaining or (tag for *_, tags in rest for tag in tags))
    for _ in COLOURS:
        if counts := Counter(tag for *_, tags in rest for tag in sorted(tags) if tag in allowed):
            ((label, _),) = counts.most_common(1)
            groups[label] = [edge[:2] for edge in rest if label in edge[2]]
            rest = [edge for edge in rest if label not in edge[2]]
    return groups, [edge[:2] for edge in rest]


def _draw_edges(axes: Axes, at: Positions, edges: list[Ends], colour: str, crowd: int) -> None:
    """The more edges a picture has, the thinner and fainter each is."""
    weight = float(np.clip(12 / math.sqrt(crowd + 1), 0.3, 1))
    lines: Any = [(at[source], at[target]) for source, target in edges]
    style = {"linewidths": 1.6 * weight, "alpha": 0.45 + 0.4 * weight, "zorder": 1}
    axes.add_collection(LineCollection(lines, colors=colour, **style))


def _draw_nodes(axes: Axes, positions: Positions, sketch: Sketch, scale: float) -> None:
    degrees = np.array(list(sketch.degrees.values()))
    largest = scale * float(np.clip(9000 / len(degrees), 28, 110))
    areas = largest * (0.16 + 0.84 * degrees / max(1, degrees.max()))
    x, y = np.array([positions[node] for node in sketch.degrees]).T
    axes.scatter(x, y, areas, INK, edgecolors="white", linewidths=0.5, zorder=2)
    axes.margins(0.09, 0.08)
    axes.set_axis_off()


def _add_legend(axes: Axes, keys: list[tuple[str, str]]) -> None:
    handles = [Line2D([], [], color=colour, linewidth=3) for _, colour in keys]
    names = [short(name, 70 if len(keys) == 1 else 22) for name, _ in keys]
    columns = 3 if max(map(len, names)) > 11 else 5
    axes.legend(
        handles, names, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=columns, handlelength=1.2
    )


def _finish(figure: Figure, solution: Row, sketch: Sketch, notes: list[str]) -> None:
    size = f"{counted(solution['nodes'], 'node')}, {counted(solution['edges'], 'edge')}"
    set_title(figure, f"Solution {solution['solution']}: {size}, density {solution['density']:.3g}")
    set_footnote(figure, " ".join([*sketch.omissions, *notes]))


def _name_nodes(figure: Figure, panels: list[Axes], at: Positions, sketch: Sketch) -> None:
    """Name the busiest nodes, each above or below its dot if that covers no other name."""
    figure.draw_without_rendering()  # the axes must have their final size
    most = _ALL_NAMED if len(sketch.names) <= _ALL_NAMED else _SOME_NAMED
    for axes in panels:
        taken = []
        for node, name in list(sketch.names.items())[:most]:
            for offset, side in ((6, "bottom"), (-6, "top")):
                text = axes.annotate(
                    short(name, 20),
                    tuple(at[node]),
                    (0, offset),
                    textcoords="offset points",
                    ha="center",
                    va=side,
                    fontsize=10.5 if len(panels) * len(sketch.names) <= _SOME_NAMED else 8.5,
                    bbox=_PLATE,
                    in_layout=False,
                )
                if not (box := text.get_window_extent().padded(1)).count_overlaps(taken):
                    taken.append(box)
                    break
                text.remove()
