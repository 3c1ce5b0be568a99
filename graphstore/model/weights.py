"""What each edge weighs in the layers and with the labels of a scope."""

from collections.abc import Sequence

import numpy as np

from .graph_tables import Array, GraphTables, Tags, in_place, to_numpy
from .scope import Scope


def scope_weights(tables: GraphTables, scope: Scope) -> Array:
    """Return a weight for every edge of the graph. Only those of the scope's edges have a meaning.

    The store does not weigh a label within a layer, so with both named the lesser stands in.
    """
    parts = [
        _weights_with(tables, tags, names)
        for tags, names in named_tags(tables, scope)
        if tags.weights is not None
    ]
    return np.min(parts, axis=0) if parts else in_place(tables.edges["weight"])


def named_tags(tables: GraphTables, scope: Scope) -> list[tuple[Tags, Sequence[str]]]:
    """Pair the graph's layers and labels with the names that the scope gives, if it gives any."""
    both = (tables.layers, scope.layers), (tables.labels, scope.labels)
    return [(tags, names) for tags, names in both if names]


def _weights_with(tables: GraphTables, tags: Tags, names: Sequence[str]) -> Array:
    """Combine each edge's weights under the named tags, as ingest combined its repeated rows."""
    assert tags.weights is not None and tags.record_counts is not None
    wanted, whole = set(names), to_numpy(tables.edges["weight"])
    chosen = np.array([name in wanted for name in tags.names])[to_numpy(tags.members["tag_id"])]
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
