"""Batches whose processes are interrupted or killed."""

import json
import os
import signal
from contextlib import ExitStack, closing, nullcontext

import psutil
import pytest

from densegraph.algorithms.child import Child
from densegraph.graphstore import DensegraphError, Store
from densegraph.graphstore.analyses.jobs import make_job
from densegraph.graphstore.batches import recorder
from densegraph.graphstore.batches.dispatch import Dispatcher
from densegraph.graphstore.batches.executors.limits import NO_LIMITS, Limits
from densegraph.graphstore.batches.executors.processes import LocalExecutor
from densegraph.graphstore.batches.planning import Step
from densegraph.graphstore.db.disk.kept import kept_files
from densegraph.graphstore.generate.models import generate_graph
from densegraph.graphstore.model.job import Job

from support import wait_until
from support.forks import all_gone
from support.shells import foreign_shell

QUICK_THEN_ENDLESS = """
    run = [
        { algorithm = "cores", graph = "hard" },
        { algorithm = "exact-or", graph = "hard", max_labels = 40, time_limit = 3600 },
    ]
"""


@pytest.mark.parametrize(
    ("sent", "exit_status", "status"),
    [(signal.SIGINT, 130, "cancelled"), (signal.SIGKILL, -signal.SIGKILL, "failed")],
)
def test_a_stopped_batch_keeps_its_runs_and_leaves_no_worker(
    store, cli, write, rows, workers_of, sent, exit_status, status
):
    store.generate("hard", "power-law", labels=1000)
    with cli.fork("batch", write(QUICK_THEN_ENDLESS), "--workers", 1) as process:
        wait_until(lambda: rows("FROM runs"))
        assert rows("SELECT status FROM batches") == [("running",)]
        (busy,) = workers_of(process.pid)
        os.kill(process.pid, sent)
        result = process.result()
    assert "Traceback" not in result.stderr
    assert result.returncode == exit_status
    wait_until(lambda: all_gone([busy]))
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
    with cli.fork("batch", file) as process:
        wait_until(file.with_name("first.csv").exists)
        busy = psutil.Process(process.pid)
        before = busy.cpu_times().user
        wait_until(lambda: busy.cpu_times().user > before + 0.5)
        os.kill(process.pid, signal.SIGINT)
        assert process.result().stderr == "Stopped.\n"
    assert rows("SELECT status, computed FROM batches") == [("cancelled", 1)]
    assert not file.with_name("second.csv").exists()


def test_a_batch_killed_at_many_moments_resumes_to_the_same_answers(
    store, cli, rows, layer_pairs, workers_of, answers, tmp_path, monkeypatch
):
    monkeypatch.setattr(recorder, "_WRITE_EVERY", 0.02)  # so that a small batch writes often
    file, total = layer_pairs(20), 20 * 19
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
        with cli.fork("batch", file, "--workers", 1) as batch:
            wait_until(lambda: not batch.process.is_alive() or has_come(batch.pid))  # noqa: B023
        found = answers(store)
        params = {run["params"] for run in found}
        assert found == [run for run in expected if run["params"] in params]
        assert count("batches WHERE status = 'running'") == 0
        assert not export.exists() or len(json.loads(export.read_text())) == total
    stored = count("runs")
    batch = store.batch(file, workers=1)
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


def dispatch(jobs, workers, limits=NO_LIMITS):
    tables = generate_graph("office", {})[0]
    steps = [Step("office", job) for job in jobs]
    with closing(LocalExecutor(workers, limits)) as executor:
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
    sent, call = [], Child.call
    monkeypatch.setattr(Child, "call", lambda *args, **k: sent.append(args[2:]) or call(*args, **k))
    dispatch([make_job("cores", {})] * 200, workers=1)
    assert sum(tables is not None for tables, *_ in sent) == 1
    assert sum(len(jobs) for _, jobs, _ in sent) == 200 > len(sent)


def test_a_job_past_the_limit_on_memory_fails():
    (outcome,) = dispatch([make_job("cores", {})], 1, Limits(memory=2**26))
    assert outcome.error == "The run went over its 0.0625 GB of memory."


class StandardInput:
    """Becomes the name of what the process that unpickles it has as its standard input."""

    def __reduce__(self):
        return os.path.realpath, ("/dev/stdin",)


def test_a_worker_does_not_block_on_its_standard_input():
    """On Windows, SciPy could not load meanwhile."""
    (outcome,) = dispatch([Job(make_job("cores", {}).analysis, {"layer": [StandardInput()]})], 1)
    assert os.devnull in outcome.error


@pytest.mark.parametrize("is_freed", [True, False])
def test_runs_that_meet_a_held_store_are_kept(
    office, write, rows, monkeypatch, no_workers, is_freed
):
    monkeypatch.setattr(recorder, "_MOST_WAITING", 0)  # each run is written as it comes
    file = write('run = [{ algorithm = "cores", graph = "office", grid.k = "1..4" }]')
    with ExitStack() as shell:
        hold = shell.enter_context(foreign_shell(office.path))

        def progress(done, total):
            if done == 1:
                wait_until(lambda: rows("FROM runs"))
                hold()
                monkeypatch.setenv("DENSEGRAPH_WAIT", "0")
            elif is_freed and done == total:
                wait_until(lambda: kept_files(office.path))
                shell.close()

        with nullcontext() if is_freed else pytest.raises(DensegraphError, match="is kept"):
            office.batch(file, workers=1, progress=progress)
    assert rows("SELECT status, computed FROM batches") == [("done" if is_freed else "failed", 4)]
    assert office.batch(file)["reused"] == 4
