"""What people ask of a graph, and the run that answers each."""

from typing import NamedTuple

from ...graphstore.model.parameters import Params
from ...graphstore.model.rows import Row

_LABELS_OF_TEXT = 3  # with more to an edge, labels describe it together, as words do


class Question(NamedTuple):
    words: str
    answer: str
    algorithm: str
    params: Params


def questions_for(graph: Row, is_layered: bool) -> list[Question]:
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
            "Every step from the most alike to the densest.",
            "densim",
            {"time_limit": 30},
        ),
    ]
    of_layers = Question(
        "Who is close in several layers at once?",
        "Nodes, and the layers in each of which they are dense.",
        "multilayer",
        {"time_limit": 5},
    )
    return [
        Question("Which groups stand out?", "A ranked list. Groups may overlap.", "groups", {}),
        *of_labels * (graph["labels"] > 1),
        *[of_layers] * (is_layered and graph["layers"] > 1),
        Question(
            "Where is the densest spot?",
            "The most edges among 30 nodes or fewer.",
            "densest",
            {"max_nodes": 30, "time_limit": 10},
        ),
        Question("What is core, and what is rim?", "Each node's level of density.", "levels", {}),
    ]
