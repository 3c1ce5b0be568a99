"""Weights by layer and label, records, and membership rows."""

import csv
import io
import re
import shlex
from collections import defaultdict
from itertools import combinations
from statistics import mean

import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from densegraph.graphstore.ingest import limits
from densegraph.graphstore.ingest.pipeline import read_graph
from densegraph.graphstore.model.errors import DensegraphError

MERGES = {"sum": sum, "mean": mean, "max": max, "min": min}
PAPERS = st.lists(
    st.fixed_dictionaries(
        {
            "by": st.lists(st.sampled_from("abcde"), min_size=2, max_size=4, unique=True),
            "labels": st.lists(st.sampled_from("xyz"), min_size=1, max_size=3),
            "layer": st.sampled_from("PQ"),
            "weight": st.sampled_from([-1.5, 0.25, 1.0, 6.0]),
        }
    ),
    min_size=2,
    max_size=8,
)
SEATS = """board,person,year
Rail,Al,2020
Bank,Al,2020
Rail,Bo,2020
Rail,Cy,2021
Bank,Bo,2020
Bank,Bo,2021
Glass,Di,2020
,Ed,2020
"""


def edge_names(graph):
    nodes = graph.nodes["node"].to_pylist()
    return [
        (nodes[edge["source_id"]], nodes[edge["target_id"]]) for edge in graph.edges.to_pylist()
    ]


def tag_weights(graph, tags):
    edges, members = edge_names(graph), tags.members.to_pylist()
    keys = [(tags.names[each["tag_id"]], *edges[each["edge_id"]]) for each in members]
    return dict(zip(keys, tags.weights.to_pylist(), strict=True))


def edges_by_record(graph, key="line", among=None):
    found, edges, keys = defaultdict(set), edge_names(graph), graph.records[key].to_pylist()
    for record, edge in zip(*graph.record_edges(among), strict=True):
        found[keys[record]].add(edges[edge])
    return dict(found)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(PAPERS, st.sampled_from(list(MERGES)))
def test_weights_and_records_follow_their_definitions_in_any_order_or_parts(papers, merge):
    def build(rows, base=None, **options):
        return read_graph([pa.Table.from_pylist(rows)], {"members": "by"} | options, base)[0]

    graph, given, pairs = build(papers, merge=merge), defaultdict(list), {}
    for line, paper in enumerate(papers, 1):
        pairs[line] = set(combinations(sorted(paper["by"]), 2))
        for pair in pairs[line]:
            for tag in ((), (paper["layer"],), *zip(set(paper["labels"]))):
                given[*tag, *pair].append(paper["weight"])
    expected = {key: MERGES[merge](weights) for key, weights in given.items()}
    appended = build(papers[1:], build(papers[:1], merge=merge))
    for each in (graph, appended):
        found = dict(zip(edge_names(each), each.edges["weight"].to_pylist(), strict=True))
        found |= tag_weights(each, each.labels) | tag_weights(each, each.layers)
        assert found == pytest.approx(expected)
        assert each.record_counts.to_pylist() == [len(given[pair]) for pair in edge_names(each)]
    assert edges_by_record(graph) == pairs
    own_labels = {
        (graph.records["line"][row["record_id"]].as_py(), graph.labels.names[row["tag_id"]])
        for row in graph.labels.of_records.to_pylist()
    }
    assert own_labels == {(n, x) for n, paper in enumerate(papers, 1) for x in paper["labels"]}
    assert build(papers[::-1], merge=merge).fingerprint() == graph.fingerprint()
    assert merge == "mean" or appended.fingerprint() == graph.fingerprint()


def test_an_append_cannot_merge_in_another_way(read):
    base = read("source,target\na,b\nb,a\n").graph
    with pytest.raises(DensegraphError, match="--replace --merge max"):
        read("source,target\na,b\n", base=base, merge="max")
    unmerged = read("source,target,weight\na,b,5\n").graph
    assert read("source,target\na,b\n", base=unmerged, merge="max").weights == {("a", "b"): 5}


@pytest.mark.parametrize("pairs", [3, 15_000])
def test_pairs_listed_in_both_directions_get_a_note(read_sources, pairs):
    def notes(back, **options):
        ends = list(range(pairs)), list(range(1, pairs + 1))
        columns = {"source": ends[0] + ends[back], "target": ends[1] + ends[1 - back]}
        weights = [2] * pairs + [options.pop("second", 2)] * pairs
        return read_sources(pa.table(columns | {"weight": weights}), **options).notes

    assert "--merge max" in notes(back=1)
    assert "--merge" not in notes(back=1, merge="sum") + notes(back=0) + notes(back=1, second=3)


