"""What each edge weighs in the layers and with the labels of a scope."""

from collections.abc import Sequence

import numpy as np

from .graph_tables import Array, GraphTables, Tags, in_place, to_numpy
from .scope import Scope


def scope_weights(tables: GraphTables, scope: Scope) -> Array:
    """Return a weight for every edge of the graph. Only those of the scope's edges have a meaning.

    Weights are stored per label and per layer, not per pair. If both are named, take the smaller.
    """
    parts = [
        _weights_with(tables, tags, names)
        for tags, names in named_tags(tables, scope)
        if tags.weights is not None
    ]
    return np.min(parts, axis=0) if parts else in_place(tables.edges["weight"])


def merged_weights(owners: Array, weights: Array, merge: str) -> Array:
    """Merge the weights of rows with the same owner, as ingest does. Owner ids have no gaps."""
    if merge in ("sum", "mean"):
        sums = np.bincount(owners, weights)
        return sums / np.bincount(owners) if merge == "mean" else sums
    combined = np.empty(int(owners.max(initial=-1)) + 1)
    combined[owners] = weights
    (np.maximum if merge == "max" else np.minimum).at(combined, owners, weights)
    return combined


def layer_weights(tables: GraphTables, weighted: bool) -> tuple[Array, Array, Array]:
    """Return a layer, an edge and its weight there, for each edge of each layer."""
    layers = tables.layers
    tag_ids, edges = (in_place(layers.members[name]) for name in ("tag_id", "edge_id"))
    if not weighted:
        return tag_ids, edges, np.broadcast_to(1.0, len(edges))
    whole = in_place(tables.edges["weight"])
    return tag_ids, edges, whole[edges] if layers.weights is None else in_place(layers.weights)


def differences(
    tables: GraphTables, layers: Sequence[str], against: Sequence[str], weighted: bool
) -> Array:
    """Return each edge's mean over some layers, less its mean over others. Absent counts as 0."""
    _, edges, weights = layer_weights(tables, weighted)
    sizes = to_numpy(tables.layers.counters["edges"])

    def mean(names: Sequence[str]) -> Array:
        own = _are_named(tables.layers, names).repeat(sizes)
        sums = np.bincount(edges[own], weights[own] if weighted else None, len(tables.edges))
        return sums / len(names)

    first, second = mean(layers), mean(against)
    # Equal means can differ in their last bits.
    return np.where(np.isclose(first, second, rtol=1e-12, atol=0), 0, first - second)


def scope_events(tables: GraphTables, scope: Scope) -> Array:
    """Mark the events that lie in one of the scope's layers, and have one of its labels."""
    is_inside = np.ones(len(tables.events), bool)
    for tags, names in named_tags(tables, scope):
        assert tags.of_events is not None
        sets, tag_ids = map(to_numpy, tags.sets.columns)
        is_inside &= np.isin(to_numpy(tags.of_events), sets[_are_named(tags, names)[tag_ids]])
    return is_inside


def _are_named(tags: Tags, names: Sequence[str]) -> Array:
    wanted = set(names)
    return np.array([name in wanted for name in tags.names])


def named_tags(tables: GraphTables, scope: Scope) -> list[tuple[Tags, Sequence[str]]]:
    """Pair the graph's layers and labels with the names that the scope gives, if it gives any."""
    both = (tables.layers, scope.layers), (tables.labels, scope.labels)
    return [(tags, names) for tags, names in both if names]


def _weights_with(tables: GraphTables, tags: Tags, names: Sequence[str]) -> Array:
    """Combine each edge's weights under the named tags, as ingest combined its repeated rows."""
    assert tags.weights is not None and tags.record_counts is not None
    whole = to_numpy(tables.edges["weight"])
    chosen = _are_named(tags, names)[to_numpy(tags.members["tag_id"])]
    all_edges, all_weights = to_numpy(tags.members["edge_id"]), to_numpy(tags.weights)
    edges, weights = all_edges[chosen], all_weights[chosen]
    if tables.merge in ("max", "min"):
        combined = np.zeros(len(whole))
        combined[edges] = weights
        (np.maximum if tables.merge == "max" else np.minimum).at(combined, edges, weights)
        return combined
    if tables.merge == "mean":
        rows = to_numpy(tags.record_counts)[chosen].clip(min=1)
        share = rows / np.bincount(edges, rows)[edges]
        return np.bincount(edges, weights * share, len(whole))
    sums, counts = (np.bincount(edges, each, len(whole)) for each in (weights, None))
    # A row with two of the tags is in both sums. But where an edge's weights all have one sign,
    # some of its rows cannot weigh more than all of them.
    signs = np.where(whole < 0, -1, 1)
    has_both_signs = np.bincount(all_edges, all_weights * signs[all_edges] < 0, len(whole)) > 0
    is_too_large = (counts > 1) & ~has_both_signs & (np.abs(sums) > np.abs(whole))
    return np.where(is_too_large, whole, sums)
