"""Each format, in its plain form and with the quirks of real files."""

import bz2
import codecs
import gzip
import io
import lzma
import sys
import tarfile

import pytest
from ingest.samples import FILES, HEADER, LAYERS, ROWS, TEXTS, WEIGHTS, workbook

from support import zipped


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_graph(read, name):
    result = read(FILES[name], name)
    assert (result.weights, result.layers) == (WEIGHTS, LAYERS)


@pytest.mark.parametrize("name", TEXTS)
def test_text_saved_on_windows_and_packed_is_the_same(read, name):
    saved = codecs.BOM_UTF16_LE + TEXTS[name].replace("\n", "\r\n").encode("utf-16-le")
    result = read(gzip.compress(saved), f"{name}.gz")
    assert (result.weights, result.layers) == (WEIGHTS, LAYERS)


@pytest.mark.parametrize("name", sorted(FILES.keys() - {"g_multiplex.edges"}))
def test_standard_input_is_known_by_its_content(read_sources, monkeypatch, name):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(FILES[name])))
    assert read_sources("-").weights == WEIGHTS


def tarred(content):
    with tarfile.open(fileobj=(packed := io.BytesIO()), mode="w:bz2") as archive:
        for name, data in {"x/out.x": content, "x/meta.x": b"name: x", "x/README.x": b"Hi"}.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))
    return packed.getvalue()


@pytest.mark.parametrize(
    "pack", [bz2.compress, lzma.compress, tarred, lambda data: zipped({"a": data, ".b": "?"})]
)
def test_archives(read, pack):
    assert read(pack(FILES["g.csv"]), "download").layers == LAYERS


MULTIPLEX = {
    "x_multiplex.edges": "1 1 2 1\n2 2 3 1\n",
    "x_nodes.txt": "nodeID nodeLabel nodeLat\n1 New York 40.7\n2 Rome 41.9\n3 Rome 34.2\n",
    "x_layers.txt": "layerID layerLabel\n1 air\n2 sea\n",
}
NAMED_LAYERS = {"air": {("New York", "Rome (2)")}, "sea": {("Rome (2)", "Rome (3)")}}


def test_a_multiplex_takes_names_from_the_files_beside_it(write, read_sources):
    edges, *_ = [write(name, text) for name, text in MULTIPLEX.items()]
    result = read_sources(edges)
    assert result.layers == NAMED_LAYERS == read_sources(edges.parent).layers
    assert result.attributes["New York", "nodeLat"] == "40.7"
    assert result.attributes["New York", "id"] == "1"


def test_an_upload_reads_no_other_file(write, read_sources, read, refusal):
    edges, *_ = [write(name, text) for name, text in MULTIPLEX.items()]
    assert read_sources(edges, follow_paths=False).nodes == ["1", "2", "3"]
    assert "cannot find" in refusal(f"{edges};one;\n", "config.txt", follow_paths=False)
    assert "--nodes" in refusal("a,b\n", nodes=edges, follow_paths=False)
    assert read(zipped(MULTIPLEX), "x.zip", follow_paths=False).layers == NAMED_LAYERS


def test_muxviz_paths_start_from_another_folder(write, read):
    write("one.edges", "1 2 3\n")
    write("two.edges", "2 3\n")
    write("layout.txt", "nodeID nodeLabel\n1 a\n2 b\n3 c\n")
    result = read("data/x/one.edges;One;data/x/layout.txt\ndata\\two.edges;Two;\n", "c.txt")
    assert result.layers == {"One": {("a", "b")}, "Two": {("b", "c")}}
    assert result.weights == {("a", "b"): 3, ("b", "c"): 1}


def test_muxviz_config_of_an_extended_list(write, read):
    write("all.edges", "1 1 2 1 1\n2 1 3 2 1\n1 1 1 2 1\n")
    write("layers.txt", "layerID layerLabel\n1 air\n2 sea\n")
    result = read("all.edges;layers.txt;layout.txt\n", "c.txt")
    assert result.layers == {"air": {("1", "2"), ("2", "3")}, "sea": {("2", "3")}}
    assert "layout.txt was not found" in result.notes


def test_konect_keeps_the_two_sides_of_a_bipartite_graph_apart(read):
    result = read("% bip unweighted\n% 2 2 1\n1 1 \n2 1 \n", "out.x")
    assert result.edges == {("left:1", "right:1"), ("left:2", "right:1")}


def test_neo4j_id_spaces_and_node_files(write, read_sources):
    edges = write("r.csv", ":START_ID(User),:END_ID(Film),:TYPE\n1,1,SAW\n")
    users = write("u.csv", "id:ID(User),name,:LABEL\n1,Ann,Person\n")
    result = read_sources(edges, users)
    assert (result.labels, result.layers) == ({"SAW": {("Ann", "Film:1")}}, {})
    assert result.attributes["Ann", ":LABEL"] == "Person"


def test_gephi_tables(write, read):
    nodes = write("n.csv", "Id,Label,Team\n1,Ann,red\n")
    result = read("Source,Target,Type,Id,Label,Weight\n1,2,Undirected,0,,2.0\n", nodes=nodes)
    assert (result.weights, result.labels) == ({("2", "Ann"): 2}, {})
    assert result.attributes["Ann", "Team"] == "red"


