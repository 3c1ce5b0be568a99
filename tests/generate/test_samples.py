"""The samples of each kind of data have what makes the kind special, and what was planted."""

import numpy as np
import pytest

from densegraph.graphstore.generate.samples import DATA_KINDS, sample
from densegraph.graphstore.model.errors import DensegraphError


@pytest.mark.parametrize("kind", DATA_KINDS)
def test_a_sample_follows_its_seed(kind):
    assert sample(kind, seed=1).rows == sample(kind, seed=1).rows != sample(kind, seed=2).rows


@pytest.mark.parametrize("kind", [kind for kind in DATA_KINDS if kind != "directed"])
def test_a_planted_topic_marks_exactly_its_group(kind, store):
    made = sample(kind, 60, planted=2, group_size=11)
    store.ingest("made", made.rows, **made.options)
    query = "SELECT DISTINCT unnest([source, target]) FROM edge_labels WHERE label = ?"
    for number, members in enumerate(made.planted, 1):
        assert set(store.sql(query, [f"planted{number}"])[0].to_pylist()) == set(members)
    assert not any("planted" in name for name in sample(kind, 60).graph().labels.names)


def test_each_kind_has_what_makes_it_special():
    assert np.max(sample("hubs", 2000).graph().nodes["degree"]) > 300
    assert len(sample("weighted-complete", 30, weights="counts").graph().edges) == 30 * 29 // 2
    assert len(sample("records").graph().records) > 90
    assert sample("layered", layers=4).graph().layers.names == ["a/1", "a/2", "b/1", "b/2"]
    purchases, payments = sample("two-mode", planted=1).rows, sample("directed").rows
    assert not set(purchases["source"]) & set(purchases["target"])
    assert len(payments.group_by(["source", "target"]).aggregate([])) < len(payments)


def test_groups_must_fit():
    with pytest.raises(DensegraphError, match="need 48 nodes"):
        sample("plain", 40, planted=3)
