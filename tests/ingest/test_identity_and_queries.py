"""Who is who, what a query passes through, and what is never dropped in silence."""

import shlex

import duckdb
import pyarrow as pa
import pyarrow.dataset as ds
import pytest

from densegraph.graphstore import DensegraphError

SCOPUS = "Authors,Author(s) ID,Title,EID\n"


def test_ids_decide_who_is_who_across_files_and_appends(write, read_sources):
    first = write("a.csv", f"{SCOPUS}Li X.; Ode P.,1; 2,Reeds,e1\nOde P.; Kay M.,2; 4;,Rushes,e2\n")
    second = write("b.csv", f"{SCOPUS}Li X.; Odé P.,3; 2,Ferns,e3\n")
    together = read_sources(first, second)
    assert together.nodes == ["Kay M.", "Li X. (1)", "Li X. (3)", "Ode P."]
    appended = read_sources(second, base=read_sources(first).graph)
    assert appended.nodes == ["Kay M.", "Li X.", "Li X. (3)", "Ode P."]


def test_a_negative_result_is_skipped_and_counted(read):
    result = read(
        "ID(s) interactor A\tID(s) interactor B\tNegative\nx:1\tx:2\tfalse\nx:1\tx:3\ttrue\n"
    )
    assert (len(result.edges), result.summary["skipped"]) == (1, {"negative result": 1})


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("p.bib", r"@misc{a, author={Ode, Pia and \"{O}st, Bo and al., et}}"),
        ("p.bib", "@misc{a, % seen\n author={family=Ode, given=Pia and Bo Öst}, note={5% off}}"),
        ("p.ris", "TY  - JOUR\nAU  - Ode, Pia (pia@example.org)\nAU  - &Ouml;st, Bo\nER  - \n"),
        ("p.txt", "PMID- 7\nTI  - Long\n      title\nFAU - Ode, Pia\nAU  - Ode P\nFAU - Öst, Bo\n"),
    ],
)
def test_a_name_has_one_spelling(read, name, text):
    assert read(text, name).nodes == ["Ode, Pia", "Öst, Bo"]


def test_an_entry_takes_the_year_of_its_volume(read):
    text = "@misc{a, author={A, B and C, D}, crossref={v}}\n@book{v, year=1999}"
    assert list(read(text, "p.bib", bucket="year").layers) == ["1999"]


def test_each_encoded_word_is_decoded_on_its_own(read):
    subject = "=?x-none?q?zz?= plan =?iso-8859-1?q?caf=E9?="
    mail = (
        f"From a@x.org Mon Jan  1 10:00:00 2024\nFrom: a@x.org\nTo: b@x.org\nSubject: {subject}\n\n"
    )
    assert set(read(mail, "m.mbox").labels) == {"plan", "café"}


@pytest.mark.parametrize(
    ("query", "edges"),
    [
        ("FROM g WHERE source < target", {("2.10", "7.50"), ("2.1", "10.0")}),
        ("SELECT target AS source, source AS target FROM g ORDER BY g.target", None),
        ("FROM g ORDER BY 3 DESC LIMIT 1", {("2.1", "10.0")}),
        ("SELECT weight, source, target FROM g ORDER BY ALL LIMIT 1", {("2.10", "7.50")}),
        (
            "SELECT * EXCLUDE (weight), weight AS w FROM g ORDER BY w DESC LIMIT 1",
            {("2.1", "10.0")},
        ),
        ("FROM g WHERE source LIKE '%0' AND weight <= 9.5 ORDER BY 3", {("2.10", "7.50")}),
    ],
)
def test_a_query_orders_numbers_and_changes_no_value(read, query, edges):
    text = "source,target,weight\n2.10,7.50,9.50\n2.1,10.0,100\n10.0,7.50,25\n"
    expected = read(text).edges if edges is None else edges
    assert set(map(frozenset, read(text, query=query).edges)) == set(map(frozenset, expected))


def test_a_runaway_join_is_refused_with_the_limit(refusal):
    rows = "source,target\n" + "".join(f"a{i},b{i}\n" for i in range(2000))
    assert "over the limit of" in refusal(rows, query="SELECT a.* FROM g a, g b, g c")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g.edgelist", "# made by hand\nmoss #bog {}\n#bog reed {}\n"),
        ("g.adjlist", "#made\nmoss #bog\n#bog reed\n"),
        ("g.tsv", "\t#node1\tnode2\n0\tmoss\t#bog\n1\t#bog\treed\n"),
    ],
)
def test_a_row_is_no_comment_for_starting_with_a_hash(read, name, text):
    assert read(text, name).edges == {("#bog", "moss"), ("#bog", "reed")}


