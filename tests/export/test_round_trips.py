"""Graphs and stores go out as Parquet and come back the same, or are absent."""

import json
import shutil
import time
from itertools import pairwise

import duckdb
import networkx as nx
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from densegraph.graphstore import DensegraphError, Store
from densegraph.graphstore.db.copies import write_archive
from densegraph.graphstore.db.schema import scripts

from support import wait_until


def fingerprints(store):
    rows = store.sql("SELECT graph, fingerprint FROM _store.graphs").to_pylist()
    return {row["graph"]: row["fingerprint"] for row in rows}


def contents(store):
    names = store.sql("SELECT table_name FROM duckdb_tables() WHERE schema_name = '_store'")
    return {name: store.sql(f"FROM _store.{name}") for name in names["table_name"].to_pylist()}


@pytest.mark.parametrize("tags", [(), ("labels",), ("layers",), ("labels", "layers")])
def test_one_parquet_file_gives_the_same_graph(store, tmp_path, awkward_names, tags):
    edges = {"source": awkward_names[:3], "weight": [0.1, 0, -2.5]}
    edges["target"] = ["NA", awkward_names[0], "a;b"]  # one-mode, since a file keeps no sides
    store.ingest("first", pa.table(edges | {name: [["x;y", name], [], ["NA"]] for name in tags}))
    store.ingest("second", store.export(tmp_path / "graph.parquet", graph="first"))
    assert len(set(fingerprints(store).values())) == 1


NAMES = [
    "=a",
    "-d",
    "'=a",
    "'s",
    "@",
    "-5",
    "x;y",
    "a b",
    "a|b",
    "c,d",
    "# e",
    "_x0020_",
    '["f"]',
    "é",
]


@pytest.mark.parametrize("format", ["csv", "parquet", "json", "graphml", "gexf"])
@pytest.mark.parametrize("labels", [NAMES, ["x", "y z"], ["a|b"]])
def test_every_file_gives_back_its_names_and_its_weights_by_layer(store, tmp_path, format, labels):
    rows = [
        {"source": one, "target": other, "weight": at / 3, "layers": [layer]}
        | {"labels": [labels[at % len(labels)]]}
        for at, (one, other) in enumerate(pairwise(NAMES * 2))
        for layer in ["P", "Q"][: 1 + at % 2]
    ]
    about = {"id": NAMES[:1], "label": ["A"], "name": ["B"], "key_": ["C"], "home town": ["D"]}
    network = nx.MultiGraph([(row.pop("source"), row.pop("target"), row) for row in rows])
    if format in ("graphml", "gexf"):
        network.nodes["=a"].update(about)
    store.ingest("first", network)
    store.ingest("second", store.export(tmp_path / f"graph.{format}", graph="first"))
    for view in ("edges", "edge_labels", "edge_layers", "node_attributes"):
        query = f"SELECT * EXCLUDE (graph) FROM {view} WHERE graph = ? ORDER BY ALL"
        assert store.sql(query, ["second"]).to_pylist() == store.sql(query, ["first"]).to_pylist()


def test_a_quote_in_someone_elses_file_stays_and_a_changed_export_is_refused(store, tmp_path):
    (path := tmp_path / "g.csv").write_text("source,target,weight\n'=a,b,1\n")
    store.ingest("g", path)
    assert list(store.to_networkx("g")) == ["'=a", "b"]
    path.write_text("source,target,weight,layers,layer_weights\na,b,3.0,x;y,3.0\n")
    with pytest.raises(DensegraphError, match="'layer_weights' is not as it was exported"):
        store.ingest("changed", path)


def test_a_folder_keeps_records_and_how_they_were_merged(store, tmp_path, caplog):
    mail = {"from": list("aab"), "to": [["b", "c"], ["b"], ["c"]], "weight": [1, 2, 4]}
    mail |= {"subject": ["Budget plans", None, "Plans"], "layer": list("xxy")}
    store.ingest("first", pa.table(mail), text="subject", merge="mean")
    store.ingest("second", store.export(tmp_path / "folder", graph="first"))
    assert len(set(fingerprints(store).values())) == 1
    places = store.sql("SELECT DISTINCT record, input, line FROM records")
    assert sorted(places["line"].to_pylist()) == [1, 2, 3]
    store.export(tmp_path / "edges.csv", graph="first")
    assert "records are left out" in caplog.text


