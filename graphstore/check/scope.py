"""Which edges a run searched, and what each weighed, as docs/node-sets.md defines it."""

from collections.abc import Collection
from fnmatch import fnmatchcase

import numpy as np

from ..model.graph_tables import Array, Tags, in_place
from ..model.parameters import as_list
from .plain_graph import PlainGraph
from .stored import StoredRun


def names_in(known: Collection[str], asked: str | list[str] | None) -> list[str]:
    """Return the layers or labels that a parameter names. An unknown name is a pattern."""
    found: dict[str, None] = {}
    for each in as_list(asked or []):
        matches = [each] if each in known else [name for name in known if fnmatchcase(name, each)]
        if not matches:
            raise LookupError(each)
        found |= dict.fromkeys(matches)
    return list(found)


def having_any(graph: PlainGraph, tags: dict[str, Array], names: list[str]) -> Array:
    """Mark the edges that have any of these layers or labels; with none named, every edge."""
    marks = np.full(len(graph.edges), not names)
    for name in names:
        marks[tags[name]] = True
    return marks


def searched_edges(graph: PlainGraph, run: StoredRun) -> Array:
    """Mark the edges that lie in one of the run's layers and have one of its labels."""
    layers, labels = _searched_names(graph, run)
    return having_any(graph, graph.layers, layers) & having_any(graph, graph.labels, labels)


def searched_events(graph: PlainGraph, run: StoredRun) -> Array:
    """Mark the events that lie in one of the run's layers and have one of its labels."""
    marks = np.ones(len(graph.tables.events), bool)
    both = graph.tables.layers, graph.tables.labels
    for tags, names in zip(both, _searched_names(graph, run), strict=True):
        if names and tags.of_events is not None:
            sets, tag_ids = map(in_place, tags.sets.columns)
            marks &= np.isin(in_place(tags.of_events), sets[np.isin(tags.names, names)[tag_ids]])
    return marks


def searched_weights(graph: PlainGraph, run: StoredRun) -> Array:
    """Return what each edge weighed in the run: 1 unless it was weighted, and 0 if not searched."""
    if "weighted" not in run.params:
        return searched_edges(graph, run).astype(float)
    both = zip((graph.tables.layers, graph.tables.labels), _searched_names(graph, run), strict=True)
    narrowed = [weights_within(graph, tags, names) for tags, names in both if names]
    return np.where(searched_edges(graph, run), np.min(narrowed or [graph.weights], axis=0), 0)


def _searched_names(graph: PlainGraph, run: StoredRun) -> tuple[list[str], list[str]]:
    layers = as_list(run.params.get("dense", []))[:1] or run.params.get("layer", [])
    layers = [*layers, *run.params.get("against", [])]
    return names_in(graph.layers, layers), names_in(graph.labels, run.params.get("label"))


def weights_within(graph: PlainGraph, tags: Tags, names: list[str]) -> Array:
    """Merge, for each edge, the weights of its input rows that have any of these names."""
    if tags.weights is None or tags.record_counts is None:  # a graph from format 1
        return graph.weights
    size, wanted = len(graph.edges), set(names)
    tag_ids, all_edges = (in_place(tags.members[column]) for column in ("tag_id", "edge_id"))
    chosen, all_weights = (
        np.array([n in wanted for n in tags.names])[tag_ids],
        in_place(tags.weights),
    )
    edges, weights = all_edges[chosen], all_weights[chosen]
    rows = in_place(tags.record_counts)[chosen].clip(min=1)
    if graph.tables.merge == "mean":
        return np.bincount(edges, weights * rows, size) / np.bincount(edges, rows, size).clip(min=1)
    if graph.tables.merge in ("max", "min"):
        sign, most = (1 if graph.tables.merge == "max" else -1), np.full(size, -np.inf)
        np.maximum.at(most, edges, sign * weights)
        return sign * most
    # A row with two of the names is in both sums. Yet where an edge's weights have one sign, some
    # of its rows cannot outweigh all of them.
    sums, is_shared = np.bincount(edges, weights, size), np.bincount(edges, minlength=size) > 1
    has_negative = np.bincount(all_edges, all_weights < 0, size) > 0
    has_positive = np.bincount(all_edges, all_weights > 0, size) > 0
    is_too_large = is_shared & ~(has_negative & has_positive) & (abs(sums) > abs(graph.weights))
    return np.where(is_too_large, graph.weights, sums)
