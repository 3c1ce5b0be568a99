"""The batch format: what it expands to, and what it refuses."""

import pytest

from densegraph.graphstore import DensegraphError
from densegraph.graphstore.batches.runner import plan_text, run_batch
from densegraph.graphstore.batches.schedules import schedule_text
from densegraph.graphstore.db.database import Database

pytestmark = pytest.mark.usefixtures("no_workers")

INGEST = '[[ingest]]\ngraph = "new"\nfiles = ["new.csv"]\n'
CORES = '[[run]]\nalgorithm = "cores"\ngraph = "office"\n'
DENSIM = '[[run]]\nalgorithm = "densim"\ngraph = "office"\n'
DUAL = '[[run]]\nalgorithm = "dual-dwc"\ngraph = "office"\n'
EXPORT = "[[export]]\n"


@pytest.fixture(autouse=True)
def new_csv(write):
    write("source,target,layer\na,b,x[1]\nb,c,x1\n", "new.csv")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (CORES + "k = '1..2'", [{"k": [1, 2]}]),
        (CORES + "grid = { k = ['1..2', 5, 'all'] }", [{"k": k} for k in (1, 2, 5, "all")]),
        (CORES + "k = 2\n" + CORES + "grid.k = [2, 2.0]", [{"k": 2}]),
        (CORES + "grid.layer = '*'", [{"layer": ["lunch"]}, {"layer": ["mail"]}]),
        (CORES + "grid.layer = [['lunch', 'mail']]", [{"layer": ["lunch", "mail"]}]),
        (DENSIM + "grid.time-limit = '1..2'", [{"time_limit": 1}, {"time_limit": 2}]),
        (INGEST + CORES.replace("office", "new") + "grid.layer = 'x[1]'", [{"layer": ["x[1]"]}]),
    ],
)
def test_a_grid_expands_to_distinct_runs(office, write, text, expected):
    assert [run["params"] for run in office.batch(write(text), dry_run=True)["work"]] == expected


def test_a_grid_never_pairs_a_layer_with_itself(office, write):
    plan = office.batch(write(DUAL + "k = 1\ngrid = {connected = '*', dense = '*'}"), dry_run=True)
    pairs = [(run["params"]["connected"], *run["params"]["dense"]) for run in plan["work"]]
    assert (pairs, plan["skipped"]) == ([("lunch", "mail"), ("mail", "lunch")], 2)


def test_a_dry_run_covers_graphs_yet_to_be_ingested_and_stores_nothing(office, write, rows):
    file = write(INGEST + "[[run]]\ngrid = { graph = '*', algorithm = 'greedy-*' }")
    work = office.batch(file, dry_run=True)["work"]
    assert [(run["graph"], run["algorithm"]) for run in work] == [
        (graph, f"greedy-{kind}") for graph in ("new", "office") for kind in ("and", "or")
    ]
    assert rows("SELECT graph FROM graphs") == [("office",)]
    assert rows("FROM batches") == []


