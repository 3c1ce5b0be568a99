"""Go through a store's graphs and runs. It is held only while a few of them are read."""

import json
from collections.abc import Iterator

from ..db.database import Database
from ..db.graphs import load_graph
from ..db.sql import Connection, select
from ..model.errors import NotFoundError, StoreError
from ..model.rows import Row
from .claims import claims_of
from .plain_graph import PlainGraph
from .stored import StoredRun, StoredSolution
from .structure import structure_problems

_EDGES_AT_ONCE = 2_000_000
# Label searches and groups are never split, since each solution builds on those before it.
_PARTS = f"""
    SELECT list(run) AS runs, list(solution) AS solutions
    FROM (
        SELECT run, solution,
            sum(s.edges) OVER (
                ORDER BY run, if(s.labels IS NULL AND algorithm <> 'groups', solution, 0)
            ) AS total
        FROM _store.runs JOIN _store.solutions s USING (run) WHERE graph_id = ?
    )
    GROUP BY total // {_EDGES_AT_ONCE} ORDER BY min(total)
"""


def check_store(database: Database) -> Row:
    if not database.exists():
        raise NotFoundError(f"There is no store at {database.path}.")
    with database.read() as connection:
        problems = list(structure_problems(connection))
        versions = select(connection, "SELECT * FROM _store.graphs ORDER BY graph_id")
    report = {
        "graph_versions": len(versions),
        "solutions": 0,
        "unverified": 0,
        "problems": problems,
    }
    for version in versions:
        _check_version(database, version, report)
    return {"ok": not problems} | report


def _check_version(database: Database, version: Row, report: Row) -> None:
    with database.read() as connection:
        try:
            tables = load_graph(connection, version["graph_id"])
        except NotFoundError:
            return  # it was dropped meanwhile
        except StoreError as error:
            report["problems"].append(str(error))
            return
        parts = select(connection, _PARTS, version["graph_id"])
    if (
        tables.fingerprint() != version["fingerprint"]
        or not tables.sizes().items() <= version.items()
    ):
        report["problems"].append(
            f"Version {version['version']} of {version['graph']!r} is not as it was stored."
        )
    elif parts:
        graph = PlainGraph(tables)
        for number, run in (each for part in parts for each in _read_runs(database, part).items()):
            report["solutions"] += len(run.solutions)
            for claim, holds in _judged(graph, run):
                report["unverified"] += holds is None
                if holds is False:
                    report["problems"].append(f"Run {number}{claim} does not hold.")


def _judged(graph: PlainGraph, run: StoredRun) -> Iterator[tuple[str, bool | None]]:
    try:
        for solution, claim, holds in claims_of(graph, run):
            yield f", solution {solution['solution']}: {claim}", holds
    except (LookupError, ValueError, TypeError, ArithmeticError):
        yield ": that its solutions are whole and belong to its graph", False


def _read_runs(database: Database, part: Row) -> dict[int, StoredRun]:
    with database.read() as connection:
        return _runs_of(connection, part)


def _runs_of(connection: Connection, part: Row) -> dict[int, StoredRun]:
    def rows(columns: str, source: str, ending: str = "") -> list[Row]:
        query = f"""
            SELECT {columns} FROM {source}
            SEMI JOIN (SELECT unnest(?) AS run, unnest(?) AS solution) USING (run, solution)
            {ending}
        """
        return select(connection, query, part["runs"], part["solutions"])

    found = {
        row["run"]: StoredRun(
            row["algorithm"],
            json.loads(row["params"]),
            bool(row["pairs_digest"]),
            row["partial"],
            [],
        )
        for row in select(
            connection,
            "SELECT * FROM _store.runs WHERE run IN (SELECT unnest(?)) ORDER BY run",
            part["runs"],
        )
    }
    by_key: dict[tuple[int, int], StoredSolution] = {}
    for row in rows("*", "solutions", "ORDER BY run, solution"):
        by_key[row["run"], row["solution"]] = solution = StoredSolution(row, set(), set(), [])
        found[row["run"]].solutions.append(solution)
    for kind in ("node", "edge"):
        for row in rows(
            f"run, solution, list({kind}_id) AS ids", f"_store.solution_{kind}s", "GROUP BY ALL"
        ):
            if solution := by_key.get((row["run"], row["solution"])):
                getattr(solution, f"{kind}s").update(row["ids"])
    for row in rows("*", "solution_layers"):
        if solution := by_key.get((row["run"], row["solution"])):
            solution.layers.append(row)
    query = "SELECT * FROM _store.node_levels WHERE run IN (SELECT unnest(?))"
    for row in select(connection, query, list(found)):
        found[row["run"]].levels[row["node_id"]] = row["level"], row["density"]
    return found
