"""Commands that draw figures, and take data out of the store and back in."""

from pathlib import Path
from typing import Annotated

import typer

from ..graphstore.export.file_types import FOLDER, RUN_FORMATS, TABLES
from ..graphstore.figures.kinds import CHARTS, DRAWINGS
from ..graphstore.model.wording import counted
from .options import JsonOption, RunArgument, StoreOption
from .output import open_store, print_json, progress_bar, say

app = typer.Typer()

OutputOption = Annotated[
    Path, typer.Option("--output", "-o", metavar="PATH", help="Its suffix gives the format.")
]
SolutionOption = Annotated[int | None, typer.Option(metavar="N", help="Only this solution.")]


@app.command()
def plot(
    run: RunArgument,
    output: OutputOption,
    kind: Annotated[
        str | None,
        typer.Option(help=f"One of {', '.join(CHARTS + DRAWINGS)}. Default: what suits the run."),
    ] = None,
    solution: SolutionOption = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Draw a run, or one of its solutions, as PNG, SVG or PDF.

    Example: densegraph plot 1 -o frontier.png
    """
    with progress_bar("Drawing"):
        open_store(store).plot(run, output, kind=kind, solution=solution)
    print_json({"file": str(output)}) if as_json else say(f"Wrote {output}.")


@app.command()
def export(
    output: OutputOption,
    graph: Annotated[str | None, typer.Argument(metavar="[GRAPH]", help="A graph's name.")] = None,
    run: Annotated[int | None, typer.Option(metavar="RUN", help="A run's number.")] = None,
    solution: SolutionOption = None,
    format: Annotated[
        str | None, typer.Option(help=f"One of {', '.join(RUN_FORMATS)} (runs only), {FOLDER}.")
    ] = None,
    table: Annotated[
        str | None,
        typer.Option(
            metavar="|".join(TABLES), help="A row for each edge, solution, member or event."
        ),
    ] = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write a graph, a run or, with neither, the whole store.

    \b
    Example: densegraph export air -o air.parquet
             densegraph export --run 1 -o report.html
             densegraph export --run 1 --table summary -o groups.csv
             densegraph export -o everything
    """
    with progress_bar("Writing"):
        open_store(store).export(
            output, graph=graph, run=run, solution=solution, format=format, table=table
        )
    print_json({"file": str(output)}) if as_json else say(f"Wrote {output}.")


@app.command()
def restore(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="What export wrote.")],
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Load an exported store into an empty one.

    Example: densegraph restore everything --store copy.duckdb
    """
    with progress_bar("Loading"):
        counts = open_store(store).restore(folder)
    sizes = f"{counted(counts['graphs'], 'graph')} and {counted(counts['runs'], 'run')}"
    print_json(counts) if as_json else say(f"Restored {sizes}.")
