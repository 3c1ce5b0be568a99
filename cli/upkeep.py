"""Commands that look after a store."""

from pathlib import Path
from typing import Annotated

import typer

from ..graphstore.model.wording import counted
from .options import JsonOption, StoreOption
from .output import open_store, print_json, progress_bar, say

app = typer.Typer()


@app.command()
def check(store: StoreOption = None, as_json: JsonOption = False) -> None:
    """Verify the store, and recompute its solutions' figures and constraints.

    Example: densegraph check
    """
    with progress_bar("Checking"):
        report = open_store(store).check()
    if as_json:
        print_json(report)
    else:
        versions, solutions = report["graph_versions"], report["solutions"]
        checked = f"{counted(versions, 'graph version')} and {counted(solutions, 'solution')}"
        say(
            "\n".join(
                [
                    *report["problems"],
                    f"Checked {checked}: {counted(len(report['problems']), 'problem')}.",
                ]
            )
        )
        if report["unverified"]:
            say(f"Not recomputed: {counted(report['unverified'], 'figure')}.")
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
