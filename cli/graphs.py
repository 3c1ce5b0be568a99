"""Commands that list, describe and drop graphs."""

from typing import Annotated, Any

import typer

from ..graphstore.model.wording import counted, kind_in_words
from .options import GraphArgument, JsonOption, StoreOption
from .output import open_store, print_json, print_table, say

app = typer.Typer()
_TAGS_SHOWN = 15


@app.command()
def graphs(store: StoreOption = None, as_json: JsonOption = False) -> None:
    """List the stored graphs.

    Example: densegraph graphs --json
    """
    opened = open_store(store)
    rows = opened.graphs().to_pylist()
    if as_json:
        print_json(rows)
    elif rows:
        print_table(
            list(map(_own_tags, rows)),
            ["graph", "version", "nodes", "edges", "labels", "layers", "created_at"],
        )
    else:
        say(f"No graphs in {opened.path}. Add one with densegraph ingest, or try densegraph demo.")


@app.command()
def info(
    graph: GraphArgument,
    version: Annotated[int | None, typer.Option(help="Describe an older version.")] = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Describe a graph, with its largest labels and layers.

    Example: densegraph info air
    """
    opened = open_store(store)
    found = opened.info(graph, version=version)
    if as_json:
        return print_json(found)
    sizes = ["graph", "version", "nodes", "edges", "density", *found["tags"]]
    print_table([found], sizes)
    if words := kind_in_words(found):
        say(words)
    for kind in (each[:-1] for each in found["tags"]):
        rows = opened.sql(
            f"SELECT {kind}, nodes, edges, density FROM all_{kind}s "
            f"WHERE graph = ? AND version = ? ORDER BY edges DESC, {kind} LIMIT {_TAGS_SHOWN}",
            [found["graph"], found["version"]],
        ).to_pylist()
        say("")
        print_table(rows)
        if more := found[f"{kind}s"] - len(rows):
            say(f"and {more:,} more, in the view {kind}s")
    return None


@app.command()
def drop(
    graph: GraphArgument,
    runs: Annotated[bool, typer.Option("--runs", help="Remove the graph's runs too.")] = False,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Remove a graph. Its runs stay, with the versions they ran on.

    Example: densegraph drop air --runs
    """
    dropped = open_store(store).drop(graph, runs=runs)
    if as_json:
        print_json(dropped)
    elif dropped["runs_kept"]:
        kept = counted(dropped["runs_kept"], "run")
        say(f"Dropped {graph}. Kept {kept} and the data behind them; add --runs to remove those.")
    else:
        say(f"Dropped {graph} and {counted(dropped['runs_removed'], 'run')}.")


def _own_tags(graph: dict[str, Any]) -> dict[str, Any]:
    """Set the count of labels or layers to 0 where they only stand in for the other kind."""
    return graph | {kind: 0 for kind in ("labels", "layers") if kind not in graph["tags"]}
