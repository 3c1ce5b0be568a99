"""SQL on the way in."""

import pandas as pd
import pytest

from densegraph.graphstore.model.errors import DensegraphError

EDGES = "source,target,weight,year\n007,1.10,0.3,2021\n7,1.1,-10,999\n7,8,9,NA\n8,9,0,\n"
A, B, C, D = ("007", "1.10"), ("1.1", "7"), ("7", "8"), ("8", "9")


@pytest.mark.parametrize(
    ("query", "edges"),
    [
        ("FROM g", {A, B, C, D}),
        ("from 'g.csv' where YEAR > 2000;", {A}),
        ("FROM g WHERE weight <> 0", {A, B, C}),
        ("FROM g WHERE weight IN (0, 9)", {C, D}),
        ("FROM g WHERE source = '7' AND target LIKE '1%'", {B}),
        ("FROM g WHERE year IS NULL", {D}),
        ("FROM g ORDER BY year LIMIT 1", {B}),
        ("FROM g WHERE weight = (SELECT max(weight) FROM g)", {C}),
        ("WITH t AS (SELECT source, target, weight AS w FROM g) FROM t WHERE abs(w) > 9", {B}),
    ],
)
def test_cells_are_text_unless_the_query_computes_with_them(read, query, edges):
    assert read(EDGES, query=query).edges == edges


def test_files_are_joined_whatever_their_headers_and_are_no_layers(write, read_sources):
    files = [
        write("uses.csv", "who,thing\nann,007\nbob,007\nbob,7\ncy,7\n"),
        write("Kinds.tsv", "thing\tsort\n007\tspy\n7\tnumber\n"),
        write("other.csv", "source,target\nx,y\n"),
    ]
    options = {"group": "thing", "member": "who", "label": "sort"}
    result = read_sources(*files, query="FROM uses JOIN kinds USING (thing)", **options)
    assert result.labels == {"spy": {("ann", "bob")}, "number": {("bob", "cy")}}
    assert not result.layers
    assert "does not use" in result.notes


def test_what_a_reader_knows_of_its_file_outlasts_the_query(read, write):
    bare = read("a b 5.5\nb c 1.5\nc a 7.5\n", query='FROM g WHERE "3" > 2')
    assert bare.weights == {("a", "b"): 5.5, ("a", "c"): 7.5}
    pajek = '*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n*Edges\n1 2 1\n2 3 4\n'
    assert read(pajek, "g.net", query="FROM g WHERE weight > 2").weights == {("b", "c"): 4}
    commas = "source;target;weight\na;b;-1,5\n"
    assert read(commas, query="SELECT * REPLACE (-weight AS weight) FROM g").weights == {
        ("a", "b"): 1.5
    }


def test_python_tables_go_by_their_keys_or_as_input(read_sources):
    frame = pd.DataFrame({"source": [1, 2], "target": [2, 3]})
    assert read_sources(frame, query="FROM input WHERE source > 1").edges == {("2", "3")}
    tables = {"links": frame, "wanted": pd.DataFrame({"source": [1]})}
    assert read_sources(tables, query="FROM links JOIN wanted USING (source)").edges == {("1", "2")}
    assert read_sources({"x": frame, "y": frame}).layers.keys() == {"x", "y"}


@pytest.mark.parametrize(
    ("query", "told"),
    [
        ("FROM edges", "has no table 'edges'.* has g"),
        ("SELECT colour FROM g", "g has the columns source, target, weight, year"),
        ("FROM g WHERE year > 3000", "no rows"),
        ("FROM g WHERE", "cannot be read"),
        ("", "one SELECT"),
        ("FROM g; FROM g", "one SELECT"),
        ("FROM g WHERE source = '\udce9'", "UTF-8"),
        ("COPY g TO '{folder}/made.csv'", "one SELECT"),
        ("INSTALL excel", "one SELECT"),
        ("FROM '{folder}/private.csv'", "no table"),
        ("FROM read_csv('{folder}/private.csv')", "no other"),
        ("SELECT file AS source, 'b' AS target FROM glob('{folder}/*')", "no other"),
    ],
)
def test_a_query_reads_its_inputs_and_nothing_else(read, write, tmp_path, query, told):
    write("private.csv", "source,target\nx,y\n")
    with pytest.raises(DensegraphError, match=told):
        read(EDGES, query=query.format(folder=tmp_path))
    assert not (tmp_path / "made.csv").exists()
