import os
import shutil

import pyarrow as pa
import pytest

from densegraph.graphstore import DensegraphError, Store
from densegraph.graphstore.db.batches import begin_batch, record_plan
from densegraph.graphstore.db.database import Database
from densegraph.graphstore.db.disk.leases import held_lease

pytestmark = pytest.mark.usefixtures("no_workers")


@pytest.fixture
def history(store, history_file):
    shutil.copy(history_file, store.path)
    return store


@pytest.fixture(scope="module")
def history_file(tmp_path_factory):
    """Four versions of a graph. Runs 1, 2 and 3, on versions 2, 3 and 4, are 100 days old."""
    store = Store(tmp_path_factory.mktemp("history") / "history.duckdb")
    for seed in range(4):
        store.generate("office", "office", seed=seed, replace=True)
        if seed:
            store.run("cores", "office")
    change(store, "UPDATE _store.runs SET created_at = created_at - INTERVAL 100 DAY")
    return store.path


def change(store, statement):
    with Database(store.path).write() as connection:
        connection.execute(statement)


def doomed(store, **rule):
    found = store.prune(**rule, dry_run=True)
    return found["runs"], [each["version"] for each in found["versions"]]


def test_a_run_goes_if_it_is_old_and_not_among_the_latest(history):
    assert doomed(history) == ([], [1])
    assert doomed(history, older_than=101) == ([], [1])
    assert doomed(history, older_than=99) == ([1, 2, 3], [1, 2, 3])
    assert doomed(history, keep=2) == ([1], [1, 2])
    assert doomed(history, older_than=101, keep=1) == ([], [1])
    change(history, "UPDATE _store.runs SET status = 'failed' WHERE run = 3")
    change(history, "UPDATE _store.runs SET status = 'queued' WHERE run = 1")
    assert doomed(history, keep=1) == ([3], [1])
    with pytest.raises(DensegraphError, match="at least 0"):
        history.prune(older_than=-1)


def test_reuse_keeps_a_run_young(history, write, rows):
    history.batch(write("[[run]]\nalgorithm = 'cores'\ngraph = 'office'"))
    assert history.prune(older_than=1)["runs"] == [1, 2]
    assert history.prune(older_than=0) == {"runs": [3], "batches": [1], "versions": []}
    assert rows("FROM batches") == rows("FROM _store.reuses") == []


def test_a_running_batch_keeps_what_it_works_on(history):
    with held_lease(history.path) as lease:
        with Database(history.path).write() as connection:
            record_plan(connection, begin_batch(connection, lease, None), 2, reused=[1])
        history.generate("office", "office", seed=9, replace=True)
        assert doomed(history, keep=0) == ([2, 3], [1, 3])
        history.drop("office")
        assert history.info("office", version=5)
    assert doomed(history) == ([], [5])


def test_runs_on_different_tables_in_memory_are_no_repeats(store):
    store.ingest("path", pa.table({"source": ["a", "b"], "target": ["b", "c"]}))
    pair = {"source1": "a", "target1": "b", "source2": "b", "target2": "c"}
    tables = (pa.Table.from_pylist([pair | {"similarity": value}]) for value in (1, 2, 2))
    runs = [store.run("densim", "path", pairs=table) for table in tables]
    assert store.prune(keep=1)["runs"] == [2]
    with pytest.raises(DensegraphError, match="no longer in the store"):
        runs[1].nodes()


def test_the_command_asks_again_if_there_is_more_by_then(history, cli):
    keyboard, terminal = os.openpty()
    with cli.start("prune", "--keep", 1, stdin=terminal) as process:
        assert "remove 2 runs" in os.read(process.stderr.fileno(), 1000).decode()
        history.run("cores", "office")
        os.write(keyboard, b"y\nn\n")
        assert "remove 3 runs" in process.communicate()[1]
    os.close(keyboard)
    os.close(terminal)
    assert history.runs().num_rows == 4


def test_the_command_removes_nothing_unasked(history, cli, rows):
    assert "would remove 2 runs, 0 batches and 3 graph versions" in cli.error("prune", "--keep", 1)
    assert len(rows("FROM runs")) == 3
    assert cli.json("prune", "--keep", 1, "--yes")["runs"] == [1, 2]
    assert rows("SELECT DISTINCT run FROM _store.solution_nodes") == [(3,)]
    assert rows("SELECT DISTINCT version FROM all_graphs") == [(4,)]
    assert rows("SELECT count(DISTINCT graph_id) FROM _store.edges") == [(1,)]
