"""Delimited text as people save it."""

import re

import pytest

from densegraph.graphstore.ingest.pipeline import read_table

CLEAN = "source,target,weight\nJosé,Zoë,1.5\nZoë,Al B,1234.5\n"
WEIGHTS = {("José", "Zoë"): 1.5, ("Al B", "Zoë"): 1234.5}
SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "Windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old Mac": CLEAN.replace("\n", "\r").encode("mac_roman"),
    "German": "sep=;\nSource;Target;Weight\nJosé;Zoë;1,5\nZoë;Al B;1.234,5\n",
    "thousands": CLEAN.replace("1234.5", '"1,234.5"'),
    "title": "Friends, March\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,\n\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "spaces": ' SOURCE , Target ,Weight\nJosé\xa0, "Zoë" ,1.5\nZoë, Al B, 1234.5',
    "joined files": CLEAN.replace("5\nZ", "5\n\ufeffsource,target,weight\nZ"),
    "comments": "# made up\n" + CLEAN + "# the end\n",
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "colons": CLEAN.replace(",", "::"),
    "aligned": 'source  target   weight\n  José  Zoë      1.5\n   Zoë  "Al B"   1234.5\n',
    "R": '"from" "to" "weight"\n"1" "José" "Zoë" 1.5\n"2" "Zoë" "Al B" 1234.5\n',
    "pandas": ",0,1,2\n0,José,Zoë,1.5\n1,Zoë,Al B,1234.5\n",
    "no header": CLEAN.partition("\n")[2],
    "other names": CLEAN.replace("source,target,weight", "gene_a,gene_b,score"),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_file_as_saved_gives_the_clean_graph(read, way):
    assert read(SAVED[way]).weights == WEIGHTS


@pytest.mark.parametrize(("name", "page"), [("Hołyst", "cp1250"), ("Иванов", "cp1251")])
def test_a_guessed_code_page_is_reported(read, name, page):
    result = read(f"source,target\na,{name}\n".encode(page))
    assert name in result.nodes
    assert page in result.notes


def test_names_stay_text_however_late_they_come(read):
    rows = "".join(f"{node},{node + 1}\n" for node in range(12_000))
    assert len(read(rows).nodes) == 12_001
    assert {("007", "NA"), ("7", "8")} <= read(rows + "007,NA\n").edges


def test_names_that_look_alike_differ_and_are_pointed_out(read):
    result = read("source,target\nBob,a\nbob,a\n")
    assert result.nodes == ["Bob", "a", "bob"]
    assert "'Bob' and 'bob' differ" in result.notes


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("a,b\nc,d\n", 2),
        ("node1 node2\nnode2 node3\n", 2),
        ("n1 n2\nn3 n4\n", 2),
        ("node1,node2\nAnn,Bob\n", 1),
        ("u v\n1 2\n", 1),
        ("employee,manager\nann,bob\n", 1),
        ("# FromNodeId\tToNodeId\n1\t2\n#3\t4\n", 1),
        ("#metoo,#news\n#metoo,x\ny,#news\n", 3),
        ('source\ttarget\n"Weird" Al\t5" disk\nb\tc\n', 2),
        ("13 12\n" + "".join(f"{node} {node + 1}\n" for node in range(12)), 12),
    ],
)
def test_no_edge_is_lost_and_no_header_is_an_edge(read, text, edges):
    assert read(text).summary["rows"] == edges


def test_a_first_row_that_could_be_either_is_refused(read, refusal):
    text = "Kunde,Laden\n" + "".join(f"k{row % 5},l{row % 7}\n" for row in range(30))
    assert "--skip 1" in refusal(text)
    assert "Kunde" not in read(text, skip=1).nodes
    assert "Kunde" in read(text, columns="source,target").nodes


def test_an_unknown_header_is_no_edge_under_columns(read):
    text = "Kunde,Laden,Ware\n" + "".join(f"k{row},l{row},w{row % 3}\n" for row in range(30))
    assert "Kunde" not in read(text, columns="source,target,label").nodes
    assert "Kunde" in read(text, columns="source,target,label", skip=0).nodes


