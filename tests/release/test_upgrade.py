"""What each earlier release itself wrote, taken from git and run, opens whole in this release."""

import json
import shutil
import signal
import subprocess
import sys

import duckdb
import pyarrow as pa
import pytest

from support.releases import RELEASES, run_release

ROWS = "source,target,layer,weight\na,b,x,1\na,b,y,100\nc,d,x,3\nd,e,x,3\nc,e,x,3\n=f,a,y,2\n"
WRITE = """
from densegraph.graphstore import Store
store = Store("old.duckdb")
store.ingest("ties", "ties.csv")
store.ingest("papers", "papers.csv", members="by", text="title")
store.run("densest", "ties", layer="x", weighted=True)
store.run("greedy-or", "papers")
store.ingest("papers", "ties.csv", append=True)
store.run("cores", "papers")
if hasattr(store, "explain"):
    store.explain(2, trials=0)
store.export("everything")
store.export("folder", graph="ties")
store.export("exported.csv", graph="ties")
"""
# Dies after so many statements of the migration, or for one more, just after its commit.
DIE = """
import os, sys
from densegraph.graphstore import Store
from densegraph.graphstore.db import schema
left, migrate = int(sys.argv[2]), schema.migrate
class Dying:
    def __init__(self, connection):
        self.connection = connection
    def __getattr__(self, name):
        return getattr(self.connection, name)
    def execute(self, script):
        global left
        for statement in self.connection.extract_statements(script):
            self.connection.execute(statement)
            if not (left := left - 1):
                os.kill(os.getpid(), 9)
    def commit(self):
        self.connection.commit()
        os.kill(os.getpid(), 9)
def dying(frame, event, arg):
    if event == "call" and frame.f_code is migrate.__code__:
        sys.setprofile(None)
        migrate(Dying(frame.f_locals["connection"]), frame.f_locals["applied"])
sys.setprofile(dying)
Store(sys.argv[1]).graphs()
"""


def views(path):
    with duckdb.connect(str(path), read_only=True) as client:
        names = client.sql(
            "SELECT view_name FROM duckdb_views() WHERE NOT internal AND schema_name = 'main'"
        )
        return {
            name: client.sql(f"FROM {name} ORDER BY ALL").to_arrow_table()
            for (name,) in names.fetchall()
        }


@pytest.fixture(scope="module", params=RELEASES)
def version(request):
    return request.param


@pytest.fixture(scope="module")
def written(tmp_path_factory, version):
    folder = tmp_path_factory.mktemp("release")
    (folder / "ties.csv").write_text(ROWS)
    (folder / "papers.csv").write_text("by,title\na;b;c,Dense graphs\nb;c;d,Sparse graphs\n")
    run_release(version, WRITE, folder)
    return folder


@pytest.fixture
def old(written, store):
    shutil.copy(written / "old.duckdb", store.path)
    return store


@pytest.mark.parametrize("way", ["opened", "restored"])
def test_every_row_of_every_view_stays_and_old_runs_can_be_used(
    version, written, store, tmp_path, way
):
    if way == "opened":
        shutil.copy(written / "old.duckdb", store.path)
    else:
        store.restore(written / "everything")
    report = store.check()
    assert (report["problems"], report["graph_versions"]) == ([], 3)
    now = views(store.path)
    for name, rows in views(written / "old.duckdb").items():
        assert now[name].column_names[: rows.num_columns] == rows.column_names
        assert now[name].select(rows.column_names).to_pylist() == rows.to_pylist(), name
    has_no_weights_by_layer = version == "1.0.0"
    unknown = now["edges"]["records"].to_pylist() + now["edge_layers"]["weight"].to_pylist()
    assert (set(unknown) == {None}) == has_no_weights_by_layer
    assert store.show(1).node_set() == set("ab" if has_no_weights_by_layer else "cde")
    exported = json.loads(store.export(tmp_path / "run.json", run=1).read_text())
    assert exported["solutions"][0]["edge_list"][0]["weight"] == (
        101 if has_no_weights_by_layer else 3
    )
    assert "<svg" in store.plot(2, tmp_path / "run.svg").read_text()


def test_an_old_graph_gives_its_old_answer_with_a_note_until_it_is_read_again(
    version, written, old
):
    if version != "1.0.0":
        pytest.skip("only release 1.0.0 lacks weights by layer")

    def densest():
        run = old.run("densest", "ties", layer="x", weighted=True)
        return run.solutions[0]["value"], bool(run["note"])

    assert densest() == (50.5, True)
    more = {"source": ["a", "g"], "target": ["b", "h"], "layer": ["x", "x"], "weight": [1, 5]}
    old.ingest("ties", pa.table(more), append=True)
    query = "SELECT source, weight FROM edge_layers WHERE graph = 'ties' AND weight IS NOT NULL"
    assert old.sql(query).to_pylist() == [{"source": "g", "weight": 5}]
    assert densest() == (51, True)
    assert old.ingest("ties", written / "ties.csv", replace=True)["changed"]
    assert densest() == (3, False)
    assert old.check()["problems"] == []


@pytest.mark.parametrize("export", ["folder", "exported.csv"])
def test_an_old_export_of_a_graph_loads(written, old, export):
    old.ingest("again", written / export)
    assert old.to_networkx("again").edges == old.to_networkx("ties").edges


@pytest.mark.parametrize(("statements", "migrated"), [(2, False), (22, False), (10**6, True)])
def test_a_kill_during_the_migration_leaves_either_format_whole(written, old, statements, migrated):
    done = subprocess.run([sys.executable, "-c", DIE, old.path, str(statements)])
    assert done.returncode == -signal.SIGKILL
    assert (views(old.path) == views(written / "old.duckdb")) != migrated
    assert old.check()["problems"] == []
