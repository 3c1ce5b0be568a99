"""Check a store's graphs against their fingerprints, and its solutions against their graphs.

Solutions are read in batches, and the store is closed while each batch is checked, so that a long
check does not block writers.
"""

import json
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass, field
from functools import lru_cache, partial

import numpy as np

from ..db.database import Database
from ..db.graphs import find_graph, load_graph
from ..db.runs import read_run
from ..db.sql import Connection, select
from ..model.errors import DensegraphError, NotFoundError, StoreError
from ..model.graph_tables import to_numpy
from ..model.outcome import SOURCE, TARGET
from ..model.parameters import checked_name
from ..model.rows import Row
from .claims import DIVISIBLE, claims_of
from .plain_graph import PlainGraph, as_set
from .stored import StoredRun, StoredSolution
from .structure import run_problems, store_problems
from .window import WindowGraph

_EDGES_AT_ONCE = 2_000_000
_RUNS = """
    SELECT run, graph_id, graph, solutions FROM _store.runs JOIN _store.graphs USING (graph_id)
    WHERE graph = coalesce(?, graph) AND run = coalesce(?, run)
"""
# Divides the solutions of some runs into batches, or parts, of about _EDGES_AT_ONCE edges. A run is
# split between parts only if its algorithm is in the first parameter, which is DIVISIBLE.
_PARTS = f"""
    SELECT list(run) AS runs, list(solution) AS solutions
    FROM (
        SELECT run, solution,
            sum(s.edges) OVER (ORDER BY run, if(list_contains(?, algorithm), solution, 0)) AS total
        FROM _store.runs JOIN _store.solutions s USING (run) WHERE run IN (SELECT unnest(?))
    )
    GROUP BY total // {_EDGES_AT_ONCE} ORDER BY min(total)
"""


@dataclass
class _Report:
    graph_versions: int
    solutions: int = 0
    unverified: int = 0  # claims that could be neither confirmed nor refuted
    problems: list[str] = field(default_factory=list)