@pytest.mark.parametrize("text", ["1 5 6\n1 6 7\n2 7 5\n2 5 6\n", "a\tlikes\tb\nb\tknows\ta\n"])
def test_a_guess_is_refused_with_options_that_work(read, refusal, text):
    choices = re.findall(r"--columns (\S+)", refusal(text))
    assert choices[0] in ("layer,source,target", "source,label,target")
    assert read(text, columns=choices[0]).graph.sizes()["labels"] == 2


def test_columns_by_name_number_or_position(read):
    text = "Air line,x,From here,To there\nKL,1,AMS,JFK\n"
    expected = {"KL": {("AMS", "JFK")}}
    assert read(text, source="from_here", target="4", label="Air line").labels == expected
    assert read(text, columns="label,_,source,target").labels == expected


def test_the_summary_accounts_for_every_line(read):
    summary = read("Title\n# c\nsource,target,x\na,b,1\n\nb,a,2\na,a,3\n,b,4\n").summary
    assert (summary["rows"], summary["distinct"], summary["merged"]) == (4, 1, 1)
    assert (summary["self_loops"], summary["skipped"]) == (1, {"no source or target": 1})
    assert summary["other_lines"] == {"comment": 1, "empty": 1, "header": 1, "title": 1}
    assert summary["inputs"][0]["columns"] == {"source": ["source"], "target": ["target"]}
    assert summary["inputs"][0]["unused"] == ["x"]


def test_cells_with_lists(read, refusal):
    expected = {"x": {("a", "b")}, "y": {("a", "b")}}
    assert read("source,target,labels\na,b,x; y\n").labels == expected
    assert read("source,target,label\na,b,\"['x', 'y']\"\n").labels == expected
    text = "source,target,label\na,b,x;y\n"
    assert "--label-separator ';'" in refusal(text)
    assert read(text, label_separator=";").labels == expected
    assert read(text, label_separator="none").labels.keys() == {"x;y"}
    assert read('source,target,label\na,b,"Air, Ltd"\n').labels.keys() == {"Air, Ltd"}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "no rows"),
        ("source,target\n", {}, "graph would be empty"),
        ("source,target\na,a\n", {}, "self-loop: 1"),
        ('source,target,x\na,b,"1\n2"\n\nc\n', {}, "line 5: the row is too short"),
        ("source,target\na,b\nc,d,e\n", {}, "line 3: 3 cells"),
        ("source,target,weight\n1,2,0,5\n2,3,1,5\n", {}, "line 2: 4 cells"),
        ('source,target\n"a,b\nc,d\n', {}, "line 2: a quote opens here"),
        ('source,target\na,"b\nc,d\ne,f"\n', {}, "Is a quote unclosed?"),
        ("source,target,weight\na,b,1\nb,c,lots\n", {}, "line 3: in the column 'weight', 'lots'"),
        ("source\ttarget\tweight\na\tb\t1,234\n", {}, "--decimal"),
        ("source;target;weight\na;b;1.234\n", {}, "--decimal"),
        ("src,dst\na,b\n", {"target": "dts"}, "Did you mean 'dst'?"),
        ("a,b\n", {"columns": "source,taget"}, "Did you mean 'target'?"),
        ("a,b\n", {"min_weight": 1}, "--weight"),
        ("title,authors\nx,a;b\nz,c;d\n", {}, "--members authors"),
        ("é,é\n".encode() + b"\xff,b\n", {}, "line 2: not valid utf-8"),
    ],
)
def test_faults_are_named_with_their_line_and_cure(refusal, text, options, message):
    assert message in refusal(text, **options)


def test_a_side_table_is_trimmed_text(write):
    path = write("pairs.csv", "a;b;similarity\r\n007; é;0,5\r\n".encode("cp1252"))
    assert read_table(path).to_pylist() == [{"a": "007", "b": "é", "similarity": "0,5"}]


def test_a_column_of_spaces_gives_way(read):
    assert read("source, target, label, kind\na, b, , x\n").labels.keys() == {"x"}


def test_a_failed_formula_does_not_make_its_row_a_comment(read):
    assert read("n,from,to\n1,a,b\n#DIV/0!,b,c\n3,c,d\n").edges == {
        ("a", "b"),
        ("b", "c"),
        ("c", "d"),
    }


def test_a_last_row_of_sums_gets_a_note(read):
    rows = "call,source,target\n1,10,11\n2,11,12\n"
    assert "sums" not in read(rows).notes
    assert "starts with 'Total'. If it holds sums" in read(f"{rows}Total,21,23\n").notes
