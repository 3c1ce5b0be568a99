"""Many readers at once: nothing stale, no taking turns, and writers still get in."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from densegraph.graphstore.db.database import Database

from support import wait_until

ENDLESS = "SELECT sum(range) FROM range(1e15::BIGINT)"


@contextmanager
def repeated(request, clients):
    def ask():
        while not enough.is_set():
            assert request().status_code == 200

    enough = threading.Event()
    with ThreadPoolExecutor(clients) as threads:
        asking = [threads.submit(ask) for _ in range(clients)]
        try:
            yield
        finally:
            enough.set()
    for each in asking:
        each.result()


def test_an_answer_is_remembered_but_only_for_those_with_the_token(server):
    first = server.get("/api/graphs")
    with Database(server.store.path).write():
        assert server.get("/api/graphs").content == first.content
        assert server.get("/api/graphs", headers={"Authorization": ""}).status_code == 401
    assert len(server.get("/api/graphs?limit=1").json()) == 1 < len(first.json())


def test_what_another_process_writes_shows_at_once(server):
    query = "SELECT version FROM graphs WHERE graph = 'g'"
    with repeated(lambda: server.get("/api/graphs"), 1), repeated(lambda: server.sql(query), 2):
        for version in range(1, 4):
            server.store.generate("g", "power-law", edges=50, seed=version, replace=True)
            assert server.get("/api/graphs").json()[0]["version"] == version
            assert server.sql(query).json()["rows"] == [[version]]


def test_a_query_leaves_nothing_to_the_next(server):
    state = "SELECT current_setting('enable_logging'), current_setting('enable_external_access')"
    for query in ("FROM enable_logging()", "EXPLAIN ANALYZE CREATE TABLE memory.t AS SELECT 1"):
        assert server.sql(state).json()["rows"] == [[False, False]]
        server.sql(query)
        assert server.sql("FROM memory.t").status_code == 400
    assert server.sql(state).json()["rows"] == [[False, False]]


def test_a_long_query_holds_up_no_other(start_server):
    server = start_server("--sql-timeout", 3600)
    with ThreadPoolExecutor(1) as thread:
        endless = thread.submit(server.sql, ENDLESS)
        wait_until(server.children)
        assert server.sql("SELECT 1").json()["rows"] == [[1]]
        assert not endless.done()
        server.process.terminate()


def test_overlapping_queries_do_not_keep_a_writer_out(server):
    """Each lasts longer than a writer's turn, and they begin at different moments."""
    begun = threading.Event()

    def slow():
        milliseconds = 3400 if begun.is_set() else 1700
        begun.set()
        return server.sql(f"SELECT sleep_ms({milliseconds})")

    with repeated(slow, 2):
        begun.wait()
        server.get("/api/runs?limit=2")
        assert server.store.generate("late", "power-law", edges=50)["version"] == 1
