"""A whole graph as Arrow tables: what ingest builds, the store keeps and workers receive.

The form is canonical, so equal graphs have equal tables whatever the order of their input rows.
An id is a row number. Nodes, labels and layers are numbered in the byte order of their names, and
edges in the order of (source_id, target_id), with source_id < target_id. Records are numbered by
their content, so only their `input` and `line` depend on where they stood.
"""

import hashlib
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from .times import Window

NODES = pa.schema({"node": pa.string(), "degree": pa.int32()})
EDGES = pa.schema({"source_id": pa.int32(), "target_id": pa.int32(), "weight": pa.float64()})
TAGS = pa.schema({"name": pa.string(), "nodes": pa.int32(), "edges": pa.int32()})
MEMBERS = pa.schema({"tag_id": pa.int32(), "edge_id": pa.int32()})
ATTRIBUTES = pa.schema({"node_id": pa.int32(), "attribute": pa.string(), "value": pa.string()})
SIMILARITIES = pa.schema({"first": pa.int32(), "second": pa.int32(), "similarity": pa.float64()})
RECORDS = pa.schema({"input": pa.string(), "line": pa.int64(), "text": pa.string()})
RECORD_NODES = pa.schema({"record_id": pa.int32(), "node_id": pa.int32(), "joins_all": pa.bool_()})
RECORD_TAGS = pa.schema({"record_id": pa.int32(), "tag_id": pa.int32()})
LITERALS = pa.schema({"node_id": pa.int32(), "literal": pa.string()})
SIDES = pa.schema({"node_id": pa.int32(), "is_source": pa.bool_()})
SPELLINGS = pa.schema({"label": pa.string(), "display": pa.string()})
TAG_SETS = pa.schema({"set_id": pa.int32(), "tag_id": pa.int32()})
EVENTS = pa.schema(
    {
        "time": pa.timestamp("us"),
        "edge_id": pa.int32(),
        "reversed": pa.bool_(),  # whether it runs from the edge's target to its source
        "weight": pa.float64(),
        "record_id": pa.int32(),  # or -1
    }
)
NO_TIME = np.iinfo(np.int64).min  # a missing time among microseconds; equal to NumPy's NaT

Array = np.ndarray[Any, Any]


class SideTable(NamedTuple):
    """A table that some graphs have beside their nodes, edges and tags.

    Storing, loading, narrowing to a window, fingerprinting and pruning follow from this. A column
    that holds ids is named `node_id`, `edge_id` or `record_id`, unless `edge_columns` lists it.
    """

    name: str  # of the field of `GraphTables`, and of the store's table
    schema: pa.Schema
    format: int  # the store format that added it
    read_for: str | None = None  # if it is large: it is loaded only for a job that `reads` this
    edge_columns: tuple[str, ...] = ("edge_id",)


SIDE_TABLES = (
    SideTable("attributes", ATTRIBUTES, 1),
    SideTable("similarities", SIMILARITIES, 1, edge_columns=("first", "second")),
    SideTable("record_nodes", RECORD_NODES, 2),
    SideTable("sides", SIDES, 3),
    SideTable("spellings", SPELLINGS, 3),
    SideTable("events", EVENTS, 3, read_for="events"),
)


def empty(schema: pa.Schema) -> pa.Table:
    return pa.Table.from_batches([], schema)


@dataclass(frozen=True)
class Tags:
    """A graph's labels, or its layers. "Tag" means either.

    `counters` has each tag's name and sizes, and `members` the sorted, distinct (tag, edge) pairs.
    `weights` and `record_counts` are of the records that gave each pair, and are None for a graph
    from format 1. After an append to one, an old pair has the count 0 and its edge's weight.

    `sets` lists the distinct sets of tags that events have, numbered in their order. `of_events`
    has each event's set, or -1.
    """

    counters: pa.Table = field(default_factory=lambda: empty(TAGS))
    members: pa.Table = field(default_factory=lambda: empty(MEMBERS))
    weights: pa.ChunkedArray | None = None
    record_counts: pa.ChunkedArray | None = None
    of_records: pa.Table = field(default_factory=lambda: empty(RECORD_TAGS))
    sets: pa.Table = field(default_factory=lambda: empty(TAG_SETS))
    of_events: pa.ChunkedArray | None = None

    def __len__(self) -> int:
        return self.counters.num_rows

    @property
    def names(self) -> list[str]:
        return self.counters["name"].to_pylist()

    @property
    def knows_weights(self) -> bool:
        return self.record_counts is not None and bool(to_numpy(self.record_counts).all())


