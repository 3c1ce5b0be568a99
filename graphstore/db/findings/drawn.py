"""Read the nodes and edges for a drawing, cut down to as many as it can show."""

from dataclasses import dataclass
from typing import NamedTuple

import pyarrow as pa

from ...model.errors import NotFoundError
from ...model.results import SolutionRow
from ...model.rows import Row
from ..schema import LABEL, LAYER
from ..sql import Connection, query, select
from ..windows import MERGED, events_sql, members_seen_by, window_of_run
from .selection import Selection

_RECORDS_QUOTED, _LONGEST_QUOTE = 3, 200

_SOLUTION_NODES = """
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
_SOLUTION_EDGES = """
    edge_id IN (SELECT edge_id FROM _store.solution_edges WHERE run = $run AND solution = $solution)
    OR edge_id IN (
        SELECT edge_id FROM {members} JOIN _store.tags USING (graph_id, kind, tag_id)
        JOIN _store.graphs USING (graph_id)
        WHERE graph_id = $graph AND kind = layer_kind
            AND name IN (SELECT unnest($layers::VARCHAR[]))
    )
"""
_NEIGHBOURHOOD = """
    WITH near AS (
        SELECT unnest([source_id, target_id]) AS node_id
        FROM _store.edges JOIN _store.nodes USING (graph_id)
        WHERE graph_id = $graph AND node = $node AND node_id IN (source_id, target_id)
    )
    SELECT node_id, node, degree, count(*) OVER () AS total FROM _store.nodes
    WHERE graph_id = $graph AND node_id IN (FROM near)
    ORDER BY node <> $node, degree DESC, node_id LIMIT $most
"""
_EDGES_BETWEEN = """
    SELECT edge_id, source_id, target_id, weight, records, count(*) OVER () AS total
    FROM _store.edges
    WHERE graph_id = $graph AND ({condition})
        AND source_id IN (SELECT node_id FROM shown) AND target_id IN (SELECT node_id FROM shown)
    ORDER BY hash(edge_id) LIMIT $most
"""
_EDGES_IN_FULL = f"""
    WITH tagged AS (
        SELECT edge_id,
            list_sort(list(name) FILTER (kind = label_kind)) AS labels,
            list_sort(list(name) FILTER (kind = layer_kind)) AS layers
        FROM {{members}} JOIN _store.tags USING (graph_id, kind, tag_id)
        JOIN _store.graphs USING (graph_id)
        WHERE graph_id = $graph AND edge_id IN (SELECT edge_id FROM drawn) GROUP BY edge_id
    ), events AS (
        {{events}} AND edge_id IN (SELECT edge_id FROM drawn)
    ), seen AS (
        SELECT edge_id, bool_or(NOT reversed) AS forward, bool_or(reversed) AS backward,
            count(*)::INTEGER AS events, {{merged}} AS events_weight
        FROM events GROUP BY edge_id
    ), held AS (
        FROM _store.record_nodes WHERE graph_id = $graph AND node_id IN (SELECT node_id FROM shown)
            AND (record_id IN (SELECT record_id FROM events) OR NOT EXISTS (FROM events))
    ), quoted AS (
        SELECT least(a.node_id, b.node_id) AS source_id,
            greatest(a.node_id, b.node_id) AS target_id,
            list_sort(list(DISTINCT record_id))[:{_RECORDS_QUOTED}] AS first_records
        FROM held a JOIN held b USING (record_id)
        WHERE a.joins_all AND a.node_id <> b.node_id GROUP BY ALL
    )
    SELECT s.node AS source, t.node AS target, coalesce(events_weight, weight) AS weight,
        coalesce(labels, []) AS labels, coalesce(layers, []) AS layers,
        coalesce(events, records) AS records, coalesce(first_records, []) AS first_records,
        $directed AND forward AS forward, $directed AND backward AS backward
    FROM drawn LEFT JOIN tagged USING (edge_id) LEFT JOIN seen USING (edge_id)
    LEFT JOIN quoted USING (source_id, target_id)
    JOIN shown s ON s.node_id = source_id JOIN shown t ON t.node_id = target_id
    ORDER BY edge_id
"""
_NODES_IN_FULL = """
    SELECT node, degree, coalesce(attributes, []) AS attributes,
        CASE is_source WHEN true THEN 'source' WHEN false THEN 'target' END AS side
    FROM shown LEFT JOIN (FROM _store.sides WHERE graph_id = $graph) USING (node_id) LEFT JOIN (
        SELECT node_id, list([attribute, value] ORDER BY attribute) AS attributes
        FROM (
            SELECT node_id, attribute, string_agg(value, '; ' ORDER BY value) AS value
            FROM _store.attributes
            WHERE graph_id = $graph AND node_id IN (SELECT node_id FROM shown) GROUP BY ALL
        ) GROUP BY node_id
    ) USING (node_id)
    ORDER BY degree DESC, node_id