def test_string_channels_can_be_layers(read):
    text = "#node1\tnode2\tfusion\ttext\tcombined_score\na\tb\t0\t0.5\t0.5\nb\tc\t0.1\t0.0\t0.2\n"
    result = read(text, layer_columns="fusion,text")
    assert result.layers == {"fusion": {("b", "c")}, "text": {("a", "b")}}
    assert result.weights == {("a", "b"): 0.5, ("b", "c"): 0.2}


def test_sif_and_adjacency_lists(read):
    result = read("a pp b c\nlonely\n", "g.sif")
    assert result.labels == {"pp": {("a", "b"), ("a", "c")}}
    assert result.summary["skipped"] == {"node with no edge": 1}
    assert read("a 1\tbinds to\tb 2\n", "g.sif").labels == {"binds to": {("a 1", "b 2")}}
    assert read("# by hand\na: b c\n", "g.adjlist").edges == {("a", "b"), ("a", "c")}


def test_multilayer_mpx(read):
    result = read("#TYPE multilayer\n#EDGES\na,x,b,x\na,x,a,y\nb,x,c,y\n", "g.mpx")
    assert result.layers == {"x": {("a", "b"), ("b", "c")}, "y": {("b", "c")}}


def test_pajek_lists_two_modes_and_partitions(read):
    head = '*vertices 3 1\n1 "a b"\n2 "caf&#233;"\n3 c\n'
    expected = {("a b", "café"), ("a b", "c")}
    assert read(head + "*matrix\n1 1\n", "g.net").edges == expected
    result = read(head + "*Arcslist\n1 2 -3\n*Partition team\n*Vertices 3\n7\n8\n9\n", "g.paj")
    assert (result.edges, result.attributes["c", "team"]) == (expected, "9")


def test_the_networks_of_a_pajek_project_are_layers(read):
    network = '*Network {}\n*Vertices 2\n1 "{}"\n2 "{}"\n*Edges\n1 2\n'
    result = read(network.format("one", "a", "b") + network.format("two", "c", "a"), "g.paj")
    assert result.layers == {"one": {("a", "b")}, "two": {("a", "c")}}


def test_nodes_that_share_a_name_stay_apart(read):
    nodes = 'node [ id 1 label "Li" ] node [ id 2 label "Li" ] node [ id 3 label "A &amp; B" ]'
    result = read(f"graph [ {nodes} edge [ source 1 target 2 ] edge [ source 3 target 2 ] ]")
    assert result.edges == {("Li (1)", "Li (2)"), ("A & B", "Li (2)")}


def test_labels_that_are_classes_are_not_names(read):
    nodes = "".join(f'node [ id {node} label "{node % 2}" ]' for node in range(12))
    result = read(f"graph [ {nodes} edge [ source 4 target 5 ] ]")
    assert result.attributes == {("4", "label"): "0", ("5", "label"): "1"}


def test_graphml_defaults_and_drawn_labels(read):
    result = read(
        '<graphml><key id="w" for="edge" attr.name="weight"><default>2</default></key><graph>'
        '<node id="n0"><data key="d"><y:ShapeNode><y:NodeLabel>Ann</y:NodeLabel></y:ShapeNode>'
        '</data></node><edge source="n0" target="n1"/></graph></graphml>'
    )
    assert result.weights == {("Ann", "n1"): 2}


def test_several_graphs_in_one_graphml_file_are_layers(read):
    def graph(name, *people):
        node = '<node id="n{}"><data key="name">{}</data></node>'
        nodes = "".join(node.format(*each) for each in enumerate(people))
        return f'<graph id="{name}">{nodes}<edge source="n0" target="n1"/></graph>'

    work, home = graph("work", "Ann", "Bo"), graph("home", "Cy", "Ann")
    result = read(f"<graphml>{work}{home}{graph('home')}</graphml>")
    assert result.layers == {"work": {("Ann", "Bo")}, "home": {("Ann", "Cy")}, "3": {("Ann", "Cy")}}
    group = f'<node id="g">{work}</node><edge source="n0" target="g"/>'
    grouped = read(f"<graphml><graph>{group}</graph></graphml>")
    assert (grouped.edges, grouped.layers) == ({("Ann", "Bo"), ("Ann", "g")}, {})


def test_json_with_nested_fields_and_nodes_by_position(read):
    post = '{"user": {"id": 12345678901234567891}, "to": [{"id": "007"}, {"id": 7}]}'
    result = read(post, source="user.id", target="to.id")
    assert result.nodes == ["007", "12345678901234567891", "7"]
    d3 = '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": 1}]}'
    assert read(d3).edges == {("a", "b")}


