"""The rows behind the charts of a run."""

from collections.abc import Sequence
from typing import Any

from ...model.outcome import SOURCE, TARGET
from ...model.rows import Row
from ..changes.recording import earlier_run
from ..sql import Connection, scalar, select

# A run's arcs that start at one of a solution's sources, or end at one of its targets.
_ARCS = f"""
    WITH own AS (FROM _store.solution_nodes WHERE run = $1 AND solution = $2), arcs AS (
        SELECT DISTINCT source_id, target_id, source, target FROM _store.run_events WHERE run = $1
        UNION
        SELECT if(is_source, source_id, target_id), if(is_source, target_id, source_id),
            if(is_source, source, target), if(is_source, target, source)
        FROM _store.runs JOIN _store.graphs USING (graph_id)
        JOIN _store.named_edges e USING (graph_id) JOIN _store.sides s USING (graph_id)
        WHERE run = $1 AND s.node_id = source_id AND NOT directed AND last_time IS NULL
    )
    SELECT source, target,
        source_id IN (SELECT node_id FROM own WHERE role <> {TARGET}) AS from_block,
        target_id IN (SELECT node_id FROM own WHERE role <> {SOURCE}) AS to_block
    FROM arcs WHERE from_block OR to_block
"""


def block_arcs(connection: Connection, run: int, solution: int) -> list[Row]:
    return select(connection, _ARCS, run, solution)


def is_tracked(connection: Connection, run: int) -> bool:
    """Tell whether a run is the last of a series of windows."""
    sql = """
        SELECT bool_or(run = $1) AND NOT bool_or(previous_run = $1)
        FROM _store.comparisons WHERE reason = 'track'
    """
    return bool(scalar(connection, sql, run))


def track_rows(connection: Connection, run: int) -> list[Row]:
    """Return the solutions of a run and of those before it, with their tracks and origins."""
    runs = [run]
    while (previous := earlier_run(connection, runs[-1])) and previous not in runs:
        runs.append(previous)
    sql = """
        SELECT t.run, t.solution, t.track, s.nodes, s.name, s.first_nodes, c.change,
            c.previous_run, c.previous_solutions,
            coalesce(r.since, r.until, g.last_time, r.created_at) AS time,
            r.since IS NOT NULL AS is_start
        FROM _store.tracks t JOIN solutions s USING (run, solution) JOIN runs r USING (run)
        JOIN all_graphs g USING (graph, version)
        LEFT JOIN _store.changes c ON c.run = t.run AND c.solution = t.solution
            AND c.previous_run = $1[list_position($1, t.run) + 1]
        WHERE list_contains($1, t.run) ORDER BY list_position($1, t.run) DESC, t.solution
    """
    return select(connection, sql, runs)


def history(connection: Connection, run: int, solution: int) -> list[Row]:
    """Return what became of a solution's track in each run that was compared, the latest first."""
    sql = """
        SELECT c.*, since, until, r.created_at FROM solution_changes c LEFT JOIN runs r USING (run)
        WHERE track = (SELECT any_value(track) FROM _store.tracks WHERE run = ? AND solution = ?)
        QUALIFY row_number() OVER (PARTITION BY run ORDER BY previous_run DESC) = 1
        ORDER BY since DESC, run DESC
    """
    return select(connection, sql, run, solution)


def comparable_solutions(connection: Connection, run: int, analyses: Sequence[str]) -> list[Row]:
    """Return the solutions of the other trade-off analyses on the same graph and similarity."""
    return select(
        connection,
        """
        WITH keyed AS (
            SELECT run, algorithm, (graph_id, pairs_digest, (params->>'similarity'),
                (params->>'min_similarity'))::VARCHAR AS setting
            FROM _store.runs WHERE algorithm IN (SELECT unnest(?))
        )
        SELECT DISTINCT other.algorithm, density, similarity
        FROM keyed own
        JOIN keyed other ON other.setting = own.setting AND other.algorithm <> own.algorithm
        JOIN solutions ON solutions.run = other.run
        WHERE own.run = ? ORDER BY ALL
        """,
        analyses,
        run,
    )


def search_steps(connection: Connection, run: int, solution: int) -> list[Row]:
    sql = "SELECT * FROM solution_steps WHERE run = ? AND solution = ? ORDER BY step"
    return select(connection, sql, run, solution)


def level_sizes(connection: Connection, run: int) -> list[Row]:
    sql = "SELECT level, density, count(*) AS nodes FROM node_levels WHERE run = ? GROUP BY ALL"
    return select(connection, f"{sql} ORDER BY level", run)


def finished_beside(connection: Connection, run: int) -> tuple[Any, ...]:
    """Return a cache key that changes with the run's explanations, comparisons or graph's runs."""
    sql = """
        SELECT count(*), max(created_at), (SELECT count(*) FROM _store.comparisons),
            (SELECT max(created_at) FROM explanations WHERE run = $1)
        FROM _store.runs
        WHERE status = 'done' AND graph_id IN (SELECT graph_id FROM _store.runs WHERE run = $1)
    """
    return tuple(select(connection, sql, run)[0].values())
