"""Input past the limits as shipped is refused by a process with little memory and time."""

import gzip
import os
import resource

import numpy as np
import pyarrow as pa
import pytest

from support import zipped

MEGABYTE = 2**20
DUAL = '[[run]]\nalgorithm = "dual-dwc"\ngraph = "office"\nconnected = "mail"\ndense = "lunch"\n'


def cap():
    resource.setrlimit(resource.RLIMIT_DATA, (2048 * MEGABYTE, 2048 * MEGABYTE))
    resource.setrlimit(resource.RLIMIT_CPU, (30, 30))


@pytest.fixture
def refused(cli):
    # Each thread's stack counts as data, so many cores must not mean many threads.
    few_threads = {"OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "2"}
    return lambda *command: cli.error(*command, preexec_fn=cap, env=few_threads)


def authors(count):
    return ";".join(map(str, range(count)))


FAR_CELL = {"xl/workbook.xml": "", "xl/worksheets/1.xml": '<c r="XFD1048576"><v>1</v></c>'}
FILES = {
    "unpacks to more": (lambda: gzip.compress(b"a" * MEGABYTE) * 4096, []),
    "100,000 files": (lambda: zipped(dict.fromkeys(map(str, range(100_001)), "")), []),
    "limit of 16 MB": (lambda: b"a,b\n" + b"c" * 17 * MEGABYTE, []),
    "20,000 columns": (lambda: b"a," * 20_000 + b"b\n", []),
    "different fields": (lambda: b"".join(b'{"%d":1}\n' % (n // 3) for n in range(45_000)), []),
    "a sheet spans": (lambda: zipped(FAR_CELL), []),
    "100 levels": (lambda: b"<graphml>" + b"<a>" * 1_000_000, []),
    "pairs, over": (lambda: f"by\n{authors(100_000)}\n".encode(), ["--members", "by"]),
    "labels, over": (
        lambda: f"labels,by\n{authors(1000)},{authors(1000)}\n".encode(),
        ["--members", "by"],
    ),
}


@pytest.mark.parametrize("message", FILES)
def test_a_data_file(refused, tmp_path, message):
    content, options = FILES[message]
    (tmp_path / "data").write_bytes(content())
    assert message in refused("ingest", "g", "data", *options)


@pytest.mark.parametrize(
    ("command", "message"), [("ingest g", "over the limit"), ("batch", "4 MB")]
)
def test_a_huge_file_is_not_read(refused, tmp_path, command, message):
    (tmp_path / "huge").touch()
    os.truncate(tmp_path / "huge", 2**20 * MEGABYTE)  # a hole, which takes no space
    assert message in refused(*command.split(), "huge")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("generate g power-law --edges 2000000000", "100,000,000"),
        (f"generate {'g' * 201} office", "200 characters"),
        ("run cores office -k 1..2000000000", "10,000"),
        ("batch grid.toml", "250,000 runs"),
    ],
    ids=lambda value: value[:20],
)
def test_a_command(office, refused, tmp_path, command, message):
    (tmp_path / "grid.toml").write_text(DUAL + "grid = {k = '1..9999', min_degree = '1..9999'}")
    assert message in refused(*command.split())


def test_layers_times_nodes(store, refused):
    ends = np.arange(200_000)
    store.ingest("g", pa.table({"source": ends, "target": ~ends, "layer": ends % 501}))
    assert "too many" in refused("run", "bff", "g", "--variant", "mm")
