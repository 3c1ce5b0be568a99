"""What follows from a format's declaration, and the paths that lead to a file."""

import codecs
import pickle
import sys

import pytest
from ingest.samples import FILES, PATHS, WEIGHTS

from densegraph.graphstore.ingest.formats import detection
from densegraph.graphstore.ingest.known_formats import FORMATS

from support import ROOT


def test_each_declared_function_exists():
    for known in FORMATS.values():
        for name in filter(None, (known.reader, known.test, known.tables)):
            assert callable(detection._function(name))


def test_the_manual_names_every_format_and_suffix():
    page = (ROOT / "docs" / "formats.md").read_text()
    names = [each for name, known in FORMATS.items() for each in (name, *known.suffixes)]
    assert [name for name in names if f"`{name}`" not in page] == []


@pytest.mark.parametrize("name", PATHS)
def test_content_shows_the_format(read, write, name):
    format, content = PATHS[name]
    write("T_graph_indicator.txt", "1\n1\n1\n")
    result = read(content, name if format in ("gmt", "tudataset") else "download")
    assert result.summary["inputs"][0]["format"] == format
    assert (len(result.nodes), len(result.edges)) == (3, 2)
    if format != "npz":
        saved = codecs.BOM_UTF16_LE + content.decode().replace("\n", "\r\n").encode("utf-16-le")
        assert read(saved, name).weights == result.weights


@pytest.mark.parametrize(
    ("name", "text", "edges"),
    [
        ("sized.graph", "a b\nb c\n", 2),
        ("numbers.graph", "1 2\n2 3\n3 4\n", 3),
        ("one.txt", "1 2\n", 1),
        ("few.graph", "3 4\n2 3\n1 2\n", 3),
        ("ring.txt", "3 3\n2 3\n1 3\n1 2\n", 3),
        ("group_A.txt", "1,2\n2,3\n", 2),
        ("text.mat", "a b\n", 1),
        ("text.db", "a b\n", 1),
        ("list.dl", "dl n\nn x\n", 2),
        (
            "posts.csv",
            'source,target,text\n@a,@b,x\n@b,@c,"See\n@misc{k, a = 1}"\n',
            2,
        ),
        ("statement.csv", "From: May\nTo: June\nsource,target\na,b\n", 1),
        ("iris.txt", "<a> <b>\n<b> <c>\n", 2),
    ],
)
def test_look_alikes_are_still_lists_of_edges(read, name, text, edges):
    result = read(text, name)
    assert (result.summary["inputs"][0]["format"], len(result.edges)) == ("csv", edges)


@pytest.mark.parametrize(
    ("content", "what"),
    [
        (pickle.dumps({"a": ["b"]}), "pickle"),
        (b"\x89HDF\r\n\x1a\n\0\0", "HDF5"),
        (b"%0 Journal Article\n%A Lee, A\n", "EndNote"),
        (b'<?xml version="1.0"?>\n<rdf:RDF>', "RDF/XML"),
    ],
)
def test_other_formats_are_named_and_no_option_is_offered(refusal, content, what):
    message = refusal(content)
    assert what in message
    assert "--" not in message


def test_a_missing_library_says_what_to_install(refusal, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyoxigraph", None)
    message = refusal(PATHS["p.nt"][1])
    assert "needs pyoxigraph" in message
    assert "pip install '.[formats]'" in message


@pytest.mark.parametrize("odd", ["what?", "a*", "[ab]", "a'b\"", "{a,b}", "100%25#", "x=1", "~a"])
def test_paths_are_taken_as_they_are(write, read_sources, odd):
    write("a/a.csv", "x,y\n")
    path = write(f"{odd}/{odd}.parquet", FILES["g.parquet"])
    for source in (path, path.parent, path.parent / "*.parquet", path.parent / "**/*.par*"):
        assert read_sources(source).weights == WEIGHTS
