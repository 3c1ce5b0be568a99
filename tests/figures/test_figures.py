"""Figures, judged by the text in their SVG."""

from xml.etree import ElementTree

import networkx as nx
import pytest

from densegraph.graphstore import DensegraphError
from densegraph.graphstore.db.database import Database
from densegraph.graphstore.figures.pictures import draw

from support import SHARED, needs_shared


@pytest.fixture
def words(tmp_path):
    def drawn(store, run, **options):
        svg = ElementTree.parse(store.plot(run, tmp_path / "figure.svg", **options))
        return [text.text for text in svg.iter("{http://www.w3.org/2000/svg}text")]

    return drawn


@pytest.mark.parametrize(
    ("run", "options", "expected"),
    [
        ("frontier", {}, {"DenSim", "BL-Den", "Similarity"}),
        ("baseline", {}, {"DenSim", "BL-Den"}),
        ("path", {}, {"launch", "deadline", "The answer: 2 labels"}),
        ("sweep", {}, {"Minimum degree", "Nodes", "k"}),
        ("sweep", {"solution": 1}, {"lunch (connected)", "mail (dense)"}),
        ("path", {"kind": "layers"}, {"lunch", "mail"}),
        ("path", {"solution": 1}, {"design-1"}),
    ],
)
def test_each_run_gets_the_figure_that_suits_it(results, words, run, options, expected):
    store, runs = results
    assert expected <= set(words(store, runs[run], **options))


@pytest.mark.parametrize("kind", ["path", "subgraph", "layers"])
def test_names_are_not_taken_for_mathematics_or_markup(results, words, kind):
    store, runs = results
    assert {"$x^2$ \\frac", "_hidden", "bell\\x07"} & set(words(store, runs["awkward"], kind=kind))


@pytest.mark.parametrize(("suffix", "magic"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_the_command_writes_by_the_suffix(results, cli, tmp_path, suffix, magic):
    store, runs = results
    path = tmp_path / f"figure.{suffix}"
    done = cli.run("plot", runs["awkward"], "--solution", 1, "-o", path, "--store", store.path)
    assert "Warning" not in done.stderr
    assert path.read_bytes().startswith(magic)


def test_a_frontiers_points_run_from_top_left_to_bottom_right(results):
    store, runs = results
    picture = draw(Database(store.path), runs["frontier"], None, None, "svg")
    numbers, xs, ys = map(list, zip(*picture.points, strict=True))
    assert len(numbers) == len(store.show(runs["frontier"]).solutions) > 1
    assert xs[0] > 0 and xs == sorted(xs) and xs[-1] < picture.size[0]
    assert ys[0] > 0 and ys == sorted(ys) and ys[-1] < picture.size[1]


def test_a_large_solution_says_what_is_left_out(store, words):
    store.ingest("large", nx.gnm_random_graph(500, 20_000, seed=1))
    run = store.run("cores", "large", k=1).run
    text = " ".join(words(store, run))
    assert "of 500 nodes are shown" in text
    assert "3,000 of their" in text
    with pytest.raises(DensegraphError, match="Choose subgraph"):
        words(store, run, kind="layers")


def test_what_cannot_be_drawn_is_explained(results, words, tmp_path):
    store, runs = results
    with pytest.raises(DensegraphError, match="no solution to draw"):
        words(store, runs["nothing"])
    with pytest.raises(DensegraphError, match="Choose path, subgraph or layers"):
        words(store, runs["path"], kind="frontier")
    with pytest.raises(DensegraphError, match=r"\.png, \.svg or \.pdf"):
        store.plot(runs["path"], tmp_path / "figure.jpg")


@needs_shared
def test_the_most_similar_flights_are_one_airlines(store, words):
    store.ingest("air", SHARED / "data/multiplex/EUAirTransportation_multiplex.edges")
    text = words(store, store.run("densim", "air", lambda_=1).run, solution=1)
    assert "Ryanair" in text
    assert "other" not in text
