import random
from concurrent.futures import Future
from contextlib import suppress
from itertools import combinations

import psutil
import pytest

from densegraph.graphstore.batches.executors import worker
from densegraph.graphstore.batches.executors.processes import LocalExecutor

# What was found, by parameters, in a form that compares equal between stores.
ANSWERS = """
    SELECT params::VARCHAR AS params, status, solutions,
        (SELECT list((solution, node) ORDER BY solution, node) FROM solution_nodes n
         WHERE n.run = r.run) AS nodes,
        (SELECT count(*) FROM solution_edges e WHERE e.run = r.run) AS edges
    FROM runs r ORDER BY params
"""


@pytest.fixture
def no_workers(monkeypatch):
    """Compute in this process, in tests that are not about workers, which are slow to start."""

    def submit(executor, tables, jobs):
        future = Future()
        future.set_result(worker.compute(tables, jobs))
        return future

    monkeypatch.setattr(LocalExecutor, "submit", submit)


@pytest.fixture
def write(tmp_path):
    def write(text, name="batch.toml"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


@pytest.fixture
def rows(store):
    return lambda query: [tuple(row.values()) for row in store.sql(query).to_pylist()]


@pytest.fixture
def answers():
    return lambda store: store.sql(ANSWERS).to_pylist()


@pytest.fixture
def layer_pairs(write):
    """Make a batch file that ingests so many random layers, and runs every ordered pair of them."""

    def layer_pairs(layers):
        chance = random.Random(1).random
        lines = [
            f"{one},{other},day{layer}\n"
            for layer in range(layers)
            for one, other in combinations(range(20), 2)
            if chance() < 0.3
        ]
        write("source,target,layer\n" + "".join(lines), "days.csv")
        return write("""
            [[ingest]]
            graph = "days"
            files = "days.csv"

            [[run]]
            algorithm = "dual-dwc"
            graph = "days"
            k = 2
            grid = { connected = "day*", dense = "day*" }

            [[export]]
            file = "runs.json"
            query = "SELECT run FROM batch_runs WHERE batch = $batch"
        """)

    return layer_pairs


@pytest.fixture
def workers_of():
    def workers_of(pid=None):
        found = []
        for child in psutil.Process(pid).children():
            with suppress(psutil.NoSuchProcess):
                if child.cmdline()[-1:] == [worker.__name__]:
                    found.append(child)
        return found

    return workers_of
