"""Tables as other tools lay them out."""

import io

import openpyxl
import pandas as pd
import pytest

from densegraph.graphstore import DensegraphError

NODES = range(1, 31)
RING = [(node, node % 30 + 1) for node in NODES]
EDGES = {tuple(sorted(map(str, pair))) for pair in RING}


def rows(form):
    return "".join(
        form.format(u=u, v=v, layer=1 + u % 2, time=1_300_000_000 + 20 * u) + "\n" for u, v in RING
    )


@pytest.mark.parametrize(
    ("corner", "prefix", "separator"),
    [(["id"], "", ","), (["Node"], "", ";"), (["X"], "X", ","), ([], "V", " ")],
)
def test_a_matrix_is_known_by_its_margins(read, corner, prefix, separator):
    table = [corner + [f"{prefix}{node}" for node in NODES]]
    table += [[u, *(int((u, v) in RING) for v in NODES)] for u in NODES]
    assert read("\n".join(separator.join(map(str, row)) for row in table)).edges == EDGES


@pytest.mark.parametrize(
    "header",
    ["source,source_layer,target,target_layer", "node.from,layer.from,node.to,layer.to"],
)
def test_each_end_may_have_a_layer(read, header):
    result = read(f"{header}\n" + rows("{u},{layer},{v},{layer}"))
    assert (result.edges, list(result.layers)) == (EDGES, ["1", "2"])


def test_headers_that_come_twice_are_of_the_two_ends(read):
    result = read("node layer node layer\n" + rows("{u} {layer} {v} {layer}"))
    assert (result.edges, list(result.layers)) == (EDGES, ["1", "2"])


def test_flags_for_two_layers_are_not_layers(read):
    assert not read("source,target,layer1,layer2\na,b,1,0\nb,c,1,1\n").layers


@pytest.mark.parametrize(
    ("name", "form", "tags"),
    [
        ("g.txt", "{time} {u} {v}", 0),
        ("g.txt", "{time} {u} {v} nurse doctor", 0),
        ("g.txt", "{u} {v} 1", 0),
        ("g.txt", "{u} {v} {time} reply", 1),
        ("g_multiplex.txt", "{layer} {u} {v} 1", 2),
        ("upload", "{u} pp {v}", 1),
    ],
)
def test_bare_columns_that_can_be_read_in_one_way(read, name, form, tags):
    result = read(rows(form), name)
    assert (result.edges, result.graph.sizes()["labels"]) == (EDGES, tags)


def test_positions_in_sif_are_those_of_the_file(read):
    assert read(rows("{u} pp {v}"), "g.sif", columns="source,label,target").edges == EDGES


@pytest.mark.parametrize("kind", ["multiplex", "multilayer"])
def test_declared_layers_show_the_form_of_a_multinet_row(read, kind):
    text = f"#TYPE {kind},,,\n#LAYERS,,,\nL,UNDIRECTED,,\n#EDGES,,,\na,b,L,2\nb,L,c,L\n"
    assert read(text).layers == {"L": {("a", "b"), ("b", "c")}}


def test_only_neo4j_has_id_spaces(read):
    assert read("ID(s) interactor A,ID(s) interactor B\na,b\n").edges == {("a", "b")}


@pytest.mark.parametrize("header", ["weight", "advice"])
def test_ties_of_0_are_pointed_out(read, header):
    assert "--min-weight" in read(f"ego,alter,{header}\na,b,0\na,c,1\nb,c,0\n").notes


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.txt", "nodedef>name,label\n1,a\n2,b\nedgedef>node1,node2\n1,2\n"),
        ("g.txt", "c made up\np edge 2 1\ne 1 2\n"),
        ("g.tgf", "1 a\n2 b\n#\n1 2\n"),
        ("g.lgl", "# a\nb 0.5\n"),
        ("g.txt", "# 1\n2 5\n3 1\n# 2\n3 2\n# 3\n4 1\n# 4\n5 7\n"),
    ],
)
def test_other_graph_formats_do_not_pass_for_tables(refusal, name, text):
    assert "this is in" in refusal(text, name)


def test_comments_between_edges_are_not_taken_for_lgl(read):
    assert len(read("# home\n1 2\n# work\n2 3\n# club\n3 4\n# gym\n4 5\n", "g.txt").edges) == 4


@pytest.mark.parametrize(
    ("edges", "other", "text", "nodes"),
    [
        ("out.g", "ent.g.person.name", "Ann Lee\nBo Day\n", ["1", "2"]),
        ("g.edges", "g.node_labels", "1,7\n2,7\n", ["1", "2"]),
        ("edges.csv", "nodes.csv", "1,x\n2,y\n", ["1", "2"]),
        ("edges.csv", "nodes.csv", "# index, name\n1,Ann\n2,Bo\n", ["Ann", "Bo"]),
        ("g_edgelist.csv", "g_nodelist.csv", "person,name\n1,Ann\n2,Bo\n", ["Ann", "Bo"]),
    ],
)
def test_what_comes_with_the_edges_is_no_layer(write, read_sources, edges, other, text, nodes):
    result = read_sources(write(edges, "1,2\n"), write(other, text))
    assert (result.nodes, result.layers) == (nodes, {})
    assert other in result.notes


