"""Merge, number and count records, giving a graph's canonical tables."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pyarrow as pa

from ...db.disk.spill import spilled
from ...db.sql import Connection, query, scratch_database
from ...model.graph_tables import (
    ATTRIBUTES,
    EDGES,
    EVENTS,
    LITERALS,
    MEMBERS,
    NODES,
    SIMILARITIES,
    SPELLINGS,
    TAGS,
    GraphTables,
    Tags,
    in_place,
    numbered,
    to_column,
)
from ...model.parameters import Params
from ..sheet import Array
from ..values.cells import Lists, is_alike, numpy, pc, picked, repeated
from .amounts import Amounts
from .events import sides_of, with_events
from .filters import apply_filters, count_edges
from .kept_rows import with_kept_rows
from .merging import chosen_merge, is_mirrored, merged
from .ranks import Ranked, rank_records
from .records import Records, stored_records

_BITS_FOR_A_PAIR, _BITS_AT_ONCE = 1000, 2**28


@dataclass(frozen=True)
class Tally:
    """What became of the new records. Each is in exactly one of these counts."""

    distinct: int
    stored: int  # of the distinct pairs, those that the graph had before an append
    merged: int
    self_loops: int
    skipped: Counter[str]
    mirrored: bool  # nearly every pair came once in each direction, and the two were summed
    isolated: pa.Array  # the nodes that were named, and have no edge


def build_graph(
    parts: Sequence[Records], options: Params, base: GraphTables | None
) -> tuple[GraphTables, Tally]:
    """Build the graph of these records, added to `base` if there is one."""
    everything = [stored_records(base), *parts] if base else parts
    merge = chosen_merge(options["merge"], base)
    ranked, node_names = rank_records(everything)
    has_events = bool(base and base.events) or any(p.directed or p.is_timed for p in parts)
    with scratch_database() as db:
        stored, given = ranked[: -len(parts)], Ranked.join(ranked[-len(parts) :])
        new, skipped = apply_filters(db, given, parts, options)
        records = Ranked.join([*stored, new])
        has_tags = len(records.labels.lists.codes) or len(records.layers.lists.codes)
        placing = bool(base or has_tags or has_events)
        pairs, totals, edge_ids = merged(records.pairs, records.amounts, merge, placing)
        nodes, edges = _number(pairs, totals.weights, node_names)
        labels, layers = (
            _tags(db, each.lists, each.amounts(records.amounts), merge, edge_ids, edges)
            if len(each.lists.codes)
            else Tags()
            for each in (records.labels, records.layers)
        )
        graph = GraphTables(
            nodes,
            edges,
            labels,
            layers,
            _attributes(db, everything, nodes),
            merge=merge,
            record_counts=to_column(totals.records),
            literals=_literals(db, everything, nodes),
            objects={
                part.nodes[code].as_py(): node
                for part in parts
                for code, node in part.objects.items()
            },
            spellings=_spellings(everything, labels),
            directed=parts[0].directed,
        )
        graph, record_of_row = with_kept_rows(db, graph, everything, bool(skipped))
        if all(part.oriented for part in everything):
            graph = replace(graph, sides=sides_of(records, _halves(records.pairs), len(node_names)))
        if has_events and len(records):
            events = [records.times, edge_ids, records.is_reversed, records.amounts.weights]
            columns = dict(
                zip(EVENTS.names, [*events, _records(record_of_row, records)], strict=True)
            )
            graph = with_events(db, graph, columns, records.labels.lists, records.layers.lists)
        distinct = count_edges(db, new) if base else edges.num_rows
        may_double = options["merge"] is None and merge == "sum" and not graph.directed
        mirrored = may_double and is_mirrored(db, new, distinct)
    if base and base.similarities:  # the stored edges keep their order
        moved = np.unique(edge_ids[: len(everything[0])])
        graph = replace(graph, similarities=_moved(base.similarities, moved))
    self_loops = sum(map(len, parts)) - len(given)
    known = len(base.edges) + distinct - len(edges) if base else 0
    isolated = _isolated(node_names, parts, graph)
    return graph, Tally(
        distinct, known, len(new) - distinct, self_loops, skipped, mirrored, isolated
    )


def _records(record_of_row: Array, records: Ranked) -> Array:
    return records.rows if is_alike(records.rows) else record_of_row[records.rows]


def _spellings(parts: Sequence[Records], labels: Tags) -> pa.Table:
    """List how the stemmed labels are spelled. In an append, the stored spelling wins."""
    given = {label: word for part in parts[::-1] for label, word in part.spellings.items()}
    names = labels.names if given else []
    rows = [{"label": name, "display": given[name]} for name in names if name in given]
    return pa.Table.from_pylist(rows, SPELLINGS)


def _isolated(in_rows: pa.Array, parts: Sequence[Records], graph: GraphTables) -> pa.Array:
    listed = pa.array(sorted({name for part in parts for name in part.edgeless}), pa.string())
    if not len(listed) and len(in_rows) == len(graph.nodes):
        return listed
    named = pc.unique(pa.concat_arrays([listed, in_rows]))
    return named.filter(pc.and_not(pc.not_equal(named, ""), pc.is_in(named, graph.nodes["node"])))


def _number(pairs: Array, weights: Array, names: pa.Array) -> tuple[pa.Table, pa.Table]:
    """Return the nodes and the edges. Only a node with an edge gets an id."""
    ends, degrees = _halves(pairs), np.zeros(len(names), np.int64)
    for ranks in ends:
        np.add.at(degrees, ranks, 1)
    used = np.flatnonzero(degrees)
    node_ids = _ids_of_ranks(used, len(names))
    edges = [*(picked(node_ids, ranks) for ranks in ends), weights]
    return _table([names.take(used), degrees[used]], NODES), _table(edges, EDGES)


def _halves(keys: Array) -> tuple[Array, Array]:
    """Return the high and the low half of each key, with no copy."""
    halves = keys.astype("<i8", copy=False).view("<i4")
    return halves[1::2], halves[::2]


def _tags(
    db: Connection, uses: Lists, amounts: Amounts, merge: str, edge_ids: Array, edges: pa.Table
) -> Tags:
    keys = spilled(uses.codes.astype(np.int64) << 32 | repeated(edge_ids, uses.counts))
    keys, totals, _ = merged(keys, amounts, merge)
    ranks, members = (spilled(half.copy()) for half in _halves(keys))
    ends = {end: picked(in_place(edges[end]), members) for end in ("source_id", "target_id")}
    counters = _count(db, pa.table(ends | {"tag": ranks}), len(uses.names))
    tag_ids = _ids_of_ranks(numpy(counters["tag"]), len(uses.names))
    unknown = totals.records == 0
    totals.weights[unknown] = in_place(edges["weight"])[members[unknown]]
    return Tags(
        _table([uses.names.take(counters["tag"]), counters["nodes"], counters["edges"]], TAGS),
        _table([picked(tag_ids, ranks), members], MEMBERS),
        to_column(totals.weights),
        to_column(totals.records),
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
    """Keep all the values of a node's attribute, from the last input that gives it any."""
    given = pa.concat_tables(
        part.attributes.append_column("part", pa.repeat(number, len(part.attributes)))
        for number, part in enumerate(parts)
    )
    if not given.num_rows:
        return ATTRIBUTES.empty_table()
    attributes = query(
        db,
        """
        SELECT DISTINCT node_id, attribute, value FROM given JOIN nodes USING (node)
        QUALIFY part = max(part) OVER (PARTITION BY node_id, attribute) ORDER BY ALL
        """,
        given=given,
        nodes=numbered(nodes, "node_id"),
    )
    return _table(attributes.columns, ATTRIBUTES)


def _literals(db: Connection, parts: Sequence[Records], nodes: pa.Table) -> pa.Table:
    given = [
        pa.table({"node": part.nodes, "literal": part.literals}).drop_null()
        for part in parts
        if part.literals is not None
    ]
    if not any(given):
        return LITERALS.empty_table()
    sql = "SELECT node_id, max(literal) FROM given JOIN nodes USING (node) GROUP BY 1 ORDER BY 1"
    found = query(db, sql, given=pa.concat_tables(given), nodes=numbered(nodes, "node_id"))
    return _table(found.columns, LITERALS)


def _moved(similarities: pa.Table, edge_ids: Array) -> pa.Table:
    """Renumber stored similarities by the new id of each stored edge."""
    first, second, similarity = similarities.columns
    return _table([edge_ids[numpy(first)], edge_ids[numpy(second)], similarity], SIMILARITIES)


def _ids_of_ranks(used: Array, ranks: int) -> Array:
    ids = np.zeros(ranks, np.int32)
    ids[used] = np.arange(len(used))
    return ids


def _table(columns: list, schema: pa.Schema) -> pa.Table:
    return pa.table(columns, names=schema.names).cast(schema).combine_chunks()
