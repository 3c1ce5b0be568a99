"""Each warning comes when it should, and its advice is a command that works."""

import json
import re
import shlex
from itertools import combinations

import numpy as np
import pyarrow as pa
import pytest
from typer.testing import CliRunner

from densegraph.cli.app import app
from densegraph.graphstore.analyses.catalog import answer_sentence
from densegraph.graphstore.db.database import Database
from densegraph.graphstore.db.runs import read_advice

from support import SHARED, needs_shared


def table(pairs, **columns):
    source, target = zip(*pairs, strict=True)
    return pa.table({"source": list(map(str, source)), "target": list(map(str, target))} | columns)


def kinds(run):
    return [warning["kind"] for warning in run["warnings"]]


def follow(store, warning):
    words = shlex.split(re.search(r"densegraph (run .*)", warning["message"])[1])
    result = CliRunner().invoke(app, [*words[:2], f"--store={store.path}", *words[2:]])
    assert result.exit_code == 0, result.output
    return result.output


def sparse(nodes, edges):
    return np.random.default_rng(0).integers(nodes, size=(edges, 2)).tolist()


def test_a_planted_clique_carries_none(store):
    store.ingest("g", table([*sparse(200, 400), *combinations(range(12), 2)]))
    for analysis in ("densest", "cores", "levels"):
        assert store.run(analysis, "g")["warnings"] == []
    assert store.run("groups", "g", top=1)["warnings"] == []


@pytest.mark.parametrize("name", ["g", "-it's $mine"])
def test_two_cliques_are_not_one_subgraph(store, name):
    path = [(node, node + 1) for node in range(10, 30)]
    pairs = [*combinations(range(4), 2), *combinations(range(4, 8), 2), *path]
    store.ingest(name, table(pairs, layer=["-x y"] * len(pairs)))
    run = store.run("densest", name, layer="-x y")
    assert kinds(run) == ["disconnected"]
    assert "2 separate parts" in run["warnings"][0]["message"]
    assert store.sql("SELECT solution, kind, message FROM warnings").to_pylist() == run["warnings"]
    assert "groups stand out" in follow(store, run["warnings"][0])


def test_most_of_a_graph_singles_out_little(store):
    store.ingest("g", table(sparse(100, 600)))
    run = store.run("densest", "g")
    assert kinds(run) == ["most-of-graph"]
    assert "--max-nodes" in run["warnings"][0]["message"]
    follow(store, run["warnings"][0])


@needs_shared
def test_one_paper_is_no_finding(store):
    papers = SHARED / "data/labelled/eurovis_papers.csv"
    store.ingest("vis", papers, members="authors", text="title")
    (warning,) = store.run("exact-and", "vis")["warnings"]
    assert warning["kind"] == "one-record"
    assert "--min-records 2" in warning["message"]
    groups = store.run("groups", "vis", top=10)
    assert groups["warnings"] == []
    for number in range(1, 11):
        records = store.explain(groups, number, trials=0)["records"]
        assert records["count"] >= 3
        assert all(row["text"] for row in records["top"])
    assert store.check()["problems"] == []


@needs_shared
def test_an_airline_is_thinner_than_the_whole_network(store):
    store.ingest("air", next((SHARED / "data/multiplex").glob("EUAir*_multiplex.edges")))
    assert kinds(store.run("exact-and", "air")) == ["below-graph"]


def test_a_dual_answer_is_compared_with_its_dense_layer(office):
    run = office.run("dual-dwc", "office", connected="mail", dense="lunch", k=1)
    (density,) = office.sql("SELECT density FROM layers WHERE layer = 'lunch'")[0].to_pylist()
    assert f"The whole layer lunch has density {density:.3g}." in answer_sentence(run.to_dict())


def test_a_formula_is_written_out(store):
    clique, path = list(combinations(range(5), 2)), [(node, node + 1) for node in range(5, 9)]
    labels = [["a"]] * 5 + [["b", "c"]] * 5 + [["a", "b"], ["b"], ["c"], ["d"]]
    store.ingest("g", table(clique + path, labels=labels))
    formula = store.run("formula", "g").solutions[0]["formula"]
    chosen = [
        eval(
            re.sub("[A-Z]+", lambda word: word[0].lower(), formula), {n: n in each for n in "abcd"}
        )
        for each in labels
    ]
    assert chosen == [True] * 10 + [False] * 4


@pytest.mark.parametrize("graph", ["it's", "-g"])
def test_advice_is_the_same_run_as_data_and_as_a_command(store, cli, graph):
    ends = {"source": list("abcde"), "target": list("bcaef")}
    store.ingest(graph, pa.table(ends | {"layer": ["a b", "a b", "-c", "-c", "other"]}))
    run = store.run("densest", graph, layer=["a b", "-c"], weighted=True)
    with Database(store.path).read() as connection:
        ((message, advice),) = read_advice(connection, run.run, 1)
    assert advice["params"] == {"layer": ["a b", "-c"], "weighted": True, "max_nodes": 3}
    _, *words = shlex.split(message.removeprefix(advice["reason"]))
    advised = json.loads(cli.run(*words[:2], "--json", *words[2:]).stdout)
    assert (advised["algorithm"], advised["params"]) == (advice["algorithm"], advice["params"])
