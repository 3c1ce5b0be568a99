"""Every kind of synthetic graph, declared once."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..model.parameters import Parameter

MOST_ROWS = 100_000_000

OPTIONS = (
    Parameter("seed", "integer", "The same seed gives the same graph.", 0, minimum=0),
    Parameter(
        "nodes", "integer", "How many nodes to draw edges among.", minimum=2, maximum=MOST_ROWS
    ),
    Parameter("edges", "integer", "How many edges.", minimum=1, maximum=MOST_ROWS),
    Parameter("dense_edges", "integer", "How many edges in layer H.", minimum=1, maximum=MOST_ROWS),
    Parameter("labels", "integer", "How many labels.", minimum=1, maximum=MOST_ROWS),
    Parameter("labels_per_edge", "number", "The mean number on an edge.", minimum=1, maximum=1000),
    Parameter("noise", "number", "The chance of each random change.", minimum=0, maximum=1),
    Parameter("share", "number", "The share of edge pairs that are similar.", minimum=0, maximum=1),
    Parameter("exponent", "number", "Of the degrees' power law.", minimum=2, maximum=10),
)


@dataclass(frozen=True)
class Kind:
    """A kind of graph, made by the function of the same name. `defaults` lists its options."""

    summary: str
    defaults: Mapping[str, float]


KINDS = {
    "planted-and": Kind(
        "A clique that five labels induce together, among decoys and noise.",
        {"nodes": 200, "labels": 50, "noise": 0.1},
    ),
    "planted-or": Kind(
        "A clique whose edges five labels share out, among noise.",
        {"nodes": 200, "labels": 50, "noise": 0.1},
    ),
    "random-similar": Kind(
        "Random edges, with random similarities between some of them.",
        {"nodes": 1000, "edges": 10_000, "share": 0.001},
    ),
    "five-blocks": Kind("Blocks that grow denser in layer G and sparser in layer H.", {}),
    "power-law": Kind(
        "Labelled edges, with power laws for degrees and for labels.",
        {"nodes": 10_000, "edges": 50_000, "labels": 100, "labels_per_edge": 3, "exponent": 2.5},
    ),
    "power-law-dual": Kind(
        "Layers G and H with power-law degrees, and hubs in common.",
        {"nodes": 10_000, "edges": 50_000, "dense_edges": 75_000, "exponent": 2.2},
    ),
    "office": Kind("The made-up office of the demo, with topics and channels.", {}),
}
