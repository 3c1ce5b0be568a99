"""Compute, in SQL, how alike the classes of edges (or of nodes) are, within a memory budget.

A class is a set of labels. Only classes that share a label are paired, so the result stays sparse.
"""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ....algorithms.arrays import first_ids
from ....algorithms.densim.similarity import Similarity
from ....algorithms.labels.classes import class_pairs, label_set_classes
from ....algorithms.labels.labelled_graph import nodes_touched
from ....algorithms.structures.lists import Lists
from ...db.sql import Connection, in_memory, scalar
from ...ingest.build.own_pairs import pairs_by_edge_id
from ...model.errors import DensegraphError
from ...model.graph_tables import arrow_table, to_numpy
from .task import Task, tag_edges

_BYTES_FOR_EACH_PAIR = 160  # while one thread solves; measured on word-labelled graphs
_JOINED_AT_ONCE = 8_000_000
_SAMPLED_CLASSES = 100

# Of two classes with a and b labels, of which they share some, out of so many in the graph.
_MEASURES = {
    "jaccard": "shared / (a + b - shared)",
    "cosine": "shared / sqrt(a * b)",
    "overlap": "shared / least(a, b)",
    "correlation": "(total * shared - a * b) / nullif(sqrt(a * (total - a) * b * (total - b)), 0)",
}
_PAIRS = """
    SELECT first, second, {measure} AS similarity
    FROM (
        SELECT x.class AS first, y.class AS second, x.size::DOUBLE AS a, y.size::DOUBLE AS b,
            count(*)::DOUBLE AS shared, $total::DOUBLE AS total
        FROM class_tags x JOIN class_tags y USING (tag)
        WHERE x.class % $parts = $part AND x.class <= y.class
        GROUP BY x.class, y.class, x.size, y.size
    )
    WHERE similarity > 0 AND similarity >= $least
"""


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
                f"There are about {pairs:,} {what}, which would take "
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
    return _by_tags(tag_edges(tags), task.graph.edge_count, measure, least, budget)


def node_similarity(task: Task, budget: Budget) -> Similarity:
    """The Jaccard similarity of the labels on two nodes' edges."""
    graph, least = task.graph, task.settings["min_similarity"] or 0.0
    touched = nodes_touched(
        tag_edges(task.tables.labels), graph.source, graph.target, graph.node_count
    )
    return _by_tags(touched, graph.node_count, "jaccard", least, budget)


def _by_tags(
    tag_items: Lists, count: int, measure: str, least: float, budget: Budget
) -> Similarity:
    class_of, examples = label_set_classes(tag_items, count)
    classes, tags = class_pairs(tag_items, class_of, examples)
    class_tags = arrow_table({"class": classes, "tag": tags, "size": np.bincount(classes)[classes]})
    with in_memory() as connection:
        connection.register("class_tags", class_tags)
        settings = {"total": len(tag_items.start) - 1, "least": least}
        pairs = _similar_classes(connection, _MEASURES[measure], settings, len(examples), budget)
    return Similarity(class_of, *(to_numpy(column) for column in pairs.columns))


def _similar_classes(
    connection: Connection, measure: str, settings: dict[str, float], classes: int, budget: Budget
) -> pa.Table:
    def part_of_pairs(part: int, parts: int) -> pa.Table:
        params = settings | {"part": part, "parts": parts}
        return connection.sql(_PAIRS.format(measure=measure), params=params).to_arrow_table()

    def require(pairs: int) -> None:
        advice = "drop weak pairs with --min-similarity, or ingest with --min-label-share"
        budget.require(pairs, f"similar pairs among {classes:,} different label sets", advice)

    joined = scalar(
        connection,
        "SELECT sum(n * (n + 1) // 2) FROM (SELECT count(*) AS n FROM class_tags GROUP BY tag)",
    )
    parts = min(classes, 1 + joined // _JOINED_AT_ONCE)
    if min(joined, classes * (classes + 1) // 2) > budget.pairs:  # count a sample before the work
        samples = min(classes, max(parts, classes // _SAMPLED_CLASSES))
        require(len(part_of_pairs(samples // 2, samples)) * samples)
    found: list[pa.Table] = []
    for part in range(parts):
        found.append(part_of_pairs(part, parts))
        require(sum(map(len, found)))
    return pa.concat_tables(found)
