"""A result that release 1.1.0 kept beside a store is taken in whole."""

from densegraph.graphstore import Store

from support.releases import run_release

KEEP = """
import pyarrow as pa
from densegraph.graphstore import Store
from densegraph.graphstore.db.database import Database
from densegraph.graphstore.db.disk.kept import keep
from densegraph.graphstore.model.version import VERSION
assert VERSION == "1.1.0"
store = Store("old.duckdb")
rows = {"source": list("abaa"), "target": list("bccb"), "layer": list("xxxy")}
store.ingest("g", pa.table(rows | {"weight": [1, 2, 3, 100]}))
Database.deliver = lambda self, result, wait: (keep(self.path, result.lease, result), exit())
store.run("densest", "g", layer="x", weighted=True)
"""


def test_its_measures_weights_and_warnings_are_stored(tmp_path):
    run_release("1.1.0", KEEP, tmp_path)
    store = Store(tmp_path / "old.duckdb")
    store.generate("office", "office")  # any write takes it in
    run = store.show(1)
    assert (run.solutions[0]["value"], run.edges()["weight"].to_pylist()) == (2, [1, 3, 2])
    assert run["warnings"][0]["message"].endswith("groups g --layer x --weighted --max-nodes 3")
