"""What sets a solution apart, against the definitions."""

from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from densegraph.graphstore import DensegraphError
from densegraph.graphstore.explain.rule import Rules
from densegraph.graphstore.ingest.pipeline import read_graph
from densegraph.graphstore.model.explanation import explanation_sentences

from support import SHARED, needs_shared


def best_rule(bits_of_edges, inside):
    """Find the rule for some edges of a star, whose labels are the bits of the given numbers."""
    labels = [[str(i) for i in range(5) if bits >> i & 1] for bits in bits_of_edges]
    leaves = [f"leaf{edge:02}" for edge in range(len(labels))]
    rows = pa.table({"source": ["hub"] * len(labels), "target": leaves, "labels": labels})
    counts = np.array([sum(bits_of_edges[edge] >> i & 1 for edge in inside) for i in range(5)])
    traits = SimpleNamespace(
        trait=np.arange(5), inside=counts, rows_of=lambda _: range(5), words=str
    )
    rule = Rules(read_graph([rows], {})[0]).best(np.array(inside), traits, 0, [])
    return rule | {"labels": list(map(int, rule["labels"]))}


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 31), st.booleans()), max_size=25))
def test_the_rule_is_the_best_and_then_the_shortest(edges):
    edges = [(31, True), *edges]
    own = {edge for edge, (_, inside) in enumerate(edges) if inside}
    having = [{edge for edge, (bits, _) in enumerate(edges) if bits >> i & 1} for i in range(5)]

    def induced(operator, labels):
        return (set.union if operator == "or" else set.intersection)(*(having[i] for i in labels))

    def worth(operator, labels):
        found = induced(operator, labels)
        return len(found & own) / (len(found) + len(own)), -len(labels)

    rule = best_rule([bits for bits, _ in edges], sorted(own))
    rules = [(o, c) for o in ("or", "and") for n in (1, 2, 3) for c in combinations(range(5), n)]
    assert worth(rule["operator"], rule["labels"]) == max(worth(*each) for each in rules)
    found = induced(rule["operator"], rule["labels"])
    assert (rule["misses"], rule["adds"]) == (len(own - found), len(found - own))


def test_labels_have_their_corrected_tails(office):
    run = office.run("densest", "office")
    explanation = office.explain(run.run, trials=0)
    counts = office.sql(
        "SELECT label, count(*) AS overall, count(run) AS inside "
        "FROM edge_labels LEFT JOIN solution_edges USING (source, target) GROUP BY label"
    ).to_pydict()
    size, total = run.solutions[0]["edges"], office.info("office")["edges"]
    tails = stats.hypergeom.sf(np.array(counts["inside"]) - 1, total, counts["overall"], size)
    expected = dict(zip(counts["label"], stats.false_discovery_control(tails), strict=True))
    assert {row["label"] for row in explanation["labels"][:2]} == {"deadline", "launch"}
    for row in explanation["labels"]:
        assert row["p_value"] == pytest.approx(expected[row["label"]], rel=1e-6, abs=0)
        overall = counts["overall"][counts["label"].index(row["label"])]
        assert row["lift"] == pytest.approx(row["edges"] / size / (overall / total))
    assert (explanation["records"], explanation["chance"], explanation["parts"]) == (None, None, 1)
    assert "roughly the edges labelled deadline and launch" in str(
        explanation_sentences(explanation)
    )
    stored = office.sql("SELECT rule_operator, len(rule_labels) AS labels FROM explanations")
    assert stored.to_pylist() == [{"rule_operator": "and", "labels": 2}]
    traits = office.sql("SELECT name FROM explanation_traits WHERE kind = 'label'")
    assert len(traits) == len(explanation["labels"])


def test_a_record_counts_once_however_many_edges_it_gives(store):
    authors = [[f"a{i}" for i in range(12)], *([f"b{i}", f"b{i + 1}"] for i in range(9))]
    titles = ["Rare words"] + ["Common talk"] * 9
    store.ingest(
        "g", pa.table({"authors": authors, "title": titles}), members="authors", text="title"
    )
    explanation = store.explain(store.run("densest", "g"), trials=0)
    assert (explanation["labels"][0]["edges"], explanation["labels"][0]["share"]) == (66, 1)
    assert explanation["labels"][0]["p_value"] == pytest.approx(1 / 10 * 4 / 2)
    records = explanation["records"]
    assert (records["count"], records["largest_share"]) == (1, 1)
    assert (records["top"][0]["text"], records["top"][0]["edges"]) == ("Rare words", 66)


def test_an_old_version_is_explained_as_it_was(office):
    before = office.explain(office.run("densest", "office"), trials=0)
    office.generate("office", "office", seed=1, replace=True)
    assert office.explain(1, trials=0) == before
    office.drop("office", runs=True)
    assert not office.sql("FROM explanations")


@pytest.mark.parametrize(
    ("asked", "message"),
    [({"run": 9}, "no run 9"), ({"solution": 2}, "no solution 2"), ({"trials": -1}, "at least 0")],
)
def test_bad_requests_are_refused(office, asked, message):
    office.run("densest", "office")
    with pytest.raises(DensegraphError, match=message):
        office.explain(**{"run": 1} | asked)


@needs_shared
def test_a_group_is_named_by_its_research_group(store):
    store.ingest("aucs", next(SHARED.glob("data/*/aucs.mpx")))
    run = store.run("groups", "aucs", top=3)
    for number in (1, 2, 3):
        first = store.explain(run, number, trials=0)["attributes"][0]
        assert (first["attribute"], first["p_value"] < 0.01) == ("group", True)
