"""The guarantee of ranked groups, as docs/groups.md states it."""

import math
from collections import Counter, defaultdict
from itertools import pairwise
from statistics import fmean, median

from .plain_graph import PlainGraph
from .stored import Claims, StoredRun, StoredSolution, close, searched_weights

_MOST_OVERLAP, _RECORD_DISCOUNT = 0.6, 0.9


def group_claims(graph: PlainGraph, run: StoredRun) -> Claims:
    evidence, params = _Evidence(graph, run), run.params
    fewest, most = params.get("min_nodes", 3), params.get("max_nodes", math.inf)
    groups_of: dict[int, list[StoredSolution]] = defaultdict(list)
    for each in run.solutions:
        edges = {edge for edge in each.edges if edge in evidence.of_edge}
        yield each, "that it is connected", graph.is_connected(each.nodes, edges, 1)
        yield each, "its limits on nodes", fewest <= len(each.nodes) <= most
        yield each, "its value", close(each["value"], evidence.value(each.nodes, edges))
        if "around" in params:
            node = graph.tables.nodes["node"].index(params["around"]).as_py()
            yield each, f"that it holds {params['around']}", node in each.nodes
        met = {other["solution"]: other.nodes for node in each.nodes for other in groups_of[node]}
        overlaps = (len(each.nodes & nodes) ** 2 / len(nodes) for nodes in met.values())
        distinct = max(overlaps, default=0) < _MOST_OVERLAP * len(each.nodes) + 1e-9
        yield each, "that it is no near-copy of a better one", distinct
        for node in each.nodes:
            groups_of[node].append(each)
    for better, each in pairwise(run.solutions):
        by_chance = (better["chance_share"] or 0) <= (each["chance_share"] or 0) <= 1
        yield each, "its rank", by_chance and better["value"] >= each["value"]


class _Evidence:
    def __init__(self, graph: PlainGraph, run: StoredRun) -> None:
        self._ends, self._has_records = graph.ends, bool(graph.tables.records)
        self._credits = _credits(graph, _weights(graph, run), "weighted" in run.params)
        weights = {edge: sum(given.values()) for edge, given in self._credits.items()}
        middle = median(weights.values())
        tempered = {edge: math.log1p(weight / middle) for edge, weight in weights.items()}
        mean = fmean(tempered.values())
        self.of_edge = {edge: each / mean for edge, each in tempered.items()}
        self._of_node: dict[int, float] = defaultdict(float)
        for edge, each in self.of_edge.items():
            for node in graph.ends[edge]:
                self._of_node[node] += each

    def value(self, nodes: set[int], edges: set[int]) -> float:
        by_record: dict[int, float] = defaultdict(float)
        for edge in edges:
            per_credit = self.of_edge[edge] / sum(self._credits[edge].values())
            for record, credit in self._credits[edge].items():
                by_record[record] += per_credit * credit
        outward = {node: self._of_node[node] + 1 for node in nodes}
        for edge in edges:
            for node in self._ends[edge]:
                outward[node] -= self.of_edge[edge]
        inside, leaving = sum(by_record.values()), sum(outward.values())
        elsewhere = len(self.of_edge) - inside - (leaving - len(nodes)) + 1
        mu = (leaving**2 - sum(each**2 for each in outward.values())) / (4 * elsewhere)
        e = inside - _RECORD_DISCOUNT * self._has_records * max(by_record.values(), default=0)
        return (e * math.log(e / mu) - e + mu) / len(nodes) if e > mu else math.nan


def _weights(graph: PlainGraph, run: StoredRun) -> dict[int, float]:
    weights = searched_weights(graph, run)
    if "weighted" in run.params or graph.tables.records or not graph.tables.own_layers:
        return weights
    names = set(run.params.get("layer", graph.layers))
    counts = Counter(edge for name in names for edge in graph.layers[name])
    return {edge: counts[edge] or 1 for edge in weights}


def _credits(
    graph: PlainGraph, weights: dict[int, float], weighted: bool
) -> dict[int, dict[int, float]]:
    """Return what each record gives each edge. An edge in no record is a record of its own."""
    records_of: dict[int, set[int]] = defaultdict(set)
    for record, edge in zip(*(ids.tolist() for ids in graph.tables.record_edges()), strict=True):
        for node in graph.ends[edge] if edge in weights else ():
            records_of[node].add(record)
    sizes = Counter(record for records in records_of.values() for record in records)
    credits = {}
    for edge in filter(weights.get, weights):
        shared = set.intersection(*(records_of[node] for node in graph.ends[edge]))
        shares = {record: 1 / (sizes[record] - 1) for record in shared} or {-1 - edge: 1}
        scale = weights[edge] / len(shares) if weighted else weights[edge]
        credits[edge] = {record: share * scale for record, share in shares.items()}
    return credits
