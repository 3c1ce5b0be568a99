"""Figures, judged by the text in their SVG."""

from itertools import combinations
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest

from densegraph.graphstore import DensegraphError
from densegraph.graphstore.db.database import Database
from densegraph.graphstore.figures.colours import COLOURS
from densegraph.graphstore.figures.network import solution_network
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


def test_groups_and_levels_have_their_charts(office, words):
    groups = office.run("groups", "office")
    text = " ".join(words(office, groups.run))
    assert all(group["name"] in text for group in groups.solutions)
    levels = office.run("levels", "office")
    count = office.sql("SELECT max(level) FROM node_levels")[0][0]
    innermost = f"The innermost level: {levels.solutions[0]['nodes']} nodes"
    assert {f"{count} levels of density in office", innermost} <= set(words(office, levels.run))


def test_an_explanation_shows_in_a_figure_a_report_and_a_notebook(office, words, tmp_path):
    run = office.run("greedy-and", "office").run
    explanation = office.explain(run, trials=2, workers=1)
    observed = f"This one: {explanation['chance']['observed']:.4g}"
    assert {"2 random graphs", observed} <= set(words(office, run, kind="chance"))
    report = office.export(tmp_path / "run.html", run=run).read_text(encoding="utf-8")
    for html in (report, explanation._repr_html_()):
        assert "It is exactly the edges labelled" in html
        assert "A histogram" in html


def test_a_report_has_the_warnings(store, tmp_path):
    store.ingest("two", nx.disjoint_union(nx.complete_graph(4), nx.complete_graph(4)))
    report = store.export(tmp_path / "run.html", run=store.run("densest", "two").run)
    assert "It is 2 separate parts, with no edge" in report.read_text(encoding="utf-8")


def test_a_summary_shows_in_a_notebook(store):
    ingested = store.ingest("<i>", nx.path_graph(3), dry_run=True)._repr_html_()
    assert "<b>&lt;i&gt;</b>: not stored" in ingested
    assert "2 rows read" in ingested
    assert "<b>60</b> nodes" in store.generate("office", "office")._repr_html_()


def drawn(store, graph):
    store.ingest("graph", graph)
    run = store.run("cores", "graph", k=1).run
    network = solution_network(Database(store.path), run, 1, "subgraph")
    return network["placed"], {node["node"]: (node["x"], node["y"]) for node in network["nodes"]}


@pytest.mark.parametrize(
    ("names", "placing"), [(("nodeLong", "Latitude"), "map"), (("X", "Y"), "given")]
)
def test_nodes_stand_at_their_own_positions(store, names, placing):
    graph = nx.cycle_graph(6)
    for node in range(5):
        graph.nodes[node].update(zip(names, (10.0 * node + 1, 50.0 - node), strict=True))
    placed, at = drawn(store, graph)
    assert (placed, at["0"], at["4"]) == (placing, (1, 50), (41, 46))
    assert at["5"] == pytest.approx((21, 48), abs=2)


def test_springs_part_clusters_where_all_own_positions_are_one(store):
    graph = nx.ring_of_cliques(5, 8)
    for name in "xy":
        nx.set_node_attributes(graph, 0, name)
    placed, at = drawn(store, graph)
    points = np.array([at[str(node)] for node in range(40)])
    centres = points.reshape(5, 8, 2).mean(axis=1)
    nearest = np.linalg.norm(points[:, None] - centres, axis=2).argmin(axis=1)
    assert (placed, nearest.tolist()) == ("springs", [node // 8 for node in range(40)])


def test_a_label_has_one_colour_in_all_solutions_and_runs(results):
    store, runs = results
    last = len(store.show(runs["frontier"]).solutions)
    shown = [(runs["frontier"], 1), (runs["frontier"], last), (runs["path"], 1), (runs["sweep"], 1)]
    networks = [solution_network(Database(store.path), *each, "subgraph") for each in shown]
    uses = [(tag["name"], tag["colour"]) for network in networks for tag in network["labels"]]
    assert len(uses) > len(set(uses)) == len(dict(uses))
    assert len({colour for _, colour in uses}) >= min(len(dict(uses)), 4)


# What is left of linear RGB without red or green cones (Viénot, Brettel and Mollon 1999).
@pytest.mark.parametrize("mix", [(0.11238, 0.88762, 0.00401), (0.29275, 0.70725, -0.02234)])
def test_the_colours_differ_for_colour_blind_readers(mix):
    red, green, blue = (np.array([[*bytes.fromhex(each[1:])] for each in COLOURS]).T / 255) ** 2.2
    yellow = mix[0] * red + mix[1] * green
    seen = 255 * np.array([yellow, yellow, blue + mix[2] * (red - green)]).clip(0).T ** (1 / 2.2)
    assert min(np.linalg.norm(one - other) for one, other in combinations(seen, 2)) > 30


def test_a_run_that_has_left_the_store_still_shows_its_figures(office):
    run = office.run("densest", "office")
    office.drop("office", runs=True)
    assert "The answer is a subgraph" in run._repr_html_()
    assert "<dense-drawing" not in run._repr_html_()
