"""Large input goes through temporary files and in blocks. Here small input does too."""

import tempfile

import numpy as np
import pyarrow as pa
import pyarrow.parquet
import pytest

from densegraph.graphstore import DensegraphError
from densegraph.graphstore.db.disk import spill
from densegraph.graphstore.ingest.build import merging, ranks
from densegraph.graphstore.ingest.pipeline import read_graph
from densegraph.graphstore.ingest.tables import splitting
from densegraph.graphstore.ingest.values import cells


@pytest.fixture
def rows():
    random = np.random.default_rng(0)
    source, target = random.integers(90, size=(2, 12_000))
    weights, layers = random.random(12_000), random.choice(list("xyz"), 12_000)
    return pa.table({"source": source, "target": target, "weight": weights, "layer": layers})


def write(rows, path):
    if path.suffix == ".parquet":
        return pa.parquet.write_table(rows, path, row_group_size=1000)
    lines = [",".join(map(str, row.values())) for row in rows.to_pylist()]
    lines[5000:5000] = ["# a comment sends the text line by line"] * (path.stem == "ragged")
    return path.write_text("\n".join([",".join(rows.column_names), *lines]))


@pytest.mark.parametrize("name", ["plain.csv", "ragged.csv", "typed.parquet"])
@pytest.mark.parametrize("merge", ["sum", "mean"])
def test_the_graph_is_the_same_in_small_blocks(rows, store, tmp_path, monkeypatch, name, merge):
    write(rows, tmp_path / name)
    whole, summary = read_graph([tmp_path / name], {"merge": merge})
    monkeypatch.setattr(spill, "_HELD_BYTES", 1000)
    monkeypatch.setattr(splitting, "_BLOCK_BYTES", 5000)
    monkeypatch.setattr(merging, "_RANGE_ROWS", 500)
    for module in (cells, ranks):
        monkeypatch.setattr(module, "_BLOCK_ROWS", 700)
    in_blocks, same_summary = read_graph([tmp_path / name], {"merge": merge})
    assert (in_blocks.fingerprint(), same_summary) == (whole.fingerprint(), summary)
    store.ingest("g", tmp_path / name, merge=merge)
    store.ingest("g", tmp_path / name, append=True)
    assert store.check()["problems"] == []


def test_no_room_for_temporary_files_is_said(rows, tmp_path, monkeypatch):
    write(rows, tmp_path / "plain.csv")
    monkeypatch.setattr(spill, "_HELD_BYTES", 1000)
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **_: open("/dev/full", "wb"))  # noqa: PTH123, SIM115
    with pytest.raises(DensegraphError, match=r"No space left.*TMPDIR"):
        read_graph([tmp_path / "plain.csv"], {})
