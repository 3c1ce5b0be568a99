import io
import json
import os
import pty

import pyarrow.parquet as pq
import pytest

from densegraph.cli.output import print_table


@pytest.mark.parametrize(
    ("command", "unwanted"),
    [
        (["--help"], ["numba", "duckdb", "pyarrow", "numpy"]),
        (["graphs"], ["numba", "pandas"]),
        (["run", "densim", "office"], ["pandas", "networkx", "matplotlib", "highspy", "pydantic"]),
    ],
)
def test_a_command_imports_only_what_it_needs(office, cli, command, unwanted):
    imports = cli.run(*command, env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    imported = {line.split("|")[-1].strip() for line in imports.splitlines()}
    assert "typer" in imported
    assert imported.isdisjoint(unwanted)


def test_cached_kernels_load_without_scipy(office, cli):
    command = ("run", "dual-dwc", "office", "--connected", "lunch", "--dense", "mail", "-k", 2)
    cli(*command)
    imports = cli.run(*command, env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "numba" in imports
    assert "scipy.linalg" not in imports


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("ingest g missing.csv", "missing.csv"),
        ("ingest g short.csv", "line 3"),
        ("ingest g loops.csv", "no edge"),
        ("run dual-dwc office --connected lunhc --dense mail -k 1", "Did you mean 'lunch'?"),
        ("run dual-dwc office --connected lunch --dense mail -k 0", "at least 1"),
        ("run densest ofice", "Did you mean 'office'?"),
        (f"show {10**50}", "no run"),
        ("generate g power-law --noise 0.1", "no parameter 'noise'"),
    ],
)
def test_a_mistake_gets_a_short_message_and_changes_nothing(
    office, cli, tmp_path, command, message
):
    (tmp_path / "short.csv").write_text("source,target,label\na,b,x\nc\nd,e,y\n")
    (tmp_path / "loops.csv").write_text("source,target\na,a\n")
    before = office.path.read_bytes()
    assert message in (error := cli.error(*command.split()))
    assert len(error) < 400
    assert office.path.read_bytes() == before


def test_sql_in_each_format(office, cli):
    query = "SELECT node, degree, 'inf'::DOUBLE AS far FROM nodes ORDER BY node LIMIT 1"
    (row,) = office.sql(query).to_pylist()
    assert json.loads(cli("sql", query, "--format", "json")) == [row | {"far": None}]
    assert (
        cli("sql", "-", "--format", "csv", input=query)
        == f"node,degree,far\ndesign-1,{row['degree']},inf\n"
    )
    parquet = cli("sql", query, "--format", "parquet", text=False)
    assert pq.read_table(io.BytesIO(parquet)).to_pylist() == [row]


def test_the_demo_leaves_a_users_graph_of_that_name_alone(store, cli):
    store.generate("demo", "five-blocks")
    assert [cli.json("demo")["graph"]["graph"] for _ in range(2)] == ["demo-office"] * 2
    assert store.info("demo")["nodes"] == 250


def test_a_first_run_says_on_the_terminal_that_it_is_compiling(office, cli, tmp_path):
    screen, terminal = pty.openpty()
    env = {"NUMBA_CACHE_DIR": str(tmp_path / "empty"), "TERM": "xterm", "COLUMNS": "200"}
    with cli.start("run", "cores", "office", "--json", stderr=terminal, env=env) as process:
        os.close(terminal)
        shown = b""
        while b"Compiling" not in shown:
            shown += os.read(screen, 1000)
        with pytest.raises(OSError, match="Input/output"):  # read on until the terminal closes
            while os.read(screen, 1000):
                pass
        assert json.loads(process.stdout.read())["status"] == "done"
    os.close(screen)


def test_a_narrow_terminal_loses_no_digit(capsys, monkeypatch):
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "20")
    print_table([{"solution": 1, "density": 2.16667, "min_degree": 3}])
    assert capsys.readouterr().out == "solution    1\ndensity     2.16667\nmin_degree  3\n"


def test_an_export_names_its_file_as_json(office, cli):
    assert cli.json("export", "office", "-o", "office.csv") == {"file": "office.csv"}


def test_a_damaged_kernel_cache_is_made_anew(office, cli, tmp_path):
    env = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    first = cli.json("run", "cores", "office", env=env)
    (index,) = tmp_path.glob("cache/*/graph._within*.nbi")
    index.write_bytes(b"")
    assert cli.json("run", "cores", "office", env=env)["solutions"] == first["solutions"]
    assert index.stat().st_size


def test_an_option_may_list_its_values(office, cli):
    run = cli.json(
        "run", "dual-dwc", "office", "--connected", "mail", "--dense", "lunch", "mail", "-k", 1, 2
    )
    assert run["params"] == {"connected": "mail", "dense": ["lunch", "mail"], "k": [1, 2]}
    assert cli.json("run", "densest", "--layer", "lunch", "office")["params"] == {
        "layer": ["lunch"]
    }


@pytest.mark.parametrize("command", ["{} graphs", "schedule {} list", "run {} cores office"])
def test_the_store_may_be_named_before_a_command(cli, tmp_path, command):
    (tmp_path / "other").write_text("not a store")
    assert "other is not" in cli.error(*command.format("--store other").split())


def test_intervals_and_endless_times_are_written_as_text(cli, tmp_path):
    query = "SELECT INTERVAL 90 SECOND AS took, 'infinity'::TIMESTAMP AS until"
    assert cli.json("sql", query) == [{"took": "00:01:30", "until": "infinity"}]
    assert "00:01:30" in cli("sql", query)
    assert cli.json("sql", query, "-o", "took.parquet") == {"file": "took.parquet"}
    assert pq.read_table(tmp_path / "took.parquet")["took"].to_pylist() == ["00:01:30"]
