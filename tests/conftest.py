import shutil
import signal

import pyarrow as pa
import pytest
from hypothesis import HealthCheck, settings

from densegraph.graphstore import Store

from support import Cli

# Seeded, and with no deadline, since a first example may have to compile a kernel.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# A shell's background job ignores Ctrl-C, and so would every process that the tests start.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def store(tmp_path):
    return Store(tmp_path / "test.duckdb")


@pytest.fixture
def cli(store):
    return Cli(store.path)


@pytest.fixture(scope="session")
def office_file(tmp_path_factory):
    made = Store(tmp_path_factory.mktemp("office") / "office.duckdb")
    made.generate("office", "office")
    return made.path


@pytest.fixture
def office(store, office_file):
    """The store, holding a small graph `office` with labels and the layers lunch and mail."""
    shutil.copy(office_file, store.path)
    return store


AWKWARD = ["=1+1", "<script>alert(1)</script>", "$x^2$ \\frac", "_hidden", "bell\a", "007", "東京"]


@pytest.fixture(scope="session")
def awkward_names():
    return AWKWARD


@pytest.fixture(scope="session")
def results(tmp_path_factory):
    """A store that tests only read, and its runs' numbers by name."""
    store = Store(tmp_path_factory.mktemp("results") / "results.duckdb")
    store.generate("office", "office")
    clique = [
        {"source": one, "target": other, "labels": [one, other]}
        for index, one in enumerate(AWKWARD)
        for other in AWKWARD[:index]
    ]
    store.ingest("<b>$a$</b>", pa.Table.from_pylist(clique))
    runs = {
        "frontier": store.run("densim", "office"),
        "baseline": store.run("bl-den", "office", gamma="0,1"),
        "path": store.run("greedy-and", "office", top=2),
        "sweep": store.run("dual-dwc", "office", connected="lunch", dense="mail", k="1..3"),
        "awkward": store.run("greedy-or", "<b>$a$</b>"),
        "nothing": store.run("cores", "office", k=500),
    }
    return store, {name: run.run for name, run in runs.items()}
