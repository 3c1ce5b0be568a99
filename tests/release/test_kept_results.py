"""A result that release 1.1.0 kept beside a store is taken in whole."""

import io
import subprocess
import sys
import tarfile

import pytest

from densegraph.graphstore import Store

from support import ROOT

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
    archive = subprocess.run(["git", "-C", ROOT, "archive", "973e9e0"], capture_output=True)
    if archive.returncode:
        pytest.skip("this checkout lacks the commit of release 1.1.0")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as source:
        source.extractall(tmp_path / "densegraph", filter="data")
    (tmp_path / "densegraph" / "__init__.py").touch()
    subprocess.run([sys.executable, "-c", KEEP], cwd=tmp_path, check=True)
    store = Store(tmp_path / "old.duckdb")
    store.generate("office", "office")  # any write takes it in
    run = store.show(1)
    assert (run.solutions[0]["value"], run.edges()["weight"].to_pylist()) == (2, [1, 3, 2])
    assert run["warnings"][0]["message"].endswith("groups g --layer x --weighted --max-nodes 3")
