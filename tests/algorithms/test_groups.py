import csv
import math
import os
import random
import runpy
from collections import defaultdict
from itertools import combinations
from statistics import median

import networkx as nx
import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from densegraph.algorithms.control import Control
from densegraph.algorithms.graph import Graph
from densegraph.algorithms.groups.ranked import ranked_groups
from densegraph.algorithms.nulls import rewired, shuffled_members
from densegraph.algorithms.structures.lists import Lists

from support import SHARED, needs_shared


def credits_of(pairs, weights, records):
    """For each edge of some weight, what each record gives it."""
    weight = dict(zip(pairs, weights or [1] * len(pairs), strict=True))
    shares = {frozenset(pair): {} for pair in pairs if weight[pair]}
    for number, record in enumerate(map(set, records or [])):
        for edge in shares.keys() & map(frozenset, combinations(record, 2)):
            shares[edge][number] = 1 / (len(record) - 1)
    for pair in filter(weight.get, pairs):
        own = shares[frozenset(pair)] or {pair: 1}
        scale = weight[pair] / len(own) if weights else 1
        shares[frozenset(pair)] = {record: share * scale for record, share in own.items()}
    return shares


def check(groups, pairs, weights=None, records=None):
    """The guarantee of docs/groups.md."""
    credits = credits_of(pairs, weights, records)
    weight = {edge: sum(given.values()) for edge, given in credits.items()}
    middle = median(weight.values() or [1])
    tempered = {edge: math.log1p(each / middle) for edge, each in weight.items()}
    scale = len(tempered) / (sum(tempered.values()) or 1)
    sets = [set(group.nodes.tolist()) for group in groups]
    for nodes, group in zip(sets, groups, strict=True):
        edges = weight.keys() & map(frozenset, combinations(nodes, 2))
        inside = nx.Graph(map(tuple, edges))
        assert set(inside) == nodes
        assert nx.is_connected(inside)
        by_record = defaultdict(float)
        for edge in edges:
            for record, credit in credits[edge].items():
                by_record[record] += scale * tempered[edge] * credit / weight[edge]
        e = sum(by_record.values()) - (0 if records is None else 0.9 * max(by_record.values()))
        out = {
            u: 1 + scale * sum(t for x, t in tempered.items() if x & nodes == {u}) for u in nodes
        }
        elsewhere = 1 + scale * sum(t for x, t in tempered.items() if not x & nodes)
        mu = sum(out[u] * out[v] for u, v in combinations(nodes, 2)) / (2 * elsewhere)
        assert e > mu
        assert group.value == pytest.approx((e * math.log(e / mu) - e + mu) / len(nodes))
    assert all(len(a & b) ** 2 < 0.6 * len(a) * len(b) for a, b in combinations(sets, 2))
    values = [group.value for group in groups]
    assert values == sorted(values, reverse=True)


def graph_of(pairs, node_count=None):
    return Graph([u for u, _ in pairs], [v for _, v in pairs], node_count)


def lists_of(records):
    items = np.array([node for record in records for node in record], np.int32)
    return Lists(np.cumsum([0, *map(len, records)]), items)


def pairs_in(records):
    return sorted({pair for record in records for pair in combinations(sorted(record), 2)})


def sets_of(groups):
    return [set(group.nodes.tolist()) for group in groups]


def with_chance(graph, records=None):
    """Rank the groups beside random graphs: rewired ones, or ones with the records shuffled."""

    def random_graph(seed):
        if records is None:
            return rewired(graph, np.random.default_rng(seed)), None, None
        drawn = shuffled_members(records, graph.node_count, np.random.default_rng(seed))
        pairs = pairs_in([drawn.at(index).tolist() for index in range(len(drawn.start) - 1)])
        return graph_of(pairs, graph.node_count), None, drawn

    return ranked_groups(graph, records=records, random_graph=random_graph)


