"""The canonical tables, checked against plain Python; and several sources as one graph."""

import random
from collections import Counter, defaultdict
from dataclasses import replace

import pyarrow as pa
import pytest

from densegraph.graphstore.ingest.build import graph as build
from densegraph.graphstore.ingest.files.paths import expand_paths
from densegraph.graphstore.model import graph_tables as tables
from densegraph.graphstore.model.errors import DensegraphError

NAMES = ["007", "7", "10", "NA", "Z", "a", "a b", "é", "中", "😀"]


def random_rows(seed):
    rng = random.Random(seed)
    return [
        {
            "source": rng.choice(NAMES),
            "target": rng.choice(NAMES),
            "weight": rng.uniform(-1, 1) * 10 ** rng.randrange(12),
            "labels": rng.choices(NAMES, k=rng.randrange(4)),
            "layers": rng.choices(NAMES[:3], k=rng.randrange(2)),
        }
        for _ in range(rng.randrange(20, 300))
    ]


@pytest.mark.parametrize("seed", range(6))
def test_tables_agree_with_plain_python_in_any_row_order(read_sources, monkeypatch, seed):
    monkeypatch.setattr(build, "_BITS_FOR_A_PAIR", 1000 * (seed % 2))
    monkeypatch.setattr(build, "_BITS_AT_ONCE", 20)
    rows = random_rows(seed)
    weights, labels = Counter(), defaultdict(set)
    for row in rows:
        if len(edge := tuple(sorted({row["source"], row["target"]}))) == 2:
            weights[edge] += row["weight"]
            for label in row["labels"]:
                labels[label].add(edge)
    result = read_sources(pa.Table.from_pylist(rows))
    degrees = Counter(node for edge in weights for node in edge)
    graph = result.graph
    assert graph.nodes.to_pylist() == [{"node": n, "degree": degrees[n]} for n in sorted(degrees)]
    assert list(result.weights) == sorted(weights)
    assert (result.weights, result.labels) == (pytest.approx(dict(weights)), labels)
    assert graph.labels.counters.to_pylist() == [
        {"name": name, "nodes": len({node for edge in edges for node in edge}), "edges": len(edges)}
        for name, edges in sorted(labels.items())
    ]
    members = [tuple(member.values()) for member in graph.labels.members.to_pylist()]
    assert members == sorted(set(members))
    schemas = [graph.nodes, graph.edges, graph.layers.counters, graph.layers.members]
    assert [t.schema for t in schemas] == [tables.NODES, tables.EDGES, tables.TAGS, tables.MEMBERS]
    random.Random(seed).shuffle(rows)
    assert read_sources(pa.Table.from_pylist(rows)).graph.fingerprint() == graph.fingerprint()


def test_appending_equals_reading_at_once(read_sources):
    rows = pa.Table.from_pylist([row | {"weight": 2} for row in random_rows(7)])
    appended = read_sources(rows[10:], base=read_sources(rows[:10]).graph)
    assert appended.graph.fingerprint() == read_sources(rows).graph.fingerprint()


def test_appending_keeps_attributes_and_similarities(write, read):
    base = read("source,target\nb,c\nc,d\n", nodes=write("n.csv", "id,team\nb,red\n")).graph
    pair = {"first": 0, "second": 1, "similarity": 0.5}
    base = replace(base, similarities=pa.Table.from_pylist([pair], tables.SIMILARITIES))
    result = read("source,target\na,b\n", base=base)
    assert result.attributes == {("b", "team"): "red"}
    assert result.graph.similarities.to_pylist() == [pair | {"first": 1, "second": 2}]


@pytest.mark.parametrize(
    ("people", "edges", "note"),
    [
        ("1,Ann\n2,Bo\n3,Ann\n", {("Ann (3)", "Bo")}, "share a name"),
        ("2,Bo\n3,Ann\n", {("Ann (3)", "Bo")}, "keeps it apart"),
        ("2,Cy\n3,Ann\n", {("Ann", "Cy")}, "matched by name"),
        ("9,Cy\n", {("2", "3")}, "not the stored 'Bo'"),
    ],
)
def test_appending_tells_namesakes_apart_where_ids_hold(write, read, people, edges, note):
    base = read("from,to\n1,2\n", nodes=write("n.csv", "id,name\n1,Ann\n2,Bo\n")).graph
    result = read("from,to\n2,3\n", nodes=write("n.csv", f"id,name\n{people}"), base=base)
    assert result.edges == {("Ann", "Bo")} | edges
    assert note in result.notes


def test_appended_graph_files_are_matched_by_name(read):
    base = read("*Vertices 3\n1 Ann\n2 Bo\n3 Cy\n*Edges\n1 3\n", "g.net").graph
    result = read("*Vertices 2\n1 Ann\n2 Cy\n*Edges\n1 2\n", "g.net", base=base)
    assert result.weights == {("Ann", "Cy"): 2}


def test_appending_does_not_rename_a_node_that_has_gained_a_namesake(write, read):
    base = read("from,to\n1,2\n", nodes=write("n.csv", "id,name\n1,Ann\n")).graph
    result = read("from,to\n1,3\n", nodes=write("n.csv", "id,name\n1,Ann\n3,Ann\n"), base=base)
    assert result.edges == {("2", "Ann"), ("Ann", "Ann (3)")}


@pytest.mark.parametrize(("stored", "added"), [("label", "layer"), ("layer", "label")])
def test_appended_tags_go_where_the_stored_graph_has_its_own(read, stored, added):
    base = read(f"source,target,{stored}\na,b,x\n").graph
    graph = read(f"source,target,{added}\nb,c,y\n", base=base).graph
    assert graph.labels.names == graph.layers.names == ["x", "y"]
    graph = read("source,target,label,layer\nb,c,y,z\n", base=base).graph
    assert (graph.labels.names, graph.layers.names) == (["x", "y"], ["x", "z"])


def test_files_are_layers_named_below_their_common_folder(write, read, read_sources, tmp_path):
    for name in ("td/one.txt", "asd/one.txt", "asd/two.txt", "asd/two.csv"):
        write(f"brain/{name}", "1 2\n")
    write("brain/README.md", "Not data")
    result = read_sources(tmp_path / "brain")
    assert list(result.layers) == ["asd/one", "asd/two.csv", "asd/two.txt", "td/one"]
    assert list(read_sources(f"{tmp_path}/brain/asd/*.txt").layers) == ["one", "two"]
    assert read_sources(tmp_path / "brain", layer="_").layers == {}
    assert read("2 3\n", "new.txt", base=result.graph).layers["new"] == {("2", "3")}


def test_paths_expand_from_a_folder_and_each_file_comes_once(write, tmp_path):
    paths = [write(name, "") for name in ("a[1].csv", "b.csv")]
    assert expand_paths(["a[1].csv", "*.csv"], tmp_path) == paths
    with pytest.raises(DensegraphError, match=r"Did you mean 'b\.csv'"):
        expand_paths(["bb.csv"], tmp_path)
    with pytest.raises(DensegraphError, match="No file matches"):
        expand_paths(["*.tsv"], tmp_path)
