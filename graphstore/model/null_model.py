"""Choose the null model for a run, from what its analysis claims and the kind of data.

A valid null model differs from the data in what the analysis claims, and in nothing else. It
shuffles the units that are independent: records where there are any, and else edges.
`analyses/solvers/nulls.py` draws the graphs.
"""

from dataclasses import dataclass
from typing import Literal

from .graph_tables import GraphTables
from .job import Job

_WORDS = {
    "layers": "The layers were shuffled between the two sets, and each layer kept its edges.",
    "record labels": "The sets of labels were shuffled among the records, which kept their nodes.",
    "edge labels": (
        "The sets of labels were shuffled among edges with equally many rows, and the edges kept "
        "their ends."
    ),
    "members": (
        "Who is in which record was shuffled. Each record kept its size, and each node its count "
        "of records."
    ),
    "arcs": "The arcs were rewired, and each node kept its in-degree and its out-degree.",
    "oriented edges": "The edges were rewired. Each node kept its degree, as source and as target.",
    "edges": "The edges were rewired, and each node kept its degree.",
}

Unit = Literal[
    "layers", "record labels", "edge labels", "members", "arcs", "oriented edges", "edges"
]


@dataclass(frozen=True)
class NullModel:
    """The `unit` to shuffle, and whether two-mode `sides` are kept and `weights` are shuffled."""

    unit: Unit
    sides: bool
    weights: bool

    @classmethod
    def of(cls, job: Job, tables: GraphTables) -> "NullModel":
        unit = _unit(job, tables)
        is_rewired = unit in ("arcs", "oriented edges", "edges")
        return cls(unit, is_rewired and bool(tables.sides), is_rewired and "weighted" in job.params)

    @property
    def sentence(self) -> str:
        """Say what was shuffled and what was kept."""
        sentences = [_WORDS[self.unit]]
        if self.sides:
            sentences.append("The two sides stayed apart.")
        if self.weights:
            sentences.append("The weights were shuffled, but each node kept its level of weight.")
        return " ".join(sentences)


def _unit(job: Job, tables: GraphTables) -> Unit:
    if job.analysis.null == "layers":
        return "layers"
    if job.analysis.null == "labels":
        measure = job.settings.get("similarity", "labels") or (tables.similarities and "given")
        is_given = measure == "given" or job.has_own_similarities
        return "record labels" if tables.records and not is_given else "edge labels"
    if job.uses_direction:
        return "arcs"
    if tables.records:
        return "members"
    return "oriented edges" if tables.directed or tables.sides else "edges"
