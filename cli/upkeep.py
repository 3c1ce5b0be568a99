"""Commands that look after a store."""

from pathlib import Path
from typing import Annotated

import typer

from ..graphstore.model.wording import counted
from .options import JsonOption, StoreOption
from .output import open_store, print_json, progress_bar, say

app = typer.Typer()


@app.command()
def check(
    graph: Annotated[str | None, typer.Option(help="Check only this graph and its runs.")] = None,
    run: Annotated[int | None, typer.Option(help="Check only this run and its graph.")] = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Verify the store, and recompute its solutions' measures and constraints.

    Example: densegraph check
    """
    with progress_bar("Checking") as update:
        report = open_store(store).check(
            graph=graph,
            run=run,
            progress=lambda done, total: update(f"{done:,} of {total:,} solutions", done / total),
        )
    if as_json:
        print_json(report)
    else:
        for problem in report["problems"]:
            say(problem)
        versions, solutions = report["graph_versions"], report["solutions"]
        checked = f"{counted(versions, 'graph version')} and {counted(solutions, 'solution')}"
        say(f"Checked {checked}: {counted(len(report['problems']), 'problem')}.")
        if report["unverified"]:
            say(f"Not recomputed: {counted(report['unverified'], 'measure')}.")
    raise typer.Exit(0 if report["ok"] else 1)


@app.command()
def backup(
    path: Annotated[Path, typer.Argument(metavar="PATH", help="The new copy.")],
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Make a consistent copy of the store, also while a server runs.

    Example: densegraph backup monday.duckdb
    """
    written = open_store(store).backup(path)
    print_json({"file": str(written)}) if as_json else say(f"Wrote {written}.")