def test_a_workbook_with_notes_a_title_and_a_margin(read):
    table = [[None, *row] for row in [["My network"], [], HEADER, *ROWS, [7.0, "007", "x", 1]]]
    book = workbook(notes=[["Read me"]], edges=table, other=[["from", "to"], ["p", "q"]])
    assert read(book, "g.xlsx").weights == WEIGHTS | {("007", "7"): 1}
    assert read(book, "g.xlsx", sheet="other").edges == {("p", "q")}


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("0 2 0\n2 0 1\n0 1 0\n", {("1", "2"): 2, ("2", "3"): 1}),
        (",a,b,c\nb,2,0,NA\na,0,1,0\nc,0,4,0\n", {("a", "b"): 3, ("b", "c"): 4}),
        ('"a" "b" "c"\n"a" 0 1 0\n"b" 1 0 0\n"c" 0 0 0\n', {("a", "b"): 1}),
        ("A,B,C\n0,1,0\n1,0,0\n0,0,0\n", {("A", "B"): 1}),
        (";a;b;Total\na;0;1,5;1,5\nb;1,5;0;1,5\nTotal;1,5;1,5;3\n", {("a", "b"): 1.5}),
        (",E1,E2\nAnn,1,0\nBob,0,1\nCy,0,0\n", {("Ann", "E1"): 1, ("Bob", "E2"): 1}),
        ("Inf .5 0\n.5 Inf -.2\n0 -.2 Inf\n", {("1", "2"): 0.5, ("2", "3"): -0.2}),
        ("%%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n3 1\n", {("1", "3"): 1}),
        ("%MatrixMarket matrix coordinate real\n1 2 1\n1 1 5\n", {("column:1", "row:1"): 5}),
        ("%%MatrixMarket matrix array real symmetric\n2 2\n0\n3\n0\n", {("1", "2"): 3}),
    ],
)
def test_matrices(read, text, weights):
    assert read(text, "m.txt").weights == weights


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("g.net", "*Vertices 2\n*Edges\n1 3\n", "line 3: '3' is none of the 2 vertices"),
        ("g.mpx", "#EDGES\na,b,x\na,b\n", "line 3: the row is too short"),
        ("g.gml", "graph [\nedge [ source 1 ]\n]", "line 2: this needs exactly one target"),
        ("g.gml", "graph [\nedge [ source 1 target 2 ]", "line 1: this bracket is not closed"),
        ("g.gexf", "<gexf>\n<edge source='a'/></gexf>", "line 2: this edge has no target"),
        ("g.graphml", "<graphml>\n<graph>", "line 2: the XML is broken"),
        ("g.jsonl", '{"source": "a", "target": "b"}\n{"source"', "line 2: the JSON is broken"),
        ("g.mtx", "%%MatrixMarket matrix coordinate\n3 3 2\n1 2\n", "promises 2 entries"),
        ("g.csv", "<!DOCTYPE html>\n<html>", "a web page"),
        ("g.csv.gz", gzip.compress(b"a,b\n" * 99, mtime=0)[:-9], "Is it damaged?"),
        ("g.parquet", FILES["g.parquet"][:-20], "not a Parquet file"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_broken_files_are_refused_with_the_place(refusal, name, content, message):
    assert message in refusal(content, name)


@pytest.mark.parametrize(
    ("ids", "labels"), [("kin kin pal", ["kin", "pal"]), ("ab ba", []), ("0 0 1", [])]
)
def test_graphml_names_from_igraph_and_keys_from_networkx(read, ids, labels):
    node = '<node id="n{}"><data key="id">{}</data></node>'
    edges = "".join(f'<edge source="n0" target="n1" id="{each}"/>' for each in ids.split())
    nodes = node.format(0, "Ann") + node.format(1, "Bo")
    result = read(f"<graphml><graph>{nodes}{edges}</graph></graphml>")
    assert (result.edges, list(result.labels)) == ({("Ann", "Bo")}, labels)


@pytest.mark.parametrize("period", ['attvalue for="weight" value="2"', "spell"])
def test_gexf_dates_each_weight_or_spell(read, period):
    periods = "".join(f'<{period} start="{year}"/>' for year in (2009, 2011))
    text = f'<gexf><edge source="a" target="b" start="2009">{periods}</edge></gexf>'
    assert list(read(text, time="start", bucket="year").layers) == ["2009", "2011"]


def test_a_workbooks_sheet_of_nodes_names_them(read):
    book = workbook(Nodes=[["Id", "Label"], [1, "Ann"]], Edges=[["Source", "Target"], [1, 2]])
    result = read(book, "g.xlsx")
    assert result.edges == {("2", "Ann")}
    assert "lacks 1 of its ends" in result.notes


def test_pajek_keeps_what_ends_a_row_and_a_partition_that_comes_first(read):
    result = read(
        '*Partition kind\n*Vertices 2\n5\n6\n*Network\n*Vertices 2\n1 a 0 0 box club "Mr. Hi"\n'
        '2 b\n*Edges\n1 2 w 9 l "old friend" [3]\n',
        "g.paj",
        bucket="1",
    )
    assert (result.attributes["a", "club"], result.attributes["b", "kind"]) == ("Mr. Hi", "6")
    assert (list(result.labels), list(result.layers)) == (["old friend"], ["3"])
    assert result.weights == {("a", "b"): 1}
