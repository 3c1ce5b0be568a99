"""Check blocks and directed densest subgraphs against their definitions in docs/blocks.md."""

import math
from itertools import pairwise

import numpy as np

from ..model.graph_tables import Array, to_numpy
from .plain_graph import PlainGraph, as_set, is_in, merged, spans, union
from .scope import searched_edges, searched_events, searched_weights
from .stored import Claims, StoredRun, StoredSolution, close

_AMPLE_EVIDENCE = 100


class _Arcs:
    """The arcs that a run searched, each with its edge and its weight."""

    def __init__(self, graph: PlainGraph, run: StoredRun) -> None:
        tables = graph.tables
        if tables.directed:
            edges, is_reversed, weights = (
                to_numpy(tables.events[name])[searched_events(graph, run)]
                for name in ("edge_id", "reversed", "weight")
            )
            keys, _, self.weights, _ = merged(
                2 * edges.astype(int) + is_reversed, weights, tables.merge
            )
            self.edges, is_reversed = keys // 2, keys % 2 == 1
        else:
            self.edges = np.flatnonzero(searched_edges(graph, run))
            self.weights = searched_weights(graph, run)[self.edges]
            is_reversed = to_numpy(tables.sides["is_source"])[graph.target[self.edges]]
        ends = np.array([graph.source[self.edges], graph.target[self.edges]])
        self.source, self.target = np.where(is_reversed, ends[::-1], ends)
        self.out_degrees, self.in_degrees = np.bincount(self.source), np.bincount(self.target)
        self._by_source = self.source.argsort()
        self._first = np.append(0, self.out_degrees.cumsum())

    def inside(self, solution: StoredSolution) -> Array:
        sources = solution.sources
        leaving = self._by_source[spans(self._first[sources], self._first[sources + 1])]
        return leaving[is_in(self.target[leaving], solution.targets)]


def arc_claims(graph: PlainGraph, run: StoredRun) -> Claims:
    arcs = _Arcs(graph, run)
    for each in run.solutions:
        inside, sizes = arcs.inside(each), (len(each.sources), len(each.targets))
        yield (
            each,
            "that each node has a role",
            np.array_equal(union([each.sources, each.targets]), each.nodes),
        )
        yield each, "its counts of sources and targets", (each["sources"], each["targets"]) == sizes
        yield each, "its count of arcs", each["arcs"] == len(inside)
        yield (
            each,
            "that it has its arcs' edges",
            np.array_equal(as_set(arcs.edges[inside]), each.edges),
        )
        if run.algorithm == "blocks":
            fewest = run.params.get("min_sources", 2), run.params.get("min_targets", 2)
            yield each, "its limits on sides", sizes[0] >= fewest[0] and sizes[1] >= fewest[1]
            evidence = _evidence(arcs, each, inside)
            value = evidence / sum(sizes) * min(1, evidence / _AMPLE_EVIDENCE)
            # The engine fits the block's rate to four digits.
            yield (
                each,
                "its value",
                evidence > 0 and math.isclose(each["value"], value, rel_tol=1e-3, abs_tol=1e-4),
            )
        else:
            weight = arcs.weights[inside].sum() if "weighted" in run.params else len(inside)
            yield each, "its value", close(each["value"], weight / math.sqrt(math.prod(sizes)), 0)
    for better, each in pairwise(run.solutions):
        yield each, "its rank", better["value"] >= each["value"]


def _evidence(arcs: _Arcs, block: StoredSolution, inside: Array) -> float:
    out, into = arcs.out_degrees, arcs.in_degrees
    chances = out[arcs.source[inside]] * into[arcs.target[inside]] / len(arcs.source)
    pairs, low, high = len(block.sources) * len(block.targets), 0.0, 1.0
    for _ in range(50):  # the likelihood is concave in the rate, so bisect on its slope
        rate = (low + high) / 2
        low, high = (rate, high) if (1 / (chances + rate)).sum() > pairs else (low, rate)
    naming = _naming_cost(out, block.sources) + _naming_cost(into, block.targets)
    return np.log1p(high / chances).sum() - high * pairs - naming - math.log(20)


def _naming_cost(degrees: Array, side: Array) -> float:
    least = int(degrees[side].min())
    return math.log(math.comb(int((degrees >= least).sum()), len(side)) * least * (least + 1))
