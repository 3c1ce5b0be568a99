"""Compute the pairwise similarities of a task's edges or nodes, within a memory budget."""

from dataclasses import dataclass

from ....algorithms.arrays import first_ids
from ....algorithms.densim.similarity import Similarity
from ....algorithms.densim.tags import TagSets
from ....algorithms.labels.labelled_graph import nodes_touched
from ....algorithms.structures.lists import Lists
from ...ingest.build.own_pairs import pairs_by_edge_id
from ...model.errors import DensegraphError
from ...model.graph_tables import to_numpy
from .task import Task, tag_edges

_BYTES_FOR_EACH_PAIR = 160  # while one thread solves; measured on word-labelled graphs


@dataclass(frozen=True)
class Budget:
    gigabytes: float

    @property
    def pairs(self) -> int:
        return int(self.gigabytes * 1e9 / _BYTES_FOR_EACH_PAIR)

    def threads(self, pairs: int) -> int:
        return max(1, self.pairs // max(1, pairs))

    def require(self, pairs: int, what: str, advice: str) -> None:
        if pairs > self.pairs:
            raise DensegraphError(
                f"There are at least {pairs:,} {what}, which would take "
                f"{pairs * _BYTES_FOR_EACH_PAIR / 1e9:.2g} GB of memory; the budget is "
                f"{self.gigabytes:g} GB. Raise --memory-budget, or {advice}."
            )


def edge_similarity(task: Task, budget: Budget) -> Similarity:
    tables, least = task.tables, task.settings["min_similarity"] or 0.0
    measure = task.settings["similarity"] or ("given" if tables.similarities else "jaccard")
    if task.pairs is not None or measure == "given":
        pairs = tables.similarities if task.pairs is None else pairs_by_edge_id(task.pairs, tables)
        if task.pairs is None and not pairs:
            raise DensegraphError("This graph came with no similarities. Give yours with --pairs.")
        first, second, values = (to_numpy(column) for column in pairs.columns)
        kept = values >= least
        budget.require(int(kept.sum()), "pairs of edges", "drop weak ones with --min-similarity")
        return Similarity(first_ids(task.graph.edge_count), first[kept], second[kept], values[kept])
    tags = tables.layers if measure == "correlation" else tables.labels
    if not tags:
        raise DensegraphError(
            "This graph has no labels or layers to compare edges by. Ingest it with --label or "
            "--layer, or give your own similarities with --pairs."
        )
    return _by_tags(task, tag_edges(tags), task.graph.edge_count, measure, budget)


def node_similarity(task: Task, budget: Budget) -> Similarity:
    """The Jaccard similarity of the labels on two nodes' edges."""
    graph = task.graph
    touched = nodes_touched(
        tag_edges(task.tables.labels), graph.source, graph.target, graph.node_count
    )
    return _by_tags(task, touched, graph.node_count, "jaccard", budget)


def _by_tags(task: Task, tag_items: Lists, count: int, measure: str, budget: Budget) -> Similarity:
    def admit(pairs: int) -> None:
        advice = "drop weak pairs with --min-similarity, or ingest with --min-label-share"
        budget.require(pairs, f"similar pairs among {sets.count:,} different label sets", advice)

    sets = TagSets(tag_items, count)
    return sets.similarity(measure, task.settings["min_similarity"] or 0.0, task.control, admit)