def test_a_layer_may_be_called_citation_and_a_note_comes_once(write, read_sources):
    for name in ("citation.csv", "readme.csv", "license.csv"):
        folder = write(f"g/{name}", "source,target,weight\na,b,0\n").parent
    result = read_sources(folder)
    assert set(result.layers) == {"citation", "readme", "license"}
    assert len(result.summary["notes"]) == 1 and "2 more inputs" in result.notes


def test_the_advice_for_empty_sources_fills_them(read):
    text = "source,target\nash,elm\n,fir\nelm,yew\n,fir\n"
    query = shlex.split(read(text).notes.partition("add ")[2])[1]
    assert len(read(text, query=query).edges) == 4


def test_doubtful_values_get_a_note(read):
    notes = read("source,target,labels\n1200000000000000256,1.2e+18,NA\n7,8,x\n").notes
    assert "lost digits" in notes and "'NA' was read as a label" in notes


def test_gephis_type_is_the_direction_in_any_language(read):
    graph = read("Source,Target,Type\nb,a,Gerichtet\n").graph
    assert graph.directed and not graph.labels


def test_the_remedy_for_letter_case_works(read):
    text = "keywords\nGraphs;Flows\ngraphs;Cuts\n"
    assert "--lowercase" in read(text, members="keywords").notes
    assert read(text, members="keywords", lowercase=True).nodes == ["cuts", "flows", "graphs"]


@pytest.mark.parametrize(
    ("text", "offer"),
    [
        ("Ida,Jon,aunt\nKim,Lou,boss\nKim,Max,pal\nLou,Max,pal\n", "--columns source,target,label"),
        (
            "cart,sku,qty\n7,11,1\n7,12,1\n8,11,2\n8,13,1\n9,12,1\n9,13,4\n",
            "--group cart --member sku",
        ),
        (
            "Title,Authors,Venue\nx,Ida OdeJon Ash,V\ny,Kim LeeIda Ode,V\n",
            "nothing parts the names",
        ),
    ],
)
def test_a_refusal_offers_the_right_reading(refusal, text, offer):
    assert offer in refusal(text)


def test_a_duckdb_file_is_read_without_its_views_or_macros(tmp_path, read_sources):
    path = tmp_path / "shop.duckdb"
    with duckdb.connect(str(path)) as db:
        db.execute("""
            CREATE MACRO boom(x) AS x + 1;
            CREATE TABLE ties (source INT, target INT, weight DECIMAL(4, 1), bad AS (boom(source)));
            INSERT INTO ties VALUES (1, 2, 0.5), (2, 3, 4);
            CREATE VIEW edges AS SELECT error('ran') AS source, 2 AS target;
        """)
        assert len(read_sources(db.sql("SELECT source, target FROM ties")).edges) == 2
    before = path.read_bytes()
    assert read_sources(path).summary["inputs"][0]["unused"] == []
    assert read_sources(path).weights == {("1", "2"): 0.5, ("2", "3"): 4}
    assert read_sources(path, query="FROM ties WHERE weight > 1").edges == {("2", "3")}
    with pytest.raises(DensegraphError, match="is a view"):
        read_sources(path, sheet="edges")
    assert path.read_bytes() == before


def test_a_partitioned_folder_is_one_table(tmp_path, read_sources):
    rows = pa.table(
        {"source": ["a", "b", "c"], "target": ["b", "c", "a"], "year": [2010, 2011, 2011]}
    )
    folder = tmp_path / "ties"
    ds.write_dataset(
        rows, folder, format="parquet", partitioning=["year"], partitioning_flavor="hive"
    )
    assert set(read_sources(folder).layers) == {"year=2010/part-0", "year=2011/part-0"}
    assert set(read_sources(folder, layer="year").layers) == {"2010", "2011"}
    assert read_sources(folder, time="year").graph.kind()["last_time"].year == 2011
    assert len(read_sources(folder, query="FROM ties WHERE year > 2010").edges) == 2
    assert len(read_sources(ds.dataset(folder, partitioning="hive"), layer="year").layers) == 2


def test_a_link_does_not_hide_a_databases_log(tmp_path, write, read_sources):
    real = write("real/g.db", b"SQLite format 3\0" + bytes(100))
    write("real/g.db-wal", b"changes!")
    (link := tmp_path / "link.db").symlink_to(real)
    with pytest.raises(DensegraphError, match="its last changes are still in"):
        read_sources(link)


def test_julian_days_are_no_unix_seconds(read):
    assert list(read("source,target,time\na,b,2459580.75\n", bucket="day").layers) == ["2022-01-01"]


def test_lower_case_keeps_a_graph_files_nodes_with_their_names(read):
    gml = 'graph [ node [ id "A" label "Ann" ] node [ id "b" label "Bo" ] '
    gml += 'edge [ source "A" target "b" ] ]'
    found = read(gml, "g.gml", lowercase=True)
    assert found.edges == {("ann", "bo")}
    assert "no edge" not in found.notes
