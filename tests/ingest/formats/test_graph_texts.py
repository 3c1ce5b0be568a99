"""METIS, UCINET's DL, TUDataset, CX and RDF."""

import pytest
from ingest.samples import PATHS, TEXTS

from densegraph.graphstore.ingest import limits
from densegraph.graphstore.model.errors import DensegraphError

AB_BC = {("a", "b"): 2, ("b", "c"): 3}


def test_metis_with_sizes_and_weights(read):
    result = read("3 2 111 2\n9 4 5 2 1.5\n9 6 7 1 1.5 3 2\n8 0 0 2 2\n", "g.txt")
    assert result.weights == {("1", "2"): 1.5, ("2", "3"): 2}
    assert (result.attributes["3", "size"], result.attributes["2", "weight_2"]) == ("8", "7")


def test_metis_that_lists_each_edge_once(read):
    assert read("3 3 1\n2 5 3 6\n3 7\n", "g.metis").weights["2", "3"] == 7


def test_metis_whose_rows_are_alike(read):
    ring = "4 4\n2 4\n1 3\n2 4\n1 3\n"
    assert read(ring, "ring.graph").edges == {("1", "2"), ("2", "3"), ("3", "4"), ("1", "4")}


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("4 3\n2\n1 3\n2 4\n", "line 4: node 3 lists 4, but 4 does not"),
        ("3 2\n2\n\n1 3\n2\n", "line 5: a row too many"),
        ("3 2\n1\n0 2\n1\n", "line 3: 0 is no node"),
        ("3 2 1\n2 5\n1 5 3\n2 5\n", "line 3: the row lacks a weight"),
    ],
)
def test_damaged_metis(refusal, text, problem):
    assert problem in refusal(text, "g.graph")


@pytest.mark.parametrize(
    "rest",
    [
        "labels: a,b,c\ndata:\n0 2 0 2 0 3 0 3 0",
        "diagonal absent\nlabels:\na b c\ndata:\n2 0\n2 3\n1e38 3",
        "format=upperhalf\nrow labels:\na\nb\nc\ndata:\n0 2 NA\n0 3\n0",
        "format = lh, diagonal = absent labels: a b c data: 2 0 3",
        "labels embedded\ndata:\nC B A\na 0 2 0\nb 3 0 2\nc 0 3 0",
        "row labels embedded\ndata:\na 0 2 0\nb 2 0 3\nc 0 3 0",
        "format=edgelist1\nlabels embedded:\ndata:\na b 2\nB c 3\nc A 0",
        "format=el1\nlabels:\nc,b,a\nlabels embedded\ndata:\na b 2\nb a 2\nb c 3\nc b 3",
    ],
)
def test_dl_layouts(read, rest):
    assert read(f"dl n=3\n{rest}\n").weights == AB_BC


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("n=3 format=nodelist1b\ndata:\n1 2\n0\n2 1 2", {("1", "2"), ("1", "3"), ("2", "3")}),
        ("n=2 format=edgelist1\ndata:\n0 1", {("0", "1")}),
        ("nr=1 nc=2\ndata:\n1 0", {("column:1", "row:1")}),
        ("nr=2 nc=2 format=edgelist2\ndata:\n1 1", {("column:1", "row:1")}),
        ("n=2\nrow labels: a b\ncolumn labels: x y\ndata:\n1 0 0 0", {("a", "x")}),
        ("n=2\nlabels:\nAnn Lee\nBo Day\ndata:\n0 1 1 0", {("Ann Lee", "Bo Day")}),
        ('n=2\nlabels:\n"n=5"\n"my data: x"\ndata:\n0 1 1 0', {("my data: x", "n=5")}),
    ],
)
def test_dl_modes_and_labels(read, text, edges):
    assert read(f"DL {text}\n").edges == edges


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("n=2\ndata:\n0 1 1", "3 values do not fit"),
        ("n=999999999\ndata:\n0 1 1", "do not fit"),
        ("n=2 format=edgelist1 labels: a b\ndata:\n0 1", "line 3: 0 has no label"),
        ("n=2 format=edgelist1\ndata:\na b", "LABELS EMBEDDED"),
        ("n=2 format=edgelist1 labels embedded\ndata:\nAnn Lee Bo", "Quote labels"),
        ("n=2 nm=2 format=edgelist1\ndata:\n1 2", "NM is 2"),
        ("n=2 format=blockmatrix\ndata:\nrows all", "blockmatrix cannot be read"),
        ("n=2 datafile other.txt", "another file"),
    ],
)
def test_damaged_dl(refusal, text, problem):
    assert problem in refusal(f"DL {text}\n")


