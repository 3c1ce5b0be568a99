"""Real processes are killed, crowded, starved and locked out, and nothing is lost."""

import resource
import shutil
import signal
import subprocess
import sys
import time

import duckdb
import pytest

from densegraph.graphstore import DensegraphError, Store
from densegraph.graphstore.db.database import Database

from support import Cli, wait_until
from support.confined import confined, needs_mounts

# Counts calls into the store's own code, and dies at the one given: at every stage in turn.
DIE_AT_CALL = """
import os, sys
from densegraph.graphstore import Store
from densegraph.graphstore.db import schema
from pathlib import Path
left = int(sys.argv[2])
def count(frame, event, arg):
    global left
    if event in ("call", "return", "c_return") and frame.f_code.co_filename.endswith(
        ("database.py", "graphs.py", "runs.py", "schema.py", "graphstore/files.py")
    ):
        left -= 1
        if not left:
            os.kill(os.getpid(), 9)
store = Store(sys.argv[1])
{prepare}
sys.setprofile(count)
{action}
sys.setprofile(None)
print(int(sys.argv[2]) - left)
"""
MOMENTS = 9


def killed_copies(template, action, prepare=""):
    """Yield a copy of the store for each of many moments at which `action` was killed on it."""
    script = DIE_AT_CALL.format(action=action, prepare=prepare)

    def attempt(moment):
        copy = template.with_name(f"copy{moment}.duckdb")
        if template.exists():
            shutil.copy(template, copy)
        done = subprocess.run(
            [sys.executable, "-c", script, copy, str(moment)], capture_output=True
        )
        return Store(copy), done

    calls = int(attempt(10**9)[1].stdout)
    for moment in {calls * step // MOMENTS for step in range(1, MOMENTS)} | {calls - 12, calls - 1}:
        copy, done = attempt(moment)
        assert done.returncode in (0, -signal.SIGKILL), done.stderr
        yield copy


def test_a_killed_first_ingest_leaves_its_graph_whole_or_absent(store, tmp_path):
    (tmp_path / "g.csv").write_text("source,target,label\na,b,x\nb,c,y\n")
    seen = set()
    for copy in killed_copies(store.path, f"store.ingest('g', {str(tmp_path / 'g.csv')!r})"):
        seen.add(copy.sql("FROM edge_labels").num_rows)
        assert copy.ingest("g", tmp_path / "g.csv", replace=True)["version"] == 1
        assert copy.check()["ok"]
    assert seen == {0, 2}


def test_a_killed_run_is_whole_or_absent(office):
    edges = office.run("cores", "office").edges().num_rows
    seen = set()
    for copy in killed_copies(office.path, "store.run('cores', 'office')"):
        seen.add(copy.sql("FROM solution_edges").num_rows)
        assert copy.sql("FROM runs WHERE status = 'running'").num_rows == 0
        assert copy.check()["ok"]
    assert seen == {edges, 2 * edges}


def test_a_killed_migration_is_whole_or_absent(office, tmp_path):
    later = [tmp_path / "900_first.sql", tmp_path / "901_second.sql"]
    later[0].write_text("CREATE TABLE _store.extra AS FROM _store.edges; DELETE FROM _store.edges;")
    later[1].write_text("INSERT INTO _store.edges FROM _store.extra; DROP TABLE _store.extra;")
    prepare = f"schema.scripts().extend(map(Path, {list(map(str, later))}))"
    released, seen = office.sql("FROM _store.migrations").num_rows, set()
    for copy in killed_copies(office.path, "store.graphs()", prepare):
        with duckdb.connect(str(copy.path)) as client:
            seen.add(len(client.sql("FROM _store.migrations").fetchall()) - released)
            assert len(client.sql("FROM edges").fetchall()) == office.info("office")["edges"]
    assert seen == {0, 2}


@pytest.fixture
def long_run(store, cli):
    """A process that is inside a search of many minutes."""
    store.generate("g", "power-law", edges=60_000, labels=6, labels_per_edge=1.5)
    with cli.start("run", "densim", "g") as process:
        try:
            wait_until(lambda: store.sql("FROM runs WHERE status = 'running'").num_rows)
            yield process
        finally:
            process.kill()


def test_a_run_whose_process_died_is_marked_as_failed(store, long_run):
    long_run.kill()
    long_run.wait()
    assert (store.show(1).status, "died" in store.show(1)["error"]) == ("failed", True)
    assert not list(store.path.parent.glob("*.lease"))


def test_ctrl_c_cancels_a_run(store, long_run):
    long_run.send_signal(signal.SIGINT)
    assert long_run.communicate(timeout=60)[1] == "Stopped.\n"
    assert (long_run.returncode, store.show(1).status) == (130, "cancelled")


INTERRUPTED_OFTEN = """
import os, signal, sys, threading
from densegraph.graphstore import Store

store = Store(sys.argv[1])
store.sql("SELECT 1")
for _ in range(10):
    try:
        threading.Timer(0.25, os.kill, [os.getpid(), signal.SIGINT]).start()
        store.sql("SELECT sum(range) FROM range(1e14::BIGINT)")
    except KeyboardInterrupt:
        print("stopped")
assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
"""


def test_ctrl_c_stops_a_query_whichever_thread_has_it(office):
    command = [sys.executable, "-c", INTERRUPTED_OFTEN, office.path]
    assert subprocess.check_output(command, timeout=120, text=True).split() == ["stopped"] * 10


def test_eight_writers_at_once_all_land(store, cli, tmp_path):
    for index in range(8):
        (tmp_path / f"{index}.csv").write_text(f"source,target\nhub,{index}\n")
    store.generate("warm", "office")
    store.run("cores", "warm")
    for commands in (
        [("ingest", "g", f"{i}.csv", "--append") for i in range(8)],
        [("run", "cores", "g")] * 8,
    ):
        writers = [cli.start(*command) for command in commands]
        assert all(writer.communicate()[0] and writer.returncode == 0 for writer in writers)
    assert (store.info("g")["version"], store.info("g")["edges"]) == (8, 8)
    assert store.runs()["run"].to_pylist() == list(range(1, 10))
    assert store.check()["ok"]


def test_a_result_waits_for_a_foreign_shell_to_let_go(office, cli):
    with duckdb.connect(str(office.path), read_only=True):
        process = cli.start("run", "cores", "office", env={"DENSEGRAPH_WAIT": "1"})
        assert "Waiting for" in process.stderr.readline()
        assert "office" in cli("graphs")
    assert "Run 1" in process.communicate()[0]


def test_a_dead_run_keeps_no_reader_waiting_for_a_foreign_shell(office, cli):
    office.run("cores", "office")
    with Database(office.path).write() as connection:
        connection.execute("UPDATE _store.runs SET status = 'running'")
    with duckdb.connect(str(office.path), read_only=True):
        assert "cores" in cli("runs", env={"DENSEGRAPH_WAIT": "2"})
    assert office.show(1).status == "failed"


def test_a_reader_gives_up_on_a_foreign_shell_and_names_it(office, cli):
    with duckdb.connect(str(office.path)):
        assert "PID" in cli.error("graphs", env={"DENSEGRAPH_WAIT": "0.2"})


def newer(path):
    with Database(path).write() as connection:
        connection.execute("INSERT INTO _store.migrations VALUES (999, '9.0', now())")


def foreign(path):
    path.unlink()
    with duckdb.connect(str(path)) as connection:
        connection.execute("CREATE TABLE mine AS SELECT 1")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (newer, "newer release"),
        (foreign, "not a densegraph store"),
        (lambda path: path.write_text("source,target\na,b\n"), "not a densegraph store"),
        (lambda path: path.write_bytes(path.read_bytes()[:20_000]), "damaged"),
        (
            lambda path: path.write_bytes((data := path.read_bytes())[:12288] + data[:12287:-1]),
            "damaged",
        ),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_untouched(office, cli, spoil, message):
    spoil(office.path)
    before = office.path.read_bytes()
    for command in (["check"], ["generate", "more", "office"], ["run", "cores", "office"]):
        assert message in cli.error(*command)
    assert office.path.read_bytes() == before


def test_a_store_that_cannot_grow_stays_as_it_was(office, cli):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (office.path.stat().st_size,) * 2)

    assert "full" in cli.error("generate", "big", "power-law", "--edges", 400_000, preexec_fn=limit)
    assert office.graphs()["graph"].to_pylist() == ["office"]
    assert office.check()["ok"]