"""
_TAGS = """
    SELECT name, t.edges, row_number() OVER (ORDER BY t.edges DESC, name) - 1 AS rank,
        kind = {own_kind} AS is_own, coalesce(s.display, name) AS display
    FROM _store.tags t JOIN _store.graphs g USING (graph_id)
    LEFT JOIN (SELECT graph_id, label AS name, display FROM _store.spellings) s
        USING (graph_id, name)
    WHERE graph_id = $graph AND kind = {kind}_kind
    QUALIFY name IN (SELECT unnest({kind}s) FROM drawn)
"""
_RECORDS = f"""
    SELECT record_id, left(text, {_LONGEST_QUOTE}) AS text FROM _store.records
    WHERE graph_id = $graph AND record_id IN (SELECT unnest(first_records) FROM drawn)
    ORDER BY record_id
"""


class Room(NamedTuple):
    """The most nodes and edges that a drawing may show."""

    nodes: int
    edges: int


@dataclass(frozen=True)
class Drawn:
    """The content of a drawing, with nodes in order of falling degree.

    `tags` has the edges' "labels" and "layers" by name, each with its `edges` and `rank` in the
    whole graph, and `is_own` unless it stands in for the other kind.
    """

    nodes: list[Row]
    edges: list[Row]
    tags: dict[str, dict[str, Row]]
    records: dict[int, str | None]
    omissions: list[str]


def drawn_solution(
    connection: Connection, selection: Selection, solution: SolutionRow, room: Room, by_layer: bool
) -> Drawn:
    """Return a solution to draw. `by_layer` adds its nodes' edges in each of the run's layers."""
    graph, key = selection.graph_id, {"run": selection.run, "solution": solution["solution"]}
    nodes = query(connection, _SOLUTION_NODES, graph=graph, **key, most=room.nodes)
    layers = [each["layer"] for each in solution.get("layers", []) if by_layer]
    among = {"graph": graph, "shown": nodes, "most": room.edges, "layers": layers}
    condition = _SOLUTION_EDGES.format(members=members_seen_by(connection, selection.run))
    edges = query(connection, _EDGES_BETWEEN.format(condition=condition), **key, **among)
    return _in_full(connection, selection, nodes, edges, solution["nodes"])


def drawn_neighbourhood(connection: Connection, graph: int, node: str, room: Room) -> Drawn:
    """Return a node, its neighbours, and the edges among them all."""
    nodes = query(connection, _NEIGHBOURHOOD, graph=graph, node=node, most=room.nodes)
    if not nodes:
        raise NotFoundError(f"The graph has no node {node!r:.200}.")
    among = {"graph": graph, "shown": nodes, "most": room.edges}
    edges = query(connection, _EDGES_BETWEEN.format(condition="true"), **among)
    return _in_full(connection, Selection(graph), nodes, edges, nodes["total"][0].as_py())


def _in_full(
    connection: Connection, selection: Selection, nodes: pa.Table, edges: pa.Table, size: int
) -> Drawn:
    """Add attributes, tags and records to the chosen nodes and edges, within the run's window."""
    omissions, graph = [], selection.graph_id
    if len(nodes) < size:
        linked = "FROM shown WHERE node_id IN (SELECT unnest([source_id, target_id]) FROM drawn)"
        nodes = query(connection, linked, shown=nodes, drawn=edges) or nodes
        omissions.append(f"Only {len(nodes):,} of the busiest of {size:,} nodes are shown.")
    if edges and len(edges) < (total := edges["total"][0].as_py()):
        omissions.append(f"{len(edges):,} of their {total:,} edges are drawn, at random.")
    (kind,) = select(
        connection, "SELECT directed, merge FROM _store.graphs WHERE graph_id = ?", graph
    )
    sql = _EDGES_IN_FULL.format(
        members=members_seen_by(connection, selection.run),
        events=events_sql(window_of_run(connection, selection.run)),
        merged=MERGED[kind["merge"] or "sum"],
    )
    edges = query(connection, sql, graph=graph, shown=nodes, drawn=edges, directed=kind["directed"])

    def rows(sql: str, **tables: pa.Table) -> list[Row]:
        return query(connection, sql, graph=graph, **tables).to_pylist()

    def tags(kind: str, own_kind: int) -> dict[str, Row]:
        found = rows(_TAGS.format(kind=kind, own_kind=own_kind), drawn=edges)
        return {row["name"]: row for row in found}

    return Drawn(
        [
            row | {"attributes": dict(row["attributes"])}
            for row in rows(_NODES_IN_FULL, shown=nodes)
        ],
        edges.to_pylist(),
        {"labels": tags("label", LABEL), "layers": tags("layer", LAYER)},
        {row["record_id"]: row["text"] for row in rows(_RECORDS, drawn=edges)},
        omissions,
    )
