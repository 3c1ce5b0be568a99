"""Count what a solution is made of, beside the same counts for its whole graph."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from ...model.rows import Row
from ..sql import Connection, select

_NEARLY_ALL = 0.8  # an attribute with this many values for each node only names them

# Every query here starts with these. A record of the solution is one that gives an edge of it.
_SOLUTION = """
    WITH own_nodes AS (
        SELECT node_id FROM _store.solution_nodes WHERE run = $run AND solution = $solution
    ), own_edges AS (
        SELECT edge_id FROM _store.solution_edges WHERE run = $run AND solution = $solution
    ), own_ends AS (
        SELECT source_id, target_id FROM _store.edges SEMI JOIN own_edges USING (edge_id)
        WHERE graph_id = $graph
    ), present AS (
        FROM _store.record_nodes SEMI JOIN own_nodes USING (node_id) WHERE graph_id = $graph
    ), own_records AS (
        SELECT a.record_id, count(*) AS edges
        FROM own_ends
        JOIN present a ON a.node_id = source_id
        JOIN present b ON b.node_id = target_id AND b.record_id = a.record_id
        WHERE a.joins_all OR b.joins_all
        GROUP BY ALL
    )
"""


@dataclass
class Tally:
    """Each row counts a trait `inside` the solution and `overall`, as the tally does everything.

    For a test, it also counts independent things, which are records where there are any: a trait is
    `seen` on some of those `drawn`, and has `marked` some of the `total`.
    """

    rows: list[Row]
    tried: int  # traits in the graph
    inside: int
    overall: int
    drawn: int
    total: int


class Counter:
    def __init__(self, connection: Connection, run: int, solution: int) -> None:
        query = """
            SELECT g.*, s.nodes AS own_nodes, s.edges AS own_edges,
                (SELECT count(*) FROM _store.records r WHERE r.graph_id = g.graph_id) AS records
            FROM _store.solutions s
            JOIN _store.runs USING (run) JOIN _store.graphs g USING (graph_id)
            WHERE run = ? AND solution = ?
        """
        self._connection, self._sizes = connection, select(connection, query, run, solution)[0]
        self._keys = {"run": run, "solution": solution, "graph": self._sizes["graph_id"]}
        counting = "SELECT count(*) AS records FROM own_records"
        self._own_records = self._sizes["records"] and self._rows(counting)[0]["records"]

    def _rows(self, query: str, **params: Any) -> list[Row]:
        result = self._connection.sql(_SOLUTION + query, params=self._keys | params)
        return result.to_arrow_table().to_pylist()

    def members(self) -> tuple[np.ndarray, ...]:
        """Return the solution's nodes, in order, and its edges' two ends."""
        nodes, ends = (
            self._connection.execute(_SOLUTION + query, self._keys).fetchnumpy()
            for query in ("FROM own_nodes ORDER BY ALL", "FROM own_ends")
        )
        return tuple(np.asarray(each) for each in (*nodes.values(), *ends.values()))

    def central(self, most: int) -> list[Row]:
        query = """
            SELECT node, inside AS degree, degree AS graph_degree
            FROM (
                SELECT node_id, count(*) AS inside
                FROM (SELECT unnest([source_id, target_id]) AS node_id FROM own_ends) GROUP BY ALL
            ) JOIN _store.nodes USING (node_id)
            WHERE graph_id = $graph ORDER BY inside DESC, node_id LIMIT $most
        """
        return self._rows(query, most=most)

    def tags(self, kind: Literal["label", "layer"]) -> Tally:
        query = """
            SELECT tag_id, name, inside, edges AS overall,
                if($by_records, ifnull(seen, 0), inside) AS seen,
                if($by_records, ifnull(marked, 0), edges) AS marked
            FROM (FROM _store.tags WHERE graph_id = $graph AND kind = $kind)
            JOIN (
                SELECT tag_id, count(*) AS inside
                FROM _store.members SEMI JOIN own_edges USING (edge_id)
                WHERE graph_id = $graph AND kind = $kind GROUP BY ALL
            ) USING (tag_id)
            LEFT JOIN (
                SELECT tag_id, count(edges) AS seen, count(*) AS marked
                FROM _store.record_tags LEFT JOIN own_records USING (record_id)
                WHERE graph_id = $graph AND kind = $kind GROUP BY ALL
            ) USING (tag_id)
            ORDER BY tag_id
        """
        sizes = self._sizes
        rows = self._rows(query, kind=sizes[f"{kind}_kind"], by_records=self._own_records > 0)
        edges = sizes["own_edges"], sizes["edges"]
        units = (self._own_records, sizes["records"]) if self._own_records else edges
        return Tally(rows, sizes[f"{kind}s"], *edges, *units)

    def attributes(self) -> Tally:
        query = """
            , counted AS (
                SELECT attribute AS name, value, count(own.node_id) AS inside, count(*) AS overall
                FROM _store.attributes a LEFT JOIN own_nodes own ON own.node_id = a.node_id
                WHERE graph_id = $graph GROUP BY ALL
            )
            SELECT *, inside AS seen, overall AS marked, count(*) OVER () AS tried
            FROM (
                FROM counted WINDOW alike AS (PARTITION BY name)
                QUALIFY count(*) OVER alike < $nearly_all * sum(overall) OVER alike
            )
            QUALIFY inside > 0 ORDER BY ALL
        """
        rows = self._rows(query, nearly_all=_NEARLY_ALL)
        nodes = self._sizes["own_nodes"], self._sizes["nodes"]
        return Tally(rows, rows[0]["tried"] if rows else 0, *nodes, *nodes)

    def label_sets(self, labels: Sequence[int]) -> list[Row]:
        """Count the edges with each set of these labels, in which the i-th of them is bit i."""
        query = """
            SELECT bits, count(own.edge_id) AS inside, count(*) AS overall
            FROM (
                SELECT edge_id, bit_or(1::BIGINT << (list_position($labels, tag_id) - 1)) AS bits
                FROM _store.members
                WHERE graph_id = $graph AND kind = $kind AND tag_id IN (SELECT unnest($labels))
                GROUP BY edge_id
            ) having_one LEFT JOIN own_edges own ON own.edge_id = having_one.edge_id
            GROUP BY bits
        """
        return self._rows(query, labels=list(labels), kind=self._sizes["label_kind"])

    def records(self, most: int) -> Row | None:
        if not self._own_records:
            return None
        query = """
            SELECT record_id AS record, text, edges, input, line
            FROM own_records JOIN _store.records USING (record_id)
            WHERE graph_id = $graph ORDER BY edges DESC, record_id LIMIT $most
        """
        top = self._rows(query, most=most)
        share = top[0]["edges"] / self._sizes["own_edges"]
        return {"count": self._own_records, "largest_share": share, "top": top}
