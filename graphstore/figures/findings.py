"""Figures of a block, of a contrast, and of tracks through time."""

from collections import Counter, defaultdict

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import CenteredNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..explain.traits import layer_densities
from ..model.graph_tables import GraphTables, to_numpy
from ..model.outcome import Solution
from ..model.results import RunRow, SolutionRow
from ..model.rows import Row
from ..model.scope import expanded
from ..model.times import shown
from ..model.weights import differences
from ..model.wording import counted, listed
from .colours import COLOURS, FAINT, INK, MUTED
from .style import HEIGHT, set_footnote, set_title, short

_MOST_NAMED = 45
_MOST_EDGES = 3000
_TRACKS = 40


def draw_block(figure: Figure, solution: SolutionRow, arcs: list[Row]) -> None:
    """Show the matrix of sources by targets, beside each member's arcs to the outside."""
    inside = [arc for arc in arcs if arc["from_block"] and arc["to_block"]]
    sources, targets = (
        [name for name, _ in Counter(sorted(arc[end] for arc in inside)).most_common()]
        for end in ("source", "target")
    )
    row, column = ({name: at for at, name in enumerate(names)} for names in (sources, targets))
    cells = np.zeros((len(sources), len(targets)))
    cells[[row[arc["source"]] for arc in inside], [column[arc["target"]] for arc in inside]] = 1
    figure.set_figheight(1.2 * HEIGHT)
    axes = figure.subplot_mosaic("T.;MR", height_ratios=(1, 4), width_ratios=(4, 1))
    matrix, top, right = axes["M"], axes["T"], axes["R"]
    matrix.imshow(
        cells,
        ListedColormap(["#eef1f5", COLOURS[0]]),
        vmin=0,
        aspect="auto",
        interpolation="nearest",
    )
    matrix.set(xlabel="Targets", ylabel="Sources")
    matrix.grid(False)
    for axis, names, turn in ((matrix.xaxis, targets, 90), (matrix.yaxis, sources, 0)):
        named = names if len(names) <= _MOST_NAMED else []
        axis.set_ticks(range(len(named)), [short(name) for name in named], rotation=turn, size=8)
    given = Counter(arc["source"] for arc in arcs if not arc["to_block"])
    received = Counter(arc["target"] for arc in arcs if not arc["from_block"])
    top.bar(range(len(targets)), [received[name] for name in targets], color=COLOURS[1])
    right.barh(range(len(sources)), [given[name] for name in sources], color=COLOURS[1])
    top.set(
        xlim=matrix.get_xlim(),
        xticks=[],
        ylabel="Arcs from\nothers",
        ylim=(0, max(1, top.get_ylim()[1])),
    )
    right.set(
        ylim=matrix.get_ylim(),
        yticks=[],
        xlabel="Arcs to others",
        xlim=(0, max(1, right.get_xlim()[1])),
    )
    for axis in (top.yaxis, right.xaxis):
        axis.set_major_locator(MaxNLocator(3, integer=True))
    sides = f"{counted(len(sources), 'source')} to {counted(len(targets), 'target')}"
    set_title(
        figure, f"Solution {solution['solution']}: {counted(len(inside), 'arc')} from {sides}"
    )


def draw_contrast(
    figure: Figure, run: RunRow, stored: SolutionRow, tables: GraphTables, solution: Solution
) -> None:
    """Show the edges coloured by their difference, beside the density in each layer."""
    params, (network, strips) = run["params"], figure.subplots(1, 2, width_ratios=(2.6, 1))
    sets = {side: expanded(params[side], tables.names("layer")) for side in ("layer", "against")}
    difference = differences(tables, sets["layer"], sets["against"], "weighted" in params)
    edges = solution.edges[np.abs(difference[solution.edges]).argsort()][-_MOST_EDGES:]
    angles = np.linspace(0, 2 * np.pi, len(solution.nodes), endpoint=False)
    points = np.column_stack([np.cos(angles), np.sin(angles)])
    ends = [
        solution.nodes.searchsorted(to_numpy(tables.edges[end])[edges])
        for end in ("source_id", "target_id")
    ]
    lines = LineCollection(
        list(points[np.column_stack(ends)]), cmap="RdBu", norm=CenteredNorm(), linewidths=1.2
    )
    lines.set_array(difference[edges])
    network.add_collection(lines)
    network.scatter(points[:, 0], points[:, 1], 14, INK, zorder=2)
    names = tables.nodes["node"].take(solution.nodes).to_pylist()
    for name, (x, y) in (
        zip(names, 1.05 * points, strict=True) if len(names) <= 2 * _MOST_NAMED else ()
    ):
        turn = np.degrees(np.arctan(y / (x or 1e-9)))
        side = "left" if x >= 0 else "right"
        network.text(
            x,
            y,
            short(name, 16),
            rotation=turn,
            rotation_mode="anchor",
            ha=side,
            va="center",
            size=7.5,
        )
    network.set(aspect=1, xlim=(-1.25, 1.25), ylim=(-1.25, 1.25))
    network.set_axis_off()
    words = {side: short(listed(params[side], most=2), 18) for side in sets}
    label = f"Mean in {words['layer']} − mean in {words['against']}"
    figure.colorbar(
        lines, ax=network, location="bottom", shrink=0.6, aspect=30, pad=0.01, label=label
    )
    _draw_densities(strips, layer_densities(tables, params, solution), words)
    nodes = counted(stored["nodes"], "node")
    set_title(
        figure, f"Solution {stored['solution']}: {nodes}, denser in {words[stored['denser_in']]}"
    )
    if len(edges) < len(solution.edges):
        set_footnote(figure, f"The {len(edges):,} edges that differ most are drawn.")


