"""Commands that make up a graph."""

from typing import Annotated, Any

import typer

from ..graphstore.generate.kinds import KINDS, OPTIONS
from ..graphstore.model.errors import ConflictError
from ..graphstore.model.wording import counted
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
]
_DEMO_QUERY = """\
SELECT algorithm, nodes, edges, density, labels
FROM runs JOIN solutions USING (run)
WHERE run >= {first_run} AND solution = 1
ORDER BY run"""


@app.command()
def demo(store: StoreOption = None, as_json: JsonOption = False) -> None:
    """Make up a small network, run the three engines on it, and query the results.

    Example: densegraph demo
    """
    opened, tell = open_store(store), (lambda text: None) if as_json else say
    graph = _demo_graph(store)
    tell(
        f"The graph {graph['graph']!r} is made up: {graph['nodes']} people in an office, with "
        f"{graph['edges']} edges.\nEach edge has topics as labels, and lies in the layers mail and "
        f"perhaps lunch.\nIt is stored in {opened.path}. A first run compiles its kernels, once."
    )
    runs = []
    for algorithm, params, question in _DEMO_RUNS:
        flags = "".join(f" {'-' * min(len(name), 2)}{name} {params[name]}" for name in params)
        tell(f"\n# {question}\n$ densegraph run {algorithm} {graph['graph']}{flags}")
        runs.append(run_and_watch(store, algorithm, graph["graph"], **params))
        if not as_json:
            print_run(runs[-1])
    query = _DEMO_QUERY.format(first_run=runs[0]["run"])
    rows = opened.sql(query).to_pylist()
    tell(f'\n# Results are tables.\n$ densegraph sql "{query}"')
    print_json(
        {"graph": graph, "runs": runs, "query": query, "rows": rows}
    ) if as_json else print_table(rows)


def _demo_graph(store: StoreOption) -> dict[str, Any]:
    """Store the office as `demo`, or under the next name if the user's own graph has that one."""
    from ..graphstore.db.database import Database
    from ..graphstore.db.graphs import store_graph
    from ..graphstore.generate.models import generate_graph

    office, name = generate_graph("office", {}), "demo"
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
