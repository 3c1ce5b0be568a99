"""The `Store`: all that the CLI does, from Python. Heavy parts are imported when first used."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pyarrow as pa

from .analyses.foreground import run_job
from .analyses.jobs import make_job
from .db.database import Database
from .db.findings.queries import QueryParams, run_query
from .db.findings.selection import Selection
from .db.graphs import describe_graph, find_graph, store_graph
from .db.pruning import drop_graph, prune
from .db.runs import read_run
from .figures.notebook import Explanation, IngestSummary
from .model.errors import NotFoundError
from .model.explanation import EXPLAIN_OPTIONS
from .model.parameters import parse_params, with_defaults
from .model.rows import Row, jsonable, plain
from .run import Run

if TYPE_CHECKING:
    import networkx as nx

    from .batches.schedules import Schedules

AnyPath = str | os.PathLike[str]


class Store:
    """Graphs, runs and solutions in one DuckDB file, which is made by the first write.

    The file is `path`, else `$DENSEGRAPH_STORE`, else `./densegraph.duckdb`. It is open only during
    a call, so there is nothing to close, and any number of threads and processes can share it.
    """

    def __init__(self, path: AnyPath | None = None) -> None:
        self._database = Database(path)
        self._remove: Callable[[], object] | None = None

    @classmethod
    def temporary(cls) -> "Store":
        """Make a store that leaves no file: it is removed once neither it nor a run of it is in
        use, at the end of a `with` block, or when Python exits."""
        folder = tempfile.mkdtemp(prefix="densegraph-")
        store = cls(Path(folder) / "temporary.duckdb")
        store._remove = weakref.finalize(store._database, _remove_folder, folder, os.getpid())
        return store

    def __enter__(self) -> "Store":
        return self

    def __exit__(self, *_: object) -> None:
        if self._remove:
            self._remove()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_remove": None}  # a copy must not delete a temporary store

    def __repr__(self) -> str:
        return f"Store({str(self.path)!r})"

    @property
    def path(self) -> Path:
        return self._database.path

    def ingest(
        self,
        graph: str,
        *sources: Any,
        replace: bool = False,
        append: bool = False,
        dry_run: bool = False,
        **options: Any,
    ) -> Row:
        """Read files, tables, data frames, networkx or igraph graphs, or matrices as one graph.

        Pass a dict to name the sources: its keys become layers, or table names for `query`.
        `options` are the flags of `densegraph ingest`, with underscores. Returns the summary.
        """
        from .ingest.pipeline import read_graph

        flat = [
            part for each in sources for part in (each if type(each) in (list, tuple) else [each])
        ]
        summary = store_graph(
            self._database,
            graph,
            lambda base: read_graph(flat, options, base),
            replace=replace,
            append=append,
            dry_run=dry_run,
        )
        return IngestSummary(summary)

    def generate(self, graph: str, kind: str, *, replace: bool = False, **options: Any) -> Row:
        """Make a synthetic graph. The same `seed` and options give the same graph."""
        from .generate.models import generate_graph

        summary = store_graph(
            self._database, graph, lambda _: generate_graph(kind, options), replace=replace
        )
        return IngestSummary(summary)

    def graphs(self) -> pa.Table:
        return self.sql("SELECT * FROM graphs ORDER BY graph")

    def info(self, graph: str, *, version: int | None = None) -> Row:
        with self._database.read() as connection:
            return jsonable(describe_graph(connection, find_graph(connection, graph, version)))

    def drop(self, graph: str, *, runs: bool = False) -> Row:
        """Remove a graph. Its runs stay, with the versions they ran on, unless `runs` is set."""
        return drop_graph(self._database, graph, runs=runs)

    def run(self, algorithm: str, graph: str, /, **params: Any) -> Run:
        """Run an analysis and store it. `params` are its flags, as `top=3` or `lambda_=10`."""
        return Run(self._database, run_job(self._database, graph, make_job(algorithm, params)))

    def runs(self, graph: str | None = None) -> pa.Table:
        return self.sql("SELECT * FROM runs WHERE graph = coalesce(?, graph) ORDER BY run", [graph])

    def show(self, run: int) -> Run:
        with self._database.read() as connection:
            return Run(self._database, read_run(connection, run))

    def explain(
        self,
        run: int | Run,
        solution: int | Literal["all"] | None = 1,
        trials: int | None = None,
        seed: int | None = 0,
        *,
        workers: int | None = None,
        cluster: str | None = None,
        progress: Callable[[int, int], None] | None = None,
    ) -> Row:
        """Say what sets a solution apart, test it against chance, and store the explanation.

        `trials` is how many random graphs to search: by default, as many as fit in ten seconds, up
        to 999. `progress` is called with the trials finished and the most that there will be.
        With `solution="all"`, the result lists all solutions' `explanations`. They share trials.
        """
        from .batches.executors.choice import open_executor
        from .batches.trials import explain

        every = isinstance(solution, str) and solution == "all"
        given = {"solution": None if every else solution, "trials": trials, "seed": seed}
        asked = with_defaults(EXPLAIN_OPTIONS, parse_params(EXPLAIN_OPTIONS, given, "explain"))
        number, chosen = self._number_of(run), [asked.pop("solution")]
        with open_executor(workers, cluster) as executor:
            found = explain(
                self._database,
                executor,
                number,
                None if every else chosen,
                progress=progress,
                **asked,
            )
        return {"run": number, "explanations": found} if every else Explanation(found[0])

    def changes(self, run: int | Run, against: int | Run | None = None) -> Row:
        """Say what is new in a run, against the last one of its graph, analysis and parameters."""
        from .batches.tracking import changes_of

        other = None if against is None else self._number_of(against)
        return dict(changes_of(self._database, self._number_of(run), other))

    def track(
        self,
        algorithm: str,
        graph: str,
        every: str,
        span: str | None = None,
        *,
        workers: int | None = None,
        cluster: str | None = None,
        progress: Callable[[int, int], None] | None = None,
        **params: Any,
    ) -> Row:
        """Run an analysis on time windows `span` long that start `every` apart, such as `"1year"`.

        Returns the `runs`, and the `changes` of each against the one before. Finished runs are
        reused.
        """
        from .batches.runner import track

        entry = {"algorithm": algorithm, "graph": graph, "every": every, "span": span}
        return track(
            self._database, make_job(algorithm, params).params | entry, workers, cluster, progress
        )

    def _number_of(self, run: int | Run) -> int:
        if not isinstance(run, Run):
            return plain(run)
        if self.show(run.run)["created_at"] != run["created_at"]:
            raise NotFoundError(f"That run {run.run} is not this store's.")
        return run.run

    def sql(self, query: str, params: QueryParams = None) -> pa.Table:
        """Run read-only SQL. `params` fill its `?` or `$name` placeholders."""
        return run_query(self._database, query, params)

    def to_networkx(self, graph: str, *, version: int | None = None) -> "nx.Graph[str]":
        """Return a graph, with node attributes and each edge's weight, labels and layers."""
        from .export.networks import to_networkx

        with self._database.read() as connection:
            selection = Selection(find_graph(connection, graph, version).graph_id)
            return to_networkx(connection, selection, stand_ins=True)

    def export(
        self,
        path: AnyPath,
        *,
        graph: str | None = None,
        run: int | Run | None = None,
        solution: int | None = None,
        format: str | None = None,
        table: str | None = None,
    ) -> Path:
        """Write a run, a graph or, with neither, the whole store. The suffix gives the format.

        `table` is `edges`, `events`, or for a run `summary` or `members`.
        """
        from .export.writing import export
        from .figures.report import report

        number = None if run is None else self._number_of(run)
        return export(self._database, Path(path), graph, number, solution, format, report, table)

    def restore(self, path: AnyPath) -> Row:
        """Load a whole store that `export` wrote as Parquet tables into this, an empty one."""
        from .db.copies import restore_store

        return restore_store(self._database, Path(path))

    def plot(
        self, run: int | Run, path: AnyPath, *, kind: str | None = None, solution: int | None = None
    ) -> Path:
        """Draw a run as PNG, SVG or PDF."""
        from .figures.pictures import plot

        return plot(self._database, self._number_of(run), Path(path), kind, solution)

    def batch(
        self,
        file: AnyPath,
        *,
        workers: int | None = None,
        cluster: str | None = None,
        force: bool = False,
        dry_run: bool = False,
        progress: Callable[[int, int], None] | None = None,
    ) -> Row:
        """Carry out a batch file. `progress` is called with the runs finished and their total."""
        from .batches.executors.choice import checked_workers
        from .batches.runner import plan_file, preview, run_batch

        checked_workers(workers, cluster)
        plan = plan_file(self._database, Path(file))
        if dry_run:
            return preview(self._database, plan, force)
        return run_batch(self._database, plan, workers, cluster, force, progress)

    @property
    def schedules(self) -> "Schedules":
        """Batches on a cron schedule: `add`, `list`, `pause`, `resume`, `remove` and `tick`."""
        from .batches.schedules import Schedules

        return Schedules(self._database)

    def prune(
        self, *, older_than: float | None = None, keep: int | None = None, dry_run: bool = False
    ) -> Row:
        """Remove old runs, and the graph versions that nothing uses.

        A run is removed if it was last used over `older_than` days ago and is not among the latest
        `keep` of its graph, analysis and parameters. With neither given, every run stays.
        """
        return prune(self._database, older_than=older_than, keep=keep, dry_run=dry_run)

    def check(
        self,
        *,
        graph: str | None = None,
        run: int | None = None,
        progress: Callable[[int, int], None] | None = None,
    ) -> Row:
        """Verify the store, and recompute its solutions' measures. Returns the `problems` found.

        `graph` or `run` narrows the check. `progress` gets the solutions checked and their total.
        """
        from .check.verify import check_store

        return check_store(self._database, graph, run, progress)

    def backup(self, path: AnyPath) -> Path:
        """Make a consistent copy of the store, while others go on using it."""
        from .db.copies import back_up

        return back_up(self._database, Path(path))


def _remove_folder(folder: str, owner: int) -> None:
    if os.getpid() == owner:  # and not a forked child
        shutil.rmtree(folder, ignore_errors=True)
