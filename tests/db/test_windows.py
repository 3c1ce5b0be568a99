"""Direction, sides and time in the store, and runs in a time window."""

from datetime import date, datetime

import numpy as np
import pyarrow as pa
import pytest

from densegraph.graphstore import DensegraphError, Store
from densegraph.graphstore.analyses.catalog import ANALYSES
from densegraph.graphstore.analyses.jobs import make_job
from densegraph.graphstore.ingest.pipeline import read_graph

RATINGS = """source,target,weight,time
b,a,1,2013-01-05
a,b,2,2013-11-25T10:00:00
b,a,4,2013-11-26
c,a,8,2013-11-30
c,b,16,2014-02-01
"""
NEEDED = {
    "dual-dwc": {"connected": "x", "dense": "y", "k": 1},
    "k-cco": {"connected": "x", "dense": "y"},
    "k-edge-connected": {"k": 2},
    "contrast": {"layer": "x", "against": "y"},
}


@pytest.fixture
def ratings(store, tmp_path):
    (tmp_path / "r.csv").write_text(RATINGS)
    store.ingest("r", tmp_path / "r.csv", directed=True, time="time")
    return store


def rows(store, query):
    return [tuple(row.values()) for row in store.sql(query).to_pylist()]


def random_rows(seed, records):
    random, count = np.random.default_rng(seed), 70

    def some(names, fewest, most):
        sizes = random.integers(fewest, most + 1, count)
        return [random.choice(list(names), size, replace=False).tolist() for size in sizes]

    columns = {
        "time": random.integers(2001, 2007, count),
        "weight": random.integers(1, 9, count) / 2,
        "labels": some("pqrs", 0, 2),
        "layers": some("xyz", 1, 2),
    }
    options = {"time": "time", "weight": "weight", "label": "labels", "layer": "layers"}
    options["merge"] = ("sum", "max", "mean")[seed % 3]
    if records:
        members = {"authors": some("abcdefghijklmnopqrstuv", 2, 3)}
        return pa.table(columns | members), options | {"members": "authors"}
    source, target = zip(*some("abcdefghijkl", 2, 2), strict=True)
    return pa.table(columns | {"source": source, "target": target}), options | {"directed": True}


def all_found(store, run):
    views = ["solution_nodes", "solution_edges", "solution_steps", "node_cores", "node_levels"]
    tables = [f"* EXCLUDE (run) FROM {view}" for view in views]
    tables.append("* EXCLUDE (run, record) FROM solution_events")
    found = [rows(store, f"SELECT {each} WHERE run = {run.run} ORDER BY ALL") for each in tables]
    return run.solutions, run["searched_density"], found


@pytest.mark.parametrize(("seed", "records"), [(0, False), (1, True), (2, False)])
def test_a_run_in_a_window_equals_the_run_on_those_rows_alone(store, seed, records):
    table, options = random_rows(seed, records)
    years = table["time"].to_numpy()
    store.ingest("whole", table, **options)
    store.ingest("part", table.filter((years >= 2003) & (years < 2006)), **options)
    cases = [(name, NEEDED.get(name, {})) for name in ANALYSES if not records or name != "blocks"]
    cases += [(name, {"weighted": True, "layer": "[xy]"}) for name in ("groups", "densest")]
    for name, params in cases:
        inside = store.run(name, "whole", since=2003, until="2006", **params)
        alone = store.run(name, "part", **params)
        assert all_found(store, inside) == all_found(store, alone), name
    assert list(inside.to_networkx().edges.data()) == list(alone.to_networkx().edges.data())
    told, expected = (store.explain(each, trials=0) for each in (inside, alone))
    for key in ("labels", "layers", "rule", "central", "direction", "time"):
        assert told[key] == expected[key]
    assert store.check()["problems"] == []


@pytest.mark.parametrize("records", [False, True])
def test_events_do_not_depend_on_row_order_appends_or_an_export(store, tmp_path, records):
    table, options = random_rows(0, records)
    whole = read_graph([table], options)[0]
    shuffled = table.take(np.random.default_rng(1).permutation(len(table)))
    assert read_graph([shuffled], options)[0].fingerprint() == whole.fingerprint()
    base = read_graph([shuffled[:30]], options)[0]
    assert read_graph([shuffled[30:]], options, base)[0].fingerprint() == whole.fingerprint()
    store.ingest("g", table, **options)
    folder = store.export(tmp_path / "g", graph="g")
    assert read_graph([folder], {})[0].fingerprint() == whole.fingerprint()
    copy = Store(store.backup(tmp_path / "copy.duckdb"))
    assert copy.check()["ok"] and len(copy.sql("FROM events")) == len(whole.events)
    store.drop("g")
    assert not store.sql("FROM all_events")


