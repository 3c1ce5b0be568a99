import duckdb
import pyarrow as pa
import pytest

from densegraph.graphstore import DensegraphError, Store

AWKWARD = ["007", "7", "NA", "it's", '"; DROP TABLE edges; --', "Żółw", "=1+1", "[red]x"]


def edges(*rows, third="label"):
    return pa.table(dict(zip(("source", "target", third), zip(*rows, strict=True), strict=False)))


TRIANGLE = edges(("a", "b", "x"), ("b", "c", "x"), ("a", "c", "x"), ("c", "d", "y"))


def rows(store, query):
    return [tuple(row.values()) for row in store.sql(query).to_pylist()]


def test_a_store_that_does_not_exist_reads_as_empty_and_stays_absent(store):
    assert store.graphs().num_rows == store.runs().num_rows == 0
    with pytest.raises(DensegraphError, match="no graph 'air'"):
        store.run("densest", "air")
    assert list(store.path.parent.iterdir()) == []


def test_only_new_content_makes_a_new_version(store):
    assert store.ingest("g", TRIANGLE)["version"] == 1
    with pytest.raises(DensegraphError, match="--replace or --append"):
        store.ingest("g", TRIANGLE)
    same = store.ingest("g", TRIANGLE.take([3, 1, 2, 0]), replace=True)
    assert (same["version"], same["changed"]) == (1, False)
    grown = store.ingest("g", edges(("b", "a", "y"), ("d", "e", "y")), append=True)
    assert (grown["version"], grown["edges"], grown["edge_labels"]) == (2, 5, 6)
    assert rows(store, "SELECT weight FROM edges WHERE source = 'a' AND target = 'b'") == [(2,)]
    assert rows(store, "SELECT version, count(*) FROM all_edges GROUP BY 1 ORDER BY 1") == [
        (1, 4),
        (2, 5),
    ]


def test_a_run_keeps_the_version_it_ran_on(store):
    store.ingest("g", TRIANGLE)
    run = store.run("greedy-and", "g")
    store.ingest("g", edges(("0", "1", "z")), replace=True)
    assert store.drop("g") == {
        "graph": "g",
        "versions_removed": 1,
        "runs_removed": 0,
        "runs_kept": 1,
    }
    assert store.graphs().num_rows == 0
    assert store.show(run.run).nodes()["node"].to_pylist() == ["a", "b", "c"]
    assert store.drop("g", runs=True)["runs_removed"] == 1
    assert rows(store, "SELECT count(*) FROM all_graphs") == [(0,)]
    store.ingest("g", TRIANGLE)
    assert store.run("densest", "g").run == run.run + 1
    assert store.check()["ok"]


@pytest.mark.parametrize("kind", ["label", "layer"])
def test_labels_and_layers_stand_in_for_each_other(store, kind):
    store.ingest("g", edges(("a", "b", "x"), ("b", "c", "x"), ("a", "b", "y"), third=kind))
    expected = [("g", "x", 3, 2, 2 / 3), ("g", "y", 2, 1, 0.5)]
    labels = rows(store, "SELECT * EXCLUDE (display) FROM labels ORDER BY 2")
    assert labels == rows(store, "FROM layers ORDER BY 2") == expected
    assert rows(store, "FROM edge_labels ORDER BY ALL") == rows(
        store, "FROM edge_layers ORDER BY ALL"
    )


def test_names_stay_text_all_the_way(store, cli):
    name = "my 'graph'/[b]"
    store.ingest(name, edges(*((a, b, "[/x]'") for a in AWKWARD for b in AWKWARD if a < b)))
    run = store.run("dual-dwc", name, connected="[/x]'", dense="[/x]'", k=2)
    assert run.nodes()["node"].to_pylist() == sorted(AWKWARD)
    assert "[/x]'" in cli("show", run.run)
    assert "\\u017b" in cli("show", run.run, "--solution", 1, env={"PYTHONIOENCODING": "ascii"})
    assert "[red]x" in cli("sql", "SELECT node FROM nodes")
    assert "'=1+1\n" in cli("sql", "SELECT node FROM nodes", "--format", "csv")


def test_a_plain_duckdb_client_joins_the_views_by_name(store):
    store.ingest("g", TRIANGLE)
    store.run("greedy-and", "g")
    with duckdb.connect(str(store.path), read_only=True) as client:
        joined = client.execute(
            "SELECT labels, source, target, degree "
            "FROM solutions JOIN solution_edges USING (run, solution) "
            "JOIN nodes ON node = target ORDER BY source, target"
        ).fetchall()
    assert joined == [(["x"], "a", "b", 2), (["x"], "a", "c", 3), (["x"], "b", "c", 3)]


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM _store.edges",
        "COMMIT; DROP VIEW edges",
        "CREATE TABLE t (x INT)",
        "",
        "SELEC 1",
    ],
)
def test_sql_changes_nothing(office, query):
    before = office.path.read_bytes()
    with pytest.raises(DensegraphError):
        office.sql(query)
    assert office.path.read_bytes() == before


@pytest.mark.parametrize("name", ["memory.duckdb", "a b?c=1.db", "main", "graphs.csv", "ü'.duckdb"])
def test_any_file_name_will_do(tmp_path, name):
    store = Store(tmp_path / name)
    store.ingest("g", TRIANGLE)
    assert store.run("densest", "g").edges().num_rows == 4
