"""Graphs that are already in Python."""

from datetime import UTC, datetime

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from ingest.samples import LAYERS, ROWS, TABLE, WEIGHTS
from scipy import sparse

from densegraph.graphstore.model.errors import DensegraphError


@pytest.mark.parametrize(
    "make",
    [
        lambda: TABLE.to_reader(),
        lambda: TABLE.to_pandas().astype({"layer": "category"}).set_index(["source", "target"]),
        lambda: pl.DataFrame(TABLE).lazy().with_columns(pl.col("layer").cast(pl.Categorical)),
        lambda: pl.DataFrame(TABLE).with_columns(pl.concat_list("layer")),
        lambda: nx.MultiDiGraph([(u, v, layer, {"weight": w}) for u, v, layer, w in ROWS]),
    ],
)
def test_tables_frames_and_graphs(read_sources, make):
    result = read_sources(make())
    assert (result.weights, result.layers or result.labels) == (WEIGHTS, LAYERS)


def test_ids_that_pandas_made_floats_or_left_mixed(read_sources):
    result = read_sources(pd.DataFrame({"source": [1, 2, None], "target": ["007", 7, 1]}))
    assert result.edges == {("007", "1"), ("2", "7")}


def test_typed_times(read_sources):
    moment = pa.array([datetime(2024, 3, 15, 23, tzinfo=UTC)], pa.timestamp("ns", "Asia/Tokyo"))
    table = pa.table({"source": [1], "target": [2], "time": moment})
    assert read_sources(table, bucket="day").layers.keys() == {"2024-03-15"}


def test_networkx_attributes_label_sets_and_nodes_that_print_alike(read_sources):
    graph = nx.Graph([(1, "1", {"labels": {"x", "y"}})])
    graph.add_node(1, team="red")
    result = read_sources(graph)
    assert result.labels == {"x": {("'1'", "1")}, "y": {("'1'", "1")}}
    assert result.attributes == {("1", "team"): "red"}


def test_matrices(read_sources):
    values = np.array([[0, 2, 0], [2, 0, 1], [0, 1, 0]])
    for matrix in (values, sparse.csr_array(values), sparse.coo_matrix(np.triu(values))):
        assert read_sources(matrix).weights == {("0", "1"): 2, ("1", "2"): 1}
    frame = pd.DataFrame(values, index=list("abc"), columns=list("abc"))
    assert read_sources(frame).weights == {("a", "b"): 2, ("b", "c"): 1}


@pytest.mark.parametrize(
    "source", [42, np.ones((5, 2)), pa.table({"source": [[1]], "target": [2]})]
)
def test_other_objects_are_refused(read_sources, source):
    with pytest.raises(DensegraphError):
        read_sources(source)
