"""Time each search, its explanation, a trial and `check` on each kind of data, at two sizes.

Run `python -m benchmarks.sweep [NODES]`. A cell has the seconds on ten times that many nodes, and
their ratio to those on the smaller graph.
"""

import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from densegraph.graphstore import DensegraphError, Store
from densegraph.graphstore.analyses.jobs import execute, make_job
from densegraph.graphstore.generate.samples import DATA_KINDS, sample
from densegraph.graphstore.model.errors import NoNullModelError
from densegraph.graphstore.model.graph_tables import GraphTables

from .calibration import SEARCHES, suits

_TIME_LIMIT = 5


def _seconds(work: Callable[[], Any]) -> float:
    started = time.perf_counter()
    with suppress(NoNullModelError):
        work()
    return time.perf_counter() - started


def _times(store: Store, graph: str, tables: GraphTables, search: str) -> list[float]:
    algorithm, params = SEARCHES[search]
    if any(each.name == "time_limit" for each in make_job(algorithm, params).analysis.parameters):
        params = params | {"time_limit": _TIME_LIMIT}
    run, trial = (
        store.run(algorithm, graph, **params),
        replace(make_job(algorithm, params), trial=(0, 0)),
    )
    return [
        run["seconds"],
        _seconds(lambda: run.solutions and store.explain(run, trials=0)),
        _seconds(lambda: execute(trial, tables)),
        _seconds(lambda: store.check(run=run.run)),
    ]


def main(nodes: int = 2000) -> None:
    print("| Search | Data | Run | `explain` | A trial | `check` |\n|---|---|--:|--:|--:|--:|")
    for kind in DATA_KINDS:
        sizes = [nodes, 10 * nodes]
        if kind == "weighted-complete":  # with about as many edges as the other kinds
            sizes = [int((6 * each) ** 0.5) for each in sizes]
        with tempfile.TemporaryDirectory() as folder:
            store, graphs = Store(Path(folder) / "sweep.duckdb"), {}
            for size in sizes:
                drawn = sample(kind, size, planted=2, layers=8)
                store.ingest(str(size), drawn.rows, **drawn.options)
                graphs[str(size)] = drawn.graph()
            for search in (each for each in SEARCHES if suits(each, kind)):
                try:
                    small, large = (_times(store, *each, search) for each in graphs.items())
                except DensegraphError as error:
                    print(f"| `{search}` | {kind} | Refused: {error} |")
                    continue
                cells = (f"{b:.2f}, {b / a:.0f}×" for a, b in zip(small, large, strict=True))
                print(f"| `{search}` | {kind} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
