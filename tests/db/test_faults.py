"""Real processes are killed, crowded, starved and locked out, and nothing is lost."""

import json
import multiprocessing
import os
import resource
import shutil
import signal
import sys
import threading
from contextlib import ExitStack
from types import SimpleNamespace

import duckdb
import pytest
import typer.core

from densegraph.graphstore import DensegraphError, Store
from densegraph.graphstore.analyses import foreground
from densegraph.graphstore.db import schema
from densegraph.graphstore.db.database import Database

from support import wait_until
from support.confined import confined, needs_mounts
from support.forks import exit_status, forked
from support.shells import foreign_shell

# Left out are the files whose calls depend on the clock, so the count is the same at any speed.
COUNTED = ("db/database.py", "db/graphs.py", "db/runs.py", "db/results.py", "db/schema.py")
MOMENTS = 9


def die_at_call(action, store, moment, calls):
    """Count calls into the store's own code, and die at the one given."""

    def count(frame, event, arg):
        if event in ("call", "return", "c_return") and frame.f_code.co_filename.endswith(COUNTED):
            calls.value += 1
            if calls.value == moment:
                os.kill(os.getpid(), signal.SIGKILL)

    sys.setprofile(count)
    action(store)
    sys.setprofile(None)


def killed_copies(template, action):
    """Yield a copy of the store for each of many moments at which `action` was killed on it."""

    def attempt(moment):
        copy, calls = template.with_name(f"copy{moment}.duckdb"), multiprocessing.RawValue("q")
        if template.exists():
            shutil.copy(template, copy)
        with forked(die_at_call, action, Store(copy), moment, calls) as process:
            assert exit_status(process) == (-signal.SIGKILL if moment else 0)
        return Store(copy), calls.value

    calls = attempt(0)[1]
    for moment in {calls * step // MOMENTS for step in range(1, MOMENTS)} | {calls - 12, calls - 1}:
        yield attempt(moment)[0]


def test_a_killed_first_ingest_leaves_its_graph_whole_or_absent(store, tmp_path):
    (tmp_path / "g.csv").write_text("source,target,label\na,b,x\nb,c,y\n")
    seen = set()
    store.ingest("g", tmp_path / "g.csv", dry_run=True)  # so that no fork has to import the readers
    for copy in killed_copies(store.path, lambda copy: copy.ingest("g", tmp_path / "g.csv")):
        seen.add(copy.sql("FROM edge_labels").num_rows)
        assert copy.ingest("g", tmp_path / "g.csv", replace=True)["version"] == 1
        assert copy.check()["ok"]
    assert seen == {0, 2}


@pytest.mark.parametrize("is_long", [False, True])
def test_a_killed_run_is_whole_or_absent(office, monkeypatch, is_long):
    def compute(job, tables, register, watch):
        if is_long:  # a run that lasts a second is stored twice: as running, and as done
            register()
        return foreground.execute(job, tables)

    monkeypatch.setattr(foreground, "_compute", compute)
    edges = office.run("cores", "office").edges().num_rows
    seen = set()
    for copy in killed_copies(office.path, lambda copy: copy.run("cores", "office")):
        seen.add(copy.sql("FROM solution_edges").num_rows)
        assert copy.sql("FROM runs WHERE status = 'running'").num_rows == 0
        assert copy.check()["ok"]
    assert seen == {edges, 2 * edges}


def test_a_killed_migration_is_whole_or_absent(office, tmp_path):
    later = [tmp_path / "900_first.sql", tmp_path / "901_second.sql"]
    later[0].write_text("CREATE TABLE _store.extra AS FROM _store.edges; DELETE FROM _store.edges;")
    later[1].write_text("INSERT INTO _store.edges FROM _store.extra; DROP TABLE _store.extra;")

    def migrate(copy):
        schema.scripts().extend(later)
        copy.graphs()

    released, seen = office.sql("FROM _store.migrations").num_rows, set()
    for copy in killed_copies(office.path, migrate):
        with duckdb.connect(str(copy.path)) as client:
            seen.add(len(client.sql("FROM _store.migrations").fetchall()) - released)
            assert len(client.sql("FROM edges").fetchall()) == office.info("office")["edges"]
    assert seen == {0, 2}


@pytest.fixture
def long_run(office, cli, monkeypatch):
    """A command whose engine never ends, and like a kernel takes no notice of Ctrl-C."""
    monkeypatch.setattr(foreground, "execute", lambda *_: threading.Event().wait())
    with cli.fork("run", "cores", "office") as command:
        wait_until(lambda: office.sql("FROM runs WHERE status = 'running'").num_rows)
        yield command


def test_a_run_whose_process_died_is_marked_as_failed(store, long_run):
    long_run.process.kill()
    long_run.result()
    assert (store.show(1).status, "died" in store.show(1)["error"]) == ("failed", True)
    assert not list(store.path.parent.glob("*.lease"))


def test_ctrl_c_cancels_a_run(store, long_run):
    os.kill(long_run.pid, signal.SIGINT)
    result = long_run.result()
    assert (result.stderr, result.returncode) == ("Stopped.\n", 130)
    assert store.show(1).status == "cancelled"


def test_ctrl_c_stops_a_query_whichever_thread_has_it(office):
    def press_once_it_is_busy(since):
        wait_until(lambda: os.times().user > since + 0.1)
        os.kill(os.getpid(), signal.SIGINT)

    def query_often():
        for _ in range(10):
            threading.Thread(target=press_once_it_is_busy, args=[os.times().user]).start()
            with pytest.raises(KeyboardInterrupt):
                office.sql("SELECT sum(range) FROM range(1e14::BIGINT)")
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler

    with forked(query_often) as process:
        assert exit_status(process) == 0


def test_eight_writers_at_once_all_land(office, cli, tmp_path):
    for index in range(8):
        (tmp_path / f"{index}.csv").write_text(f"source,target\nhub,{index}\n")
    office.run("cores", "office")
    for commands in (
        [("ingest", "g", f"{i}.csv", "--append") for i in range(8)],
        [("run", "cores", "g")] * 8,
    ):
        with ExitStack() as stack:
            writers = [stack.enter_context(cli.fork(*command)) for command in commands]
            results = [writer.result() for writer in writers]
        assert all(result.stdout and result.returncode == 0 for result in results)
    assert (office.info("g")["version"], office.info("g")["edges"]) == (8, 8)
    assert office.runs()["run"].to_pylist() == list(range(1, 10))
    assert office.check()["ok"]


def test_a_result_waits_for_a_foreign_shell_to_let_go(office, cli):
    with ExitStack() as commands:
        with foreign_shell(office.path) as hold:
            hold()
            run = commands.enter_context(cli.fork("run", "cores", "office"))
            wait_until(lambda: "Waiting for" in run.errors())
            assert "office" in cli("graphs")
        assert "Run 1" in run.result().stdout


def test_a_dead_run_keeps_no_reader_waiting_for_a_foreign_shell(office, cli):
    office.run("cores", "office")
    with Database(office.path).write() as connection:
        connection.execute("UPDATE _store.runs SET status = 'running'")
    with foreign_shell(office.path) as hold:
        hold()
        assert "cores" in cli("runs", env={"DENSEGRAPH_WAIT": "2"})
    assert office.show(1).status == "failed"


def test_a_reader_gives_up_on_a_foreign_shell_and_names_it(office, cli):
    with foreign_shell(office.path, read_only=False) as hold:
        hold()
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


def test_a_store_that_cannot_grow_stays_as_it_was(office):
    def generate():
        resource.setrlimit(resource.RLIMIT_FSIZE, (office.path.stat().st_size,) * 2)
        with pytest.raises(DensegraphError, match="full"):
            office.generate("big", "power-law", edges=400_000)

    with forked(generate) as process:
        assert exit_status(process) == 0
    assert office.graphs()["graph"].to_pylist() == ["office"]
    assert office.check()["ok"]


ON_A_SMALL_DISK = """
import contextlib, os
from densegraph.graphstore import DensegraphError, Store

def refused(action, *args, **options):
    try:
        action(*args, **options)
    except DensegraphError as error:
        print(error)

store = Store("small/s.duckdb")
refused(store.generate, "big", "power-law", edges=400_000)
refused(store.backup, "small/copy.duckdb")
print(store.check())
with contextlib.suppress(OSError), open("small/filler", "wb", buffering=0) as filler:
    while filler.write(bytes(4096)):
        pass
refused(store.run, "cores", "office")
print("runs while full:", store.runs().num_rows)
os.remove("small/filler")
os.system("mount -o remount,size=64m small")
print("next run:", store.run("cores", "office").run)
"""


@needs_mounts
def test_a_full_disk_loses_nothing(office, tmp_path):
    (tmp_path / "small").mkdir()
    (tmp_path / "script.py").write_text(ON_A_SMALL_DISK)
    output = confined(
        f"mount -t tmpfs -o size={office.path.stat().st_size + 600_000} none small",
        f"cp {office.path} small/s.duckdb",
        f"{sys.executable} script.py",
        "ls -A small",
        cwd=tmp_path,
    )
    ingest, backup, check, run, before, after, *files = output.splitlines()
    assert "is full" in ingest
    assert "No space left" in backup
    assert "'ok': True, 'graph_versions': 1, 'solutions': 0" in check
    assert "is full" in run
    assert "result is kept" in run
    assert (before, after) == ("runs while full: 0", "next run: 2")
    assert files == ["s.duckdb", "s.duckdb.lock"]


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
    def write():
        while True:
            office.run("cores", "office")

    copies = []
    with forked(write):
        for index in range(4):
            wait_until(lambda: office.runs().num_rows > len(copies))
            copies.append(Store(office.backup(tmp_path / f"{index}.duckdb")))
    assert all(copy.check()["ok"] and copy.runs().num_rows for copy in copies)
    with pytest.raises(DensegraphError, match="replaces nothing"):
        office.backup(office.path)


def test_no_output_overwrites_a_store(office, cli):
    assert "is a store" in cli.error("sql", "SELECT 1", "--format", "csv", "-o", office.path)
    assert office.check()["ok"]


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8-sig", "utf-16"])
def test_a_piped_query_may_come_from_any_editor(cli, encoding):
    result = cli.run("sql", "-", "--json", input="SELECT 'café' AS name".encode(encoding))
    assert json.loads(result.stdout) == [{"name": "café"}]
    assert ("read as cp1252" in result.stderr) == (encoding == "cp1252")


def test_arguments_are_not_expanded_on_windows(office, cli, monkeypatch):
    monkeypatch.setattr(typer.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    assert cli.json("sql", "SELECT '$PATH' AS text") == [{"text": "$PATH"}]
