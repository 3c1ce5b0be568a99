"""Backups, stores of other formats, and kept results that vanish."""

import shutil
import sys
import tempfile

import duckdb
import pytest

from densegraph.graphstore import DensegraphError, Store
from densegraph.graphstore.db import results, schema
from densegraph.graphstore.db.database import Database
from densegraph.graphstore.db.disk import kept
from densegraph.graphstore.db.handle import SETTINGS
from densegraph.graphstore.db.runs import RunRecord, save_runs
from densegraph.graphstore.model.errors import StoreError
from densegraph.graphstore.model.outcome import Outcome

from support import ROOT
from support.confined import confined, needs_mounts


@pytest.fixture
def old(store):
    with duckdb.connect(str(store.path), config=SETTINGS) as connection:
        connection.execute(schema.scripts()[0].read_text())
        connection.execute((ROOT / "tests" / "release" / "format_1.sql").read_text())
    return store


@pytest.mark.parametrize("change", ["SELECT 1", "UPDATE _store.migrations SET number = 999"])
def test_a_store_of_another_format_is_copied_as_it_is(old, tmp_path, change):
    with duckdb.connect(str(old.path)) as client:
        client.execute(change)
    before = old.path.read_bytes()
    assert old.backup(tmp_path / "copy.duckdb").read_bytes() == before == old.path.read_bytes()


def test_a_backup_has_what_only_the_log_held(old, tmp_path):
    with duckdb.connect(str(old.path)) as client:
        client.execute(
            "PRAGMA disable_checkpoint_on_shutdown; UPDATE _store.runs SET note = 'late'"
        )
    assert old.path.with_suffix(".duckdb.wal").exists()
    with duckdb.connect(str(old.backup(tmp_path / "copy.duckdb"))) as client:
        query = "SELECT DISTINCT note, number FROM runs, _store.migrations"
        assert client.sql(query).fetchall() == [("late", 1)]


def test_a_backup_is_compact_and_has_the_users_own_tables(office, tmp_path):
    office.generate("large", "power-law", edges=150_000)
    office.run("cores", "office")
    with duckdb.connect(str(office.path)) as client:
        client.execute("CREATE TABLE mine AS SELECT 7 AS n")
    office.drop("large")
    copy = Store(office.backup(tmp_path / "copy.duckdb"))
    assert copy.path.stat().st_size < 0.8 * office.path.stat().st_size
    for table in ("mine", "edge_labels", "solution_edges", "runs"):
        assert copy.sql(f"FROM {table} ORDER BY ALL") == office.sql(f"FROM {table} ORDER BY ALL")
    assert copy.run("densest", "office").run == 2
    assert copy.check()["ok"]


def test_a_migration_says_so_once(old, cli):
    assert "from format 1 to format" in cli.run("graphs", "--json").stderr
    assert cli.run("graphs").stderr == ""


@needs_mounts
@pytest.mark.parametrize(
    ("obstacle", "cause"),
    [("mount -o remount,ro small", "read-only"), ("! cp /dev/zero small/filler", "is full")],
)
def test_an_old_store_that_cannot_be_migrated_says_how_to_read_it(old, tmp_path, obstacle, cause):
    (tmp_path / "small").mkdir()
    command = f"{sys.executable} -m densegraph.cli"
    advised = f"backup COPY --store {tmp_path}/small/s.duckdb"
    output = confined(
        "mount -t tmpfs -o size=16m none small",
        f"cp {old.path} small/s.duckdb",
        obstacle,
        f"! {command} graphs --store small/s.duckdb",
        f"{command} {advised}",
        f"{command} graphs --store COPY",
        f"cmp {old.path} small/s.duckdb",
        cwd=tmp_path,
    )
    assert [each for each in (cause, advised, "letters") if each not in output] == []


@pytest.mark.parametrize(
    ("registered", "params", "stored"),
    [(True, {"k": 2}, '{"k": 2}'), (False, {"k": 2}, '{"k": 2}'), (False, {"k": [2] * 99}, "{}")],
)
def test_a_kept_result_that_vanished_fails_its_run(
    office, monkeypatch, tmp_path, caplog, registered, params, stored
):
    def full(*_, **__):
        raise StoreError("The disk is full.")

    record = RunRecord(1, "k-edge-connected", params, Outcome(status="running"), lease="abc")
    if registered:
        with Database(office.path).write() as connection:
            save_runs(connection, [record])
    (elsewhere := tmp_path / "elsewhere").mkdir()
    with monkeypatch.context() as patch:
        patch.setattr(tempfile, "tempdir", str(elsewhere))
        patch.setattr(Database, "write", full)
        patch.setattr(kept, "written_whole", full)
        with pytest.raises(DensegraphError, match=r"kept in .*elsewhere.*reboot"):
            Database(office.path).deliver(results.FinishedRuns("abc", [record]))
    shutil.rmtree(elsewhere)
    assert office.run("cores", "office").run == 2
    assert caplog.text.count("A result is lost") == 1
    lost = office.runs().to_pylist()[0]
    assert (lost["status"], lost["algorithm"]) == ("failed", "k-edge-connected")
    assert (lost["params"], "vanished" in lost["error"]) == (stored, True)
    assert not kept.kept_folder(office.path).exists()
