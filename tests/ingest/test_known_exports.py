"""The table of well-known exports, and the shared cases that are tables or archives."""

import csv
import shlex

import pytest

from densegraph.graphstore.ingest.sheet import header_key
from densegraph.graphstore.ingest.tables.columns.known_exports import exports
from densegraph.graphstore.model.question import ColumnsQuestion

from support import ROOT, SHARED, needs_shared

CASES = SHARED / "data" / "cases"
BY_HEADER = [export for export in exports() if not (export.cells or export.refusal)]


@pytest.mark.parametrize("export", BY_HEADER, ids=lambda export: export.name)
def test_each_line_reads_a_table_with_its_columns(read, export):
    """No earlier line may take the table, and each role and option must be one that ingest has."""
    members = f"a{export.defaults.get('member_separator', ';')}b"
    values = {"source": "a", "target": "b", "members": members, "text": "graphs", "label": "x"}
    roles = {role: header for role, header in export.roles.items() if header != "_"}
    cells = {header: values.get(role, "2020") for role, header in roles.items()}
    cells |= {header: values[role] for role, header in export.ids.items()}
    cells = dict.fromkeys(export.headers, "7") | {header_key(name): cells[name] for name in cells}
    result = read("\t".join(cells) + "\n" + "\t".join(cells.values()) + "\n")
    reading = result.summary["inputs"][0]
    assert reading["export"] == export.name
    assert set(roles) - {"time"} <= set(reading["columns"])
    assert [name[-1] for name in result.nodes] == ["a", "b"]


def test_the_docs_name_each_export():
    page = (ROOT / "docs" / "columns.md").read_text()
    assert not {export.name for export in exports() if export.name not in page}


STRING = "protein1 protein2 coexpression combined_score\na b 5 900\nb a 5 900\n"


def test_the_users_options_override_an_exports(read):
    assert read(STRING).weights == {("a", "b"): 900}
    assert read(STRING, source="protein1", target="protein2").weights == {("a", "b"): 900}
    summed = read(STRING, merge="sum")
    assert (summed.weights, "once" in summed.notes) == ({("a", "b"): 1800}, False)
    papers = "Authors,Title,Source title\nLee A.; Day B.,Dense graphs,Annals\n"
    assert read(papers).labels.keys() == {"dens", "graph"}
    assert read(papers, label="Source title").labels.keys() == {"Annals"}
    assert read("source,target,Authors,EID\nx,y,a;b,1\n").nodes == ["x", "y"]
    assert not read(papers, members="Authors").labels
    assert read(papers, source="Title", target="Source title").nodes == ["Annals", "Dense graphs"]


@pytest.mark.parametrize("header", ["", "#uidA\tuidB\t" + "\t".join("cdefghijklmno") + "\n"])
def test_mitab_is_known_by_its_cells_whatever_its_header(read, header):
    rest = "\t-" * 9 + '\tpsi-mi:"MI:0915"(physical association)' + "\t-" * 3
    result = read(f"{header}db:1|x:1\tdb:2|x:2{rest}\ndb:3\t-{rest}\n")
    assert result.edges == {("db:1|x:1", "db:2|x:2")}
    assert result.summary["skipped"] == {"no source or target": 1}


def test_exports_as_they_are_saved(read):
    ctd = "# Fields:\n# ChemicalName,ChemicalID,GeneSymbol,InteractionActions\n#\na,1,b,x^y|z\n"
    assert read(ctd).labels.keys() == {"x^y", "z"}
    wos = 'PT\tAU\tTI\tPY\nJ\tLee, A; Day, B\t"Dense" graphs\t2020\t\n'.encode("utf-16")
    assert read(wos, bucket="year").layers == {"2020": {("Day, B", "Lee, A")}}
    ibm = "Timestamp,From Bank,Account,To Bank,Account\n2022/09/01,1,8000EBD30,2,8000F4580\n"
    assert read(ibm).nodes == ["8000EBD30", "8000F4580"]


def ends(result):
    columns = result.summary["inputs"][0]["columns"]
    return columns["source"] + columns["target"]


SENTENCES = {
    "mitab_roles.txt": lambda r: (
        ends(r) == ["ID(s) interactor A", "ID(s) interactor B"] and r.summary["self_loops"] == 1
    ),
    "mitab_no_header.txt": lambda r: (
        r.summary["rows"] == 6 and r.summary["skipped"] == {"no source or target": 1}
    ),
    "placeholder_null.csv": lambda r: (
        "(null)" in r.nodes and all(each in r.notes for each in ("5 rows", "missing", "--query"))
    ),
    "ratings_no_header.csv": lambda r: "one node" in r.notes and "--two-mode" in r.notes,
    "repeated_header.csv": lambda r: (
        ends(r) == ["buyer", "seller"] and "'country' repeats" in r.notes and "--" not in r.notes
    ),
    "9999901.protein.links.v12.0.txt": lambda r: (
        r.weights["9999901.ZZP00001", "9999901.ZZP00002"] == 900 and "both directions" in r.notes
    ),
    "ends_payments.csv": lambda r: ends(r) == ["nameOrig", "nameDest"],
    "ends_gene_disease.tsv": lambda r: ends(r) == ["geneSymbol", "diseaseName"],
    "ends_transactions.csv": lambda r: ends(r) == ["ACCOUNT_ID", "COUNTER_PARTY_ACCOUNT_NUM"],
    "ends_tweets.csv": lambda r: ends(r) == ["author.username", "in_reply_to_username"],
    "scopus_export.csv": lambda r: {"Wexmoor T., Jr.", "de la Brume C."} < set(r.nodes),
    "side_files.zip": lambda r: all(
        name in r.notes for name in ("metadata.txt", "CITATION.cff", "load.py")
    ),
    "free_text_semicolon.csv": lambda r: "met at the mill; later they fell out" in r.labels,
    "plain_words_header.csv": lambda r: ends(r) == ["lender", "borrower"],
}


def sizes(result):
    return len(result.nodes), len(result.edges)


@needs_shared
@pytest.mark.parametrize("name", SENTENCES)
def test_a_shared_case_holds_with_its_options_and_without(read_sources, name):
    index = csv.DictReader((CASES / "INDEX.tsv").read_text().splitlines(), delimiter="\t")
    case = next(row for row in index if row["file"] == name)
    words = shlex.split(case["options"])
    given = {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}
    try:
        read_sources(CASES / name)
        offered = [{}]
    except ColumnsQuestion as question:
        offered = [reading["options"] for reading in question.table["readings"]]
        assert "no header" not in str(question)
    assert offered
    for options in (given, *offered):
        result = read_sources(CASES / name, **options)
        assert sizes(result) == (int(case["nodes"]), int(case["edges"]))
        assert SENTENCES[name](result)


@needs_shared
def test_the_shared_ratings_in_two_modes(read_sources):
    assert sizes(read_sources(CASES / "ratings_no_header.csv", two_mode=True)) == (7, 8)
