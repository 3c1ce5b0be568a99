"""Draw the random graphs of the null models that `model/null_model.py` chooses among."""

import copy
from dataclasses import replace
from functools import cached_property
from math import comb
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.random import Generator

from ....algorithms.arrays import (
    NONE,
    Counts,
    Ids,
    Mask,
    Reals,
    first_ids,
    mask_of,
    pair_keys,
    ranges,
)
from ....algorithms.components import two_colouring
from ....algorithms.graph import Digraph, Graph
from ....algorithms.groups.sets import lists_of
from ....algorithms.nulls import WeightModel, rewired, rewired_arcs, shuffled_members
from ....algorithms.structures.lists import Lists, group
from ...model.errors import NoNullModelError
from ...model.explanation import FEWEST_TRIALS
from ...model.graph_tables import GraphTables, Tags, arrow_table, in_place, to_arrow, to_numpy
from ...model.null_model import Unit
from ...model.weights import merged_weights

_LEAST_CHANGE, _ENOUGH_CHANGES = 0.05, 100  # a random graph must differ by this share or this count


class RandomGraph(NamedTuple):
    graph: Graph
    weights: Reals | None
    records: Lists | None  # each one's members


class Rewiring:
    """Draws random graphs in place of some of a graph's edges, which may have weights."""

    def __init__(
        self, tables: GraphTables, unit: Unit, edges: Ids, graph: Graph, weights: Reals | None
    ) -> None:
        self._tables, self._edges, self._graph, self._weights = tables, edges, graph, weights
        self._by_records = unit == "members"

    def draw(self, random: Generator) -> RandomGraph:
        return self._from_records(random) if self._by_records else self._from_edges(random)

    def require_change(self, drawn: RandomGraph) -> None:
        """Raise `NoNullModelError` if the random graph is nearly the same as the real one."""
        real = self._graph.source, self._graph.target, self._weights
        _require_change(
            _hashes(*real),
            _hashes(drawn.graph.source, drawn.graph.target, drawn.weights),
            "Hardly any other graph has these degrees",
        )

    def _from_edges(self, random: Generator) -> RandomGraph:
        graph = copy.copy(self._graph)
        if (share := self._share_reversed) is not None:
            ends, is_reversed = np.array([graph.source, graph.target]), random.random(len(share))
            graph.source, graph.target = np.where(is_reversed < share, ends[::-1], ends)
        graph = rewired(graph, random, oriented=share is not None)
        model = self._weight_model
        weights = model.draw(graph.source, graph.target, random) if model else self._weights
        return RandomGraph(graph, weights, None)

    @cached_property
    def _weight_model(self) -> WeightModel | None:
        graph, weights = self._graph, self._weights
        if weights is None or weights.min() == weights.max():
            return None
        return WeightModel(graph.source, graph.target, weights, graph.node_count)

    @cached_property
    def _share_reversed(self) -> Reals | None:
        """For each edge, the share of its rows that run from its target. None without direction."""
        if self._tables.directed:
            edges, is_reversed = (to_numpy(self._tables.events[c]) for c in ("edge_id", "reversed"))
            return (np.bincount(edges, is_reversed) / np.bincount(edges))[self._edges]
        is_source = sides_of(self._tables)
        return None if is_source is None else is_source[self._graph.target].astype(float)

    def _from_records(self, random: Generator) -> RandomGraph:
        """Shuffle senders among senders, and recipients among recipients. Authors are senders."""
        count, (senders, recipients, of_records) = self._graph.node_count, self._records
        parts = [shuffled_members(each, count, random) for each in (senders, recipients)]
        owners = np.concatenate([each.owners() for each in parts])
        members = group(owners, np.concatenate([each.items for each in parts]), len(of_records))
        # A record's senders come first, and each is joined to all who come after it.
        places, owners = np.arange(len(owners)), members.owners()
        is_sender = places - members.start[owners] < np.diff(senders.start)[owners]
        later = (members.start[owners + 1] - places - 1) * is_sender
        one, other = members.items.repeat(later), members.items[ranges(places + 1, later)]
        keys, edges = np.unique(pair_keys(one, other)[one != other], return_inverse=True)
        weights = of_records[owners.repeat(later)[one != other]]
        return RandomGraph(
            Graph(keys >> 32, keys & 0xFFFFFFFF, count),
            None if self._weights is None else merged_weights(edges, weights, self._tables.merge),
            members,
        )

    @cached_property
    def _records(self) -> tuple[Lists, Lists, Reals]:
        """The senders, the recipients and the weight of each record that gave one of the edges.

        An edge that no record gave is a record of its own.
        """
        tables, graph = self._tables, self._graph
        place = np.full(len(tables.edges), NONE)
        place[self._edges] = first_ids(len(self._edges))
        records, edges = tables.record_edges()
        records, edges = records[place[edges] != NONE], place[edges][place[edges] != NONE]
        alone = np.flatnonzero(~mask_of(edges, graph.edge_count))
        records = np.append(records, len(tables.records) + np.arange(len(alone))).astype(np.int64)
        edges, count = np.append(edges, alone), len(tables.records) + len(alone)
        pairs = np.unique(records << 32 | np.array([graph.source[edges], graph.target[edges]]))
        listed, nodes, joins_all = map(to_numpy, tables.record_nodes.columns)
        receives = np.isin(pairs, (listed.astype(np.int64) << 32 | nodes)[~joins_all])
        senders, recipients = (
            group((each >> 32).astype(np.int32), each.astype(np.int32), count)
            for each in (pairs[~receives], pairs[receives])
        )
        return senders, recipients, self._record_weights(records, edges, count)

    def _record_weights(self, records: Counts, edges: Counts, count: int) -> Reals:
        """Estimate each record's weight from the one of its edges that the fewest records share."""
        weights, shared = np.ones(count), np.bincount(edges)[edges]
        if self._weights is not None:
            each = self._weights[edges] / (shared if self._tables.merge == "sum" else 1)
            order = np.lexsort((shared, records))
            firsts = order[np.unique(records[order], return_index=True)[1]]
            weights[records[firsts]] = each[firsts]
        return weights


