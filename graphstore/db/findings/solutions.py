"""Load a run's solutions as arrays of node and edge ids, with the graph that it searched."""

from collections.abc import Sequence

import numpy as np

from ...model.graph_tables import Array, GraphTables, to_numpy
from ...model.job import Job
from ...model.outcome import Solution
from ..graph_rows import load_graph
from ..sql import Connection, query, scalar


def load_solutions(
    connection: Connection, run: int, job: Job, numbers: Sequence[int]
) -> tuple[GraphTables, list[Solution]]:
    """Return a run's graph, and its solutions that have the given numbers.

    If the run has a time window, the graph is limited to it, which renumbers the nodes and edges.
    The solutions then use the new ids.
    """
    graph_id = scalar(connection, "SELECT graph_id FROM _store.runs WHERE run = ?", run)
    tables = load_graph(connection, graph_id, [job], whole=True)

    def by_solution(table: str, column: str, order: str) -> list[Array]:
        rows = query(
            connection,
            f"SELECT solution, {column} FROM _store.{table} WHERE run = $run "
            f"AND solution IN (SELECT unnest($numbers)) ORDER BY solution, {order}",
            run=run,
            numbers=list(numbers),
        )
        owners, values = map(to_numpy, rows.columns)
        return [values[slice(*owners.searchsorted([each, each + 1]))] for each in numbers]

    nodes = by_solution("solution_nodes", "node_id", "node_id")
    roles = by_solution("solution_nodes", "coalesce(role, 0)::TINYINT", "node_id")
    edges = by_solution("solution_edges", "edge_id", "edge_id")
    if excerpt := tables.excerpt:
        nodes = [excerpt.nodes.searchsorted(each).astype(np.int32) for each in nodes]
        edges = [excerpt.edges.searchsorted(each).astype(np.int32) for each in edges]
    parts = zip(nodes, edges, roles, strict=True)
    return tables, [
        Solution(own, inner, roles=role if role.any() else None) for own, inner, role in parts
    ]
