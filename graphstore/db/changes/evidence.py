"""Query how the solutions of two runs overlap, and how the edges among their nodes differ.

Each query covers many pairs of runs. Nodes are matched by name, since ids differ between versions.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import pyarrow as pa

from ..sql import Connection

Pair = tuple[int, int]  # a run, and the earlier run that it is compared with

MOST_OVERLAPS = 200_000_000  # per pair of runs: pairs of solutions, once per node that they share

_MEMBERS = """
    CREATE TEMP TABLE members AS
    SELECT run, solution, node FROM solution_nodes
    WHERE run IN (SELECT unnest([run, previous_run]) FROM pairs)
"""
# A run's data is the weight of each edge in its scope, among the nodes of any of the solutions.
_DATA = """
    CREATE TEMP TABLE data AS
    WITH compared AS (
        FROM _store.runs JOIN (SELECT graph_id, merge, label_kind, layer_kind FROM _store.graphs)
            USING (graph_id)
        WHERE run IN (SELECT unnest([run, previous_run]) FROM unlike)
    ), near AS (
        FROM _store.named_edges
        WHERE graph_id IN (SELECT graph_id FROM compared)
            AND source IN (SELECT node FROM members) AND target IN (SELECT node FROM members)
    ), chosen AS (
        SELECT DISTINCT run, graph_id, p.name = 'label' AS is_label, kind, tag_id
        FROM compared JOIN _store.run_params p USING (run) JOIN _store.tags t USING (graph_id)
        WHERE p.name IN ('label', 'layer', 'against', 'dense', 'connected')
            AND kind = if(p.name = 'label', label_kind, layer_kind)
            AND (t.name = p.value OR t.name GLOB p.value)
        -- A name that exists is no pattern.
        QUALIFY t.name = p.value
            OR NOT bool_or(t.name = p.value) OVER (PARTITION BY run, p.name, p.value)
    ), tagged AS (
        SELECT run, edge_id, min(weight) AS weight, count(*) AS roles FROM (
            SELECT run, edge_id, sum(coalesce(m.weight, e.weight)) AS weight
            FROM chosen JOIN _store.members m USING (graph_id, kind, tag_id)
            JOIN near e USING (graph_id, edge_id) GROUP BY run, edge_id, is_label
        ) GROUP BY ALL
    )
    SELECT run, edge_id, source, target, coalesce(t.weight, e.weight) AS weight
    FROM compared JOIN near e USING (graph_id) LEFT JOIN tagged t USING (run, edge_id)
    LEFT JOIN (SELECT run, count(DISTINCT is_label) AS roles FROM chosen GROUP BY run) c USING (run)
    WHERE coalesce(since, until) IS NULL AND t.roles IS NOT DISTINCT FROM c.roles
    UNION ALL
    SELECT run, edge_id, e.source, e.target,
        CASE merge WHEN 'max' THEN max(v.weight) WHEN 'min' THEN min(v.weight)
            WHEN 'mean' THEN avg(v.weight) ELSE sum(v.weight) END
    FROM (
        SELECT run, edge_id, weight FROM _store.run_events
        WHERE run IN (SELECT run FROM compared WHERE coalesce(since, until) IS NOT NULL)
    ) v JOIN compared USING (run) JOIN near e USING (graph_id, edge_id)
    GROUP BY run, edge_id, e.source, e.target, merge
"""
_UNLIKE = """
    CREATE TEMP TABLE unlike AS
    SELECT p.* FROM pairs p JOIN _store.runs a ON a.run = p.run
    JOIN _store.runs b ON b.run = p.previous_run
    WHERE a.graph_id <> b.graph_id OR a.params <> b.params
"""
_DIFFERENCES = """
    CREATE TEMP TABLE differences AS
    SELECT * FROM (
        SELECT p.run, p.previous_run, source, target,
            any_value(weight) FILTER (d.run = p.run) AS weight,
            any_value(weight) FILTER (d.run = p.previous_run) AS previous_weight
        FROM (SELECT *, unnest([run, previous_run]) AS either FROM unlike) p
        JOIN data d ON d.run = either GROUP BY ALL
    )
    WHERE coalesce(abs(weight - previous_weight) > 1e-9 * abs(weight), true)
"""
_OVERLAPS = """
    SELECT p.run, p.previous_run, a.solution, b.solution, count(*)
    FROM pairs p JOIN members a ON a.run = p.run
    JOIN members b ON b.run = p.previous_run AND b.node = a.node
    GROUP BY ALL HAVING count(*) > 1
