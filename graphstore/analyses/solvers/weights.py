"""The weights that a solver gives its engine, checked for what the engines can take."""

from ....algorithms.arrays import LARGEST_WEIGHT, Reals
from ...model.errors import DensegraphError
from ...model.weights import named_tags
from .task import Task

NO_WEIGHT = "Every edge has weight 0."


def searched_weights(task: Task) -> Reals | None:
    """Return the weight of each searched edge, or None without `--weighted`."""
    return checked_weights(task.searched.weights)


def checked_weights(weights: Reals | None) -> Reals | None:
    if weights is None:
        return None
    if (weights < 0).any():
        raise DensegraphError(
            f"--weighted needs weights of at least 0, and one is {weights.min():g}. Ingest the "
            "graph with --min-weight 0, or keep each weight's size with "
            "--query 'SELECT * REPLACE (abs(weight) AS weight) FROM edges', for a file edges.csv. "
            "To compare two sets of layers with signed weights, run contrast."
        )
    if (weights > LARGEST_WEIGHT).any():
        raise DensegraphError(f"--weighted needs weights of at most {LARGEST_WEIGHT:g}.")
    return weights


def weights_note(task: Task) -> str | None:
    named = named_tags(task.tables, task.searched.scope)
    if task.settings["weighted"] and not all(tags.knows_weights for tags, _ in named):
        return (
            "This graph was stored by release 1.0, so each edge weighs what it does in all layers "
            "together. Ingest it again with --replace for weights by layer and by label."
        )
    return None
