"""What surrounds the engines: starting, compiling and explaining."""

import json
import os
import tempfile
from dataclasses import replace
from functools import partial

from ..bench import CLI, Bench, size
from ..harness import in_turns, measure_command, report

IMPORTS = ("-c", "import duckdb, pyarrow, numba")


def explanations(bench: Bench) -> None:
    store = bench.graph("homo")[0]
    run = measure_command(*CLI, "run", "densest", "homo", "--json", "--store", store, most=1)
    ours = measure_command(
        *CLI, "explain", json.loads(run.answer)["run"], "--trials=99", "--store", store
    )
    engine = 99 * bench.ours("homo", "densest", size).seconds
    report(
        "`explain --trials 99`, `densest` on homo, whole command",
        ours,
        note=f"99 runs of the engine take {engine:.1f} s",
    )


def start_up(bench: Bench) -> None:
    store = bench.graph("CS-Aarhus")[0]
    for command in (
        "greedy-or",
        "densim",
        "dual-dwc --connected lunch --dense work -k 2",
        "exact-and",
        "groups",
        "densest --max-nodes 10",
        "levels",
        "multilayer",
    ):
        run = (*CLI, "run", *command.split(), "CS-Aarhus", "--store", store)
        with tempfile.TemporaryDirectory() as empty:
            os.environ["NUMBA_CACHE_DIR"] = empty
            first = measure_command(
                *run, before=lambda: os.environ.update(NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=empty))
            )
            del os.environ["NUMBA_CACHE_DIR"]
        note = f"first run {first.seconds:.1f} s"
        commands = [partial(measure_command, *each, most=1) for each in (run, IMPORTS)]
        ours, imports = in_turns(*commands, turns=5)
        ours = replace(ours, answer="")
        report(
            f"`{command.split()[0]}`, CS-Aarhus, whole command",
            ours,
            "Importing duckdb, pyarrow and numba",
            imports,
            note,
        )


GROUPS = (
    explanations,
    start_up,
)
