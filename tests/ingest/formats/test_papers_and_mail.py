"""BibTeX, RIS, Web of Science, mail and gene sets: records that join people or genes."""

import pytest
from ingest.samples import PATHS

from densegraph.graphstore.ingest import limits

PAPERS = {
    "p.bib": "@book{k, author={A and B}, title={Dense layers}, type={x}, note={Kept}, year=2020}",
    "p.ris": "TY  - JOUR\nAU  - A\nAU  - B\nT1  - Dense\nlayers\nN1  - Kept\nY1  - 2020//\nER  -\n",
    "p.txt": "PT J\nAU A\n   B\nTI Dense\n   layers\nSO Kept\nPY 2020\nER\n",
    "p.eml": "From: a@x\nTo: b@x\nSubject: Dense\n layers\nDate: 1 Jan 2021 00:30 +0100\n\nHi\n",
}


@pytest.mark.parametrize(
    ("name", "other"), list(zip(PAPERS, ["note", "N1", "SO", "to"], strict=True))
)
def test_a_title_is_the_text_and_the_labels_unless_told(read, name, other):
    plain, told = read(PAPERS[name], name), read(PAPERS[name], name, label=other, bucket="year")
    assert set(plain.labels) == {"dens", "layer"}
    assert (len(told.labels), set(told.layers)) == (1, {"2020"})
    assert not read(PAPERS[name], name, label="_").labels
    for result in (plain, told):
        assert result.graph.records["text"].to_pylist() == ["Dense layers"]


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ("Ann van der Lee", "van der Lee, Ann"),
        ("Lee, Jr., Ann", "Lee, Jr., Ann"),
        ("Ann Lee Jr.", "Lee, Jr., Ann"),
        ("A.~B. Lee", "Lee, A. B."),
        (r"Mart{\'\i}n, Fran\c{c}ois", "Martín, François"),
        (r"J\o rgen Gau{\ss}", "Gauß, Jørgen"),
        (r"Erd\H{o}s, P{\'{a}}l", "Erdős, Pál"),
        (r"{\v S}ima, {\L}ukasz", "Šima, Łukasz"),
        (r"{Sand \& Gravel, Inc.}", "Sand & Gravel, Inc."),
    ],
)
def test_bibtex_names(read, written, name):
    result = read(f"@book{{k, author = {{{written} AND Z and others}}}}", "p.bib")
    assert set(result.nodes) == {name, "Z"}


def test_bibtex_keeps_repeated_keys_and_tells_of_broken_entries(read, capsys):
    result = read(
        "Scopus\nEXPORT DATE: today\n@book{k, author={A and B}}\n@book{k, author={B and C}}\n"
        "@book{l, author={C and D} title={No comma}}\n% @book{m, author={X and Y}}\n"
        "@book{n, author={E and F",
        "scopus.txt",
    )
    assert result.edges == {("A", "B"), ("B", "C")}
    assert result.summary["skipped"] == {"broken entry": 2}
    assert "line 5" in result.notes
    assert not capsys.readouterr().err


def test_bibtex_macros_cannot_grow_without_end(refusal):
    doubling = "".join(f"@string{{m{n + 1} = m{n} # m{n}}}\n" for n in range(60))
    assert "limit" in refusal(doubling, "p.bib")


def test_ris_passes_over_what_lies_between_papers(read):
    paper = "Record #1\nProvider: Wiley, Ltd\n\nTY  - JOUR\nAU  - {}\nAU  - B,\nKW  - x\ny z\n"
    result = read(f"{paper.format('A')}ER  -\n{paper.format('C')}", "export.txt", label="KW")
    assert result.labels["x"] == result.labels["y z"] == {("A", "B"), ("B", "C")}
    assert "does not end with ER" in result.notes


def test_a_damaged_tag_is_read_or_told_of(read):
    assert "dens" in read(PAPERS["p.ris"].replace("T1  -", "T1  –")).labels
    assert "line 4 has no proper tag" in read(PAPERS["p.ris"].replace("T1  -", "T1  :")).notes
    assert "line 4 has no proper tag" in read(PAPERS["p.txt"].replace("TI", "ti")).notes


def test_web_of_science_has_other_networks(read):
    text = "PT J\nAU A\nCR Lee A, 2001, X\n   Day B, 1999, Y\nDE dense\n   graphs; sets\nER\n"
    result = read(text, "savedrecs.txt", members="CR", label="DE")
    assert result.nodes == ["Day B, 1999, Y", "Lee A, 2001, X"]
    assert set(result.labels) == {"dense graphs", "sets"}


def test_web_of_science_may_pad_its_tags(read):
    assert read("PT  J\nAU  A\n    B\nER\n", "savedrecs.txt").nodes == ["A", "B"]


def test_a_lone_author_blocks_no_folder_of_papers(write, read_sources, refusal):
    lone = "TY  - JOUR\nAU  - C\nER  -\n"
    write("refs/lone.ris", lone)
    assert read_sources(write("refs/p.ris", PAPERS["p.ris"]).parent).edges == {("A", "B")}
    assert "fewer than two members" in refusal(lone)


def mail(*messages):
    return "".join(f"From x Mon Mar  1 09:00:00 2021\n{each}\n\nBody\n\n" for each in messages)


@pytest.mark.parametrize(
    "to", ["Lee, Ann <B@x>, c@x", "b@x; 'c@x'", "Crew: b@x,\n\tc@x;", "b@x,\nc@x", "b@x\nTo: c@x"]
)
def test_recipients(read, to):
    assert read(mail(f"From: a@x\nTo: {to}\nBcc: d@x")).nodes == ["a@x", "b@x", "c@x"]


def test_bodies_are_not_read(read):
    body = "\n\nFrom what I hear\nTo: z@x\n\xff\0\nFrom: y@x\nTo: z@x"
    assert read(mail(f"From: a@x\nTo: b@x{body}").encode("latin-1")).edges == {("a@x", "b@x")}


def test_a_mailing_list_joins_those_who_answer(read):
    first, reply = "From: a at x.org (A)\nMessage-ID: <1>", "From: b at x.org\nIn-Reply-To: <1>"
    archive = read(mail(first, reply))
    listed = mail(*(f"{each}\nTo: list@x.org" for each in (first, reply)))
    assert "--target replied_to" in read(listed).notes
    assert archive.edges == read(listed, target="replied_to").edges == {("a@x.org", "b@x.org")}


def test_gene_sets_keep_their_names_whole(read, refusal):
    sets = "".join(f"a; b {n}\t\t" + "\t".join("ABCDEFGHIJ"[:n]) + "\n" for n in (2, 5, 10))
    result = read(sets, "Library.txt")
    assert set(result.labels) == {"a; b 2", "a; b 5", "a; b 10"}
    assert len(result.edges) == 45
    assert read("one\tna\tA B\n", "sets.gmt").edges == {("A", "B")}
    assert "look like genes" in read("one\tA\tB\tC\ntwo\tB\tA\tC\n", "sets.gmt").notes
    assert "with tabs" in refusal("one na A B\n", "sets.gmt")


@pytest.mark.parametrize(
    "name", ["p.bib", "p.ris", "p.ciw", "p.mbox", "p.gmt", "p.nt", "p.graph", "p.dl"]
)
def test_the_limit_on_lines(refusal, monkeypatch, name):
    monkeypatch.setattr(limits, "LINE_BYTES", 8)
    assert "limit" in refusal(PATHS[name][1], name)
