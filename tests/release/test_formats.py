"""A store of each released format opens, whole, in this release and in an old DuckDB."""

import hashlib
import json
import os
import subprocess
import sys
from pathlib import Path

import duckdb
import pyarrow as pa
import pytest

from densegraph.graphstore import Store
from densegraph.graphstore.db import schema
from densegraph.graphstore.db.handle import SETTINGS

from support import ROOT

RELEASED = {
    1: "21744101ccd25d982e7573f31144e7c478898a03102dee4859365665d4a131a7",
    2: "10a57641708ea608d6feb233032c278b1ae26f8f2cad6c484ac814df8762bfcd",
}
UNFILLED = ["all_arcs", "all_events", "arcs", "events", "solution_changes", "solution_events"]
OLD_DUCKDB = ROOT / ".venv" / "duckdb1"
READ_EVERY_VIEW = """
import duckdb, json, sys
client = duckdb.connect(sys.argv[1], read_only=True)
client.execute("SET enable_progress_bar = false")
views = client.execute("SELECT table_name FROM information_schema.tables WHERE table_schema='main'")
rows = {name: client.execute(f"FROM {name} ORDER BY ALL").fetchall() for name, in views.fetchall()}
print(json.dumps([duckdb.__version__, rows], default=str))
"""


@pytest.fixture(params=[1])  # test_upgrade.py has each release write a store of its own
def released(request, tmp_path):
    """A store as that release wrote it, built with no help from today's code."""
    with duckdb.connect(str(tmp_path / "old.duckdb"), config=SETTINGS) as connection:
        for script in schema.scripts()[: request.param]:
            connection.execute(script.read_text())
        connection.execute(Path(__file__).with_name(f"format_{request.param}.sql").read_text())
    return Store(tmp_path / "old.duckdb")


@pytest.mark.parametrize("number", RELEASED)
def test_no_released_migration_has_changed(number):
    text = schema.scripts()[number - 1].read_text()
    assert hashlib.sha256(text.encode()).hexdigest() == RELEASED[number]


@pytest.mark.parametrize("later", ["", "ALTER TABLE _store.runs ADD COLUMN extra INTEGER"])
def test_a_released_store_opens_through_every_later_migration(released, later, tmp_path):
    (tmp_path / "later.sql").write_text(later)
    schema.scripts().extend([tmp_path / "later.sql"] * bool(later))
    try:
        assert released.check()["problems"] == []
        assert released.sql("FROM _store.migrations").num_rows == len(schema.scripts())
        assert released.info("letters")["version"] == 2
        assert released.show(1).solutions[0]["labels"] == ["audit", "budget"]
        assert released.show(1).nodes()["node"].to_pylist() == ["Ana", "Ben", "Cy"]
        assert [each["schedule"] for each in released.schedules.list()] == ["nightly"]
        assert released.run("densest", "letters").run == released.runs().num_rows
    finally:
        schema.scripts.cache_clear()


@pytest.mark.skipif(not OLD_DUCKDB.is_dir(), reason="make test installs the old DuckDB client")
def test_duckdb_1_reads_every_view_as_duckdb_2_does(released):
    released.generate("large", "power-law")  # enough rows for DuckDB to compress them
    released.run("densest", "large")
    papers = pa.table({"by": [["a", "b", "c"], ["b", "c"]], "title": ["Dense graphs", "Cuts"]})
    released.ingest("papers", papers, members="by", text="title")
    released.run("levels", "papers")
    released.generate("office", "office")
    released.explain(released.run("greedy-and", "office"), trials=0)

    def read(**env):
        command = [sys.executable, "-c", READ_EVERY_VIEW, released.path]
        return json.loads(subprocess.check_output(command, env=os.environ | env))

    (version, rows), (_, expected) = read(PYTHONPATH=str(OLD_DUCKDB)), read()
    assert version.startswith("1.")
    assert [view for view in expected if not expected[view]] == UNFILLED
    assert [view for view in expected if rows[view] != expected[view]] == []