@needs_mounts
def test_a_full_disk_loses_nothing(office, tmp_path):
    (tmp_path / "small").mkdir()
    command = f"{sys.executable} -m densegraph.cli --store small/s.duckdb"
    output = confined(
        f"mount -t tmpfs -o size={office.path.stat().st_size + 600_000} none small",
        f"cp {office.path} small/s.duckdb",
        f"! {command} generate big power-law --edges 400000",
        f"! {command} backup small/copy.duckdb",
        f"{command} check",
        "ls -A small",
        cwd=tmp_path,
    )
    assert "is full" in output
    assert "No space left" in output
    assert "Checked 1 graph version and 0 solutions: 0 problems" in output
    assert output.split()[-2:] == ["s.duckdb", "s.duckdb.lock"]


@needs_mounts
def test_a_read_only_folder_can_be_read_and_says_so_when_written(office, tmp_path):
    command = f"{sys.executable} -m densegraph.cli --store {office.path}"
    output = confined(
        f"mount --bind -o ro {tmp_path} {tmp_path}",
        f"{command} sql 'SELECT upper(graph) FROM graphs'",
        f"! {command} run cores office",
    )
    assert "OFFICE" in output
    assert "read-only" in output
    assert "Traceback" not in output


def test_backups_are_consistent_while_others_write(office, tmp_path):
    script = (
        "import sys; from densegraph.graphstore import Store\n"
        "while True: Store(sys.argv[1]).run('cores', 'office')"
    )
    with subprocess.Popen([sys.executable, "-c", script, office.path]) as writer:
        try:
            wait_until(lambda: office.runs().num_rows)
            copies = []
            for index in range(4):
                time.sleep(0.05)
                copies.append(Store(office.backup(tmp_path / f"{index}.duckdb")))
        finally:
            writer.kill()
    assert all(copy.check()["ok"] and copy.runs().num_rows for copy in copies)
    with pytest.raises(DensegraphError, match="replaces nothing"):
        office.backup(office.path)


def test_no_output_overwrites_a_store(office):
    assert "is a store" in Cli(office.path).error(
        "sql", "SELECT 1", "--format", "csv", "-o", office.path
    )
    assert office.check()["ok"]
