"""What figures show: as much of a solution as fits a picture, and the rows behind the charts."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..model.rows import Row
from .selection import Selection
from .sql import Connection, query, select

MOST_NODES, MOST_EDGES = 400, 3000

_BUSIEST_NODES = """
    WITH ends AS (
        SELECT unnest([source_id, target_id]) AS node_id
        FROM _store.solution_edges JOIN _store.edges USING (edge_id)
        WHERE run = $run AND solution = $solution AND graph_id = $graph
    )
    SELECT node_id, node, count(ends.node_id) AS degree
    FROM _store.solution_nodes JOIN _store.nodes USING (node_id) LEFT JOIN ends USING (node_id)
    WHERE run = $run AND solution = $solution AND graph_id = $graph
    GROUP BY node_id, node ORDER BY count(ends.node_id) DESC, node_id LIMIT $most
"""
_EDGES_BETWEEN = """
    WITH tagged AS (
        SELECT edge_id, name FROM _store.members JOIN _store.tags USING (graph_id, kind, tag_id)
        JOIN _store.graphs USING (graph_id) WHERE graph_id = $graph AND kind = {kind}_kind
    ), own AS (SELECT edge_id FROM _store.solution_edges WHERE run = $run AND solution = $solution)
    SELECT source_id, target_id, coalesce(list(name) FILTER (name IS NOT NULL), []) AS tags,
        count(*) OVER () AS total
    FROM _store.edges LEFT JOIN tagged USING (edge_id)
    WHERE graph_id = $graph
        AND source_id IN (SELECT unnest($nodes)) AND target_id IN (SELECT unnest($nodes))
        AND (edge_id IN (FROM own) OR name IN (SELECT unnest($layers::VARCHAR[])))
    GROUP BY edge_id, source_id, target_id ORDER BY hash(edge_id) LIMIT $most
"""


@dataclass(frozen=True)
class Sketch:
    """`names` and `degrees` go by node id, busiest first. An edge is its ends and its tags."""

    names: dict[int, str]
    degrees: dict[int, int]
    edges: list[tuple[int, int, list[str]]]
    omissions: list[str]


def read_sketch(connection: Connection, selection: Selection, solution: Row, kind: str) -> Sketch:
    """`kind` is label or layer. By layer, a node set has its edges in each layer of its run."""
    key = {"graph": selection.graph_id, "run": selection.run, "solution": solution["solution"]}
    nodes = query(connection, _BUSIEST_NODES, **key, most=MOST_NODES).to_pylist()
    layers = [each["layer"] for each in solution.get("layers", []) if kind == "layer"]
    among = {"nodes": [row["node_id"] for row in nodes], "layers": layers, "most": MOST_EDGES}
    edges = query(connection, _EDGES_BETWEEN.format(kind=kind), **key, **among).to_pylist()
    omissions = []
    if len(nodes) < solution["nodes"]:
        linked = {row[end] for row in edges for end in ("source_id", "target_id")}
        nodes = [row for row in nodes if row["node_id"] in linked] or nodes
        omissions.append(
            f"Only {len(nodes):,} of the busiest of {solution['nodes']:,} nodes are shown."
        )
    if edges and len(edges) < edges[0]["total"]:
        omissions.append(
            f"{len(edges):,} of their {edges[0]['total']:,} edges are drawn, at random."
        )
    return Sketch(
        {row["node_id"]: row["node"] for row in nodes},
        {row["node_id"]: row["degree"] for row in nodes},
        [(row["source_id"], row["target_id"], row["tags"]) for row in edges],
        omissions,
    )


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


def finished_beside(connection: Connection, run: int) -> tuple[Any, ...]:
    """Return a value that changes whenever the finished runs on this run's graph do."""
    sql = (
        "SELECT count(*), max(created_at) FROM _store.runs "
        "WHERE status = 'done' AND graph_id IN (SELECT graph_id FROM _store.runs WHERE run = ?)"
    )
    return tuple(select(connection, sql, run)[0].values())
