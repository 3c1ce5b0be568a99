"""Parquet and Arrow tables with a great deal of text."""

import pyarrow as pa
import pyarrow.parquet
from ingest.samples import saved_by

from densegraph.graphstore.ingest import limits
from densegraph.graphstore.ingest.formats.columnar import table_sheet


def test_text_is_held_in_a_layout_that_can_pass_2_gb():
    table = pa.table({"text": ["x"], "bytes": [b"x"]})
    assert table_sheet("t", table).cells.schema.types == [pa.large_string(), pa.large_binary()]


def test_repeated_text_counts_at_its_full_size(refusal, monkeypatch):
    table = pa.table({"source": ["a" * 1000] * 1000, "target": ["b"] * 1000})
    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    assert "limit" in refusal(saved_by(lambda to: pyarrow.parquet.write_table(table, to)))
