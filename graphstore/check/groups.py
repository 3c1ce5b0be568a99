"""Check ranked groups against the guarantee in docs/groups.md."""

import math
from collections import Counter, defaultdict
from itertools import pairwise

import numpy as np

from ..db.sql import query, scratch_database
from ..model.graph_tables import Array, arrow_table, to_numpy
from .connectivity import is_connected
from .plain_graph import PlainGraph, intersection, spans
from .scope import names_in, searched_weights
from .stored import Claims, StoredRun, close

_MOST_OVERLAP, _RECORD_DISCOUNT = 0.6, 0.9
# A record gives 1 ÷ (members − 1) to each edge among its members. An edge in no record is a record
# of its own.
_SHARES = """
    WITH members AS (
        SELECT record, node, count(*) OVER (PARTITION BY record) AS size
        FROM (SELECT DISTINCT record, unnest([source, target]) AS node
              FROM record_edges JOIN searched USING (edge))
    ), pairs AS (
        SELECT record, a.node AS source, b.node AS target, 1 / (a.size - 1) AS share
        FROM members a JOIN members b USING (record) WHERE a.node < b.node
    )
    SELECT edge, coalesce(record, -1 - edge), coalesce(share, 1)
    FROM searched LEFT JOIN pairs USING (source, target) ORDER BY edge
"""


def group_claims(graph: PlainGraph, run: StoredRun) -> Claims:
    evidence, params = _Evidence(graph, run), run.params
    fewest, most = params.get("min_nodes", 3), params.get("max_nodes", math.inf)
    groups_of: dict[int, list[int]] = defaultdict(list)
    for index, each in enumerate(run.solutions):
        nodes, edges = each.nodes.tolist(), each.edges[evidence.of_edge[each.edges] > 0]
        yield each, "that it is connected", is_connected(graph, each.nodes, edges)
        yield each, "its limits on nodes", fewest <= len(nodes) <= most
        yield each, "its value", close(each["value"], evidence.value(each.nodes, edges))
        if "around" in params:
            node = graph.tables.nodes["node"].index(params["around"]).as_py()
            yield each, f"that it holds {params['around']}", node in nodes
        shared = Counter(other for node in nodes for other in groups_of[node])
        overlaps = (count**2 / len(run.solutions[other].nodes) for other, count in shared.items())
        distinct = max(overlaps, default=0) < _MOST_OVERLAP * len(nodes) + 1e-9
        yield each, "that it is no near-copy of a better one", distinct
        if (parent := each["within"]) is not None:
            holder = run.solutions[parent - 1].nodes
            holds = 5 * len(intersection(each.nodes, holder)) >= 4 * len(nodes)
            yield each, "that it lies within its parent", holds and len(holder) > len(nodes)
        for node in nodes:
            groups_of[node].append(index)
    for better, each in pairwise(run.solutions):
        by_chance = (better["chance_share"] or 0) <= (each["chance_share"] or 0) <= 1
        yield each, "its rank", by_chance and better["value"] >= each["value"]


class _Evidence:
    """Computes a group's value from its edges' evidence, as docs/groups.md defines both.

    `of_edge` is each edge's evidence: ln(1 + w ÷ the median w), scaled to a mean of 1. It is 0 for
    an edge that was not searched.
    """

    def __init__(self, graph: PlainGraph, run: StoredRun) -> None:
        self._graph, weights = graph, _weights(graph, run)
        searched = np.flatnonzero(weights)
        weights = weights / weights.max()  # so that very small ones lose no digits below
        self._records = _Records(graph, searched) if graph.tables.records else None
        if self._records:
            shares, counts = self._records.total_share, self._records.counts.clip(min=1)
            weights = weights * (shares / counts if "weighted" in run.params else shares)
        tempered = np.log1p(weights / np.median(weights[searched]))
        self.of_edge, self._total = tempered / tempered[searched].mean(), len(searched)
        self._of_node = graph.degrees(np.arange(graph.node_count), graph.edges, self.of_edge)

    def value(self, nodes: Array, edges: Array) -> float:
        evidence = self.of_edge[edges]
        outward = self._of_node[nodes] + 1 - self._graph.degrees(nodes, edges, evidence)
        e, leaving = evidence.sum(), outward.sum()
        elsewhere = self._total - e - (leaving - len(nodes)) + 1
        mu = (leaving**2 - outward @ outward) / (4 * elsewhere)
        if self._records:
            e -= _RECORD_DISCOUNT * self._records.largest_part(edges, evidence)
        return (e * math.log(e / mu) - e + mu) / len(nodes) if e > mu else math.nan


class _Records:
    """The share that each record contributes to each searched edge."""

    def __init__(self, graph: PlainGraph, searched: Array) -> None:
        records, edges = graph.tables.record_edges()
        ends = {"source": graph.source[searched], "target": graph.target[searched]}
        with scratch_database() as db:
            rows = query(
                db,
                _SHARES,
                record_edges=arrow_table({"record": records, "edge": edges}),
                searched=arrow_table({"edge": searched} | ends),
            )
        edges, self._record, self._share = map(to_numpy, rows.columns)
        self.counts = np.bincount(edges, minlength=len(graph.edges))
        self.total_share = np.bincount(edges, self._share, len(graph.edges))
        self._stops = self.counts.cumsum()

    def largest_part(self, edges: Array, evidence: Array) -> float:
        """Return the most that one record gives to the evidence of these edges."""
        counts, stops = self.counts[edges], self._stops[edges]
        rows = spans(stops - counts, stops)
        parts = self._share[rows] * np.repeat(evidence / self.total_share[edges], counts)
        records = np.unique(self._record[rows], return_inverse=True)[1]
        return np.bincount(records, parts).max(initial=0)


def _weights(graph: PlainGraph, run: StoredRun) -> Array:
    """Return each edge's weight in the run, or 0 if it was not searched.

    In an unweighted run on a graph with layers and no records, an edge's weight is the number of
    searched layers that contain it.
    """
    weights = searched_weights(graph, run)
    if "weighted" in run.params or graph.tables.records or not graph.tables.own_layers:
        return weights
    layers = names_in(graph.layers, run.params.get("layer")) or graph.layers
    edges = np.concatenate([graph.layers[name] for name in layers])
    return weights * np.bincount(edges, minlength=len(weights)).clip(min=1)