def planted(count=12, size=10):
    graph = nx.planted_partition_graph(count, size, 0.8, 1.5 / (count * size), seed=1)
    return list(graph.edges), graph.graph["partition"]


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.data())
def test_the_guarantee_holds_with_every_option(data):
    draw, nodes = data.draw, st.integers(0, 13)
    records = draw(st.lists(st.lists(nodes, max_size=6), max_size=14))
    extra = draw(st.lists(st.sets(nodes, min_size=2, max_size=2), max_size=8))
    pairs = pairs_in([*map(set, records), *extra])[draw(st.integers(0, 3)) :]
    some = st.lists(st.sampled_from([0, 0.01, 1, 2, 500]), min_size=len(pairs), max_size=len(pairs))
    weights, records = draw(st.none() | some), draw(st.sampled_from([None, records]))
    fewest, around = draw(st.integers(2, 5)), draw(st.none() | nodes)
    most = draw(st.none() | st.integers(fewest, 8))
    groups = ranked_groups(
        graph_of(pairs, 14),
        weights,
        records=None if records is None else lists_of(records),
        min_nodes=fewest,
        max_nodes=most,
        around=around,
    )
    check(groups, pairs, weights, records)
    assert all(fewest <= len(group.nodes) <= (most or 14) for group in groups)
    assert around is None or all(around in group.nodes for group in groups)


def test_planted_groups_are_found_and_are_not_chance():
    pairs, known = planted()
    groups = with_chance(graph_of(pairs))
    check(groups, pairs)
    assert sorted(sets_of(groups), key=min) == known
    assert all(group.chance < 0.01 for group in groups)


@pytest.mark.parametrize(
    ("cliques", "joins"),
    [
        ([range(5), range(5, 10)], [(4, 5)]),
        ([range(3), range(3, 6)], [(2, 3)]),
        ([range(6), range(5, 11), range(10, 16)], []),
    ],
)
def test_the_obvious_groups_of_a_tiny_graph_are_given(cliques, joins):
    groups = ranked_groups(graph_of(pairs_in(cliques) + joins))
    assert sorted(sets_of(groups), key=min) == list(map(set, cliques))


def test_neither_the_whole_graph_nor_a_star_is_a_group():
    assert ranked_groups(graph_of(pairs_in([range(4)]))) == []
    stars = [(hub, hub + leaf) for hub in range(0, 55, 11) for leaf in range(1, 11)]
    assert ranked_groups(graph_of(stars), min_nodes=4) == []


def test_a_random_graph_gives_a_few_groups_that_are_said_to_be_chance():
    graph = graph_of(nx.barabasi_albert_graph(400, 3, seed=1).edges)
    answers = [with_chance(rewired(graph, np.random.default_rng(100 + seed))) for seed in range(7)]
    assert median(map(len, answers)) <= 3
    assert median(groups[0].chance for groups in answers) > 0.4