def test_a_folder_also_keeps_attributes_and_similarities(store, cli, tmp_path, caplog):
    network = nx.path_graph(["a", "b", "c"])
    nx.set_node_attributes(network, {"a": "red", "c": "=blue"}, "colour")
    store.ingest("attributes", network)
    store.generate("similar", "random-similar", nodes=30, edges=60, share=0.1)
    assert store.sql("FROM edge_similarities")
    for graph in ("attributes", "similar"):
        cli("ingest", f"{graph} again", store.export(tmp_path / graph, graph=graph))
        assert fingerprints(store)[f"{graph} again"] == fingerprints(store)[graph]
    store.export(tmp_path / "edges.parquet", graph="attributes")
    assert "node attributes are left out" in caplog.text
    with pytest.raises(DensegraphError, match="no options"):
        store.ingest("filtered", tmp_path / "attributes", min_weight=2)


def test_a_restored_store_has_the_same_rows_in_the_same_order(results, cli, tmp_path):
    original, _ = results
    cli("export", "-o", tmp_path / "all", "--store", original.path)
    assert cli.json("restore", tmp_path / "all")["runs"] == len(original.runs())
    restored = Store(cli.store)
    assert contents(restored) == contents(original)
    again = restored.run("densim", "office")
    assert (again.run, again.solutions) == (len(original.runs()) + 1, original.show(1).solutions)
    assert "not empty" in cli.error("restore", tmp_path / "all")


def test_long_tables_keep_their_order(store, tmp_path):
    numbers = pa.array(range(150_000))
    store.ingest("long", pa.table({"source": numbers[1:], "target": numbers[:-1]}))
    copy = Store(tmp_path / "copy.duckdb")
    copy.restore(store.export(tmp_path / "all"))
    assert contents(copy) == contents(store)


def test_an_export_in_the_first_format_is_restored(store, tmp_path):
    with duckdb.connect() as old:
        old.execute(scripts()[0].read_text(encoding="utf-8"))
        old.execute("INSERT INTO _store.migrations VALUES (1, 'old', '2020-01-01')")
        old.execute("UPDATE _store.counters SET last_id = 41 WHERE name = 'run'")
        write_archive(old, tmp_path / "old")
    (tmp_path / "old" / "densegraph.json").write_text('{"holds": "store", "format": 1}')
    store.restore(tmp_path / "old")
    store.generate("office", "office")
    assert store.run("densest", "office").run == 42


@pytest.mark.parametrize(
    ("file", "content", "message"),
    [
        ("densegraph.json", None, "not a folder that densegraph export wrote"),
        ("densegraph.json", json.dumps({"holds": "store", "format": 999}), "newer release"),
        ("densegraph.json", json.dumps({"holds": "graph", "format": 1}), "densegraph ingest"),
        ("edges.parquet", None, "missing or damaged"),
        ("edges.parquet", "PAR1", "missing or damaged"),
    ],
)
def test_a_bad_folder_restores_nothing(results, store, tmp_path, file, content, message):
    path = results[0].export(tmp_path / "all") / file
    path.unlink() if content is None else path.write_text(content)
    with pytest.raises(DensegraphError, match=message):
        store.restore(tmp_path / "all")
    assert not store.path.exists()


def test_a_folder_in_use_is_left_alone(office, tmp_path):
    with pytest.raises(DensegraphError, match="left as it is"):
        office.export(tmp_path)
    assert office.info("office")["edges"]


@pytest.mark.parametrize("target", ["edges.csv", "everything"])
def test_a_killed_export_is_whole_or_absent(store, cli, tmp_path, target):
    numbers = pa.array(range(60_000))
    store.ingest("long", pa.table({"source": numbers[1:], "target": numbers[:-1]}))
    graph = ["long"] if target.endswith(".csv") else []
    for delay in (0, 0.01, 0.04, 0.12, None):
        (folder := tmp_path / "out").mkdir()
        with cli.start("export", *graph, "-o", folder / target) as process:
            wait_until(lambda folder=folder: any(folder.iterdir()))
            process.wait() if delay is None else time.sleep(delay)
            process.kill()
        if delay is None or (folder / target).exists():
            if graph:
                assert len((folder / target).read_text().splitlines()) == len(numbers)
            else:
                assert (folder / target / "densegraph.json").exists()
                assert pq.read_table(folder / target / "nodes.parquet").num_rows == len(numbers)
        shutil.rmtree(folder)
    assert store.info("long")["nodes"] == len(numbers)
