"""A stored run as the checker sees it, and the form of a claim about it."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from math import isclose
from statistics import fmean
from typing import Any

from ..model.rows import Row
from .plain_graph import PlainGraph


@dataclass
class StoredSolution:
    row: Row
    nodes: set[int]
    edges: set[int]
    layers: list[Row]

    def __getitem__(self, figure: str) -> Any:
        return self.row[figure]


@dataclass
class StoredRun:
    algorithm: str
    params: Row
    has_own_pairs: bool
    partial: bool
    solutions: list[StoredSolution]
    levels: dict[int, tuple[int, float]] = field(default_factory=dict)  # and density, by node


# None in place of True or False: the claim cannot be recomputed.
Claims = Iterator[tuple[StoredSolution, str, bool | None]]
Rule = Callable[[PlainGraph, StoredRun], Claims]


def close(stored: float | None, recomputed: float) -> bool:
    return stored is not None and isclose(stored, recomputed, rel_tol=1e-7, abs_tol=1e-7)


def searched_weights(graph: PlainGraph, run: StoredRun) -> dict[int, float]:
    """Return each edge that the run's layers and labels leave, with the weight that it had."""
    narrowings = [
        _weights_within(graph, kind, set(run.params[kind]))
        for kind in ("layer", "label")
        if kind in run.params
    ]
    first, *others = narrowings or [dict(enumerate(graph.weights))]
    return {
        edge: min([weight, *(each[edge] for each in others)]) if "weighted" in run.params else 1
        for edge, weight in first.items()
        if all(edge in each for each in others)
    }


def _weights_within(graph: PlainGraph, kind: str, names: set[str]) -> dict[int, float]:
    tags, found = getattr(graph.tables, f"{kind}s"), defaultdict(list)
    tag_ids, edges = (tags.members[column].to_pylist() for column in ("tag_id", "edge_id"))
    wanted = [name in names for name in tags.names]
    if tags.weights is None:
        return {e: graph.weights[e] for tag, e in zip(tag_ids, edges, strict=True) if wanted[tag]}
    weights, counts = tags.weights.to_pylist(), defaultdict(list)
    for tag, edge, weight, count in zip(
        tag_ids, edges, weights, tags.record_counts.to_pylist(), strict=True
    ):
        if wanted[tag]:
            found[edge].append(weight)
            counts[edge].append(count or 1)
    if graph.tables.merge == "mean":
        return {edge: fmean(each, counts[edge]) for edge, each in found.items()}
    if combine := {"max": max, "min": min}.get(graph.tables.merge):
        return {edge: combine(each) for edge, each in found.items()}
    signed = min(weights) < 0
    return {
        edge: min(sum(each), graph.weights[edge]) if each[1:] and not signed else sum(each)
        for edge, each in found.items()
    }
