"""Large inputs: their ingest, and runs on them."""

import json
from dataclasses import replace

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


GROUPS = (ingest,)
