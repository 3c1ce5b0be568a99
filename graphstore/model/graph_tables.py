"""A whole graph as Arrow tables: what ingest builds, the store keeps and workers receive.

The form is canonical, so equal graphs have equal tables whatever the order of their input rows.
An id is a row number. Nodes, labels and layers are numbered in the byte order of their names, and
edges in the order of (source_id, target_id), with source_id < target_id.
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


def empty(schema: pa.Schema) -> pa.Table:
    return pa.Table.from_batches([], schema)


@dataclass(frozen=True)
class Tags:
    """A graph's labels, or its layers. `members` is sorted, and has no repeats."""

    counters: pa.Table = field(default_factory=lambda: empty(TAGS))
    members: pa.Table = field(default_factory=lambda: empty(MEMBERS))

    def __len__(self) -> int:
        return self.counters.num_rows

    @property
    def names(self) -> list[str]:
        return self.counters["name"].to_pylist()


@dataclass(frozen=True)
class GraphTables:
    """`own_labels` and `own_layers` are as ingested; in `labels` and `layers` one stands in for the
    other. `attributes` and `similarities` (of edge pairs, first < second) are sorted."""

    nodes: pa.Table
    edges: pa.Table
    own_labels: Tags = field(default_factory=Tags)
    own_layers: Tags = field(default_factory=Tags)
    attributes: pa.Table = field(default_factory=lambda: empty(ATTRIBUTES))
    similarities: pa.Table = field(default_factory=lambda: empty(SIMILARITIES))

    @property
    def labels(self) -> Tags:
        return self.own_labels or self.own_layers

    @property
    def layers(self) -> Tags:
        return self.own_layers or self.own_labels

    def sizes(self) -> dict[str, int]:
        return {
            "nodes": self.nodes.num_rows,
            "edges": self.edges.num_rows,
            "labels": len(self.labels),
            "layers": len(self.layers),
            "edge_labels": self.labels.members.num_rows,
            "edge_layers": self.layers.members.num_rows,
        }

    def fingerprint(self) -> str:
        """Hash the content, and nothing that depends on chunking or a library's version."""
        digest = hashlib.sha256()
        tables = [self.nodes, self.edges, self.attributes, self.similarities]
        for tags in (self.own_labels, self.own_layers):
            tables += [tags.counters, tags.members]
        for table in tables:
            digest.update(table.num_rows.to_bytes(8, "little"))
            for values in table.columns:
                if pa.types.is_string(values.type):
                    for text in map(str.encode, values.to_pylist()):
                        digest.update(len(text).to_bytes(4, "little") + text)
                else:
                    digest.update(to_numpy(values).data)
        return digest.hexdigest()


# Arrow's own conversions import pandas where it is installed, which would double the time of a
# small run. These two go through the buffers.


def to_numpy(values: pa.ChunkedArray) -> np.ndarray[Any, Any]:
    """Copy a numeric column with no nulls into one writable array."""
    chunks = [np.from_dlpack(chunk) for chunk in values.chunks if len(chunk)]
    return np.concatenate(chunks) if chunks else np.empty(0, values.type.to_pandas_dtype())


def to_arrow(values: np.ndarray[Any, Any]) -> pa.Array:
    """Wrap a numeric array as a column."""
    buffer = pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, buffer])


def arrow_table(columns: dict[str, np.ndarray[Any, Any]]) -> pa.Table:
    return pa.Table.from_arrays(list(map(to_arrow, columns.values())), names=list(columns))


def numbered(rows: pa.Table, name: str) -> pa.Table:
    """Add the row number as a column."""
    return rows.append_column(name, to_arrow(np.arange(rows.num_rows, dtype=np.int32)))
