"""Nodes come back as the Python objects that they were, from the store that the run is in."""

from collections import namedtuple
from datetime import date

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from densegraph.graphstore import DensegraphError, Store

SPELLED = [1, "1", 2.5, "007", " a", (0, ("b", 1)), frozenset({1, 2}), np.int64(9), False]
Point = namedtuple("Point", "x y")


def whole(store):
    return store.run("cores", "g", k=1)


def test_plain_objects_come_back_in_any_process_and_through_an_export(store, tmp_path):
    store.ingest("g", nx.path_graph(SPELLED[:5]))
    store.ingest("g", nx.path_graph(SPELLED[4:]), append=True)
    copy = Store(tmp_path / "copy.duckdb")
    copy.ingest("g", store.export(tmp_path / "folder", graph="g"))
    for each in (store, Store(store.path), copy):
        assert whole(each).node_set() == set(SPELLED)


def test_other_objects_come_back_from_the_store_that_took_them(store, caplog):
    nodes = [object(), date(2020, 1, 2), Point(1, 2), "a"]
    store.ingest("g", nx.path_graph(nodes[:3]))
    store.ingest("g", nx.path_graph(nodes[2:]), append=True)
    run = whole(store)
    assert {(type(node), node) for node in run.node_set()} == {(type(node), node) for node in nodes}
    assert {"2020-01-02", (1, 2), "a"} < Store(store.path).show(run.run).node_set()
    assert "2 nodes are given by name" in caplog.text


@pytest.mark.parametrize(
    ("source", "options", "nodes"),
    [
        (pd.DataFrame({"source": [1, 2, None], "target": ["a", "a", "b"]}), {}, {1, 2, "a"}),
        (pd.DataFrame({"by": [[1, 2], [2, 3]]}), {"members": "by"}, {1, 2, 3}),
        (pd.DataFrame({"source": [1, 2], "target": ["a", "a"]}), {"two_mode": True}, {1, 2, "a"}),
        (np.ones((3, 3)), {}, {0, 1, 2}),
        (nx.complete_bipartite_graph(1, 2), {"two_mode": True}, {0, 1, 2}),
        (nx.path_graph(2), {"nodes": pd.DataFrame({"id": [0, 1], "name": ["a", "b"]})}, {0, 1}),
    ],
)
def test_numbers_stay_numbers_whatever_the_nodes_are_called(store, source, options, nodes):
    store.ingest("g", source, **options)
    assert whole(store).node_set() == nodes


def test_a_run_does_not_answer_from_a_new_store_at_its_path(store):
    store.ingest("g", nx.path_graph("ab"))
    old = whole(store)
    store.path.unlink()
    store.ingest("g", nx.path_graph("xy"))
    assert whole(store).run == old.run
    for ask in (old.nodes, old.node_set, old.edges, old.to_arrow, old.to_networkx):
        with pytest.raises(DensegraphError, match="no longer in the store"):
            ask()
