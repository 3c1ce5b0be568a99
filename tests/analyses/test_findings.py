"""Blocks, contrasts, short frontiers and tables to hand over, as a user reaches them."""

import csv

import duckdb
import numpy as np
import pyarrow as pa
import pytest

from densegraph.graphstore import DensegraphError
from densegraph.graphstore.db.database import Database
from densegraph.graphstore.generate.samples import sample

from support import SHARED, needs_shared


def stored(store, kind, nodes=600, **options):
    drawn = sample(kind, nodes, planted=1, **options)
    store.ingest("g", drawn.rows, **drawn.options)
    return set(drawn.planted[0])


@pytest.mark.parametrize("kind", ["directed", "two-mode"])
def test_a_planted_block_is_found_checked_and_drawn(store, kind, tmp_path):
    planted = stored(store, kind)
    run = store.run("blocks", "g")
    assert run.node_set() == planted
    assert [run.solutions[0][key] for key in ("sources", "targets", "arcs")] == [8, 8, 64]
    assert store.explain(run, trials=19, workers=1)["chance"]["p_value"] == 0.05
    assert store.plot(run.run, tmp_path / "block.svg").stat().st_size
    assert store.check()["problems"] == []
    with Database(store.path).write() as connection:
        connection.execute("UPDATE _store.solutions SET value = value * 1.01")
    assert store.check()["problems"]


def test_blocks_need_direction_or_sides(office):
    with pytest.raises(DensegraphError, match="--directed"):
        office.run("blocks", "office")


def test_a_planted_difference_is_found_checked_and_drawn(store, tmp_path):
    planted = stored(store, "layered")
    run = store.run("contrast", "g", layer="a/*", against="b/*")
    assert run.node_set() == planted
    assert store.explain(run, trials=19, workers=1)["chance"]["p_value"] <= 0.1
    assert store.plot(run.run, tmp_path / "contrast.svg").stat().st_size
    assert store.check()["problems"] == []


def test_too_few_layers_give_no_p_value(store):
    stored(store, "layered", layers=4)
    explanation = store.explain(store.run("contrast", "g", layer="a/*", against="b/*"), workers=1)
    assert explanation["chance"] is None
    assert "4 against 4" in explanation["note"]


@pytest.mark.parametrize(("against", "message"), [("a/1", "both"), ("c/*", r"c/\*")])
def test_a_contrast_needs_two_separate_sets(store, against, message):
    stored(store, "layered")
    with pytest.raises(DensegraphError, match=message):
        store.run("contrast", "g", layer="a/*", against=against)


@pytest.mark.parametrize("tolerance", [0.1, 0.01, 0.001])
@pytest.mark.parametrize("kind", ["plain", "hubs", "records"])
def test_a_short_frontier_keeps_its_gap_against_the_whole_one(store, kind, tolerance):
    stored(store, kind, 60)
    whole, short = (store.run("densim", "g", **each) for each in ({}, {"tolerance": tolerance}))
    assert short["gap"] <= tolerance
    assert len(short.solutions) <= len(whole.solutions)
    for best in whole.solutions:
        for at in (best["lambda_from"], 2 * best["lambda_from"]):
            found = max(each["similarity"] - at / each["density"] for each in short.solutions)
            loss = best["similarity"] - at / best["density"] - found
            if at <= (best["lambda_to"] or np.inf):
                assert loss <= (short["gap"] + 1e-9) * (best["similarity"] + at / best["density"])


@pytest.mark.parametrize("most", [1, 2])
def test_a_short_frontier_that_is_cut_says_what_it_has_proved(office, most):
    run = office.run("densim", "office", tolerance=0.001, max_solutions=most)
    assert (len(run.solutions), run["partial"]) == (most, True)
    assert 0.001 < run["gap"] <= 1


def test_members_join_back_to_the_duckdb_table_that_they_came_from(store, tmp_path):
    with duckdb.connect(file := tmp_path / "shop.duckdb") as database:
        database.execute("""
            CREATE TABLE calls AS SELECT a AS source, b AS target
            FROM range(18) s(a), range(18) t(b)
            WHERE a < b AND (a // 6 = b // 6 OR b = a + 1)
        """)
    before = file.read_bytes()
    store.ingest("calls", file)
    members = store.run("groups", "calls").members()
    assert pa.types.is_integer(members["node"].type)
    assert sorted(members["node"].to_pylist()) == list(range(18))
    assert file.read_bytes() == before


@needs_shared
def test_a_network_and_annotations_give_a_supplement(store, tmp_path):
    terms = next(SHARED.glob("data/*/collins_go_slim.csv"))
    store.ingest("yeast", SHARED / "data/groups/collins.tsv", nodes=terms)
    assert store.sql("FROM node_attributes").num_rows >= 7168
    run = store.run("groups", "yeast", weighted=True)
    file = store.export(tmp_path / "supplement.csv", run=run.run, table="summary")
    rows = list(csv.DictReader(file.read_text("utf-8-sig").splitlines()))
    assert len(rows) == len(run.solutions)
    assert sum(bool(row["name"]) for row in rows) > 0.9 * len(rows)
    assert any("mitochondrial translation" in row["name"] for row in rows)
