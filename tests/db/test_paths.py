"""Paths that DuckDB, a glob or Windows would read as something else."""

import os
import sys
from pathlib import Path

import pyarrow as pa
import pytest

from densegraph.graphstore import DensegraphError, Store

from support.confined import confined, needs_mounts

TRIANGLE = pa.table({"source": list("abc"), "target": list("bca")})


@pytest.mark.parametrize("name", ["what?", "a\\b", "*[x]{a,b} #1%20;'\"=~:$ü\n"])
def test_a_store_and_its_copies_may_lie_anywhere(tmp_path, name):
    (folder := tmp_path / name).mkdir()
    store = Store(folder / f"{name}.duckdb")
    store.ingest("g", TRIANGLE)
    store.run("cores", "g")
    restored = Store(folder / "restored.duckdb")
    restored.restore(store.export(folder / f"all {name}"))
    restored.ingest("again", store.export(folder / f"g {name}", graph="g"))
    for copy in (store, restored, Store(store.backup(folder / f"copy {name}.duckdb"))):
        assert copy.show(1).edges().num_rows == 3
    assert restored.info("again")["edges"] == 3
    assert list(tmp_path.iterdir()) == [folder]
    assert not [file for file in folder.iterdir() if ".wal" in file.name]


def test_a_path_that_is_not_text_is_refused(tmp_path):
    with pytest.raises(DensegraphError, match="valid UTF-8"):
        Store(tmp_path / "caf\udce9" / "s.duckdb")


def test_an_empty_folder_is_filled_where_a_rename_cannot_replace_it(office, tmp_path, monkeypatch):
    def as_on_windows(source, target):
        if Path(target).is_dir():
            raise PermissionError(13, "Access is denied")
        os.rename(source, target)  # noqa: PTH104

    monkeypatch.setattr(os, "replace", as_on_windows)
    (tmp_path / "empty").mkdir()
    assert (office.export(tmp_path / "empty") / "densegraph.json").exists()


@needs_mounts
def test_an_export_may_go_to_another_drive(office, tmp_path):
    (tmp_path / "drive").mkdir()
    (tmp_path / "link").symlink_to("drive/inner")
    script = (
        "import os; from densegraph.graphstore import Store; store = Store('test.duckdb'); "
        "store.export('drive'); os.mkdir('drive/inner'); store.export('link')"
    )
    confined(
        "mount -t tmpfs none drive",
        f'{sys.executable} -c "{script}"',
        "ls drive/densegraph.json drive/inner/densegraph.json",
        cwd=tmp_path,
    )


def test_a_tilde_that_names_no_user_is_a_part_of_the_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "~no one").mkdir()
    (folder / "edges.csv").write_text("source,target\n1,2\n")
    (folder / "people.csv").write_text("id,name\n1,Ann\n")
    (folder / "b.toml").write_text('[[run]]\nalgorithm = "cores"\ngraph = "g"\n')
    store = Store("~no one/s.duckdb")
    store.ingest("g", "~no one/edges.csv", nodes="~no one/people.csv")
    store.batch("~no one/b.toml")
    assert store.path == folder / "s.duckdb"
    assert store.show(1).nodes()["node"].to_pylist() == ["2", "Ann"]