@dataclass(frozen=True)
class Excerpt:
    """Arrays that map each id in a time window's graph to its id in the stored graph.

    `labels` are those of `GraphTables.labels`.
    """

    window: Window
    nodes: Array
    edges: Array
    labels: Array
    records: Array


@dataclass(frozen=True)
class GraphTables:
    """A graph. Every table is sorted.

    Attributes:
        own_labels, own_layers: As ingested. In `labels` and `layers`, one stands in for the other.
        similarities: Of pairs of edges, with first < second.
        record_counts: One for each edge, even where no `records` are kept. 0 or None is unknown.
        record_nodes: A node that `joins_all` has an edge to each other node of its record, unless
            a filter took it.
        literals: The JSON of the nodes that were Python objects; see `literals.py`.
        sides: A row for each node, if the graph is two-mode.
        spellings: The commonest spelling of each stemmed label, where it differs from the stem.
        events: Each pair of nodes that an input row gave, if the input had direction or times.
        text_ids: Whether the node ids came from text-typed columns. The fingerprint ignores it.
    """

    nodes: pa.Table
    edges: pa.Table
    own_labels: Tags = field(default_factory=Tags)
    own_layers: Tags = field(default_factory=Tags)
    attributes: pa.Table = field(default_factory=lambda: empty(ATTRIBUTES))
    similarities: pa.Table = field(default_factory=lambda: empty(SIMILARITIES))
    merge: str = "sum"
    record_counts: pa.ChunkedArray | None = None
    records: pa.Table = field(default_factory=lambda: empty(RECORDS))
    record_nodes: pa.Table = field(default_factory=lambda: empty(RECORD_NODES))
    literals: pa.Table = field(default_factory=lambda: empty(LITERALS))
    objects: dict[str, Any] = field(default_factory=dict)  # node objects by name; never stored
    sides: pa.Table = field(default_factory=lambda: empty(SIDES))
    spellings: pa.Table = field(default_factory=lambda: empty(SPELLINGS))
    events: pa.Table = field(default_factory=lambda: empty(EVENTS))
    directed: bool = False
    text_ids: bool = False
    excerpt: Excerpt | None = None

    @property
    def labels(self) -> Tags:
        return self.own_labels or self.own_layers

    @property
    def layers(self) -> Tags:
        return self.own_layers or self.own_labels

    def names(self, kind: str) -> list[str]:
        """List the names of one kind: layer, label or node."""
        if kind == "node":
            return self.nodes["node"].to_pylist()
        return (self.labels if kind == "label" else self.layers).names

    def sizes(self) -> dict[str, int]:
        return {
            "nodes": self.nodes.num_rows,
            "edges": self.edges.num_rows,
            "labels": len(self.labels),
            "layers": len(self.layers),
            "edge_labels": self.labels.members.num_rows,
            "edge_layers": self.layers.members.num_rows,
        }

    def kind(self) -> dict[str, Any]:
        """Return the columns of the view `graphs` that say what kind of data this is."""
        times = self.events["time"]  # sorted, with the unknown ones first
        known = times.slice(times.null_count)
        first, last = (known[0].as_py(), known[-1].as_py()) if len(known) else (None, None)
        kind = {"directed": self.directed, "two_mode": bool(self.sides)}
        return kind | {"first_time": first, "last_time": last}

    def tag_kinds(self) -> list[str]:
        """List which of labels and layers were ingested, and do not just stand in."""
        both = {"labels": self.own_labels, "layers": self.own_layers}
        return [kind for kind, tags in both.items() if tags]

    def record_edges(self, among: Array | None = None) -> tuple[Array, Array]:
        """Return sorted (record, edge) pairs as two arrays: all, or those `among` these nodes."""
        records, nodes, joins_all = map(to_numpy, self.record_nodes.columns)
        if among is not None:
            inside = np.isin(nodes, among)
            records, nodes, joins_all = records[inside], nodes[inside], joins_all[inside]
        if not len(records):
            return records, nodes
        # With those that join all first, a node's partners are the rest of its record.
        order = np.lexsort((~joins_all, records))
        records, nodes, joins_all = records[order], nodes[order], joins_all[order]
        following = np.arange(1, len(records) + 1)
        partners = (np.searchsorted(records, records, "right") - following) * joins_all
        shifts = following - (np.cumsum(partners) - partners)
        others = nodes[np.repeat(shifts, partners) + np.arange(partners.sum())]
        wanted = packed_pairs(np.repeat(nodes, partners), others)
        pairs = packed_pairs(to_numpy(self.edges["source_id"]), to_numpy(self.edges["target_id"]))
        edges = np.searchsorted(pairs, wanted).clip(max=len(pairs) - 1)
        found = (np.repeat(records, partners).astype(np.int64) << 32 | edges)[
            pairs[edges] == wanted
        ]
        found.sort()
        return (found >> 32).astype(np.int32), found.astype(np.int32)

    def fingerprint(self, format: int = 3) -> str:
        """Hash what a store of this format keeps, whatever the chunking or a library's version.

        Tables that a later format added are hashed only if present, so old fingerprints stay valid.
        """
        both = self.own_labels, self.own_layers
        tables = [self.nodes, self.edges, self.attributes, self.similarities]
        tables += [table for tags in both for table in (tags.counters, tags.members)]
        digest = hashlib.sha256()
        if self.record_counts is not None and format >= 2:
            digest.update(self.merge.encode())
            counts = [self.record_counts]
            counts += [each for tags in both if tags for each in (tags.weights, tags.record_counts)]
            tables += map(_one_column, counts)
            tables += [self.records.select(["text"]), self.record_nodes, self.literals]
            tables += [tags.of_records for tags in both]
        for table in tables:
            _hash_table(digest, table)
        for side in SIDE_TABLES:
            if 3 <= side.format <= format and (table := getattr(self, side.name)):
                digest.update(side.name.encode())
                _hash_table(digest, table)
        if self.events and format >= 3:
            digest.update(bytes([self.directed]))
            for tags in filter(None, both):
                _hash_table(digest, tags.sets)
                _hash_table(digest, _one_column(tags.of_events))
        return digest.hexdigest()