"""
_OVERLAP_COUNTS = """
    WITH uses AS (SELECT run, node, count(*) AS uses FROM members GROUP BY ALL)
    SELECT p.run, p.previous_run FROM pairs p JOIN uses a ON a.run = p.run
    JOIN uses b ON b.run = p.previous_run AND b.node = a.node
    GROUP BY ALL HAVING sum(a.uses * b.uses) > ?
"""
# The solutions most of whose weight is not in the other run's data. Without weights, edges count.
_UNSHARED = """
    SELECT p.run, p.previous_run, s.run, s.solution
    FROM (SELECT *, unnest([run, previous_run]) AS either FROM unlike) p
    JOIN _store.solution_edges s ON s.run = either
    JOIN data d ON d.run = s.run AND d.edge_id = s.edge_id
    LEFT JOIN differences x ON x.run = p.run AND x.previous_run = p.previous_run
        AND x.source = d.source AND x.target = d.target
    GROUP BY ALL
    HAVING 2 * sum(if(x.run IS NULL, 0, greatest(0, abs(d.weight) + 1e-300
        - coalesce(abs(if(s.run = p.run, x.previous_weight, x.weight)) + 1e-300, 0))))
        > sum(abs(d.weight) + 1e-300)
"""
_DIFFERING = """
    WITH named AS MATERIALIZED (SELECT run, previous_run, place, unnest(nodes) AS node FROM sets)
    SELECT DISTINCT a.place
    FROM differences d
    JOIN named a ON a.run = d.run AND a.previous_run = d.previous_run AND a.node = d.source
    JOIN named b ON b.place = a.place AND b.node = d.target
"""
_SOLUTIONS = """
    SELECT run, solution, list(node), any_value(name)
    FROM members JOIN _store.solutions USING (run, solution) GROUP BY ALL
"""
_FIRST_TIMES = """
    SELECT run, solution, min(time)
    FROM solution_events SEMI JOIN wanted USING (run, solution) GROUP BY ALL
"""


class Evidence:
    """Queries about the pairs of runs that were passed to `evidence_for`."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def solutions(self) -> list[tuple[int, int, list[str], str | None]]:
        """Return each solution's run, number, members and name."""
        return self._rows(_SOLUTIONS)

    def too_large(self) -> list[Pair]:
        return self._connection.execute(_OVERLAP_COUNTS, [MOST_OVERLAPS]).fetchall()

    def overlaps(self) -> list[tuple[int, int, int, int, int]]:
        """Return (run, previous run, solution, previous solution, shared nodes), if over one."""
        return self._rows(_OVERLAPS)

    def unshared(self) -> set[tuple[int, int, int, int]]:
        """Return the solutions most of whose weight is missing from the other run's data.

        Each is (run, previous run, the run that has the solution, solution).
        """
        for statement in (_UNLIKE, _DATA, _DIFFERENCES):
            self._connection.execute(statement)
        return set(self._rows(_UNSHARED))

    def differing(self, sets: Sequence[tuple[Pair, set[str]]]) -> set[int]:
        """Return the indices of the node sets whose inner edges differ. Call `unshared` first."""
        table = _pairs_table([pair for pair, _ in sets])
        table = table.append_column("place", pa.array(range(len(sets)), pa.int32()))
        nodes = pa.array([list(nodes) for _, nodes in sets], pa.list_(pa.string()))
        return {
            place for (place,) in self._rows(_DIFFERING, sets=table.append_column("nodes", nodes))
        }

    def first_times(self, solutions: Sequence[tuple[int, int]]) -> dict[tuple[int, int], Any]:
        """Return the time of the first event of each of these solutions, if it has one."""
        wanted = _pairs_table(solutions).rename_columns(["run", "solution"])
        rows = self._rows(_FIRST_TIMES, wanted=wanted) if solutions else []
        return {(run, solution): time for run, solution, time in rows}

    def _rows(self, sql: str, **tables: pa.Table) -> list[Any]:
        for name, table in tables.items():
            self._connection.register(name, table)
        return self._connection.execute(sql).fetchall()


@contextmanager
def evidence_for(connection: Connection, pairs: Sequence[Pair]) -> Iterator[Evidence]:
    connection.register("pairs", _pairs_table(pairs))
    connection.execute(_MEMBERS)
    yield Evidence(connection)
    for table in ("members", "unlike", "data", "differences"):
        connection.execute(f"DROP TABLE IF EXISTS temp.{table}")


def _pairs_table(pairs: Sequence[Pair]) -> pa.Table:
    columns = (pa.array([pair[place] for pair in pairs], pa.int32()) for place in (0, 1))
    return pa.table(list(columns), names=["run", "previous_run"])
