"""Commands that say what is new: between two runs, or from window to window."""

from collections import Counter
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..graphstore.analyses.catalog import ANALYSES, TRACKING
from ..graphstore.model.digest import digest
from ..graphstore.model.job import Analysis
from ..graphstore.model.parameters import Parameter
from ..graphstore.model.times import shown
from ..graphstore.model.wording import counted
from .batches import ClusterOption
from .options import (
    GraphArgument,
    JsonOption,
    ListingCommand,
    RunArgument,
    StoreOption,
    TextGroup,
    use_store,
    with_options,
)
from .output import open_store, print_json, print_table, progress_bar, say

if TYPE_CHECKING:
    from ..graphstore import Store

app = typer.Typer()
track_app = typer.Typer(
    cls=TextGroup,
    callback=use_store,
    no_args_is_help=True,
    help="Run an analysis on each time window, and follow its solutions from one to the next.\n\n"
    "Example: densegraph track groups papers --every 1year --span 5years",
)
app.add_typer(track_app, name="track")

_WORKERS = Parameter("workers", "integer", "Local processes. Default: one for each core.")
_NEWS = ("new", "changed", "merged", "split", "ended")
_WINDOWS_SHOWN, _TRACKS_SHOWN = 30, 10
_LONGEST = """
    SELECT track, min(since) AS since, max(until) AS until, count(*) AS windows,
        max(c.nodes) AS nodes, mode(c.name ORDER BY c.name) AS name,
        arg_max(first_nodes[:3], (c.nodes, run)) AS members
    FROM solution_changes c JOIN runs USING (run) JOIN solutions USING (run, solution)
    WHERE (run, previous_run) IN (SELECT (unnest(?), unnest(?)))
    GROUP BY track ORDER BY windows DESC, nodes DESC, track LIMIT ?
"""


@app.command()
def changes(
    run: RunArgument,
    against: Annotated[
        int | None,
        typer.Option(metavar="RUN", help="Default: the last run with the same parameters."),
    ] = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Say what is new in a run: groups that appeared, changed, merged, split or ended.

    Example: densegraph changes 9 --against 7
    """
    found: Any = open_store(store).changes(run, against)
    print_json(found) if as_json else say("\n".join(digest(found, most=40)))


def _add_command(analysis: Analysis) -> None:
    example = f"Example: densegraph track {analysis.name} {analysis.example} --every 1month"

    @track_app.command(analysis.name, cls=ListingCommand, help=f"{analysis.summary}\n\n{example}")
    @with_options((*TRACKING, *analysis.parameters, _WORKERS))
    def command(
        graph: GraphArgument,
        cluster: ClusterOption = None,
        store: StoreOption = None,
        as_json: JsonOption = False,
        **params: Any,
    ) -> None:
        opened, workers = open_store(store), params.pop("workers")
        with progress_bar("Tracking") as update:
            found = opened.track(
                analysis.name,
                graph,
                workers=None if workers is None else _WORKERS.parse(workers),
                cluster=cluster,
                progress=lambda done, total: update(f"{done:,} of {total:,} windows", done / total),
                **params,
            )
        print_json(found) if as_json else _print_tracks(opened, found)


for declared in ANALYSES.values():
    _add_command(declared)


def _print_tracks(store: "Store", found: dict[str, Any]) -> None:
    runs, counts = found["runs"], Counter((row["run"], row["change"]) for row in found["changes"])
    query = "SELECT run, since, until, solutions FROM runs WHERE run IN (SELECT unnest(?))"
    windows = store.sql(f"{query} ORDER BY since", [runs]).to_pylist()
    say(f"{counted(len(runs), 'window')}, each compared with the one before.\n")
    news = [_dated(row) | {kind: counts[row["run"], kind] for kind in _NEWS} for row in windows]
    print_table(news[-_WINDOWS_SHOWN:])
    if longest := store.sql(_LONGEST, [runs[1:], runs[:-1], _TRACKS_SHOWN]).to_pylist():
        say("\nThe longest tracks:")
        print_table(list(map(_dated, longest)))
    for failure in found["failures"]:
        say(f"Run {failure['run']} failed, and is left out. {failure['error']}")
    say(f"\nFor one window's news: densegraph changes {runs[-1]}")
    say(f"For the timeline: densegraph plot {runs[-1]} --kind timeline -o timeline.png")


def _dated(row: dict[str, Any]) -> dict[str, Any]:
    return row | {end: shown(row[end]) for end in ("since", "until")}
