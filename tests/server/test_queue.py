"""Queued runs under limits, cancelling, crashes and restarts."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor, as_completed

import pytest

from densegraph.graphstore.db.disk.kept import kept_files
from densegraph.server.settings import QUERIES_AT_ONCE, WAITING_REQUESTS

from support import wait_until
from support.forks import all_gone
from support.shells import foreign_shell

ENDLESS = "SELECT sum(range) FROM range(1e15::BIGINT)"


def computing(server, run):
    """Wait until a run's worker has begun."""
    wait_until(lambda: (found := server.run(run))["progress"] or found["solutions"])
    return run


def test_the_queue_is_capped_and_runs_can_be_cancelled(server):
    running = computing(server, server.queue_endless())
    waiting = [server.queue("cores") for _ in range(3)]
    refused = server.post("/api/runs", json={"algorithm": "cores", "graph": "office"})
    assert (refused.status_code, refused.headers["retry-after"]) == (429, "5")
    for run in (waiting[0], running):
        assert server.post(f"/api/runs/{run}/cancel").json()["status"] == "cancelled"
    server.until(waiting[-1])
    statuses = [server.run(run)["status"] for run in (running, *waiting)]
    assert statuses == ["cancelled", "cancelled", "done", "done"]
    assert server.post(f"/api/runs/{waiting[-1]}/cancel").status_code == 409


def test_a_run_is_stopped_at_its_time_limit(server):
    assert "time limit of 0.5 s" in server.until(server.queue_endless(timeout=0.5))["error"]


def test_a_worker_that_dies_fails_only_its_own_run(server):
    doomed, following = computing(server, server.queue_endless()), server.queue("cores")
    (worker,) = server.children()
    worker.kill()
    assert "died" in server.until(doomed)["error"]
    assert server.until(following)["status"] == "done"


def test_a_run_is_stopped_at_its_memory_limit(start_server):
    server = start_server("--memory", 0.1)
    assert "0.1 GB of memory" in server.until(server.queue_endless())["error"]
    assert server.get("/api/graphs").status_code == 200


def test_queued_runs_survive_a_kill(start_server):
    first = start_server("--workers", 1)
    running = computing(first, first.queue_endless())
    waiting, children = [first.queue("cores", k=k) for k in (1, 2)], first.children()
    first.process.kill()
    wait_until(lambda: all_gone(children))
    second = start_server()
    assert [second.until(run)["status"] for run in waiting] == ["done", "done"]
    assert "died" in second.run(running)["error"]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
def test_stopping_puts_a_running_run_back_and_ends_waiting_requests(start_server, store, how):
    server = start_server("--sql-timeout", 3600)
    run = computing(server, server.queue_endless())
    assert server.sql("SELECT 1").status_code == 200
    too_many = QUERIES_AT_ONCE + WAITING_REQUESTS + 1
    with ThreadPoolExecutor(too_many) as threads:
        queries = [threads.submit(server.sql, ENDLESS) for _ in range(too_many)]
        assert next(as_completed(queries)).result().status_code == 429  # so all have arrived
        children = server.children()
        os.killpg(server.process.pid, how)  # each process, as a terminal and systemd do
    assert {query.result().status_code for query in queries} == {429, 503}
    server.process.wait(60)
    wait_until(lambda: all_gone(children))
    assert store.show(run).status == "queued"


def test_a_run_outlasts_a_foreign_hold_on_the_store(start_server, store, monkeypatch):
    with monkeypatch.context() as impatient:
        impatient.setenv("DENSEGRAPH_WAIT", "1")
        server = start_server("--workers", 1)
    with foreign_shell(store.path, read_only=False) as hold:
        run = computing(server, server.queue("exact-or", "hard", time_limit=1))
        (worker,) = server.children()
        worker.suspend()  # so that it cannot end before the hold begins
        hold()
        worker.resume()
        assert server.get("/api/runs").status_code == 503
        wait_until(lambda: kept_files(store.path))
    assert wait_until(lambda: server.run(run).get("solutions"))


def test_two_servers_share_one_queue(start_server, store):
    first, second = start_server("--workers", 1), start_server("--workers", 1)
    endless = first.queue_endless()
    wait_until(lambda: first.run(endless)["progress"] or second.run(endless)["progress"])
    owner, other = (first, second) if first.run(endless)["progress"] else (second, first)
    quick = [server.queue("densest") for server in (owner, other)]
    assert all(other.until(run)["status"] == "done" for run in quick)
    assert other.run(endless)["progress"] is None
    assert sorted(store.sql("SELECT run FROM solutions")["run"].to_pylist()) == quick
    busy = owner.children()
    other.post(f"/api/runs/{endless}/cancel")
    wait_until(lambda: all_gone(busy))
    assert owner.run(endless)["status"] == "cancelled"


def test_a_queued_query_does_not_read_a_later_version(server):
    blocking = computing(server, server.queue_endless())
    server.store.generate("changing", "power-law", edges=50)
    waiting = server.queue("densim", "changing", pairs_table="edge_similarities")
    server.store.generate("changing", "random-similar", nodes=9, edges=20, share=0.5, replace=True)
    server.post(f"/api/runs/{blocking}/cancel")
    assert "changed while this run waited" in server.until(waiting)["error"]
