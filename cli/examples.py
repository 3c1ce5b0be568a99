"""Commands that generate a graph: `demo` and `generate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..graphstore.generate.kinds import KINDS, OPTIONS
from ..graphstore.model.errors import ConflictError, DensegraphError
from ..graphstore.model.wording import counted
from .explain import print_explanation
from .options import GraphArgument, JsonOption, StoreOption, with_options
from .output import open_store, print_json, print_table, say
from .runs import print_run, run_and_watch

app = typer.Typer()

_KIND_LIST = "\b\n" + "\n".join(f"{name}: {kind.summary}" for name, kind in KINDS.items())
_DEMO_RUNS: list[tuple[str, dict[str, Any], str]] = [
    ("greedy-and", {"top": 3}, "Which topics, together, mark a tight group?"),
    ("densim", {}, "Which dense groups talk about the same things?"),
    (
        "dual-dwc",
        {"connected": "lunch", "dense": "mail", "k": 2},
        "Who mail each other most, and are also held together by lunches?",
    ),
    ("groups", {"top": 6}, "Which groups stand out?"),
]
_DEMO_QUERY = """\
SELECT algorithm, nodes, edges, density, labels
FROM runs JOIN solutions USING (run)
WHERE run >= {first_run} AND solution = 1
ORDER BY run"""


@app.command()
def demo(store: StoreOption = None, as_json: JsonOption = False) -> None:
    """Make up a small network as a file, read it, find its groups, and explain one.

    Example: densegraph demo
    """
    opened, tell = open_store(store), (lambda text: None) if as_json else say
    graph = _demo_graph(store, file := _demo_file(opened.path.parent))
    tell(
        f"# {file.name} is a made-up office: who talks to whom, on which topics, and how.\n"
        f"$ densegraph ingest {graph['graph']} {file.name}\n"
        f"Stored {graph['nodes']} people and {graph['edges']} edges in {opened.path}. The topics "
        "are labels, and mail and lunch are layers.\nA first run compiles its kernels, once."
    )
    runs = []
    for algorithm, params, question in _DEMO_RUNS:
        flags = "".join(f" {'-' * min(len(name), 2)}{name} {params[name]}" for name in params)
        tell(f"\n# {question}\n$ densegraph run {algorithm} {graph['graph']}{flags}")
        runs.append(run_and_watch(store, algorithm, graph["graph"], **params))
        if not as_json:
            print_run(runs[-1])
    tell(f"\n# Why does the first stand out?\n$ densegraph explain {runs[-1]['run']} --trials 39")
    explanation = opened.explain(runs[-1]["run"], trials=39, workers=1)
    if not as_json:
        print_explanation(explanation)
    query = _DEMO_QUERY.format(first_run=runs[0]["run"])
    rows = opened.sql(query).to_pylist()
    tell(f'\n# Results are tables.\n$ densegraph sql "{query}"')
    shown = {"graph": graph, "runs": runs, "explanation": explanation, "query": query, "rows": rows}
    print_json(shown) if as_json else print_table(rows)


def _demo_file(folder: Path) -> Path:
    """Write the demo's CSV beside the store, without overwriting a file of different content."""
    from ..graphstore.generate.office import office_csv

    text, file = office_csv().encode(), folder / "demo-office.csv"
    try:
        while file.exists() and (file.is_dir() or file.read_bytes() != text):
            file = file.with_stem(f"{file.stem}-2")
        folder.mkdir(parents=True, exist_ok=True)
        file.write_bytes(text)
    except OSError as error:
        raise DensegraphError(f"Cannot write {file}: {error.strerror}.") from error
    return file


def _demo_graph(store: StoreOption, file: Path) -> dict[str, Any]:
    """Store the office as `demo`, or under the next name if the user's own graph has that one."""
    from ..graphstore.db.database import Database
    from ..graphstore.db.graphs import store_graph
    from ..graphstore.ingest.pipeline import read_graph

    tables, summary = read_graph([file], {})
    office, name = (tables, summary | {"kind": "office", "seed": 0}), "demo"
    while True:
        try:
            return store_graph(Database(store), name, lambda _: office, reuse=True)
        except ConflictError:
            name += "-office"


@app.command(epilog=_KIND_LIST)
@with_options(OPTIONS)
def generate(
    graph: GraphArgument,
    kind: Annotated[str, typer.Argument(metavar="KIND", help="One of the kinds below.")],
    replace: Annotated[bool, typer.Option("--replace", help="Make a new version.")] = False,
    store: StoreOption = None,
    as_json: JsonOption = False,
    **options: Any,
) -> None:
    """Make a synthetic graph from a seed.

    Example: densegraph generate test planted-and --noise 0.2 --seed 7
    """
    given = {name: value for name, value in options.items() if value is not None}
    made = open_store(store).generate(graph, kind, replace=replace, **given)
    sizes = ", ".join(counted(made[f"{noun}s"], noun) for noun in ("node", "edge", "label"))
    print_json(made) if as_json else say(f"Generated {graph}, version {made['version']}: {sizes}.")
