"""What the `ingest` command prints, and that its manual page is whole."""

import json
from pathlib import Path

import pytest
from ingest.samples import FILES
from typer.testing import CliRunner

from densegraph.cli.app import app
from densegraph.graphstore.ingest.options import OPTIONS


@pytest.fixture
def ingest(write, tmp_path):
    arguments = ["ingest", "g", str(write("g.csv", FILES["g.csv"])), "--store", f"{tmp_path}/s.db"]
    return lambda *more: CliRunner().invoke(app, [*arguments, *more], catch_exceptions=False).stdout


def test_a_dry_run_shows_the_reading_and_stores_nothing(ingest):
    shown = ingest("--dry-run", "--weight", "_")
    assert "not used: weight" in shown
    assert "3 rows: 2 edges, 1 merged, 0 self-loops." in shown
    assert "Stored g, version 1: 3 nodes, 2 edges, 2 layers." in ingest()
    assert "Unchanged" in ingest("--replace")


def test_json_has_the_sizes_and_the_summary(ingest):
    summary = json.loads(ingest("--json"))
    assert (summary["edges"], summary["rows"], summary["inputs"][0]["format"]) == (2, 3, "csv")


def test_the_manual_names_every_option():
    page = (Path(__file__).parents[2] / "docs" / "ingest.md").read_text()
    names = [option.flag for option in OPTIONS]
    assert [name for name in names if name not in page] == []