def test_the_views_give_each_row_its_own_direction(ratings):
    info = ratings.info("r")
    assert (info["directed"], info["two_mode"]) == (True, False)
    assert (info["first_time"], info["last_time"]) == ("2013-01-05T00:00:00", "2014-02-01T00:00:00")
    arcs = rows(ratings, "SELECT source, target, weight FROM arcs ORDER BY ALL")
    assert arcs == [("a", "b", 2), ("b", "a", 5), ("c", "a", 8), ("c", "b", 16)]
    ratings.run("densest", "r", since="2013-11", until=date(2013, 11, 30))
    events = rows(ratings, "SELECT source, target, time FROM solution_events ORDER BY time")
    assert events == [("a", "b", datetime(2013, 11, 25, 10)), ("b", "a", datetime(2013, 11, 26))]
    assert rows(ratings, "SELECT weight FROM solution_edges") == [(6,)]


@pytest.mark.parametrize(("last", "weight"), [("1s", 16), ("63days", 16), ("64 d", 24), ("1y", 30)])
def test_the_last_span_ends_at_the_last_event(ratings, last, weight):
    run = ratings.run("cores", "r", last=last)
    assert sum(run.edges()["weight"].to_pylist()) == weight


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (2013, "2013-01-01"),
        ("2013-11", "2013-11-01"),
        ("2013-Q4", "2013-10-01"),
        ("20131125", "2013-11-25"),
        ("25 Nov 2013", "2013-11-25"),
        ("2013-11-25T00:30+01:00", "2013-11-24T23:30:00"),
        ("2013-11-25 14:00 EST", "2013-11-25T19:00:00"),
        ("1385337600", "2013-11-25"),
    ],
)
def test_times_are_typed_as_people_type_them(typed, meant):
    assert make_job("cores", {"since": typed}).params == {"since": meant}


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"since": 2020}, "no event from 2020-01-01. Its events run from 2013-01-05 to 2014-02-01"),
        ({"since": 2014, "until": 2013}, "--since must be before --until"),
        ({"since": 2013, "last": "3days"}, "only one of --since and --last"),
        ({"since": "03/04/2013"}, "--since must be a time"),
        ({"since": "2013-13"}, "--since must be a time"),
        ({"last": "1m"}, "--last must be a span of time"),
    ],
)
def test_a_bad_window_is_refused(ratings, params, message):
    with pytest.raises(DensegraphError, match=message):
        ratings.run("cores", "r", **params)
    assert not ratings.runs()


def test_plain_input_keeps_no_events_and_says_how_to(store, tmp_path):
    (tmp_path / "r.csv").write_text(RATINGS)
    notes = " ".join(store.ingest("r", tmp_path / "r.csv")["notes"])
    assert "--directed" in notes and "--time time" in notes
    assert not store.sql("FROM events")
    with pytest.raises(DensegraphError, match="has no times"):
        store.run("cores", "r", last="3days")
    with pytest.raises(DensegraphError, match="has no direction or times"):
        store.ingest("r", tmp_path / "r.csv", append=True, directed=True)


def test_an_append_keeps_direction_and_time_unasked(ratings, tmp_path):
    (tmp_path / "more.csv").write_text("source,target,time\nz,a,2015-01-01\n")
    ratings.ingest("r", tmp_path / "more.csv", append=True)
    assert rows(ratings, "SELECT source, target FROM events WHERE year(time) = 2015") == [
        ("z", "a")
    ]


def test_ends_that_share_no_node_are_two_sides(store):
    store.ingest("g", pa.table({"source": ["zoe", "al", "al"], "target": ["kit", "kit", "mug"]}))
    assert rows(store, "SELECT node FROM nodes WHERE side = 'source'") == [("al",), ("zoe",)]
    store.run("densest", "g")
    assert rows(store, "SELECT node FROM solution_nodes WHERE role = 'target'") == [
        ("kit",),
        ("mug",),
    ]
    more = pa.table({"source": ["bo"], "target": ["mug"]})
    assert store.ingest("g", more, append=True)["two_mode"]
    assert not store.ingest("g", more.rename_columns(["target", "source"]), append=True)["two_mode"]


@pytest.mark.parametrize(
    ("name", "text", "directed"),
    [
        ("g.gml", "graph [ directed 1 edge [ source 2 target 1 ] ]", True),
        ("g.gml", "graph [ edge [ source 2 target 1 ] ]", False),
        ("g.net", "*Vertices 2\n*Arcs\n2 1\n*Edges\n", True),
        ("g.net", "*Vertices 3\n*Arcs\n2 1\n*Edges\n2 3\n", False),
        ("g.graphml", '<graphml><graph edgedefault="directed"><edge source="2" target="1"/>', True),
        ("g.graphml", '<graphml><graph><edge source="2" target="1" directed="false"/>', False),
        ("g.gexf", '<gexf><graph defaultedgetype="directed"><edge source="2" target="1"/>', True),
        ("g.json", '{"directed": true, "links": [{"source": 2, "target": 1}]}', True),
    ],
)
def test_a_declared_direction_is_kept(store, tmp_path, name, text, directed):
    closing = f"</graph></{name[2:]}>" if text[0] == "<" else ""
    (tmp_path / name).write_text(text + closing)
    assert store.ingest("g", tmp_path / name)["directed"] == directed
    assert rows(store, "SELECT source, target FROM arcs") == ([("2", "1")] if directed else [])
