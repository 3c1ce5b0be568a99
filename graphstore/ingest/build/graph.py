"""Merge, number and count records in SQL, giving a graph's canonical tables."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from ...model.graph_tables import numbered
import pyarrow as pa

from ...model.errors import DensegraphError
from ...model.parameters import Params
from ...db.sql import Connection
from ...model.graph_tables import ATTRIBUTES, EDGES, MEMBERS, NODES, SIMILARITIES, TAGS, GraphTables, Tags
from ..values.cells import Lists, numpy, run_starts
from ...db.sql import query, scratch_database
from .filters import apply_filters, count_edges
from .ranks import Ranked, rank_records
from .records import Records, stored_records
from ..sheet import Array

_BITS_FOR_A_PAIR, _BITS_AT_ONCE = 1000, 2**28


@dataclass(frozen=True)
class Tally:
    """What became of the new records. Each is in exactly one of these counts."""

    distinct: int
    merged: int
    self_loops: int
    skipped: Counter[str]


def build_graph(
    parts: Sequence[Records], options: Params, base: GraphTables | None
) -> tuple[GraphTables, Tally]:
    """Build the graph of these records, added to `base` if there is one."""
    everything = [stored_records(base), *parts] if base else parts
    with scratch_database() as db:
        ranked, node_names = rank_records(db, everything)
        stored, given = ranked[: -len(parts)], Ranked.join(ranked[-len(parts) :])
        new, skipped = apply_filters(db, given, parts, options)
        records = Ranked.join([*stored, new])
        pairs, edge_ids = _merge(db, records)
        nodes, edges = _number(db, pairs, node_names)
        graph = GraphTables(
            nodes,
            edges,
            _tags(db, records.labels, edge_ids, edges),
            _tags(db, records.layers, edge_ids, edges),
            _attributes(db, everything, nodes),
        )
        distinct = count_edges(db, new) if base else edges.num_rows
    if base:
        graph = replace(graph, similarities=_moved(base.similarities, edge_ids))
    self_loops = sum(map(len, parts)) - len(given)
    return graph, Tally(distinct, len(new) - distinct, self_loops, skipped)




def _merge(db: Connection, records: Ranked) -> tuple[pa.Table, Array]:
    """Return the distinct pairs with their weights, and the edge id of each record.

    Weights are summed in rising order, which gives the same bits for any order of rows. Sorting
    and cutting into runs takes half the time of GROUP BY, where most pairs are distinct.
    """
    table = numbered(pa.table({"pair": records.pairs, "weight": records.weights}), "record")
    ordered = query(db, "SELECT * FROM records ORDER BY pair, weight", records=table)
    pairs, weights, positions = map(numpy, ordered.columns)
    starts = run_starts(pairs)
    with np.errstate(over="ignore", invalid="ignore"):
        sums = np.add.reduceat(weights, np.flatnonzero(starts)) + 0.0  # no negative zero
    if not np.isfinite(sums).all():
        raise DensegraphError("An edge's weights add up to infinity. Scale them down.")
    edge_ids = np.empty(len(records), np.int32)
    edge_ids[positions] = np.cumsum(starts, dtype=np.int32) - 1
    return pa.table({"pair": pairs[starts], "weight": sums}), edge_ids


def _number(db: Connection, pairs: pa.Table, names: pa.Array) -> tuple[pa.Table, pa.Table]:
    """Return the nodes and the edges. Only a node with an edge gets an id."""
    degrees = query(
        db,
        """
        SELECT rank, count(*) AS degree
        FROM (SELECT pair >> 32 AS rank FROM pairs UNION ALL SELECT pair & 4294967295 FROM pairs)
        GROUP BY rank ORDER BY rank
        """,
        pairs=pairs,
    )
    node_ids, packed = _ids_of_ranks(degrees["rank"], len(names)), numpy(pairs["pair"])
    edges = [node_ids[packed >> 32], node_ids[packed & 0xFFFFFFFF], pairs["weight"]]
    nodes = [names.take(degrees["rank"]), degrees["degree"]]
    return _table(nodes, NODES), _table(edges, EDGES)


def _tags(db: Connection, tags: Lists, edge_ids: Array, edges: pa.Table) -> Tags:
    if not len(tags.codes):
        return Tags()
    names = tags.names
    uses = pa.table({"tag": tags.codes, "edge_id": np.repeat(edge_ids, tags.counts)})
    members = query(db, "SELECT tag, edge_id FROM uses ORDER BY tag, edge_id", uses=uses)
    members = members.filter(
        run_starts(numpy(members["tag"])) | run_starts(numpy(members["edge_id"]))
    )
    ends = edges.select(["source_id", "target_id"]).take(members["edge_id"])
    counters = _count(db, ends.append_column("tag", members["tag"]), len(names))
    tag_ids = _ids_of_ranks(counters["tag"], len(names))
    return Tags(
        _table([names.take(counters["tag"]), counters["nodes"], counters["edges"]], TAGS),
        _table([tag_ids[numpy(members["tag"])], members["edge_id"]], MEMBERS),
    )


def _count(db: Connection, ends: pa.Table, tags: int) -> pa.Table:
    """Count each tag's nodes and edges. Bitmaps of nodes are fastest, unless nearly empty."""
    last = int(numpy(ends["target_id"]).max())
    by_bitmap = f"bit_count(bitstring_agg(node, 0, {last}))"
    dense = tags * last < _BITS_FOR_A_PAIR * len(ends)
    nodes = by_bitmap if dense else "count(DISTINCT node)"
    count = f"""
        SELECT tag, {nodes} AS nodes, count(*) // 2 AS edges
        FROM (SELECT tag, source_id AS node FROM ends UNION ALL SELECT tag, target_id FROM ends)
        GROUP BY tag ORDER BY tag
    """
    step = max(1, _BITS_AT_ONCE // last) if dense else tags
    cuts = np.searchsorted(numpy(ends["tag"]), range(0, tags + step, step))
    parts = (ends[start:end] for start, end in pairwise(cuts) if start < end)
    return pa.concat_tables(query(db, count, ends=part) for part in parts)


def _attributes(db: Connection, parts: Sequence[Records], nodes: pa.Table) -> pa.Table:
    """Keep one value for a node's attribute: the last that was given."""
    given = pa.concat_tables([part.attributes for part in parts])
    if not given.num_rows:
        return ATTRIBUTES.empty_table()
    attributes = query(
        db,
        """
        SELECT node_id, attribute, arg_max(value, position)
        FROM given JOIN nodes USING (node) GROUP BY ALL ORDER BY node_id, attribute
        """,
        given=numbered(given, "position"),
        nodes=numbered(nodes, "node_id"),
    )
    return _table(attributes.columns, ATTRIBUTES)


def _moved(similarities: pa.Table, edge_ids: Array) -> pa.Table:
    """Renumber stored similarities. Stored edges are the first records, and keep their order."""
    first, second, similarity = similarities.columns
    return _table([edge_ids[numpy(first)], edge_ids[numpy(second)], similarity], SIMILARITIES)


def _ids_of_ranks(used: pa.ChunkedArray, ranks: int) -> Array:
    ids = np.zeros(ranks, np.int32)
    ids[numpy(used)] = np.arange(len(used))
    return ids


def _table(columns: list, schema: pa.Schema) -> pa.Table:
    return pa.table(columns, names=schema.names).cast(schema).combine_chunks()
