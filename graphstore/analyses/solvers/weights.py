"""What the searched edges weigh, in the layers and with the labels that a run names."""

from collections.abc import Sequence

import numpy as np

from ....algorithms.arrays import LARGEST_WEIGHT, Reals
from ...model.errors import DensegraphError
from ...model.graph_tables import GraphTables, Tags, in_place, to_numpy
from .task import Task

NO_WEIGHT = "Every edge has weight 0."


def searched_weights(task: Task) -> Reals | None:
    """Return the weight of each searched edge, or None without `--weighted`."""
    if not task.settings["weighted"]:
        return None
    parts = [
        _within(task.tables, *each) for each in _narrowing(task) if each[0].weights is not None
    ]
    # The store does not weigh a label within a layer, so with both named the lesser stands in.
    weights = np.min(parts, axis=0) if parts else in_place(task.tables.edges["weight"])
    weights = weights[task.searched.edges]
    if (weights < 0).any():
        raise DensegraphError(
            f"--weighted needs weights of at least 0, and one is {weights.min():g}. Ingest the "
            "graph with --min-weight 0, or keep each weight's size with "
            "--query 'SELECT * REPLACE (abs(weight) AS weight) FROM edges', for a file edges.csv."
        )
    if (weights > LARGEST_WEIGHT).any():
        raise DensegraphError(f"--weighted needs weights of at most {LARGEST_WEIGHT:g}.")
    return weights


def weights_note(task: Task) -> str | None:
    if task.settings["weighted"] and not all(tags.knows_weights for tags, _ in _narrowing(task)):
        return (
            "This graph was stored by release 1.0, so each edge weighs what it does in all layers "
            "together. Ingest it again with --replace for weights by layer and by label."
        )
    return None


def _narrowing(task: Task) -> list[tuple[Tags, Sequence[str]]]:
    both = (task.tables.layers, task.searched.layers), (task.tables.labels, task.searched.labels)
    return [(tags, names) for tags, names in both if names]


def _within(tables: GraphTables, tags: Tags, names: Sequence[str]) -> Reals:
    """Combine an edge's weights in several layers as ingest combined its repeats."""
    wanted, total = set(names), to_numpy(tables.edges["weight"])
    chosen = np.array([name in wanted for name in tags.names])[to_numpy(tags.members["tag_id"])]
    assert tags.weights is not None and tags.record_counts is not None
    every = to_numpy(tags.weights)
    edges, weights = to_numpy(tags.members["edge_id"])[chosen], every[chosen]
    if tables.merge in ("max", "min"):
        combined = np.zeros(len(total))
        combined[edges] = weights
        (np.maximum if tables.merge == "max" else np.minimum).at(combined, edges, weights)
        return combined
    if tables.merge == "mean":
        records = to_numpy(tags.record_counts)[chosen].clip(min=1)
        share = records / np.bincount(edges, records)[edges]
        return np.bincount(edges, weights * share, len(total))
    sums, counts = (np.bincount(edges, each, len(total)) for each in (weights, None))
    # A record with two of the labels is in both sums, but no edge exceeds its whole weight.
    return sums if (every < 0).any() else np.where(counts > 1, np.minimum(sums, total), sums)
