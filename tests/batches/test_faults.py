"""Batches whose processes are interrupted or killed."""

import json
import os
import signal
from contextlib import closing, contextmanager

import psutil
import pytest

from densegraph.graphstore import Store
from densegraph.graphstore.analyses.jobs import make_job
from densegraph.graphstore.batches import worker
from densegraph.graphstore.batches.dispatch import Dispatcher
from densegraph.graphstore.batches.planning import Step
from densegraph.graphstore.batches.processes import LocalExecutor
from densegraph.graphstore.generate.models import generate_graph
from densegraph.graphstore.model.job import Job

from support import wait_until

QUICK_THEN_ENDLESS = """
    run = [
        { algorithm = "cores", graph = "hard" },
        { algorithm = "exact-or", graph = "hard", max_labels = 40, time_limit = 3600 },
    ]
"""


@contextmanager
def running(cli, *args):
    with cli.start(*args) as process:
        try:
            yield process
        finally:
            process.kill()


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    ("sent", "exit_status", "status"),
    [(signal.SIGINT, 130, "cancelled"), (signal.SIGKILL, -signal.SIGKILL, "failed")],
)
def test_a_stopped_batch_keeps_its_runs_and_leaves_no_worker(
    store, cli, write, rows, workers_of, sent, exit_status, status
):
    store.generate("hard", "power-law", labels=1000)
    with running(cli, "batch", write(QUICK_THEN_ENDLESS), "--workers", 1) as process:
        wait_until(lambda: rows("FROM runs"))
        assert rows("SELECT status FROM batches") == [("running",)]
        (busy,) = workers_of(process.pid)
        process.send_signal(sent)
        assert "Traceback" not in process.communicate(timeout=60)[1]
    assert process.returncode == exit_status
    wait_until(lambda: is_gone(busy))
    assert rows("SELECT status, runs, computed FROM batches") == [(status, 2, 1)]
    assert rows("SELECT algorithm, status FROM runs") == [("cores", "done")]


def test_ctrl_c_inside_a_query_cancels_the_batch(office, cli, write, rows):
    file = write("""
        run = [{ algorithm = "cores", graph = "office" }]
        export = [
            { file = "first.csv", query = "SELECT 1" },
            { file = "second.csv", query = "SELECT sum(range) FROM range(1e14::BIGINT)" },
        ]
    """)
    with running(cli, "batch", file) as process:
        wait_until(file.with_name("first.csv").exists)
        busy = psutil.Process(process.pid)
        before = busy.cpu_times().user
        wait_until(lambda: busy.cpu_times().user > before + 0.5)
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60)[1] == "Stopped.\n"
    assert rows("SELECT status, computed FROM batches") == [("cancelled", 1)]
    assert not file.with_name("second.csv").exists()


def test_a_batch_killed_at_many_moments_resumes_to_the_same_answers(
    store, cli, rows, layer_pairs, workers_of, answers, tmp_path
):
    file, total = layer_pairs(40), 40 * 39
    whole = Store(tmp_path / "whole.duckdb")
    whole.batch(file, workers=1)
    export, log = tmp_path / "runs.json", tmp_path / "test.duckdb.wal"
    export.unlink()
    expected = answers(whole)

    def count(view):
        return rows(f"SELECT count(*) FROM {view}")[0][0]

    def writing_runs(pid):
        return workers_of(pid) and log.exists()

    moments = [
        lambda pid: list(tmp_path.glob("*.lease")),
        lambda pid: store.path.exists(),
        lambda pid: count("graphs"),
        workers_of,
        writing_runs,
        lambda pid: count("runs") > stored,
    ]
    for has_come in moments:
        stored = count("runs")
        with running(cli, "batch", file, "--workers", 1) as process:
            wait_until(lambda: process.poll() is not None or has_come(process.pid))  # noqa: B023
        found = answers(store)
        params = {run["params"] for run in found}
        assert found == [run for run in expected if run["params"] in params]
        assert count("batches WHERE status = 'running'") == 0
        assert not export.exists() or len(json.loads(export.read_text())) == total
    stored = count("runs")
    batch = store.batch(file)
    assert (batch["reused"], batch["computed"]) == (stored, total - stored)
    assert stored > 0
    assert answers(store) == expected
    assert len(json.loads(export.read_text())) == total


def test_a_killed_worker_costs_only_a_retry(store, layer_pairs, workers_of, answers):
    file, killed = layer_pairs(12), []

    def kill_one(done, total):
        if done >= 20 and not killed:
            killed.append(workers_of()[0])
            killed[0].kill()

    assert store.batch(file, workers=2, progress=kill_one)["computed"] == 132
    assert killed
    assert not workers_of()
    assert len({run["params"] for run in answers(store) if run["solutions"]}) == 132


class Fatal:
    """Ends the process that unpickles it."""

    def __reduce__(self):
        return os._exit, (1,)


def dispatch(jobs, workers):
    tables = generate_graph("office", {})[0]
    steps = [Step("office", job) for job in jobs]
    with closing(LocalExecutor(workers)) as executor:
        groups = Dispatcher(executor, steps, lambda graph: tables).results()
        outcomes = {step: outcome for group in groups for step, (_, outcome) in group}
    return [outcomes[step] for step in steps]


def test_a_job_that_always_kills_its_worker_fails_alone():
    jobs = [make_job("cores", {})] * 30
    jobs[20] = Job(jobs[0].analysis, {"k": Fatal()})
    outcomes = dispatch(jobs, workers=1)
    assert [each.status for each in outcomes] == ["done"] * 20 + ["failed"] + ["done"] * 9
    assert "worker died" in outcomes[20].error


def test_a_worker_gets_the_graph_once_and_the_jobs_in_chunks(monkeypatch):
    sent, send = [], worker.send
    monkeypatch.setattr(worker, "send", lambda *args: sent.append(args[1]) or send(*args))
    dispatch([make_job("cores", {})] * 200, workers=1)
    assert sum(tables is not None for tables, *_ in sent) == 1
    assert sum(len(jobs) for _, jobs, _ in sent) == 200 > len(sent)
