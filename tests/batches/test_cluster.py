"""A real Dask scheduler and two worker processes, on loopback."""

import json
import subprocess
import sys
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from densegraph.graphstore import DensegraphError, Store

from support import wait_until

distributed = pytest.importorskip("distributed", reason="the extra `cluster` is not installed")

BATCHES = "densegraph.graphstore.batches"
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:

        def start(*args):
            command = [sys.executable, "-m", "dask", *args, *LOOPBACK]
            process = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        file = tmp_path / "scheduler.json"
        scheduler = start("scheduler", "--port", "0", "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        options = ("--nthreads", "1", "--no-nanny", "--local-directory", tmp_path)
        workers = [start("worker", address, *options) for _ in range(2)]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield SimpleNamespace(address=address, scheduler=scheduler, workers=workers)


def killing(process, after):
    return lambda done, total: process.kill() if done >= after else None


def test_a_cluster_may_lose_a_worker_but_not_its_scheduler(
    store, cluster, layer_pairs, answers, rows, tmp_path, monkeypatch, no_workers
):
    file = layer_pairs(20)
    batch = store.batch(file, cluster=cluster.address, progress=killing(cluster.workers[0], 100))
    assert (batch["status"], batch["computed"]) == ("done", 380)
    assert [worker.poll() is None for worker in cluster.workers] == [False, True]
    local = Store(tmp_path / "local.duckdb")
    local.batch(file, workers=1)
    assert answers(store) == answers(local)
    run = [each.run("cores", "days", layer="day1") for each in (store, local)]
    chance = store.explain(run[0], trials=3, cluster=cluster.address)["chance"]
    assert chance == local.explain(run[1], trials=3)["chance"]
    assert chance["trials"] == 3

    with pytest.raises(DensegraphError, match="Install other there"), monkeypatch.context() as late:
        store.batch(
            file,
            cluster=cluster.address,
            force=True,
            progress=lambda *_: late.setattr(f"{BATCHES}.executors.cluster.VERSION", "other"),
        )

    with pytest.raises(DensegraphError, match="Run the batch again"):
        store.batch(
            file, cluster=cluster.address, force=True, progress=killing(cluster.scheduler, 5)
        )
    assert rows("SELECT status, computed >= 5 FROM batches WHERE batch = 3") == [("failed", True)]


def test_a_wrong_address_stores_nothing(store, layer_pairs):
    with pytest.raises(DensegraphError, match="Cannot reach a Dask scheduler"):
        store.batch(layer_pairs(2), cluster="nonsense://")
    with pytest.raises(DensegraphError, match="only one of"):
        store.batch(layer_pairs(2), cluster="nonsense://", workers=2)
    assert not store.path.exists()