def sides_of(tables: GraphTables) -> Mask | None:
    """Mark a two-mode graph's sources. With no stored sides, 2-colour it, or return None."""
    if tables.sides:
        return to_numpy(tables.sides["is_source"])
    ends = (in_place(tables.edges[end]) for end in ("source_id", "target_id"))
    return two_colouring(next(ends), next(ends), len(tables.nodes))


def random_arcs(
    graph: Digraph, weights: Reals | None, random: Generator
) -> tuple[Digraph, Reals | None]:
    """Rewire arcs and shuffle their weights, modelling out-strength and in-strength separately."""
    drawn, count, new_weights = rewired_arcs(graph, random), np.int32(graph.node_count), weights
    if weights is not None and weights.min() < weights.max():
        model = WeightModel(graph.source, graph.target + count, weights, 2 * graph.node_count)
        new_weights = model.draw(drawn.source, drawn.target + count, random)
    _require_change(
        _hashes(graph.source, graph.target + count, weights),
        _hashes(drawn.source, drawn.target + count, new_weights),
        "Hardly any other graph has these in-degrees and out-degrees",
    )
    return drawn, new_weights


def shuffled_edge_ids(tables: GraphTables, random: Generator) -> Ids:
    """Return a random permutation of the edges, within groups with equally many input rows.

    An edge with more rows has more labels, and tends to lie where the graph is dense.
    """
    size = len(tables.edges)
    rows = np.zeros(size) if tables.record_counts is None else to_numpy(tables.record_counts)
    order = np.empty(size, np.int32)
    order[np.argsort(rows, kind="stable")] = np.lexsort((random.random(size), rows))
    if tables.labels.members and not tables.similarities:
        tags, edges = map(to_numpy, tables.labels.members.columns)
        keys = tags.astype(np.int64) << 32
        _require_change(
            keys | edges, keys | order[edges], "The edges hardly differ in their labels"
        )
    return order


def with_shuffled_records(tables: GraphTables, random: Generator) -> GraphTables:
    """Permute the records' labels (layers, if there are none), and relabel the edges to match."""
    records, edges = tables.record_edges()
    of_record = group(records, edges, len(tables.records))
    order, is_in_record = random.permutation(len(tables.records)), mask_of(edges, len(tables.edges))

    def shuffled(tags: Tags) -> Tags:
        if not tags.of_records:
            return tags
        owners, tag_ids = map(to_numpy, tags.of_records.columns)
        given = lists_of(of_record, order[owners])
        keys = tag_ids[given.owners()].astype(np.int64) << 32 | given.items
        # Edges that no record gave keep their own tags.
        edge_ids = to_numpy(tags.members["edge_id"])
        own = np.arange(len(tags)).repeat(to_numpy(tags.counters["edges"])) << 32 | edge_ids
        keys = np.unique(np.append(keys, own[~is_in_record[edge_ids]]))
        _require_change(own, keys, "The records hardly differ in their labels")
        sizes = np.bincount(keys >> 32, minlength=len(tags)).astype(np.int32)
        counters: pa.Table = tags.counters.set_column(2, "edges", to_arrow(sizes))
        return Tags(counters, arrow_table({"edge_id": keys.astype(np.int32)}))

    if tables.own_labels:
        return replace(tables, own_labels=shuffled(tables.own_labels))
    return replace(tables, own_layers=shuffled(tables.own_layers))


def shuffled_layers(one: list[str], other: list[str], random: Generator) -> list[list[str]]:
    """Split the layers at random into two sets of the original sizes."""
    if (splits := _splits(len(one), len(other))) <= FEWEST_TRIALS:
        needed = next(n for n in range(len(other), 99) if _splits(len(one), n) > FEWEST_TRIALS)
        raise NoNullModelError(
            f"{len(one)} against {len(other)} layers can be dealt in only {splits} ways, so no "
            f"p-value could reach 0.05. That takes {len(one)} against {needed}, or 4 against 4."
        )
    names = [(one + other)[place] for place in random.permutation(len(one + other))]
    return [names[: len(one)], names[len(one) :]]


def _splits(one: int, other: int) -> int:
    """Count the ways to split layers. Both directions are searched, so mirror images count once."""
    return comb(one + other, one) // (2 if one == other else 1)


def _hashes(one: Ids, other: Ids, weights: Reals | None = None) -> Counts:
    keys = pair_keys(one, other)
    return keys if weights is None else keys ^ weights.view(np.int64) * 0x2545F4914F6CDD1D


def _require_change(real: Counts, drawn: Counts, reason: str) -> None:
    real, drawn = np.sort(real), np.sort(drawn)  # far quicker than np.isin
    changed = np.count_nonzero(real.take(real.searchsorted(drawn), mode="clip") != drawn)
    if changed < min(_LEAST_CHANGE * len(real), _ENOUGH_CHANGES):
        raise NoNullModelError(f"{reason}, so random graphs come out nearly equal to the real one.")