@pytest.mark.parametrize(
    "text",
    [
        "1\n.5 1\n0 .25 1\n.75 0 0 1\n",
        "1,,,\n.5,1,,\n0,.25,1,\n.75,0,0,1\n",
        "0 .5 0 .75\n0 .25 0\n0 0\n0\n",
        ",a,b,c,d\na,1\nb,.5,1\nc,0,.25,1\nd,.75,0,0,1\n",
        "4\na\nb\t.5\nc\t0\t.25\nd\t.75\t0\t0\n",
        "a b c\nb .5\nc 0 .25\nd .75 0 0\n",
        "a;b;c;d\n0,5;0;0,75\n0,25;0\n0\n",
    ],
)
def test_half_of_a_matrix(read, text):
    a, b, c, d = "abcd" if "a" in text else "1234"
    assert read(text).weights == {(a, b): 0.5, (b, c): 0.25, (a, d): 0.75}


def test_half_of_a_matrix_that_may_lack_its_diagonal_is_refused(refusal):
    assert "names of all the nodes" in refusal(".5\n0 .25\n.75 0 0\n0 0 0 .5\n")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("out.g", "% asym positive\n" + rows("{u}\t{v} 1\t{time}")),
        ("out.g", "% sym unweighted\n" + rows("{u} {v}").replace("\n", " 1 1300000000\n", 3)),
        ("g.mtx", "%MatrixMarket matrix coordinate pattern\n% 30 30 30\n" + rows("{u} {v}")),
        ("g.txt", "A line about the columns\n" * 20 + "gene_a\tgene_b\n" + rows("{u}\t{v}")),
        ("g.txt", "source\ttitle\ttarget\n" + rows('{u}\t"Open\t{v}')),
        ("g.sif", "PARTICIPANT_A\tINTERACTION_TYPE\tPARTICIPANT_B\n" + rows("{u}\tbinds\t{v}")),
        ("g.sif", rows("{u}\tbinds\t{v}\t0.5")),
        ("g.adjlist", "id,pick1,pick2\n" + rows("{u},{v},")),
        ("g.net", "*Vertices 30\n" + rows("{u} '{u}'") + "*Edges\n" + rows("{u} {v}")),
    ],
    ids=range(9),
)
def test_files_that_bend_their_format(read, name, text):
    assert read(text, name).edges == EDGES


@pytest.mark.parametrize(
    ("form", "message"),
    [
        ("({u}, {v})", "Remove the brackets"),
        ("['{u}', '{v}']", "Remove the brackets"),
        ("edge({u},{v}).", "Remove the brackets"),
        ("{u}: {v}", "--format adjlist"),
        ("({u}, {v})\t0.{u}", "a name and a number"),
    ],
)
def test_punctuation_does_not_become_part_of_the_names(read, refusal, form, message):
    assert message in refusal(rows(form), "g.txt")
    assert len(read(rows(form), "g.txt", columns="source,target").edges) == len(EDGES)


def test_a_bracket_may_be_a_word_among_others(read):
    text = "source,target\n" + "".join(f"(,w{n}\n" for n in range(3000)) + "w1,w2\n"
    assert len(read(text).edges) == 3001


def test_merged_cells_hold_for_each_of_their_rows(read):
    frame = pd.DataFrame({"source": list("aaabb"), "target": list("bcdcd"), "weight": 2})
    frame.set_index(["source", "target"]).to_excel(saved := io.BytesIO())
    assert read(saved.getvalue(), "g.xlsx").edges == set(map(tuple, ["ab", "ac", "ad", "bc", "bd"]))


def test_a_header_that_is_merged_over_two_rows_is_no_edge(read):
    book = openpyxl.Workbook()
    for row in (["source", "target", "all"], [None, None, "x"], ["a", "b", 1], ["b", "c", 2]):
        book.active.append(row)
    for cells in ("A1:A2", "B1:B2"):
        book.active.merge_cells(cells)
    book.save(saved := io.BytesIO())
    assert read(saved.getvalue(), "g.xlsx").edges == {("a", "b"), ("b", "c")}


def test_a_multiline_adjacency_list_is_refused(refusal):
    assert "write_adjlist" in refusal("a 1\nb {}\nb 0\n", "g.adjlist")


@pytest.mark.parametrize(
    "text",
    [
        "_id,_labels,name,_start,_end\n1,:P,Ann,,\n2,:P,Bo,,\n,,,1,2\n",
        '{"id":1,"properties":{"name":"Ann"}}\n{"id":2,"properties":{"name":"Bo"}}\n'
        '{"id":1,"label":"KNOWS","start":{"id":1},"end":{"id":2}}',
        '{"nodes":[{"key":1,"attributes":{"label":"Ann"}},{"key":0,"attributes":{"label":"Bo"}}],'
        '"edges":[{"source":0,"target":1}]}',
        '{"graph":{"nodes":{"a":{"label":"Ann"},"b":{"label":"Bo"}},"edges":[["a","b"]]}}',
        '{"nodes":[{"id":"Ann"},{"id":"Bo"}],"adjacency":[[{"id":"Bo"}],[{"id":"Ann"}]]}',
    ],
    ids=["Neo4j table", "Neo4j lines", "Graphology", "JSON Graph", "NetworkX adjacency"],
)
def test_nodes_that_come_with_the_edges_keep_their_names(read, text):
    assert read(text).weights == {("Ann", "Bo"): 1}


