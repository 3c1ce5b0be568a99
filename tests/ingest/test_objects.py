"""Graphs that are already in Python."""

from datetime import UTC, datetime

import igraph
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


def test_a_symmetric_matrix_of_two_kinds_keeps_its_lower_entries(read_sources, read):
    values = np.array([[1, 1, 0], [1, 0, 1], [0, 1, 1]])
    expected = {(f"left:{row}", f"right:{column}") for row, column in np.argwhere(values)}
    for matrix in (values, sparse.csr_array(values), pd.DataFrame(values)):
        assert read_sources(matrix, two_mode=True).edges == expected
    assert read(",0,1,2\n0,1,1,0\n1,1,0,1\n2,0,1,1\n", two_mode=True).edges == expected
    assert len(read_sources(np.ones((3, 2)), two_mode=True).edges) == 6


def test_a_graph_says_which_side_a_node_is_on(read_sources):
    graph = nx.path_graph(["ann", "club", "bob", "choir"])
    with pytest.raises(DensegraphError, match="bipartite"):
        read_sources(graph, two_mode=True)
    nx.set_node_attributes(graph, {"ann": 0, "bob": 0, "club": 1, "choir": 1}, "bipartite")
    result = read_sources(graph, two_mode=True)
    assert result.nodes == ["left:ann", "left:bob", "right:choir", "right:club"]
    assert (result.attributes["right:club", "bipartite"], len(result.edges)) == ("1", 3)
    graph.add_edge("ann", "bob")
    with pytest.raises(DensegraphError, match="on one side"):
        read_sources(graph, two_mode=True)


@pytest.mark.parametrize("kind", [int, bool])
def test_a_frame_of_people_by_clubs_is_a_matrix(read_sources, kind):
    people = pd.Index(["ann", "bob", "cy"], name="person")
    result = read_sources(
        pd.DataFrame({"chess": [1, 1, 0], "choir": [0, 1, 0]}, people, dtype=kind)
    )
    assert result.edges == {("ann", "chess"), ("bob", "chess"), ("bob", "choir")}
    assert result.summary["isolated_nodes"] == 1
    listed = pd.DataFrame({"source": [0, 1, 1], "target": [1, 0, 0]}, people)
    assert read_sources(listed).weights == {("0", "1"): 3}


class Alike:
    def __str__(self):
        return "thing"


def test_only_nodes_that_print_alike_are_renamed(read_sources):
    graph = nx.path_graph([1, "1", "a", Alike(), Alike(), "thing (1)", "", " a", (0, 1)])
    names = {"1", "'1'", "'a'", "thing (2)", "thing (3)", "thing (1)", "''", "' a'", "(0, 1)"}
    assert set(read_sources(graph).nodes) == names
    assert read_sources(nx.path_graph([1, "1", "b"])).nodes == ["'1'", "1", "b"]


def test_an_edge_attribute_may_be_called_source(read_sources):
    graph = nx.Graph([("a", "b", {"source": "BioGRID", "target": "x"})])
    assert read_sources(graph, label="source").labels == {"BioGRID": {("a", "b")}}
    assert read_sources(graph).summary["inputs"][0]["unused"] == ["source", "target"]


def test_nodes_with_no_edge_are_counted(read_sources):
    graph = nx.Graph([("a", "b"), ("c", "c")])
    graph.add_node("d")
    for source in (graph, nx.to_numpy_array(graph)):
        result = read_sources(source)
        assert (result.summary["isolated_nodes"], "no edge: 2 nodes" in result.notes) == (2, True)


def test_igraph(read_sources):
    graph = igraph.Graph([(0, 1), (1, 2)], edge_attrs={"weight": [2, None], "layer": ["x", "y"]})
    assert read_sources(graph).weights == {("0", "1"): 2, ("1", "2"): 1}
    graph.vs["name"], graph.vs["type"] = ["a", "b", "a"], [False, True, False]
    result = read_sources(graph, two_mode=True)
    assert result.layers == {"x": {("left:a (1)", "right:b")}, "y": {("left:a (2)", "right:b")}}
