"""Runs and graphs as files, read back by other code than wrote them."""

import csv
import json
import re
from xml.etree import ElementTree

import networkx as nx
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from densegraph.graphstore import DensegraphError


def pairs(rows):
    return {frozenset((row["source"], row["target"])) for row in rows}


def read_edges(path):
    match path.suffix:
        case ".csv":
            return pairs(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
        case ".parquet":
            return pairs(pq.read_table(path).to_pylist())
        case ".json":
            return pairs(json.loads(path.read_bytes())["solutions"][0]["edge_list"])
    read = nx.read_gexf if path.suffix == ".gexf" else nx.read_graphml
    return set(map(frozenset, read(path).edges))


@pytest.mark.parametrize("format", ["csv", "parquet", "json", "graphml", "gexf"])
def test_a_solution_has_its_edges_in_every_format(results, tmp_path, format):
    store, runs = results
    path = store.export(tmp_path / f"out.{format}", run=runs["path"], solution=2)
    assert read_edges(path) == pairs(store.show(runs["path"]).edges(2).to_pylist())


def test_several_solutions_make_one_network_that_tells_them_apart(results, tmp_path):
    store, runs = results
    network = nx.read_graphml(store.export(tmp_path / "all.graphml", run=runs["frontier"]))
    run = store.show(runs["frontier"])
    for number in range(1, len(run.solutions) + 1):
        marked = {n for n, of in network.nodes(data="solutions") if str(number) in of.split(";")}
        assert marked == set(run.nodes(number)["node"].to_pylist())


def test_networkx_graphs_carry_labels_and_layers(results):
    store, runs = results
    assert store.to_networkx("office").number_of_edges() == store.info("office")["edges"]
    run = store.show(runs["path"])
    network = run.to_networkx()
    assert len(network) == run.solutions[0]["nodes"]
    for *_, data in network.edges(data=True):
        assert set(run.solutions[0]["labels"]) <= set(data["labels"])
        assert "mail" in data["layers"]


def test_names_stay_text(results, awkward_names, tmp_path):
    store, runs = results

    def exported(format):
        return store.export(tmp_path / f"out.{format}", run=runs["awkward"])

    with exported("csv").open(encoding="utf-8") as file:
        cells = {cell for row in csv.reader(file) for cell in row}
    assert "'=1+1" in cells
    assert not any(cell.startswith("=") for cell in cells)
    spelled = {name.replace("\a", "\\x07") for name in awkward_names}
    assert set(dict(nx.read_graphml(exported("graphml")).nodes(data="label")).values()) == spelled
    assert set(nx.read_gexf(exported("gexf"))) == spelled
    report = exported("html").read_text(encoding="utf-8")
    assert "&lt;script&gt;" in report
    assert report.count("<script") == 1  # the drawing's own
    assert "<b>" not in report


def test_csv_has_a_bom_where_excel_needs_one(results, tmp_path):
    store, runs = results
    starts = [
        store.export(tmp_path / "out.csv", run=runs[name]).read_bytes()[:11]
        for name in ("awkward", "path")
    ]
    assert starts == [b"\xef\xbb\xbfsolution", b"solution,so"]


def test_xml_keeps_to_the_rules_of_its_schema_that_networkx_breaks(store, tmp_path):
    network = nx.path_graph(["Ann Lee", "a/b", "Zoë", "🙂"])
    nx.set_node_attributes(network, "x", "home town")
    store.ingest("g", network)
    gexf = ElementTree.parse(store.export(tmp_path / "g.gexf", graph="g"))
    assert gexf.find("{*}graph").attrib.keys() == {"defaultedgetype", "mode"}
    graphml = ElementTree.parse(store.export(tmp_path / "g.graphml", graph="g"))
    keys = ("id", "source", "target", "attr.name")
    tokens = {each.get(key) for each in graphml.iter() for key in keys} - {None}
    assert {"Ann_x0020_Lee", "Zoë", "home_x0020_town"} < tokens
    assert all(re.fullmatch(r"[\w.:-]+", token) for token in tokens)


def test_a_run_on_one_layer_is_exported_with_that_layers_weights(store, tmp_path):
    ends = {"source": list("aacde"), "target": list("bbdec")}
    store.ingest("g", pa.table(ends | {"layer": list("xyxxx"), "weight": [1, 100, 3, 3, 3]}))
    assert store.run("densest", "g", layer="x", weighted=True).node_set() == set("cde")
    run = store.run("densest", "g", layer="y", weighted=True).run
    (row,) = pq.read_table(store.export(tmp_path / "run.parquet", run=run)).to_pylist()
    assert (row["weight"], row["layers"], row["layer_weights"]) == (100, ["x", "y"], [1, 100])


def test_attributes_named_like_parts_of_gexf_do_not_merge_nodes(store, tmp_path):
    network = nx.path_graph(["a", "b", "c"])
    nx.set_node_attributes(network, "same", "pid")
    nx.set_node_attributes(network, "Monday", "start")
    store.ingest("path", network)
    read = nx.read_gexf(store.export(tmp_path / "path.gexf", graph="path"))
    assert dict(read.nodes(data="start_")) == dict.fromkeys("abc", "Monday")


def test_a_report_needs_nothing_else(results, tmp_path):
    store, runs = results
    report = store.export(tmp_path / "report.html", run=runs["sweep"]).read_text(encoding="utf-8")
    assert "edge-connected in lunch" in report
    addresses = re.findall(r'(?:src|href)="(.{1,5})', report)
    assert addresses.count("data:") == 1 + len(store.show(runs["sweep"]).solutions)
    assert all(address.startswith(("data:", "#")) for address in addresses)


@pytest.mark.parametrize("format", ["csv", "parquet", "json", "graphml", "gexf", "html"])
def test_a_run_that_found_nothing_is_exported_too(results, tmp_path, format):
    store, runs = results
    assert store.export(tmp_path / f"out.{format}", run=runs["nothing"]).stat().st_size


def test_a_local_path_does_not_leave_with_a_run(store, tmp_path):
    store.ingest("path", pa.table({"source": ["a", "b"], "target": ["b", "c"]}))
    own = tmp_path / "own.csv"
    own.write_text("source1,target1,source2,target2,similarity\na,b,b,c,1\n")
    path = store.export(tmp_path / "run.json", run=store.run("densim", "path", pairs=own).run)
    assert json.loads(path.read_bytes())["params"] == {"pairs": "own.csv"}


@pytest.mark.parametrize(
    ("name", "what", "message"),
    [
        ("out.xyz", {"run": 1}, "a run is written as .csv"),
        ("out.html", {"graph": "office"}, "a graph is written as"),
        ("out.csv", {}, "the whole store is written as a folder"),
        ("out.csv", {"graph": "ofice"}, "Did you mean 'office'"),
        ("out.csv", {"run": 99}, "no run 99"),
        ("out.csv", {"run": 1, "solution": 99}, "no solution 99"),
        ("out.csv", {"run": 1, "solution": 0}, "no solution 0"),
        ("out.csv", {"run": 1, "graph": "office"}, "only one"),
        ("out.csv", {"graph": "office", "solution": 1}, "needs --run"),
        ("missing/out.csv", {"run": 1}, "Cannot write"),
    ],
)
def test_a_mistake_is_explained_and_writes_nothing(results, tmp_path, name, what, message):
    with pytest.raises(DensegraphError, match=message):
        results[0].export(tmp_path / name, **what)
    assert not list(tmp_path.iterdir())


def test_the_store_is_not_overwritten(office):
    with pytest.raises(DensegraphError, match="the store itself"):
        office.export(office.path, graph="office", format="csv")
    assert office.info("office")["edges"]