def test_a_mark_for_no_value_is_a_node_with_a_note(read):
    assert "'NA' was read as a node" in read("from,to\na,b\nb,NA\n").notes


def test_a_survey_with_several_ties_keeps_only_the_tied_pairs(read):
    text = "ego,alter,friend,task\na,b,0,0\na,c,1,0\nb,c,0,0\nb,d,2,1\n"
    assert "--layer-columns friend,task" in read(text).notes
    result = read(text, layer_columns="friend,task")
    assert result.edges == {("a", "c"), ("b", "d")}
    assert result.summary["skipped"] == {"in no layer": 2}


def test_weights_and_days_do_not_pass_for_a_multiplex(refusal):
    rows = (f"{u} {v} {1 + u * v % 9} 41\n" for u in range(1, 10) for v in range(u + 1, 11))
    assert "--columns source,target,weight,layer" in refusal("".join(rows), "ants.edges")


def test_years_are_not_weights(read, refusal):
    assert read("Ann Bo 2012\nBo Ann 2013\n", "g.txt").weights == {("Ann", "Bo"): 2}
    assert "source,target,layer" in refusal("1 2 2012\n2 3 2012\n3 1 2013\n", "g.edges")


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ('"art" "band"\n"71" 0 1\n"35" 1 0\n"90" 1 0\n', ["71 band", "35 art", "90 art"]),
        ("ID,art,band\n71,0,1\n35,1,0\n90,1,0\n80,0,0\n", ["71 band", "35 art", "90 art"]),
        (",1,2\n1,1,0\n2,0,0\n3,0,1\n", ["column:1 row:1", "column:2 row:3"]),
        (",1.0,2.0\n1.0,0,1\n2.0,0,0\n3.0,0,1\n", ["1.0 2.0", "2.0 3.0"]),
        (",1,2\n1,0,1\n2,0,0\n3,0,1\n", ["1 2", "2 3"]),
    ],
)
def test_oblong_matrices_whose_rows_are_numbers(read, text, edges):
    assert read(text, format="matrix").weights == {tuple(edge.split()): 1 for edge in edges}


@pytest.mark.parametrize(
    ("nodes", "edges"),
    [
        ("index,id,name,age\n0,1,Ann,7\n1,2,Bo,8\n2,3,Cy,9\n", "0,1\n1,2\n"),
        ("index,id,name,age\n0,1,Ann,7\n1,2,Bo,8\n2,3,Cy,9\n", "1,2\n2,3\n"),
        ("id,name,age\n1,Ann,7\n2,Bo,8\n3,Cy,9\n", "Ann,Bo\nBo,Cy\n"),
    ],
)
def test_a_table_of_nodes_joins_by_the_column_that_the_edges_use(write, read_sources, nodes, edges):
    result = read_sources(write("edges.csv", f"from,to\n{edges}"), write("nodes.csv", nodes))
    assert result.edges == {("Ann", "Bo"), ("Bo", "Cy")}
    assert result.attributes["Bo", "age"] == "8"


def test_a_table_of_layers_names_them(write, read_sources):
    edges = write("x_edges.csv", "from,to,layer\na,b,1\n")
    layers = write("x_layers.csv", "layer_id,layer_name\n1,spring\n")
    assert read_sources(edges, layers).layers == {"spring": {("a", "b")}}


@pytest.mark.parametrize(
    ("text", "cure"), [("a;b\nb;c;d\nf;a;g;h\n", "adjlist"), ("1 1 2 1 1\n3 1 5 2 1\n", "extended")]
)
def test_a_refusal_offers_the_format_that_fits(refusal, text, cure):
    assert f"--format {cure}" in refusal(text)


def test_ids_do_not_pass_for_a_matrixs_entries(refusal):
    assert "must come first" in refusal("art,band,ID\n0,1,71\n1,0,35\n", format="matrix")


def test_nodes_counted_from_1_do_not_name_edges_counted_from_0(write, read_sources):
    files = write("ties.csv", "from,to\n0,1\n1,2\n"), write("nodes.csv", ",name\n1,a\n2,b\n3,c\n")
    with pytest.raises(DensegraphError, match="counts from 1"):
        read_sources(*files)


def test_one_layer_of_a_multiplex_is_no_multiplex(read):
    assert len(read("1 2 1\n2 3 1\n3 4 1\n4 2 1\n", "multiplex_kin.edges").edges) == 4


def test_a_refusal_offers_to_keep_both_time_and_label(refusal):
    assert "source,label,target,time" in refusal("a likes b 2014-05-13\nb hates a 2014-05-14\n")


def test_a_matrixs_empty_rows_are_counted_as_isolated(read):
    assert read(",a,b,c\na,0,1,0\nb,1,0,0\nc,0,0,0\n").summary["isolated_nodes"] == 1