def test_weights_show_groups_where_all_pairs_meet():
    pairs = list(combinations(range(24), 2))
    weights = [30 if u // 8 == v // 8 else 1 for u, v in pairs]
    found = sorted(sets_of(ranked_groups(graph_of(pairs), weights)), key=min)
    assert found == [set(range(first, first + 8)) for first in (0, 8, 16)]


@pytest.mark.parametrize("unit", [1e-300, 1e90])
def test_the_unit_of_the_weights_does_not_matter(unit):
    pairs, known = planted()
    groups = ranked_groups(graph_of(pairs), [unit] * len(pairs))
    assert sorted(sets_of(groups), key=min) == known


@pytest.mark.parametrize(("fewest", "most"), [(3, 5), (15, 25)])
def test_sizes_shape_the_search(fewest, most):
    groups = ranked_groups(graph_of(planted()[0]), min_nodes=fewest, max_nodes=most)
    assert len(groups) >= 4
    assert all(fewest <= len(group.nodes) <= most for group in groups)


def test_one_large_record_is_not_a_group():
    draw = random.Random(1).sample
    teams = [range(first, first + 5) for first in range(0, 40, 5)]
    records = [draw(team, 3) for team in teams for _ in range(8)] + [[0, *range(40, 70)]]
    pairs = pairs_in(records)
    groups = with_chance(graph_of(pairs), lists_of(records))
    check(groups, pairs, records=records)
    assert sorted(sets_of(groups), key=min) == list(map(set, teams))
    assert max(map(len, sets_of(ranked_groups(graph_of(pairs))))) >= 30


def test_records_that_share_nothing_are_shown_as_chance():
    records = [range(first, first + 4) for first in range(0, 40, 4)]
    groups = with_chance(graph_of(pairs_in(records)), lists_of(records))
    assert [(len(group.nodes), group.chance) for group in groups] == [(4, 1)] * 3


def test_the_null_of_records_keeps_them_whole(store):
    """Rewiring would break each record's clique, and then any record would beat chance."""
    records = [[f"n{first + step}" for step in range(5)] for first in range(0, 100, 5)]
    store.ingest("papers", pa.table({"authors": records}), members="authors")
    chance = store.explain(store.run("groups", "papers"), trials=1)["chance"]
    assert chance["mean"] == pytest.approx(chance["observed"])


@needs_shared
@pytest.mark.parametrize(
    ("name", "mmr", "f_paired"),
    [
        ("collins", 0.582, 0.606),
        ("krogan_core", 0.486, 0.333),
        ("email_eu", 0.354, 0.247),
        ("amazon", 0.744, 0.738),
    ],
)
def test_known_groups_are_found_better_than_by_clusterone(store, name, mmr, f_paired):
    scorer = runpy.run_path(SHARED / "tools/score_groups.py")
    store.ingest(name, SHARED / f"data/groups/{name}.tsv")
    store.run("groups", name, weighted=True)
    found = store.sql("SELECT list(node) FROM solution_nodes GROUP BY solution ORDER BY solution")
    known = scorer["read_groups"](SHARED / f"data/groups/{name}.known.txt")
    scores = scorer["score"](found[0].to_pylist(), known)
    assert scores["mmr"] > mmr
    assert scores["f_paired"] > f_paired


@needs_shared
@pytest.mark.parametrize("name", ["eurovis", "hepth"])
def test_the_best_teams_rest_on_several_papers(name):
    ids = defaultdict(lambda: len(ids))
    with (SHARED / f"data/labelled/{name}_papers.csv").open(encoding="utf-8") as file:
        records = [
            {ids[each] for each in row["authors"].split(";")} for row in csv.DictReader(file)
        ]
    pairs = pairs_in(records)
    top = ranked_groups(graph_of(pairs, len(ids)), records=lists_of(records))[:10]
    check(top, pairs, records=records)
    papers = [sum(len(team & record) > 1 for record in records) for team in sets_of(top)]
    assert len(papers) == 10
    assert min(papers) >= 3


def test_around_gives_each_group_of_a_node():
    cliques = [range(first, first + 6) for first in range(0, 100, 5)]
    graph = graph_of(pairs_in(cliques))
    assert sorted(sets_of(ranked_groups(graph, around=10)), key=min) == [*map(set, cliques[1:3])]
    assert sets_of(ranked_groups(graph, around=12)) == [set(cliques[2])]
    assert ranked_groups(graph_of(pairs_in(cliques), 200), around=199) == []


def test_the_count_of_threads_changes_nothing(monkeypatch):
    graph, answers = graph_of(nx.powerlaw_cluster_graph(3000, 3, 0.7, seed=1).edges), []
    for cores in (1, 5):
        monkeypatch.setattr(os, "cpu_count", lambda cores=cores: cores)
        answers.append([(g.nodes.tolist(), g.value, g.chance) for g in with_chance(graph)])
    assert answers[0] == answers[1] != []


def test_a_stopped_search_gives_sound_groups_and_no_estimate():
    pairs, known = planted(count=150)
    groups = ranked_groups(graph_of(pairs), control=Control(stopped=True))
    check(groups, pairs)
    assert 0 < len(groups) < len(known)
    assert {group.chance for group in groups} == {None}


@pytest.mark.parametrize(
    "options",
    [{"min_nodes": 1}, {"max_nodes": 2}, {"around": 3}, {"around": -1}, {"weights": [1, -1, 1]}],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        ranked_groups(graph_of([(0, 1), (1, 2), (0, 2)]), **options)