def _draw_densities(axes: Axes, rows: list[Row], words: dict[str, str]) -> None:
    for place, (side, colour) in enumerate(zip(words, (COLOURS[0], COLOURS[5]), strict=True)):
        values = [row["density"] for row in rows if row["set"] == side]
        spread = np.random.default_rng(0).uniform(-0.25, 0.25, len(values))
        axes.scatter(place + spread, values, 16, colour, alpha=0.7)
        axes.hlines(np.mean(values), place - 0.35, place + 0.35, INK)
    axes.set_xticks([0, 1], list(words.values()))
    axes.set(ylabel="Its density in each layer, and their mean", xlim=(-0.6, 1.6))


def draw_timeline(figure: Figure, run: RunRow, rows: list[Row]) -> None:
    """Show the longest tracks as lines, with a dot at each run, sized by the group's nodes."""
    places = {number: at for at, number in enumerate(dict.fromkeys(row["run"] for row in rows))}
    tracks = defaultdict(list)
    for row in rows:
        tracks[row["track"]].append(row)
    longest = sorted(
        tracks, key=lambda track: (-len(tracks[track]), -sum(row["nodes"] for row in tracks[track]))
    )
    chosen = sorted(longest[:_TRACKS], key=lambda track: places[tracks[track][0]["run"]])
    line = {track: at for at, track in enumerate(chosen)}
    figure.set_figheight(1.8 + 0.17 * max(len(chosen), 8))
    axes, largest = (
        figure.subplots(),
        max(row["nodes"] for track in chosen for row in tracks[track]),
    )
    for track in chosen:
        xs, sizes = zip(*((places[row["run"]], row["nodes"]) for row in tracks[track]), strict=True)
        axes.plot(xs, [line[track]] * len(xs), color=FAINT, linewidth=1, zorder=1)
        axes.scatter(
            xs,
            [line[track]] * len(xs),
            4 + 110 * np.array(sizes) / largest,
            COLOURS[0],
            linewidths=0,
            zorder=2,
        )
    _draw_origins(axes, rows, places, line)
    axes.set_yticks(
        range(len(chosen)), [short(_track_name(tracks[each]), 44) for each in chosen], size=7.5
    )
    times = list({row["run"]: shown(row["time"]) for row in rows}.values())
    if all(time.endswith("-01-01") for time in times):
        times = [time[:4] for time in times]
    step = len(times) // 14 + 1
    axes.set_xticks(range(0, len(times), step), times[::step], rotation=45, ha="right", size=8.5)
    axes.set(ylim=(len(chosen), -1), xlabel="Start of the window" if rows[-1]["is_start"] else "")
    axes.grid(False)
    which = (
        f"The longest {len(chosen)} of {len(tracks):,} tracks"
        if longest[_TRACKS:]
        else counted(len(chosen), "track")
    )
    set_title(figure, f"{which} in {run['graph']}")
    set_footnote(figure, f"A dot's area is the group's size. The largest has {largest:,} members.")


def _draw_origins(
    axes: Axes, rows: list[Row], places: dict[int, int], line: dict[int, int]
) -> None:
    """Join the tracks that merge or split. One that is not shown leaves a short stroke."""
    track_of = {(row["run"], row["solution"]): row["track"] for row in rows}
    colours, used = {"merged": COLOURS[2], "split": COLOURS[5]}, set()
    for row in (row for row in rows if row["change"] in colours):
        for origin in (
            track_of.get((row["previous_run"], each)) for each in row["previous_solutions"]
        ):
            start, end, x = line.get(origin or 0), line.get(row["track"]), places[row["run"]]
            if origin != row["track"] and (known := end if start is None else start) is not None:
                ys = [known - 0.6 if each is None else each for each in (start, end)]
                axes.plot([x - 1, x], ys, color=colours[row["change"]], linewidth=1.3, zorder=3)
                used.add(row["change"])
    if used:
        handles = [Line2D([], [], color=colours[each]) for each in sorted(used)]
        axes.legend(handles, sorted(used), loc="upper right", labelcolor=MUTED)


def _track_name(rows: list[Row]) -> str:
    largest = max(rows, key=lambda row: row["nodes"])
    names = Counter(row["name"] for row in rows if row["name"]).most_common(1)
    members = largest["first_nodes"] or []
    return f"{members[0]}: {names[0][0]}" if names and members else ", ".join(members[:3])
