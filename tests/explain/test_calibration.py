"""A quick part of benchmarks/calibration.py: noise is chance, and a planted group is not."""

import runpy

import pytest

from support import ROOT

CALIBRATION = runpy.run_path(str(ROOT / "benchmarks/calibration.py"))
graph_of = CALIBRATION["graph_of"]


def is_significant(search, tables, seed):
    return CALIBRATION["trials_beaten"](search, tables, seed) == CALIBRATION["TRIALS"]


@pytest.mark.parametrize(
    ("search", "kind"),
    [
        ("greedy-and", "records"),
        ("groups", "records"),
        ("groups --weighted", "weighted-complete"),
        ("densest", "hubs"),
        ("densest --weighted", "weighted-sparse"),
        ("densest", "two-mode"),
        ("densest --directed", "directed"),
        ("contrast", "layered"),
    ],
)
def test_noise_is_chance_and_a_planted_group_is_not(search, kind):
    # At a true rate of 5%, more than 4 of 20 has a chance of 0.3%.
    assert sum(is_significant(search, graph_of(kind, seed), seed) for seed in range(20)) <= 4
    assert is_significant(search, graph_of(kind, 0, planted=1), 0)


@pytest.mark.parametrize("kind", ["hubs", "weighted-sparse", "records", "two-mode"])
def test_the_false_discovery_rate_is_low_only_for_a_planted_group(kind):
    search = "groups --weighted" if kind.startswith("weighted") else "groups"
    assert (
        sum(CALIBRATION["has_discovery"](search, graph_of(kind, seed)) for seed in range(20)) <= 4
    )
    assert CALIBRATION["has_discovery"](search, graph_of(kind, 0, planted=1))