def check_store(
    database: Database,
    graph: str | None = None,
    run: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Row:
    """Check the whole store, or one graph with its runs, or one run with its graph."""
    if not database.exists():
        raise NotFoundError(f"There is no store at {database.path}.")
    with database.read() as connection:
        versions, runs = _chosen(connection, graph, run)
        report = _Report(len(versions))
        if graph is None and run is None:
            report.problems += store_problems(connection)
        report.problems += run_problems(connection, [each["run"] for each in runs])
    total = sum(each["solutions"] for each in runs)
    for version in versions:
        numbers = [each["run"] for each in runs if each["graph_id"] == version["graph_id"]]
        for _ in _check_version(database, version, numbers, report):
            if progress:
                progress(report.solutions, max(total, report.solutions, 1))
    return {"ok": not report.problems} | asdict(report)


def _chosen(
    connection: Connection, graph: str | None, run: int | None
) -> tuple[list[Row], list[Row]]:
    """Return the graph versions and the runs to check."""
    graph = None if graph is None else checked_name(graph)
    versions = select(
        connection, "FROM _store.graphs WHERE graph = coalesce(?, graph) ORDER BY graph_id", graph
    )
    if graph and not versions:
        find_graph(connection, graph)  # raises, with the nearest name
    if run is None:
        return versions, select(connection, _RUNS, graph, None)
    if not (runs := select(connection, _RUNS, graph, read_run(connection, run)["run"])):
        raise DensegraphError(f"Run {run} is not a run on {graph!r}.")
    return [each for each in versions if each["graph_id"] == runs[0]["graph_id"]], runs


def _check_version(
    database: Database, version: Row, runs: list[int], report: _Report
) -> Iterator[None]:
    """Check a graph's version and these runs on it. Yield whenever more solutions are done."""
    with database.read() as connection:
        try:
            tables = load_graph(connection, version["graph_id"])
        except NotFoundError:
            return  # it was dropped meanwhile
        except StoreError as error:
            report.problems.append(str(error))
            return
        parts = select(connection, _PARTS, DIVISIBLE, runs)
    has_its_sizes = (tables.sizes() | tables.kind()).items() <= version.items()
    if tables.fingerprint() != version["fingerprint"] or not has_its_sizes:
        name = f"Version {version['version']} of {version['graph']!r}"
        report.problems.append(f"{name} is not as it was stored.")
    elif parts:
        graph, in_window = PlainGraph(tables), lru_cache(maxsize=1)(partial(WindowGraph, tables))
        for part in parts:
            with database.read() as connection:
                stored = _read_runs(connection, part)
            for number, run in stored.items():
                _check_run(
                    in_window(*run.window) if any(run.window) else graph, number, run, report
                )
                yield


def _check_run(graph: PlainGraph, number: int, run: StoredRun, report: _Report) -> None:
    report.solutions += len(run.solutions)
    try:
        if isinstance(graph, WindowGraph):
            graph.renumber(run)
        for each, claim, holds in claims_of(graph, run):
            if holds is None:
                report.unverified += 1
            elif not holds:
                solution = f"Run {number}, solution {each['solution']}"
                report.problems.append(f"{solution}: {claim} does not hold.")
    except (LookupError, ValueError, TypeError, ArithmeticError):
        claim = "that its solutions are whole and belong to its graph"
        report.problems.append(f"Run {number}: {claim} does not hold.")


def _read_runs(connection: Connection, part: Row) -> dict[int, StoredRun]:
    """Read the solutions of one part, each under its run."""
    keys = [part["runs"], part["solutions"]]
    of_part = "SEMI JOIN (SELECT unnest(?) AS run, unnest(?) AS solution) USING (run, solution)"
    query = "FROM _store.runs WHERE run IN (SELECT unnest(?)) ORDER BY run"
    runs = {
        row["run"]: StoredRun(
            row["algorithm"],
            json.loads(row["params"]),
            bool(row["pairs_digest"]),
            row["partial"],
            (row["since"], row["until"]),
        )
        for row in select(connection, query, part["runs"])
    }
    solutions: dict[tuple[int, int], StoredSolution] = {}
    for row in select(connection, f"FROM solutions {of_part} ORDER BY run, solution", *keys):
        solutions[row["run"], row["solution"]] = solution = StoredSolution(row)
        runs[row["run"]].solutions.append(solution)
    for kind in ("node", "edge"):
        query = f"""
            SELECT run, solution, list(coalesce({kind}_id, -1))
            FROM _store.solution_{kind}s {of_part} GROUP BY ALL
        """
        numbers, ranks, lists = connection.sql(query, params=keys).to_arrow_table().columns
        for run, rank, ids in zip(numbers.to_pylist(), ranks.to_pylist(), lists, strict=True):
            setattr(solutions[run, rank], f"{kind}s", as_set(np.from_dlpack(ids.values)))
    query = f"""
        SELECT run, solution, list_sort(list(node_id) FILTER (role <> {TARGET})) AS sources,
            list_sort(list(node_id) FILTER (role <> {SOURCE})) AS targets
        FROM _store.solution_nodes {of_part} WHERE role IS NOT NULL GROUP BY ALL
    """
    for row in select(connection, query, *keys):
        solution = solutions[row["run"], row["solution"]]
        solution.sources, solution.targets = (
            np.array(row[role] or [], np.int32) for role in ("sources", "targets")
        )
    for row in select(connection, f"FROM solution_layers {of_part}", *keys):
        if solution := solutions.get((row["run"], row["solution"])):
            solution.layers.append(row)
    query = "SELECT DISTINCT run FROM _store.node_levels WHERE run IN (SELECT unnest(?))"
    for row in select(connection, query, list(runs)):
        query = "SELECT node_id, level, density FROM _store.node_levels WHERE run = ? ORDER BY 1"
        levels = connection.sql(query, params=[row["run"]]).to_arrow_table()
        runs[row["run"]].levels = {name: to_numpy(levels[name]) for name in levels.column_names}
    return runs