def _one_column(values: pa.ChunkedArray | None) -> pa.Table:
    return pa.Table.from_arrays([values], ["value"])


def _hash_table(digest: "hashlib._Hash", table: pa.Table) -> None:
    digest.update(table.num_rows.to_bytes(8, "little"))
    for values in table.columns:
        if pa.types.is_string(values.type):
            for text in ((each or "").encode() for each in values.to_pylist()):
                digest.update(len(text).to_bytes(4, "little") + text)
        else:
            for chunk in values.chunks:
                digest.update(in_place(pa.chunked_array([chunk])).data)


def packed_pairs(one: Array, other: Array) -> Array:
    """Put two ids in one integer, the lower in the high half, so that pairs sort as edges do."""
    return np.minimum(one, other).astype(np.int64) << 32 | np.maximum(one, other)


# Arrow's own conversions import pandas where it is installed, which would double the time of a
# small run. These two go through the buffers.


def to_numpy(values: pa.ChunkedArray) -> Array:
    """Copy a numeric column with no nulls into one writable array. Times are in microseconds."""
    if pa.types.is_timestamp(values.type):
        numbers = values.cast(pa.int64())
        return to_numpy(numbers.fill_null(NO_TIME) if values.null_count else numbers)
    if pa.types.is_boolean(values.type):
        return to_numpy(values.cast(pa.uint8())).view(bool)
    chunks = [np.from_dlpack(chunk) for chunk in values.chunks if len(chunk)]
    return np.concatenate(chunks) if chunks else np.empty(0, values.type.to_pandas_dtype())


def in_place(values: pa.ChunkedArray) -> Array:
    """Like `to_numpy`, but avoid the copy where possible. Do not write to the result."""
    if (
        values.num_chunks == 1
        and (pa.types.is_integer(values.type) or pa.types.is_floating(values.type))
        and len(values)
        and (chunk := values.chunk(0)).buffers()[1].is_mutable
    ):
        whole = np.frombuffer(chunk.buffers()[1], values.type.to_pandas_dtype())
        return whole[chunk.offset : chunk.offset + len(chunk)]
    return to_numpy(values)


def to_arrow(values: Array) -> pa.Array:
    """Wrap an array of numbers or Booleans as a column."""
    if values.dtype == bool:
        bits = pa.py_buffer(np.packbits(values, bitorder="little"))
        return pa.Array.from_buffers(pa.bool_(), len(values), [None, bits])
    buffer = pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, buffer])


def to_column(values: Array) -> pa.ChunkedArray:
    return pa.chunked_array([to_arrow(values)])


def arrow_table(columns: dict[str, Array]) -> pa.Table:
    return pa.Table.from_arrays(list(map(to_arrow, columns.values())), names=list(columns))


def numbered(rows: pa.Table, name: str) -> pa.Table:
    """Add the row number as a column."""
    return rows.append_column(name, to_arrow(np.arange(rows.num_rows, dtype=np.int32)))
