"""Replace the names of nodes, labels and layers by their ranks in byte order.

All later work is then on integers, and sorting by rank is sorting by name. A `pair` is an edge's
two ranks in one integer, with the smaller rank in the high bits, so pairs sort as edges do.
A `part` is one `Records`, such as those of one input table.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ...db.disk.spill import Spill
from ...db.sql import Connection, query, scratch_database
from ...model.graph_tables import packed_pairs
from ..sheet import Array
from ..values.cells import Lists, is_alike, joined, numpy, offsets_of, picked
from .amounts import Amounts, Tagging
from .records import Records

_BLOCK_ROWS = 500_000


@dataclass(frozen=True)
class Ranked:
    """Records with names replaced by ranks. The codes of `labels` and `layers` are ranks too."""

    pairs: Array
    amounts: Amounts
    labels: Tagging
    layers: Tagging
    is_reversed: Array  # whether the source has the higher rank; False if the part is not oriented
    times: Array
    rows: Array  # each pair's paper, message or group, as an index over all `KeptRows`, or -1

    def __len__(self) -> int:
        return len(self.pairs)

    def where(self, kept: Array) -> "Ranked":
        if kept.all():
            return self
        labels, layers = self.labels.of_rows(kept), self.layers.of_rows(kept)
        rest = (picked(each, kept) for each in (self.is_reversed, self.times, self.rows))
        return Ranked(picked(self.pairs, kept), self.amounts[kept], labels, layers, *rest)

    @classmethod
    def join(cls, parts: Sequence["Ranked"]) -> "Ranked":
        if len(parts) == 1:
            return parts[0]

        def stacked(taggings: list[Tagging]) -> Tagging:
            lists = Lists.stacked([each.lists for each in taggings])
            if not any(each.own for each in taggings):
                return Tagging(lists)
            own = [each.amounts(part.amounts) for each, part in zip(taggings, parts, strict=True)]
            return Tagging(lists, Amounts.joined(own))

        return cls(
            np.concatenate([part.pairs for part in parts]),
            Amounts.joined([part.amounts for part in parts]),
            stacked([part.labels for part in parts]),
            stacked([part.layers for part in parts]),
            np.concatenate([part.is_reversed for part in parts]),
            joined([part.times for part in parts]),
            joined([part.rows for part in parts]),
        )


def rank_records(parts: Sequence[Records]) -> tuple[list[Ranked], pa.Array]:
    """Return each part without its self-loops, and the nodes' names by rank."""
    with scratch_database() as db:  # a separate one: only closing it frees its memory
        nodes, node_ranks = _rank(db, [part.nodes for part in parts])
        labels = _ranked_tags(db, [part.labels for part in parts])
        layers = _ranked_tags(db, [part.layers for part in parts])
    pa.default_memory_pool().release_unused()
    first_rows = offsets_of(np.array([len(part.kept.rows) if part.kept else 0 for part in parts]))
    return list(map(_ranked, parts, node_ranks, labels, layers, first_rows.tolist())), nodes


def _rank(db: Connection, parts: list[pa.Array]) -> tuple[pa.Array, list[Array]]:
    """Return the distinct names in order, and for each part the rank of each of its names."""
    names = pa.concat_arrays(parts)
    if not len(names):
        return names, [np.empty(0, np.int32) for _ in parts]
    ordered = query(
        db,
        "SELECT code, (dense_rank() OVER (ORDER BY name) - 1)::INTEGER AS rank FROM names",
        names=pa.table({"code": np.arange(len(names)), "name": names}),
    )
    ranks = np.empty(len(names), np.int32)
    ranks[numpy(ordered["code"])] = numpy(ordered["rank"])
    code_of_rank = np.empty(ranks.max() + 1, np.int64)
    code_of_rank[ranks] = np.arange(len(names))
    ends = offsets_of(np.array([len(part) for part in parts]))
    return names.take(code_of_rank).cast(pa.string()), np.split(ranks, ends[1:-1])


def _ranked_tags(db: Connection, parts: list[Tagging]) -> list[Tagging]:
    names, ranks = _rank(db, [part.lists.names for part in parts])
    return [
        Tagging(Lists(part.lists.counts, picked(own, part.lists.codes), names), part.own)
        for part, own in zip(parts, ranks, strict=True)
    ]


def _ranked(
    part: Records, ranks: Array, labels: Tagging, layers: Tagging, first_row: int
) -> Ranked:
    pairs, order = Spill(), np.empty(len(part), np.int8)
    for start in range(0, len(part), _BLOCK_ROWS):
        block = slice(start, start + _BLOCK_ROWS)
        sources, targets = ranks[part.sources[block]], ranks[part.targets[block]]
        pairs.write(packed_pairs(sources, targets))
        order[block] = np.sign(sources - targets)
    rows = part.rows if is_alike(part.rows) else np.where(part.rows < 0, -1, part.rows + first_row)
    rest = (order > 0) & part.oriented, part.times, rows
    return Ranked(pairs.array(np.int64), part.amounts, labels, layers, *rest).where(order != 0)
