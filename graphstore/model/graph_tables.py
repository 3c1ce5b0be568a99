"""A whole graph as Arrow tables: what ingest builds, the store keeps and workers receive.

The form is canonical, so equal graphs have equal tables whatever the order of their input rows.
An id is a row number. Nodes, labels and layers are numbered in the byte order of their names, and
edges in the order of (source_id, target_id), with source_id < target_id. Records are numbered by
their content, so only their `input` and `line` depend on where they stood.
"""

import hashlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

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

Array = np.ndarray[Any, Any]


def empty(schema: pa.Schema) -> pa.Table:
    return pa.Table.from_batches([], schema)


@dataclass(frozen=True)
class Tags:
    """A graph's labels, or its layers. `members` is sorted, and has no repeats.

    `weights` and `record_counts` are of the records that gave each member, and are None for a graph
    from format 1. After an append to one, an old member has the count 0 and its edge's weight.
    """

    counters: pa.Table = field(default_factory=lambda: empty(TAGS))
    members: pa.Table = field(default_factory=lambda: empty(MEMBERS))
    weights: pa.ChunkedArray | None = None
    record_counts: pa.ChunkedArray | None = None
    of_records: pa.Table = field(default_factory=lambda: empty(RECORD_TAGS))

    def __len__(self) -> int:
        return self.counters.num_rows

    @property
    def names(self) -> list[str]:
        return self.counters["name"].to_pylist()

    @property
    def knows_weights(self) -> bool:
        return self.record_counts is not None and bool(to_numpy(self.record_counts).all())


@dataclass(frozen=True)
class GraphTables:
    """`own_labels` and `own_layers` are as ingested; in `labels` and `layers` one stands in for the
    other. `attributes` and `similarities` (of edge pairs, first < second) are sorted.

    `record_counts` has one for each edge, even where no `records` are kept; 0 or None is unknown.
    In `record_nodes`, a node that `joins_all` has an edge to each other node of its record, unless
    a filter took it. `literals` spell the nodes that were Python objects, if their names do not.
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
    objects: dict[str, Any] = field(default_factory=dict)  # those nodes by name; never stored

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

    def record_edges(self, among: Array | None = None) -> tuple[Array, Array]:
        """Return record ids and edge ids, sorted: all, or of the edges `among` these nodes."""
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

    def fingerprint(self, *, format_1: bool = False) -> str:
        """Hash the content, and nothing that depends on chunking or a library's version.

        With `format_1`, hash only what that format kept.
        """
        both = self.own_labels, self.own_layers
        tables = [self.nodes, self.edges, self.attributes, self.similarities]
        tables += [table for tags in both for table in (tags.counters, tags.members)]
        digest = hashlib.sha256()
        if self.record_counts is not None and not format_1:
            digest.update(self.merge.encode())
            figures = [self.record_counts]
            figures += [
                each for tags in both if tags for each in (tags.weights, tags.record_counts)
            ]
            tables += [pa.Table.from_arrays([each], ["figure"]) for each in figures]
            tables += [self.records.select(["text"]), self.record_nodes, self.literals]
            tables += [tags.of_records for tags in both]
        for table in tables:
            digest.update(table.num_rows.to_bytes(8, "little"))
            for values in table.columns:
                if pa.types.is_string(values.type):
                    for text in ((each or "").encode() for each in values.to_pylist()):
                        digest.update(len(text).to_bytes(4, "little") + text)
                else:
                    digest.update(in_place(values).data)
        return digest.hexdigest()


def packed_pairs(one: Array, other: Array) -> Array:
    """Put two ids in one integer, the lower in the high half, so that pairs sort as edges do."""
    return np.minimum(one, other).astype(np.int64) << 32 | np.maximum(one, other)


# Arrow's own conversions import pandas where it is installed, which would double the time of a
# small run. These two go through the buffers.


def to_numpy(values: pa.ChunkedArray) -> Array:
    """Copy a numeric column with no nulls into one writable array."""
    if pa.types.is_boolean(values.type):
        return to_numpy(values.cast(pa.uint8())).view(bool)
    chunks = [np.from_dlpack(chunk) for chunk in values.chunks if len(chunk)]
    return np.concatenate(chunks) if chunks else np.empty(0, values.type.to_pandas_dtype())


def in_place(values: pa.ChunkedArray) -> Array:
    """Like `to_numpy`, but with no copy where it can: for a caller that only reads."""
    if (
        values.num_chunks == 1
        and not pa.types.is_boolean(values.type)
        and len(values)
        and (chunk := values.chunk(0)).buffers()[1].is_mutable
    ):
        whole = np.frombuffer(chunk.buffers()[1], values.type.to_pandas_dtype())
        return whole[chunk.offset : chunk.offset + len(chunk)]
    return to_numpy(values)


def to_arrow(values: Array) -> pa.Array:
    """Wrap a numeric array as a column."""
    buffer = pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, buffer])


def to_column(values: Array) -> pa.ChunkedArray:
    return pa.chunked_array([to_arrow(values)])


def arrow_table(columns: dict[str, Array]) -> pa.Table:
    return pa.Table.from_arrays(list(map(to_arrow, columns.values())), names=list(columns))


def numbered(rows: pa.Table, name: str) -> pa.Table:
    """Add the row number as a column."""
    return rows.append_column(name, to_arrow(np.arange(rows.num_rows, dtype=np.int32)))