def test_dl_tells_of_more_nodes_than_it_promised(read):
    text = "dl n=2 format=nodelist1 labels embedded data:\nAnn Lee,Bo Day\n"
    assert "names 4 nodes, where its header says 2" in read(text).notes


def test_a_tudataset(write, read_sources):
    folder = write("T/T_A.txt", PATHS["T_A.txt"][1]).parent
    parts = {"graph_indicator": "1 1 1 2", "graph_labels": "-1 1", "edge_attributes": "2 2 3 3"}
    for name, values in parts.items():
        write(f"T/T_{name}.txt", values.replace(" ", "\n"))
    result = read_sources(folder, weight="attribute")
    assert result.weights == {("1", "2"): 2, ("2", "3"): 3}
    assert result.attributes["3", "graph_label"] == "-1"
    assert read_sources(folder / "T_A.txt").weights == dict.fromkeys(result.weights, 1)
    write("T/T_edge_labels.txt", "0\n1\n")
    with pytest.raises(DensegraphError, match="2 lines, but there are 4 edges"):
        read_sources(folder)


def test_cx_that_is_not_whole(refusal):
    text = TEXTS["g.cx"]
    assert "2, which is no node" in refusal(text.replace(', {"@id": 2}', ""))
    assert "failed: full" in refusal(text[:-1] + ',{"status":[{"error":"full","success":false}]}]')


def test_rdf_names(read):
    result = read(
        "@prefix a: <http://x/a#> . @prefix b: <http://x/b/> .\n"
        "<Paris> a:in <Paris,_Texas>, <Paris,_Texas> ; b:in _:x ; a:near [] ; a:alias 'P', 'Q' .\n"
    )
    assert set(result.nodes) == {"Paris", "Paris,_Texas", "_:x", "_:[2]"}
    assert set(result.labels) == {"http://x/a#in", "http://x/b/in", "near"}
    assert result.summary["skipped"] == {"literal object": 2, "repeated triple": 1}
    assert result.attributes == {("Paris", "alias"): "P;Q"}


def test_blank_nodes_of_two_files_stay_apart(write, read_sources):
    files = [write(name, "<a:a> <a:p> _:b .\n") for name in ("one.nt", "two.nt")]
    assert len(read_sources(*files).nodes) == 3


def test_turtles_prefixes_count_as_packing(refusal, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 1000)
    assert "limit" in refusal(f"@prefix : <a:{'x' * 5000}> .\n" + ":a :b :c .\n" * 100)


def test_triples_nested_past_the_limit(refusal):
    text = "<a:a> <a:p> " + "<<( <a:a> <a:p> " * 200 + "<a:b>" + " )>> # x\n" * 200 + "."
    assert "nested past the limit" in refusal(text, "g.ttl")


def test_an_attribute_called_source_is_kept(read):
    graphml = """<graphml><key id="s" for="edge" attr.name="source"/><graph>
        <edge source="a" target="b"><data key="s">a survey</data></edge></graph></graphml>"""
    for text in (graphml, TEXTS["g.cx"]):
        assert set(read(text, label="edge.source").labels) == {"a survey"}


def test_broken_rdf_is_refused_with_its_line(refusal):
    assert "line 2: not valid RDF" in refusal("<a:a> <a:p> <a:b> .\n<a:a> x:p <a:b> .\n")
