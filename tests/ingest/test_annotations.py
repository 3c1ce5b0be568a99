"""Tables of nodes that give a node several values of one attribute."""

import pyarrow as pa
import pytest

from densegraph.graphstore import Store

EDGES = "source,target\nabc1,def2\ndef2,ghi3\n"
TERMS = {("abc1", "repair"), ("abc1", "splicing"), ("def2", "repair")}


def values(result):
    rows = result.graph.attributes.to_pylist()
    return {(result.nodes[row["node_id"]], row["value"]) for row in rows}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("n.csv", "gene,term\nabc1,repair\nabc1,splicing\ndef2,repair\nabc1,repair\nzz9,x\n"),
        ("n.csv", "term,gene\nrepair,abc1\nsplicing,abc1\nrepair,def2\nx,zz9\n"),
        ("n.csv", "id,label\nabc1,repair\nabc1,splicing\ndef2,repair\nzz9,x\n"),
        ("n.tsv", "abc1\trepair\nabc1\tsplicing\ndef2\trepair\nzz9\tx\n"),
        ("n.csv", "id,term\nabc1,repair; splicing\ndef2,repair\nzz9,x\n"),
        ("n.tsv", "id\tterm\nabc1\trepair,splicing\ndef2\trepair\nzz9\tx\n"),
        ("n.tsv", "id\tterm\nabc1\t['repair', 'splicing']\ndef2\t['repair']\nzz9\t[]\n"),
        ("n.gmt", "repair\t\tabc1\tdef2\tzz9\nsplicing\thttp://example.org\tabc1\n"),
    ],
)
def test_every_value_is_kept_and_strangers_are_counted(read, write, name, text):
    result = read(EDGES, nodes=str(write(name, text)))
    assert values(result) == TERMS
    assert len(result.graph.attributes) == len(TERMS)
    assert "1 of its 3 ids matched no node, such as 'zz9'" in result.notes


def test_a_list_column_is_read_but_no_vector(read):
    nodes = {"id": ["abc1", "def2"], "term": [["repair", "splicing"], ["repair"]]}
    assert values(read(EDGES, nodes=pa.table(nodes | {"at": [[0.5, 1], [2, 3]]}))) == TERMS


def test_prose_places_and_numbers_stay_whole_unless_told(read, write):
    cells = ["transport, ion", "1,5", "it was the first; now it is the last"]
    nodes = str(write("n.tsv", "\t".join(["id\ta\tb\tc\nabc1", *cells]) + "\n"))
    assert values(read(EDGES, nodes=nodes)) == {("abc1", cell) for cell in cells}
    assert ("abc1", "ion") in values(read(EDGES, nodes=nodes, attribute_separator=","))


def test_values_outlast_an_export_and_an_append_replaces_them(write, tmp_path):
    nodes = write("n.csv", "id,term\nabc1,repair\nabc1,splicing\ndef2,repair\n")
    store = Store(tmp_path / "s.duckdb")
    store.ingest("g", write("g.csv", EDGES), nodes=str(nodes))
    assert store.to_networkx("g").nodes["abc1"]["term"] == ["repair", "splicing"]
    store.export(tmp_path / "whole", graph="g")
    store.ingest("copy", tmp_path / "whole")
    nodes = write("n.csv", "id,term\ndef2,folding\ndef2,export\n")
    store.ingest("copy", write("g.csv", EDGES), nodes=str(nodes), append=True)
    rows = store.sql("SELECT value FROM node_attributes WHERE graph = 'copy' ORDER BY node, value")
    assert rows["value"].to_pylist() == ["repair", "splicing", "export", "folding"]


def test_ids_are_matched_to_the_members_of_lists(read, write):
    nodes = str(write("n.csv", "id,term\nabc1,repair\nzz9,x\n"))
    result = read("members,year\nabc1;def2,2020\n", members="members", nodes=nodes)
    assert "1 of its 2 ids matched no node, such as 'zz9'" in result.notes