def test_an_exported_folder_is_ingested_whole(store, write, tmp_path):
    store.generate("new", "random-similar", nodes=30, edges=60, share=0.1)
    store.export(tmp_path / "saved", graph="new")
    (ingest,) = store.batch(write(INGEST.replace("new.csv", "saved")), dry_run=True)["ingests"]
    assert not ingest["changed"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_may_be_saved_on_windows(office, tmp_path, encoding):
    text = INGEST.replace('"new"', '"café"').replace("\n", "\r\n")
    (tmp_path / "windows.toml").write_bytes(text.encode(encoding))
    assert office.batch(tmp_path / "windows.toml", dry_run=True)["ingests"][0]["graph"] == "café"


GROUPS = CORES.replace("cores", "groups")
FAULTS = {
    "[[run]": "not valid TOML.*line 4",
    "[[runs]]": "Did you mean 'run'",
    "[[run]]\ngraph = 'office'": "'algorithm' is missing",
    "[[run]]\nalgorithm = 'cores'\ngraph = ['office']": "Put several in the grid",
    CORES.replace("cores", "core"): "Did you mean 'cores'",
    CORES.replace("office", "ofice"): "Did you mean 'office'",
    CORES + CORES + "layr = 'mail'": r"batch.toml, \[\[run\]\] 2: .*Did you mean 'layer'",
    CORES + "layer = 'meal'": "Did you mean 'mail'",
    GROUPS + "label = 'bogs'": "no label 'bogs'. Did you mean 'bugs'",
    GROUPS + "grid.around = ['web-1', 'web2']": "no node 'web2'. Did you mean 'web-2'",
    GROUPS.replace("office", "new") + "around = 'web-1'": "'new' has no node 'web-1'",
    CORES + "grid.k = [1, 0]": "at least 1",
    CORES + "grid.k = []": "no values for k",
    CORES + "grid = 3": "must be a table",
    CORES + "k = 1\ngrid.k = [2]": "both in the grid and outside",
    CORES.replace("office", "new") + "grid.layer = 'y*'": "No layer matches 'y\\*'",
    DUAL + "connected = 'mail'\ndense = 'mail'\ngrid = {k = '1..600', min_degree = '1..600'}": (
        "250,000 runs"
    ),
    DENSIM + "pairs = 'absent.csv'": "absent.csv",
    CORES + "explain = 3": "explain must be true",
    CORES + "explain.trails = 3": "Did you mean 'trials'",
    CORES + "grid.explain = [true]": "outside the grid",
    INGEST: "ingested twice",
    "[[ingest]]\ngraph = 'other'\nfiles = 'neww.csv'": "Did you mean 'new.csv'",
    "[[ingest]]\ngraph = 'other'\nfiles = 'new.csv'\nsource = 'from'": "from",
    "[[ingest]]\ngraph = 'other'\nfiles = 'new.csv'\nappend = true": "always replaces",
    EXPORT + "file = 'a.csv'\nquery = 'SELECT densty FROM solutions'": "densty",
    EXPORT + "file = 'a.csv'\nquery = 'DELETE FROM runs'": "one SELECT",
    EXPORT + "file = 'a.doc'\nquery = 'FROM runs'": "csv, json, parquet",
    EXPORT + "file = 'new.csv'\nquery = 'FROM runs'": "would be lost",
}


def test_a_fault_anywhere_is_named_before_anything_is_stored(office, write):
    before = office.path.read_bytes()
    for text, message in FAULTS.items():
        with pytest.raises(DensegraphError, match=message):
            office.batch(write(INGEST + text))
    assert office.path.read_bytes() == before


def test_text_cannot_name_a_path(office):
    texts = [INGEST, EXPORT + "file = 'a.csv'\nquery = 'FROM runs'"]
    texts += [DENSIM + keys for keys in ("pairs = 'a'", "_pairs- = 'a'", "grid.pairs = ['a']")]
    for text in texts:
        with pytest.raises(DensegraphError, match=r"only \[\[run\]\]|names a file"):
            plan_text(Database(office.path), text, office.sql)


def test_the_sql_of_a_text_goes_only_to_the_given_runner(office):
    asked, started = [], []

    def run_query(query):
        asked.append(query)
        return office.sql(
            "SELECT a.source AS source1, a.target AS target1, b.source AS source2, "
            "b.target AS target2, 1 AS similarity FROM edges a JOIN edges b USING (source)"
        )

    text = DENSIM + "pairs_query = 'not even SQL'\ngrid.lambda = [1, 2]"
    database = Database(office.path)
    batch = run_batch(database, plan_text(database, text, run_query), started=started.append)
    assert (asked, started, batch["computed"]) == (["not even SQL"], [batch["batch"]], 2)
    with pytest.raises(DensegraphError, match="cannot use pairs_query"):
        schedule_text(Database(office.path), "nightly", text, "0 2 * * *", "UTC")
