"""A store that a notebook, a shell or a fork also has in hand, and results that must wait."""

import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager
from dataclasses import asdict

import duckdb
import numpy as np
import pytest

from densegraph.graphstore import DensegraphError, Store
from densegraph.graphstore.analyses import foreground
from densegraph.graphstore.db import database, handle
from densegraph.graphstore.db.database import Database
from densegraph.graphstore.db.disk import kept
from densegraph.graphstore.db.runs import RunRecord
from densegraph.graphstore.model.outcome import Outcome, Solution

from support.forks import exit_status, forked
from support.shells import foreign_shell


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setenv("DENSEGRAPH_WAIT", "0")
    monkeypatch.setattr(database, "_TURN", 0.02)


@contextmanager
def during_the_run(monkeypatch, action, *, registered=False):
    def compute(job, tables, register, watch):
        if registered:
            register()
        action()
        return foreground.execute(job, tables)

    with monkeypatch.context() as patch:
        patch.setattr(foreground, "_compute", compute)
        yield


def keep_a_run(store, monkeypatch, registered=False):
    with (
        foreign_shell(store.path) as hold,
        during_the_run(monkeypatch, hold, registered=registered),
        pytest.raises(DensegraphError, match=r"PID.*result is kept"),
    ):
        store.run("cores", "office")


@pytest.mark.parametrize("read_only", [True, False])
def test_a_notebooks_own_connection_is_named_before_computing(office, monkeypatch, read_only):
    monkeypatch.setenv("DENSEGRAPH_WAIT", "3600")
    with (
        duckdb.connect(str(office.path), read_only=read_only),
        during_the_run(monkeypatch, lambda: pytest.fail("computed")),
        pytest.raises(DensegraphError, match=r"in this process.*close\(\)"),
    ):
        office.run("cores", "office")
    assert office.run("cores", "office").run == 1


def test_an_ingest_does_not_wait_for_the_notebook_either(office, monkeypatch):
    monkeypatch.setenv("DENSEGRAPH_WAIT", "3600")
    with (
        duckdb.connect(str(office.path), read_only=True),
        pytest.raises(DensegraphError, match="in this process"),
    ):
        office.generate("more", "power-law", edges=50)


@pytest.mark.parametrize("registered", [False, True])
def test_a_result_that_cannot_be_written_is_taken_in_later_and_once(
    office, monkeypatch, tmp_path, registered
):
    keep_a_run(office, monkeypatch, registered)
    shutil.copytree(kept.kept_folder(office.path), tmp_path / "again")
    direct = office.run("cores", "office")
    late = office.show(1)
    assert (late.status, late.solutions, late.edges()) == ("done", direct.solutions, direct.edges())
    (tmp_path / "again").rename(kept.kept_folder(office.path))  # as if killed before removing it
    assert office.runs()["run"].to_pylist() == [1, 2]
    assert not kept.kept_folder(office.path).exists()
    assert office.check()["ok"]


def test_a_kept_result_does_not_go_into_another_store(office, monkeypatch, caplog):
    keep_a_run(office, monkeypatch)
    other = Store(office.path.with_name("other.duckdb"))
    other.generate("office", "power-law", edges=50)
    other.path.replace(office.path)
    assert office.runs().num_rows == 0
    assert "its graph is gone" in caplog.text


def test_a_damaged_kept_result_is_set_aside(office, monkeypatch, caplog):
    keep_a_run(office, monkeypatch)
    (file,) = kept.kept_files(office.path)
    file.write_bytes(file.read_bytes()[:-30])
    assert office.run("cores", "office").run == 1
    assert "was not stored" in caplog.text
    assert file.with_suffix(".unreadable").exists()


def test_any_outcome_can_be_kept(store):
    ids = np.arange(3, dtype=np.int32)
    figures = {"value": np.float64("inf"), "labels": ["é", "array"], "array": np.int64(2**60)}
    solution = Solution(ids, ids[:0], figures, {"value": ids / 7}, [{"connected": np.True_}])
    outcome = Outcome([solution], node_tables={"node_cores": {"core": ids}})
    record = RunRecord(1, "cores", {"k": [1, "all"], "time": None}, outcome)
    kept.keep(store.path, None, record)
    classes = {each.__name__: each for each in (RunRecord, Outcome, Solution)}
    read = kept.read_kept(*kept.kept_files(store.path), classes)
    np.testing.assert_equal(asdict(read), asdict(record))
    assert read.outcome.solutions[0].edges.dtype == np.int32
    with pytest.raises(KeyError):
        kept.read_kept(*kept.kept_files(store.path), {"RunRecord": RunRecord})


def test_a_fork_can_use_the_store_that_another_thread_was_writing(office):
    inside, forking = threading.Event(), threading.Event()

    def write():
        with Database(office.path).write():
            inside.set()
            forking.wait()

    threading.Thread(target=write).start()
    inside.wait()
    threading.Timer(0.2, forking.set).start()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DENSEGRAPH_WAIT", "30")
        with forked(office.generate, "more", "office") as child:
            assert exit_status(child) == 0
    assert office.graphs().num_rows == 2


FORKED_DURING_A_FIRST_RUN = """
import multiprocessing, sys, threading, time
from densegraph.graphstore import Store

run = lambda: Store(sys.argv[1]).run("cores", "office")
thread = threading.Thread(target=run)
thread.start()
children = []
for module in ("numba", "numba.np.arrayobj"):  # as it is imported, and as it loads a kernel
    while module not in sys.modules:
        time.sleep(0.001)
    children.append(multiprocessing.get_context("fork").Process(target=run, daemon=True))
    children[-1].start()
for each in (*children, thread):
    each.join(120)
"""


def test_a_fork_can_run_what_another_thread_was_loading(office, monkeypatch):
    monkeypatch.delenv("DENSEGRAPH_WAIT")
    subprocess.run([sys.executable, "-c", FORKED_DURING_A_FIRST_RUN, office.path], timeout=400)
    assert office.runs()["status"].to_pylist() == ["done"] * 3


@pytest.mark.parametrize(
    ("reason", "is_busy"),
    [
        ("The process cannot access the file because it is being used by another process.", True),
        ("Der Prozess kann nicht auf die Datei zugreifen.\r\n", True),
        ("Too many open files", False),
    ],
)
def test_a_file_that_windows_will_not_share_is_waited_for(office, reason, is_busy):
    error = duckdb.IOException(f'IO Error: Cannot open file "{office.path}": {reason}')
    assert bool(handle._as_busy(error, office.path)) == is_busy


@pytest.mark.parametrize(
    "query",
    [
        "SET default_order = 'DESC'; SET GLOBAL default_order = 'DESC'; SELECT 1",
        "CREATE VIEW memory.main.left_over AS SELECT 1; SELECT 1",
        "FROM enable_logging()",
    ],
)
def test_a_query_leaves_nothing_to_the_next(office, query):
    state = (
        "SELECT current_setting('default_order'), current_setting('enable_logging'), count(*) "
        "FROM duckdb_views()"
    )
    before = office.sql(state)
    office.sql(query)
    assert office.sql(state) == before
