"""The checker's own definitions, and the ways to narrow it."""

import networkx as nx
import numpy as np
import pyarrow as pa
import pytest

from densegraph.graphstore import DensegraphError
from densegraph.graphstore.check import connectivity
from densegraph.graphstore.check.plain_graph import PlainGraph
from densegraph.graphstore.db.database import Database
from densegraph.graphstore.model.graph_tables import GraphTables


def damage(store, statement):
    with Database(store.path).write() as connection:
        connection.execute(statement)


@pytest.mark.parametrize("large_k", [2, 100])
def test_connectivity_agrees_with_networkx(monkeypatch, large_k):
    monkeypatch.setattr(connectivity, "_LARGE_K", large_k)
    below_least_degree = 0
    for seed in range(60):
        parts = nx.random_partition_graph([6, 7, 6], 0.9, 0.06, seed=seed)
        source, target = np.array(sorted(map(sorted, parts.edges)), np.int32).T
        edges = pa.table({"source_id": source, "target_id": target, "weight": source * 0.0})
        graph = PlainGraph(GraphTables(pa.table({"node": range(19)}), edges))
        best = nx.edge_connectivity(parts)
        below_least_degree += 1 < best + 1 <= min(degree for _, degree in parts.degree)
        for k in range(1, 7):
            assert connectivity.is_connected(graph, np.arange(19), graph.edges, k) == (k <= best)
    assert below_least_degree > 5


def test_it_can_be_narrowed_to_a_graph_or_a_run(office, cli):
    office.generate("other", "office")
    for graph in ("office", "office", "other"):
        office.run("densest", graph)
    damage(office, "DELETE FROM _store.solutions WHERE run = 2")
    damage(office, "UPDATE _store.solution_edges SET edge_id = edge_id - 9999 WHERE run = 3")
    steps = []
    assert len(office.check(progress=lambda *step: steps.append(step))["problems"]) == 2
    assert steps == [(1, 3), (2, 3)]
    assert office.check(graph="office")["problems"] == ["Run 2 should have 1 solutions, but has 0."]
    assert "1 graph version and 1 solution: 0 problems" in cli("check", "--run", "1")
    assert "Did you mean 'other'" in cli.error("check", "--graph", "othr")
    for narrowing, message in (({"run": 9}, "no run 9"), ({"run": 1, "graph": "other"}, "not a")):
        with pytest.raises(DensegraphError, match=message):
            office.check(**narrowing)


@pytest.mark.parametrize("unit", [1e-320, 1e-30])
@pytest.mark.parametrize("algorithm", ["densest", "levels", "groups"])
def test_tiny_weights_raise_no_false_alarm_and_hide_no_damage(office, algorithm, unit):
    rows = office.sql("SELECT source, target, layer FROM edge_layers ORDER BY ALL")
    weights = unit * np.random.default_rng(0).integers(1, 9, len(rows))
    office.ingest("tiny", rows.append_column("weight", pa.array(weights)))
    assert office.run(algorithm, "tiny", weighted=True).solutions
    assert office.check()["problems"] == []
    damage(office, "UPDATE _store.solutions SET value = value * 2, upper_bound = upper_bound * 2")
    assert "its value" in office.check()["problems"][0]


def test_a_negative_weight_elsewhere_does_not_excuse_a_doubled_value(store, tmp_path):
    rows = "source,target,labels,weight\na,b,x;y,5\nb,c,x;y,5\na,c,x;y,5\nd,e,z,-1\n"
    (tmp_path / "g.csv").write_text(rows)
    store.ingest("g", tmp_path / "g.csv")
    store.run("densest", "g", weighted=True, label=["x", "y"])
    for value in (5, 10):
        damage(store, f"UPDATE _store.solutions SET value = {value}, upper_bound = {value}")
        assert store.check()["ok"] == (value == 5)