def test_a_message_joins_its_sender_to_each_recipient_and_a_plain_list_keeps_none(read):
    mail = "from,to,subject\nb,a;c;b,Budget\nc,c,To self\nc,a,\n"
    graph = read(mail, target_separator=";", text="subject").graph
    assert edges_by_record(graph, "text") == {
        "Budget": {("a", "b"), ("b", "c")},
        None: {("a", "c")},
    }
    assert edges_by_record(graph, among=[0, 1]) == {2: {("a", "b")}}
    assert len(graph.records) == 2
    assert not read("source,target,layer\na,b,x\na,b,y\n").graph.records


def test_filters_leave_only_the_records_that_still_give_an_edge(read):
    graph = read("by\na;b;c\na;b\nb;d\nc;d\nd;c\n", members="by", min_records=2).graph
    assert edges_by_record(graph) == {
        2: {("a", "b")},
        3: {("a", "b")},
        5: {("c", "d")},
        6: {("c", "d")},
    }
    assert len(graph.records) == 4


def test_membership_rows_join_the_members_of_each_group(read):
    result = read(SEATS, group="board", member="person")
    assert result.weights == {("Al", "Bo"): 2, ("Al", "Cy"): 1, ("Bo", "Cy"): 1}
    assert edges_by_record(result.graph, "text")["Bank"] == {("Al", "Bo")}
    skipped = {"fewer than two members": 1, "no group or member": 1, "repeated membership": 1}
    assert (result.summary["skipped"], result.summary["isolated_nodes"]) == (skipped, 2)


def test_members_meet_only_within_a_layer_but_share_the_labels(read):
    by_year = read(SEATS, group="board", member="person", layer="year")
    assert (by_year.weights, by_year.layers.keys()) == ({("Al", "Bo"): 2}, {"2020"})
    labelled = read(SEATS, group="board", member="person", label="year")
    assert labelled.labels["2021"] == labelled.edges == {("Al", "Bo"), ("Al", "Cy"), ("Bo", "Cy")}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (SEATS, {"group": "board", "member": "person"}),
        ("by\nAl;Bo;Cy\nAl;Bo\n", {"members": "by"}),
    ],
)
def test_large_lists_weigh_less_or_are_left_out(read, text, options):
    halves = {("Al", "Bo"): 1.5, ("Al", "Cy"): 0.5, ("Bo", "Cy"): 0.5}
    assert read(text, fractional=True, **options).weights == halves
    small = read(text, max_members=2, **options)
    assert (small.weights, small.summary["skipped"]["too many members"]) == ({("Al", "Bo"): 1}, 1)


def test_a_long_list_is_announced_or_refused_with_its_pairs(read, refusal, monkeypatch):
    text = "by\na;b\n" + ";".join(f"p{number}" for number in range(200))
    told = "list of 200 alone makes 19,900 pairs.*--max-members"
    assert re.search(told, read(text, members="by").notes)
    monkeypatch.setattr(limits, "PAIRS", 1000)
    assert re.search(f"line 3.*{told}", refusal(text, members="by"))
    assert read(text, members="by", max_members=50).edges == {("a", "b")}
    assert "needs lists" in refusal("source,target\na,b\n", fractional=True)


def offered_queries(message):
    found = re.findall(r"""--query ("(?:\\"|[^"])*"|'[^']*')""", message)
    return [shlex.split(each)[0] for each in found]


@pytest.mark.parametrize("column", ["weight", "Order", "log fold's"])
def test_the_queries_offered_for_signed_weights_work(read, column):
    file = io.StringIO()
    csv.writer(file).writerows([["source", "target", column], ["007", 7, -2.5], [7, 8, 1]])
    options = {"name": "my-edges.csv", "weight": column}
    sizes, signs = offered_queries(read(file.getvalue(), **options).notes)
    assert read(file.getvalue(), query=sizes, **options).weights == {
        ("007", "7"): 2.5,
        ("7", "8"): 1,
    }
    signed = read(file.getvalue(), query=signs, layer="weight_sign", **options)
    assert signed.layers == {"negative": {("007", "7")}, "positive": {("7", "8")}}


def test_a_group_of_unequal_weights_is_refused_with_a_query_that_works(read, refusal):
    text, options = "g,m,w\nA,a,1\nA,b,4\n", {"group": "g", "member": "m", "weight": "w"}
    (query,) = offered_queries(refusal(text, **options))
    assert read(text, query=query, **options).weights == {("a", "b"): 2.5}
