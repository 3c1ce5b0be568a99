"""Commands that run an analysis and look at runs."""

import json
from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from ..graphstore.analyses.catalog import ANALYSES, analysis_of, answer_sentence
from ..graphstore.model.explanation import percent
from ..graphstore.model.job import Analysis
from ..graphstore.model.results import RunRow, SolutionRow
from ..graphstore.model.wording import counted, listed, members_sentence, outline, window_words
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
    from ..graphstore.analyses.jobs import Control

app = typer.Typer()
run_app = typer.Typer(
    cls=TextGroup,
    callback=use_store,
    no_args_is_help=True,
    help="Run an analysis on a graph, and store its solutions.\n\n"
    "Example: densegraph run greedy-and air",
)
app.add_typer(run_app, name="run")

_SOLUTIONS_SHOWN, _GROUPS_SHOWN, _LAYERS_SHOWN = 40, 15, 12
_NOT_COLUMNS = ("layers", "shared_labels", "first_nodes", "formula")
_COMPILING = "Compiling this analysis's kernels. That happens once, and takes a few seconds."


def run_and_watch(store: Path | None, algorithm: str, graph: str, **params: Any) -> RunRow:
    from ..graphstore.analyses.foreground import run_job
    from ..graphstore.analyses.jobs import make_job
    from ..graphstore.db.database import Database

    job = make_job(algorithm, params)
    with progress_bar(f"Running {algorithm}") as update:

        def watch(control: "Control") -> None:
            update(_COMPILING if control.compiling else control.message, control.fraction)

        return run_job(Database(store), graph, job, watch)


def _add_command(analysis: Analysis) -> None:
    example = f"Example: densegraph run {analysis.name} {analysis.example}"

    @run_app.command(analysis.name, cls=ListingCommand, help=f"{analysis.summary}\n\n{example}")
    @with_options(analysis.parameters)
    def command(
        graph: GraphArgument, store: StoreOption = None, as_json: JsonOption = False, **params: Any
    ) -> None:
        run = run_and_watch(store, analysis.name, graph, **params)
        print_json(run) if as_json else print_run(run)


for declared in ANALYSES.values():
    _add_command(declared)


@app.command()
def runs(
    graph: Annotated[str | None, typer.Option(help="Only the runs on this graph.")] = None,
    limit: Annotated[
        int | None, typer.Option(min=1, help="Only the latest. Default: 50, or all with --json.")
    ] = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """List the stored runs.

    Example: densegraph runs --graph air
    """
    table = open_store(store).runs(graph)
    shown = limit or (len(table) if as_json else 50)
    rows = table.slice(max(0, len(table) - shown)).to_pylist()
    if as_json:
        print_json([row | {"params": json.loads(row["params"])} for row in rows])
    elif rows:
        print_table(rows, ["run", "graph", "algorithm", "params", "status", "solutions", "seconds"])
        if len(table) > len(rows):
            say(f"The latest {len(rows):,} of {len(table):,}; --limit shows more.")
    else:
        say("No runs yet. Start one with densegraph run.")


@app.command()
def show(
    run: RunArgument,
    solution: Annotated[int | None, typer.Option(help="List this solution's nodes too.")] = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show a run and its solutions.

    Example: densegraph show 1 --solution 1
    """
    found = open_store(store).show(run)
    row = found.to_dict()
    if solution is not None:
        names = found.nodes(solution)["node"].to_pylist()
        row["solutions"] = [row["solutions"][solution - 1] | {"node_names": names}]
    if as_json:
        return print_json(row)
    print_run(cast(RunRow, row | {"solutions": found.solutions}), only=solution)
    if solution is not None:
        say(f"\nNodes: {', '.join(row['solutions'][0]['node_names'])}")
    return None


def print_run(run: RunRow, only: int | None = None) -> None:
    took = "" if run["seconds"] is None else f" in {run['seconds']:.3g} s"
    where = f"{run['graph']} {window_words(run)}".strip()
    say(f"Run {run['run']}: {run['algorithm']} on {where}, {run['status']}{took}.")
    say(answer_sentence(run, only))
    analysis = analysis_of(run)
    most = _GROUPS_SHOWN if analysis.ranked else _SOLUTIONS_SHOWN
    if not (shown := [run["solutions"][only - 1]] if only else outline(run["solutions"], most)):
        return
    if members := members_sentence(shown[0], "The first one's" if shown[1:] else "Its"):
        say(members)
    if "formula" in shown[0]:
        say(f"Its formula: {shown[0]['formula']}")
    say("")
    if analysis.ranked:
        is_named = any("name" in each for each in run["solutions"])
        rows = [_ranked_row(each, analysis.measures, bool(only), is_named) for each in shown]
        print_table(rows)
        if "FDR" in rows[0]:
            say("FDR is the false discovery rate: the share of chance in the list, to that rank.")
    else:
        print_table([_solution_row(each, bool(only)) for each in shown])
    if len(shown) == 1 and "layers" in shown[0]:
        say("")
        print_table(layers := shown[0]["layers"][: None if only else _LAYERS_SHOWN])
        if more := len(shown[0]["layers"]) - len(layers):
            say(f"and {counted(more, 'more layer')}: see the view solution_layers.")
    if not only and (more := len(run["solutions"]) - len(shown)):
        say(f"and {counted(more, 'more solution')}: use --json, or the view solutions.")
    if run["note"]:
        say(run["note"])
    _print_warnings(run, [each["solution"] for each in shown])
    if analysis.ranked and not only:
        command = f"densegraph explain {run['run']} --solution 1"
        say(f"\nTo see why a {analysis.noun} stands out: {command}")


def _print_warnings(run: RunRow, shown: list[int]) -> None:
    """Print each kind of warning once, for the first solution that has it."""
    by_kind = defaultdict(list)
    for warning in run["warnings"]:
        if warning["solution"] in shown:
            by_kind[warning["kind"]].append(warning)
    for first, *others in by_kind.values():
        where = f" on solution {first['solution']}" if len(shown) > 1 else ""
        also = f" (and {len(others):,} more)" if others else ""
        say(f"\nWarning{where}{also}: {first['message']}")


def _ranked_row(
    group: SolutionRow, measures: tuple[str, ...], whole: bool, is_named: bool
) -> dict[str, Any]:
    """Return a table row for one solution of a ranked list. `whole` shows all its `first_nodes`.

    If no solution of the run has a name, the name column shows its main labels and layers.
    """
    row = {name: group[name] for name in ("solution", *measures)}
    row["value"] = float(f"{group['value']:.3g}")
    if "chance_share" in group:
        row["FDR"] = percent(group["chance_share"])
    names = group["first_nodes"][: None if whole else 3]
    row["members"] = [*names, "…"] if len(names) < group["nodes"] else names
    tags = group.get("main_labels", []) + group.get("main_layers", [])
    if name := group.get("name") if is_named else tags[:3]:
        row["name"] = name
    if "within" in group:
        row["within"] = group["within"]
    return row


def _solution_row(solution: SolutionRow, whole: bool) -> dict[str, Any]:
    row = {name: solution[name] for name in solution if name not in _NOT_COLUMNS}
    if row.get("value") == row["density"]:
        del row["value"]
    if "labels" in row:
        row.pop("name", None)
    if "name" in row:
        row["name"] = row.pop("name")
    if "labels" in row:  # last, where a long list does no harm
        labels = row.pop("labels")
        row["labels"] = labels if whole or len(labels) <= 8 else listed(labels, most=8)
    return row
