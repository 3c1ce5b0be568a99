"""Real files, with counts that separate programs gave."""

import csv
import shlex

import pytest

from support import SHARED, needs_shared

pytestmark = needs_shared

DATA = SHARED / "data"
COLUMNS = {
    "umls_train.txt": "source,label,target",
    "detailed_list_of_contacts_Hospital.dat_.gz": "time,source,target",
}


def test_each_indexed_file_gives_its_counts(read_sources):
    folder = DATA / "formats"
    for entry in csv.DictReader((folder / "INDEX.tsv").read_text().splitlines(), delimiter="\t"):
        name = entry["file"]
        sizes = read_sources(folder / name, columns=COLUMNS.get(name)).graph.sizes()
        for size in ("nodes", "edges", "labels"):
            assert (name, size, sizes[size]) == (name, size, int(entry[size] or 0))


def test_papers_give_the_published_network(read_sources):
    published = read_sources(DATA / "labelled/hepth_edges.csv").graph
    built = read_sources(
        DATA / "labelled/hepth_papers.csv",
        members="authors",
        text="title",
        min_records=2,
        min_label_share=0.005,
    ).graph
    assert built.sizes() == pytest.approx(published.sizes(), rel=0.02)


def test_a_folder_of_matrices_is_one_layer_each(read_sources):
    result = read_sources(DATA / "brain")
    assert (len(result.nodes), len(result.layers)) == (116, 101)
    assert "td/KKI_0050776" in result.layers


def test_each_file_that_was_once_misread_gives_its_counts(read_sources):
    lines = (DATA / "faults" / "INDEX.tsv").read_text().splitlines()
    for entry in csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE):
        if entry["nodes"]:
            words = shlex.split(entry["options"])
            options = dict(zip(words[::2], words[1::2], strict=True))
            graph = read_sources(DATA / "faults" / entry["file"], **options).graph
            counts = [str(len(graph.nodes)), str(len(graph.edges))]
            assert counts == [entry["nodes"], entry["edges"]], entry["file"]
