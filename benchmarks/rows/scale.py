"""Large inputs: their ingest, and runs on them."""

import json
from dataclasses import replace
from pathlib import Path

from ..bench import CLI, Bench
from ..harness import Measured, measure_command, report


def measure_ingest(bench: Bench, name: str) -> Measured:
    store, csv, target = (
        bench.graph(name)[0],
        bench.folder / f"{name}.csv",
        bench.folder / "new.duckdb",
    )
    if not csv.exists():
        rows = "SELECT source, target, label FROM edge_labels ORDER BY hash(source, target, label)"
        write = (
            f"import duckdb; duckdb.connect({str(store)!r}).sql({rows!r}).write_csv({str(csv)!r})"
        )
        measure_command("-c", write)
    run = measure_command(
        *CLI, "ingest", "g", csv, "--json", "--store", target, before=lambda: target.unlink(True)
    )
    return replace(run, answer=json.loads(run.answer)["edge_labels"])


def ingest(bench: Bench) -> None:
    ours, target = measure_ingest(bench, "10M pairs"), bench.folder / "new.duckdb"
    load = f"CREATE TABLE t AS FROM '{bench.folder / '10M pairs.csv'}'"
    script = (
        f"import duckdb; print(duckdb.connect({str(target)!r}).execute({load!r}).fetchone()[0])"
    )
    peer = measure_command("-c", script, before=lambda: target.unlink(True))
    report(
        "`ingest`, 10M pairs, whole command",
        ours,
        "DuckDB, one table",
        replace(peer, answer=int(peer.answer.split()[-1])),  # after its progress bar
    )


def _write_rows(csv: Path, millions: int, third_column: str) -> None:
    """Write ten rows to a node. A few nodes have very many."""
    source, target = (
        f"(pow(hash(3 * i + {seed}) / 2^64, 3) * {millions}e5)::INT + 1000000" for seed in (1, 2)
    )
    rows = f"""
        SELECT {source} AS source, {target} AS target, {third_column}
        FROM range({millions * 10**6}) t(i)
    """
    measure_command("-c", f"import duckdb; duckdb.sql({rows!r}).write_csv({str(csv)!r})", most=1)


def _large(bench: Bench, millions: int) -> None:
    csv, store = bench.folder / "large.csv", bench.folder / "large.duckdb"
    _write_rows(csv, millions, "if(hash(3 * i) % 2 = 0, 'G', 'H') AS layer")
    ours = measure_command(*CLI, "ingest", "g", csv, "--json", "--store", store, most=1)
    note = f"{csv.stat().st_size / 1e6:,.0f} MB of CSV; {json.loads(ours.answer)['edges']:,} edges"
    report(f"`ingest`, {millions}M rows, whole command", ours, note=note)
    for run in ("densest", "cores", "dual-dwc --connected G --dense H -k 5"):
        ours = measure_command(*CLI, "run", *run.split(), "g", "--store", store, most=1)
        report(f"`{run.split()[0]}`, {millions}M rows, whole command", ours)
    csv.unlink()
    store.unlink()


def direction_and_time(bench: Bench) -> None:
    """Ingest 30 days of rows without and with their direction and time, and search the last day."""
    csv, store = bench.folder / "timed.csv", bench.folder / "timed.duckdb"
    _write_rows(csv, 30, "1700000000 + hash(3 * i) % (30 * 86400) AS sent")
    for flags in ("", " --directed --time sent"):
        store.unlink(missing_ok=True)
        ours = measure_command(*CLI, "ingest", "g", csv, *flags.split(), "--store", store, most=1)
        report(f"`ingest{flags}`, 30M timed rows, whole command", ours)
    for flags in ("", " --last 1day"):
        ours = measure_command(*CLI, "run", "densest", "g", *flags.split(), "--store", store)
        report(f"`densest{flags}`, 30M timed rows, whole command", ours)
    csv.unlink()
    store.unlink()


def thirty_million(bench: Bench) -> None:
    _large(bench, 30)


def hundred_million(bench: Bench) -> None:
    _large(bench, 100)


GROUPS = (ingest, direction_and_time, thirty_million, hundred_million)
