"""What people ask of a graph, and the run that answers each."""

import json
from typing import NamedTuple

from ...graphstore.model.parameters import Params
from ...graphstore.model.rows import Row
from ...graphstore.model.times import SECONDS

_LABELS_OF_TEXT = 3  # above this many labels per edge, they are like words, so AND suits them
_STEPS = SECONDS | {"month": 2.6e6, "quarter": 7.9e6}


class Question(NamedTuple):
    words: str
    answer: str
    algorithm: str
    params: Params


def questions_for(graph: Row) -> list[Question]:
    mark = "Which labels mark a dense group?"
    if graph["edge_labels"] > _LABELS_OF_TEXT * graph["edges"]:
        marks = Question(mark, "Labels that all of its edges share.", "greedy-and", {"top": 10})
    else:
        params = {"max_labels": 3, "time_limit": 10}
        marks = Question(
            mark, "Up to three labels whose edges are densest together.", "exact-or", params
        )
    of_labels = [
        marks,
        Question(
            "Where are edges both dense and alike?",
            "The main steps from the most alike to the densest.",
            "densim",
            {"tolerance": 0.01, "time_limit": 30},
        ),
    ]
    of_layers = Question(
        "Who is close in several layers at once?",
        "Nodes, and the layers in each of which they are dense.",
        "multilayer",
        {"time_limit": 5},
    )
    blocks = Question(
        "Who piles onto whom?", "Sources that link to the same targets, ranked.", "blocks", {}
    )
    return [
        *([blocks] if graph["directed"] or graph["two_mode"] else []),
        Question("Which groups stand out?", "A ranked list. Groups may overlap.", "groups", {}),
        *(of_labels if graph["labels"] > 1 else []),
        *([of_layers] if "layers" in graph["tags"] and graph["layers"] > 1 else []),
        Question(
            "Where is the densest spot?",
            "The most edges among 30 nodes or fewer.",
            "densest",
            {"max_nodes": 30, "time_limit": 10},
        ),
        Question(
            "What is core, and what is periphery?", "Each node's level of density.", "levels", {}
        ),
    ]


def tracking_batch(graph: Row) -> str | None:
    """Return a batch that tracks groups. Its step gives up to about 40 windows, or is a year."""
    if graph["first_time"] == graph["last_time"]:
        return None
    seconds = (graph["last_time"] - graph["first_time"]).total_seconds()
    unit = next((unit for unit, length in _STEPS.items() if seconds <= 40 * length), "year")
    name = json.dumps(graph["graph"], ensure_ascii=False)
    return f'[[run]]\nalgorithm = "groups"\ngraph = {name}\nevery = "1{unit}"\nspan = "3{unit}s"'
