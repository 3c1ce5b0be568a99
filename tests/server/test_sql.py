"""SQL from a request reads the store, and does nothing else."""

import hashlib
from concurrent.futures import ThreadPoolExecutor

import pyarrow as pa
import pytest

from densegraph.server.pages.examples import EXAMPLE_QUERIES

ENDLESS = "SELECT count(*) FROM range(1000000000000000) WHERE hash(range) = 1"


def test_results_come_as_json_csv_or_arrow(server):
    query = "SELECT '=1+1' AS name, 'inf'::DOUBLE AS x, [1, 2] AS list FROM graphs LIMIT 1"
    assert server.sql(query).json() == {
        "columns": ["name", "x", "list"],
        "rows": [["=1+1", None, [1, 2]]],
        "truncated": False,
    }
    assert server.sql(query, "text/csv").text == 'name,x,list\n\'=1+1,inf,"[1, 2]"\n'
    stream = server.sql(query, "application/vnd.apache.arrow.stream").content
    assert pa.ipc.open_stream(stream).read_all()["name"].to_pylist() == ["=1+1"]


@pytest.mark.parametrize(
    "query",
    [
        *EXAMPLE_QUERIES.values(),
        "DESCRIBE edges",
        "EXPLAIN FROM edges",
        "SUMMARIZE nodes",
        "PIVOT edge_layers ON graph USING count(*) GROUP BY layer",
        "SELECT now(), INTERVAL 1 DAY, uuid(), 'a'::BLOB, MAP {1: 2}; -- a comment",
    ],
)
def test_reading_works(server, query):
    assert "columns" in server.sql(query).json()


@pytest.mark.parametrize(
    "query",
    [
        "",
        "DELETE FROM _store.edges",
        "COMMIT; DELETE FROM _store.edges",
        "WITH gone AS (DELETE FROM _store.edges RETURNING 1) FROM gone",
        "EXPLAIN ANALYZE DELETE FROM _store.edges",
        "SET enable_external_access = true",
        "ATTACH '{folder}/new.duckdb'",
        "COPY edges TO '{folder}/new.csv'",
        "WITH copied AS (COPY edges TO '{folder}/new.csv') FROM copied",
        "WITH copied AS (COPY edges TO '{store}' (FORMAT csv, USE_TMP_FILE false)) FROM copied",
        "WITH copied AS (COPY edges TO '{store}.wal' (FORMAT csv)) FROM copied",
        "FROM read_text('{folder}/own.csv')",
        "FROM '{folder}/own.csv'",
        "FROM glob('{folder}/*')",
        "FROM read_blob('{store}')",
        "FROM enable_logging(storage = 'file', storage_path = '{folder}/log.csv')",
        "FROM enable_profiling(format = 'json', save_location = '{folder}/profile.json')",
    ],
)
def test_writing_and_files_are_refused(server, tmp_path, query):
    (tmp_path / "own.csv").write_text("secret\nhidden\n")
    before = hashlib.sha256(server.store.path.read_bytes()).digest()
    response = server.sql(query.format(folder=tmp_path, store=server.store.path))
    assert response.status_code == 400
    assert "hidden" not in response.text
    assert [path.name for path in tmp_path.iterdir()] == ["own.csv"]
    assert hashlib.sha256(server.store.path.read_bytes()).digest() == before


def test_long_results_are_cut_short_and_the_store_is_let_go(server):
    answer = server.sql("FROM edges, range(1000000000000)").json()
    assert (len(answer["rows"]), answer["truncated"]) == (10_000, True)
    assert not server.sql("FROM range(10000)").json()["truncated"]
    assert server.sql("SELECT error('late') FROM edges").status_code == 400
    assert server.until(server.queue("cores"))["status"] == "done"


def test_a_huge_value_is_left_out(server):
    answer = server.sql("SELECT repeat('x', 70000000)").json()
    assert (answer["rows"], answer["truncated"]) == ([], True)


def test_a_query_that_fills_memory_fails_alone(server):
    response = server.sql("SELECT list(repeat('x', 1000000) || range) FROM range(100000)")
    assert "memory" in response.json()["error"].lower()
    assert server.sql("SELECT 1").json()["rows"] == [[1]]


def test_endless_queries_are_stopped_and_writers_get_their_turn(start_server, store):
    server = start_server("--sql-timeout", 0.5)
    with ThreadPoolExecutor(2) as threads:
        responses = threads.map(server.sql, [ENDLESS] * 2)
        run = server.queue("densim", pairs_query=ENDLESS)
        store.drop("hard")
    assert all("time limit of 0.5 s" in response.json()["error"] for response in responses)
    assert "time limit" in server.until(run)["error"]


def test_a_similarity_query_runs_under_the_same_rules(server, tmp_path):
    sound = (
        "SELECT a.source source1, a.target target1, b.source source2, b.target target2, "
        "1 similarity FROM edges a JOIN edges b USING (graph, source) WHERE graph = 'office'"
    )
    assert server.until(server.queue("densim", pairs_query=sound))["solutions"]
    (file := tmp_path / "own.csv").write_text("secret\nhidden\n")
    for params in ({"pairs_query": f"FROM '{file}'"}, {"pairs_table": str(file)}):
        failed = server.until(server.queue("densim", **params))
        assert failed["status"] == "failed"
        assert "secret" not in failed["error"]


def test_times_that_json_lacks_come_as_text(server):
    answer = server.sql("SELECT DATE '99999-01-01', INTERVAL 2 DAY").json()
    assert answer["rows"] == [["99999-01-01", "2 days"]]
