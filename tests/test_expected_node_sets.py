"""On the real networks, the engines of node sets reach the answers of separate programs."""

import csv
import json
from collections import defaultdict
from functools import cache

import numpy as np
import pytest

from densegraph.algorithms.dual.multilayer import multilayer_densest
from densegraph.algorithms.levels import density_levels
from densegraph.algorithms.limited.densest import densest_at_most

from support import SHARED, needs_shared
from support.small_graphs import graph_of

pytestmark = needs_shared

PATH = SHARED / "expected" / "node_sets.json"
EXPECTED = json.loads(PATH.read_text()) if PATH.exists() else {}


def cases(key):
    return [(file, *case) for file in EXPECTED for case in EXPECTED[file].get(key, {}).items()]


def rows(file):
    lines = (SHARED / "data" / file).read_text().splitlines()
    if file.endswith(".csv"):
        return [("", *row[:2]) for row in csv.reader(lines[1:])]
    if file.endswith(".dat"):
        return [row[:6:2] for row in csv.reader(lines)]
    return [line.split()[:3] for line in lines[file.endswith("homo.txt") :]]


@cache
def layers_of(file):
    ids, layers = {}, defaultdict(set)
    for layer, u, v in rows(file):
        if u != v:
            layers[layer].add(tuple(sorted(ids.setdefault(node, len(ids)) for node in (u, v))))
    return [sorted(edges) for edges in layers.values()]


@cache
def graph_in(file):
    return graph_of(sorted(set().union(*layers_of(file))))


def edges_among(graph, nodes):
    return int((np.isin(graph.source, nodes) & np.isin(graph.target, nodes)).sum())


@pytest.mark.parametrize("file", EXPECTED)
def test_levels(file):
    found = density_levels(graph_in(file))
    assert len(found.sizes) == EXPECTED[file]["levels"]
    for level, wanted in enumerate(EXPECTED[file]["first_levels"], 1):
        nodes = np.flatnonzero(found.of_node <= level)
        assert {"nodes": len(nodes), "edges": edges_among(graph_in(file), nodes)} == wanted


@pytest.mark.parametrize(("file", "most", "edges"), cases("edges_reached_by_max_nodes"))
def test_a_limit_on_size(file, most, edges):
    found = densest_at_most(graph_in(file), int(most))
    assert len(found.nodes) <= int(most)
    assert found.value * len(found.nodes) == edges_among(graph_in(file), found.nodes)
    assert edges <= found.value * int(most) <= found.upper_bound * int(most)


def checked_multilayer(file, beta):
    layers = [graph_of(edges) for edges in layers_of(file)]
    found = multilayer_densest(layers, beta)
    least = min(edges_among(layers[layer], found.nodes) for layer in found.layers)
    assert found.value == pytest.approx(least / len(found.nodes) * len(found.layers) ** beta)
    assert found.value <= found.upper_bound
    return found


@pytest.mark.parametrize(("file", "beta", "wanted"), cases("multilayer_by_beta"))
def test_multilayer(file, beta, wanted):
    found = checked_multilayer(file, float(beta))
    assert round(found.value, 4) >= wanted["reached"]
    assert round(found.upper_bound, 4) <= wanted["bound"]


def test_hundreds_of_layers_need_no_time_limit():
    assert len(checked_multilayer("labelled/openflights_routes.dat", 1).layers) > 1
