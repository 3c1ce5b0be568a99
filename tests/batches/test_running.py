"""Batches from start to finish."""

import json
import re
import subprocess
import sys
from itertools import combinations

from support import ROOT, SHARED, needs_shared

DOCS = (ROOT / "docs" / "batches.md").read_text(encoding="utf-8")
CORES = '[[run]]\nalgorithm = "cores"\ngraph = "office"\n'


def documented(language, first_words):
    return re.search(rf"```{language}\n({first_words}.*?)```", DOCS, re.DOTALL)[1]


def test_finished_runs_are_reused_unless_forced(office, write, rows, no_workers):
    alone = office.run("cores", "office", k=2)
    file = write(CORES + "grid.k = [2, 3]")
    assert [run["reuses"] for run in office.batch(file, dry_run=True)["work"]] == [alone.run, None]
    batches = [office.batch(file), office.batch(file), office.batch(file, force=True, workers=1)]
    assert [(each["computed"], each["reused"]) for each in batches] == [(1, 1), (0, 2), (2, 0)]
    assert rows("SELECT batch, list(run ORDER BY run) FROM batch_runs GROUP BY 1 ORDER BY 1") == [
        (1, [1, 2]),
        (2, [1, 2]),
        (3, [3, 4]),
    ]
    assert office.show(3).solutions == alone.solutions


def test_changed_similarities_are_not_reused(store, write, no_workers):
    write("source,target\na,b\nb,c\n", "path.csv")
    file = write(
        "[[ingest]]\ngraph = 'path'\nfiles = 'path.csv'\n"
        "[[run]]\nalgorithm = 'densim'\ngraph = 'path'\npairs = 'pairs.csv'"
    )
    reused = []
    for similarity in (0.5, 0.5, 0.7):
        write(f"source1,target1,source2,target2,similarity\na,b,b,c,{similarity}\n", "pairs.csv")
        batch = store.batch(file)
        reused.append((batch["status"], batch["reused"]))
    assert reused == [("done", 0), ("done", 1), ("done", 0)]


def test_failing_runs_stop_nothing_else_and_set_the_exit_status(
    office, cli, write, rows, tmp_path, no_workers
):
    write("source,target\na,b\n", "new.csv")
    file = write("""
        ingest = [{ graph = "new", files = "new.csv" }]
        run = [
            { algorithm = "densim", graph = "office", memory_budget = 0 },
            { algorithm = "densim", graph = "new", pairs_table = "absent" },
            { algorithm = "cores", graph = "office" },
        ]
        export = [{ file = "out.json", query = "PIVOT (SELECT status FROM runs) ON status" }]
    """)
    result = cli.run("batch", file, "--workers", 1)
    assert (result.returncode, result.stderr) == (1, "Error: Batch 1: 2 runs failed.\n")
    assert "1 computed, 0 reused, 2 failed" in result.stdout
    assert "absent" in result.stdout
    assert rows("SELECT status, count(DISTINCT error) FROM runs GROUP BY 1 ORDER BY 1") == [
        ("done", 0),
        ("failed", 2),
    ]
    assert json.loads((tmp_path / "out.json").read_text()) == [{"done": 1, "failed": 2}]


def test_an_entry_may_ask_for_explanations(office, write, rows, tmp_path, no_workers):
    office.run("cores", "office", k=2)
    export = "[[export]]\nfile = 'out.json'\nquery = 'SELECT run FROM explanations ORDER BY run'"

    def explained(keys, **options):
        text = f"{CORES}k = 1\n{CORES}grid.k = [2, 3, 500]\nexplain = {keys}\n{export}"
        assert office.batch(write(text), **options)["status"] == "done"
        return rows("SELECT trials, created_at FROM explanations ORDER BY run")

    assert explained("false") == []
    first = explained("{ trials = 3, solutions = 5 }")
    assert json.loads((tmp_path / "out.json").read_text()) == [{"run": 1}, {"run": 3}]
    assert [trials for trials, _ in first] == [3, 3]
    assert explained("{ trials = 3 }") == first
    assert [trials for trials, _ in explained("{ trials = 4 }")] == [4, 4]
    assert len(explained("{ trials = 4 }", force=True)) == 4


def test_a_script_needs_no_main_guard(office, write):
    write(CORES)
    script = (
        "from densegraph.graphstore import Store\n"
        "print(Store('test.duckdb').batch('batch.toml')['computed'])"
    )
    path = write(script, "algorithms.py")
    result = subprocess.run([sys.executable, path], cwd=path.parent, capture_output=True, text=True)
    assert (result.stdout, result.stderr) == ("1\n", "")


def test_the_nightly_example_reports_what_changed(store, write, tmp_path, no_workers):
    file = write(documented("toml", "# nightly.toml"))

    def night(*teams):
        pairs = [pair for team in teams for pair in combinations(team, 2)]
        rows = "".join(f"{one},{other},2024-05-01\n" for one, other in pairs)
        write("source,target,date\n" + rows, "messages.csv")
        store.batch(file)
        return json.loads((tmp_path / "reports" / "changes.json").read_text())

    assert night("abcd", "efgh") == []
    assert night("efgh", "abcd") == []
    (news,) = night("abcd", "efgh", "wxyz")
    assert (news["change"], news["nodes_added"]) == ("new", list("wxyz"))
    assert store.info("messages")["version"] == 2


def test_a_solution_that_vanishes_is_a_change(store, write, rows):
    for edges in ("a,b\nb,c\na,c\n", "a,b\nb,c\n"):
        store.ingest("g", write("source,target\n" + edges, "g.csv"), replace=True)
        store.run("cores", "g", k=2)
        store.run("cores", "g", k=1)
    query = "SELECT run, previous_run, density, nodes_removed FROM run_changes ORDER BY run"
    assert rows(query) == [(3, 1, None, ["a", "b", "c"]), (4, 2, 2 / 3, [])]


@needs_shared
def test_the_brain_example_gives_the_published_table(store, write, tmp_path):
    (tmp_path / "brain").symlink_to(SHARED / "data" / "brain")
    batch = store.batch(write(documented("toml", "# brains.toml")), workers=2)
    assert (batch["computed"], batch["skipped"]) == (10_400, 104)
    table = (tmp_path / "brains.csv").read_text()
    assert table == documented("csv", "connected")
    published = (SHARED / "data" / "README.md").read_text(encoding="utf-8")
    assert re.findall(r"\d+\.\d{5}", table) == re.findall(r"\d+\.\d{5}\b", published)
