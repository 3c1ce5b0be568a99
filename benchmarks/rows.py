"""The benchmark's rows, in groups that can be run alone."""

import json
import os
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

from densegraph.graphstore.model.outcome import Outcome

from .harness import Measured, in_turns, measure, measure_command, report
from .inputs import engine, store_graph
from .peers import densim, greedy, libraries

CLI = ("-m", "densegraph.cli")
IMPORTS = ("-c", "import duckdb, pyarrow, numba")
GREEDY = [("and", None), ("or", None), ("and", 0.5), ("or", 1.25)]
LARGE_DUAL = {"connected": "G", "dense": "H", "k": 5}


@dataclass
class Bench:
    folder: Path
    peer_limit: float
    stored: set[str] = field(default_factory=set)

    def graph(self, name: str) -> tuple[Path, str]:
        store = self.folder / f"{name}.duckdb"
        if name not in self.stored:
            measure(store_graph, store, name)
            self.stored.add(name)
        return store, name

    def ours(
        self, name: str, algorithm: str, answer: Callable[[Outcome], Any], **params: Any
    ) -> Measured:
        return measure(engine, *self.graph(name), algorithm, params, answer)

    def whole(self, name: str, algorithm: str, **params: Any) -> str:
        flags = [f"--{key}={value}" for key, value in params.items() if value is not None]
        run = measure_command(*CLI, "run", algorithm, name, *flags, "--store", self.graph(name)[0])
        return f"whole command {run.seconds:.1f} s"


def _points(outcome: Outcome) -> list[tuple[float, float]]:
    return [
        (round(s.figures["similarity"], 6), len(s.edges) / len(s.nodes)) for s in outcome.solutions
    ]


def _points_by_lambda(outcome: Outcome) -> dict[float, tuple[float, float]]:
    middles = ((s.figures["lambda_from"] + s.figures["lambda_to"]) / 2 for s in outcome.solutions)
    return dict(zip(middles, _points(outcome), strict=True))


def _size(outcome: Outcome) -> tuple[int, int]:
    return next(((len(s.nodes), len(s.edges)) for s in outcome.solutions), (0, 0))


def _density(outcome: Outcome) -> Fraction:
    return Fraction(*reversed(_size(outcome)))


def _degree_and_size(outcome: Outcome) -> tuple[int, int]:
    return outcome.solutions[0].figures["min_degree"], len(outcome.solutions[0].nodes)


def _set_sizes(outcome: Outcome) -> list[int]:
    return [len(solution.nodes) for solution in outcome.solutions]


def _cores(outcome: Outcome) -> tuple[int, int]:
    cores = outcome.node_tables["node_cores"]["core"]
    return int(cores.max()), int(cores.sum())


def frontiers(bench: Bench) -> None:
    for name in ("CS-Aarhus", "EU-Air", "connectome", "C. elegans", "Arabidopsis"):
        ours, peer = bench.ours(name, "densim", _points), None
        if name in ("CS-Aarhus", "EU-Air"):  # on the others it takes hours
            peer = measure(densim.frontier, *bench.graph(name), bench.peer_limit)
        note = f"{len(ours.answer)} solutions; {bench.whole(name, 'densim')}"
        report(f"`densim`, {name}", ours, "The paper's method on PyMaxflow", peer, note)


def large_frontier(bench: Bench) -> None:
    """No peer can do this one, so some solutions are found again, each from the whole graph."""
    ours = bench.ours("homo", "densim", _points_by_lambda)
    for lambda_, point in list(ours.answer.items())[50::200]:
        if bench.ours("homo", "densim", _points, **{"lambda": lambda_}).answer != [point]:
            raise RuntimeError(f"The frontier of homo is wrong at λ = {lambda_}")
    note = f"{len(ours.answer):,} solutions; {bench.whole('homo', 'densim')}"
    report("`densim`, homo", ours, note=note)


def greedy_searches(bench: Bench) -> None:
    for mode, alpha in GREEDY:
        ours = bench.ours("1M pairs", f"greedy-{mode}", _size, alpha=alpha)
        peer = measure(greedy.search, *bench.graph("1M pairs"), mode, alpha)
        note = bench.whole("1M pairs", f"greedy-{mode}", alpha=alpha)
        report(
            f"{_greedy_name(mode, alpha)}, 1M pairs", ours, "The pseudocode in Python", peer, note
        )


def _greedy_name(mode: str, alpha: float | None) -> str:
    return f"`greedy-{mode}{f' --alpha {alpha}' if alpha else ''}`"


def dual(bench: Bench) -> None:
    params = {"connected": "1", "dense": "2", "k": 5}
    ours = bench.ours("homo", "dual-dwc", _degree_and_size, **params)
    peer = measure(libraries.dual_recursion, *bench.graph("homo"), *params.values())
    note = bench.whole("homo", "dual-dwc", **params)
    report("`dual-dwc -k 5`, homo", ours, "The paper's recursion on networkx", peer, note)
    ours = bench.ours("large dual", "dual-dwc", _degree_and_size, **LARGE_DUAL)
    yardstick = measure(libraries.networkit_cores, *bench.graph("large dual"), "H")
    note = f"top core {yardstick.answer[0]}; {bench.whole('large dual', 'dual-dwc', **LARGE_DUAL)}"
    peer = replace(yardstick, answer=ours.answer)  # other work: only its time is compared
    report("`dual-dwc -k 5`, large dual", ours, "NetworKit's cores of H", peer, note)
    measure_command(*CLI, "check", "--store", bench.graph("large dual")[0])


def building_blocks(bench: Bench) -> None:
    for name, k in (("connectome", 8), ("C. elegans", 3), ("OpenFlights", 5)):
        ours = bench.ours(name, "k-edge-connected", _set_sizes, k=k)
        peer = measure(libraries.networkx_k_edge, *bench.graph(name), k)
        report(f"`k-edge-connected -k {k}`, {name}", ours, "networkx", peer)
    ours = bench.ours("C. elegans", "densest", _density)
    report(
        "`densest`, C. elegans",
        ours,
        "dsd",
        measure(libraries.dsd_densest, *bench.graph("C. elegans")),
    )
    for name in ("Arabidopsis", "homo"):
        ours, peer = (
            bench.ours(name, "densest", _density),
            measure(libraries.networkx_densest, *bench.graph(name)),
        )
        note = f"it reaches {float(peer.answer / ours.answer):.2%} of the optimum"
        report(
            f"`densest`, {name}",
            ours,
            "networkx Greedy++",
            replace(peer, answer=max(peer.answer, ours.answer)),
            note,
        )


def cores(bench: Bench) -> None:
    peers = {"igraph": libraries.igraph_cores, "NetworKit": libraries.networkit_cores}
    for name in ("homo", "large dual"):
        runs = [partial(measure, peer, *bench.graph(name)) for peer in peers.values()]
        ours, *theirs = in_turns(partial(bench.ours, name, "cores", _cores), *runs, turns=3)
        for peer_name, peer in zip(peers, theirs, strict=True):
            report(f"`cores`, {name}", ours, peer_name, peer)


def label_quality(bench: Bench) -> None:
    for name in ("CS-Aarhus", "EU-Air", "Arabidopsis", "OpenFlights", "HEP-TH"):
        for algorithm in ("greedy-and", "exact-and", "greedy-or", "exact-or", "formula"):
            ours = bench.ours(name, algorithm, _value_and_bound)
            report(f"`{algorithm}`, {name}", ours, note=ours.answer)


def _value_and_bound(outcome: Outcome) -> str:
    figures = outcome.solutions[0].figures
    bound = "" if figures.get("optimal", True) else f", at most {figures['upper_bound']:.4f}"
    return f"density {figures['value']:.4f}{bound}"


def explanations(bench: Bench) -> None:
    store = bench.graph("homo")[0]
    run = measure_command(*CLI, "run", "densest", "homo", "--json", "--store", store, most=1)
    ours = measure_command(
        *CLI, "explain", json.loads(run.answer)["run"], "--trials=99", "--store", store
    )
    engine = 99 * bench.ours("homo", "densest", _size).seconds
    report(
        "`explain --trials 99`, `densest` on homo, whole command",
        ours,
        note=f"99 runs of the engine take {engine:.1f} s",
    )


def _ingest(bench: Bench, name: str) -> Measured:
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
    ours, target = _ingest(bench, "10M pairs"), bench.folder / "new.duckdb"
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


def start_up(bench: Bench) -> None:
    store = bench.graph("CS-Aarhus")[0]
    for command in (
        "greedy-or",
        "densim",
        "dual-dwc --connected lunch --dense work -k 2",
        "exact-and",
    ):
        run = (*CLI, "run", *command.split(), "CS-Aarhus", "--store", store)
        with tempfile.TemporaryDirectory() as empty:
            os.environ["NUMBA_CACHE_DIR"] = empty
            first = measure_command(
                *run, before=lambda: os.environ.update(NUMBA_CACHE_DIR=tempfile.mkdtemp(dir=empty))
            )
            del os.environ["NUMBA_CACHE_DIR"]
        note = f"first run {first.seconds:.0f} s"
        commands = [partial(measure_command, *each, most=1) for each in (run, IMPORTS)]
        ours, imports = in_turns(*commands, turns=9)
        ours = replace(ours, answer="")
        report(
            f"`{command.split()[0]}`, CS-Aarhus, whole command",
            ours,
            "Importing duckdb, pyarrow and numba",
            imports,
            note,
        )


def _compare(work: str, small: Measured, large: Measured) -> None:
    times, memory = large.seconds / small.seconds, large.megabytes / small.megabytes
    report(work, large, note=f"{times:.1f}× the time and {memory:.1f}× the memory")


def label_growth(bench: Bench) -> None:
    for larger in ("10M pairs", "1M pairs, 100,000 labels"):
        _compare(f"`ingest`, {larger}", _ingest(bench, "1M pairs"), _ingest(bench, larger))
        for mode, alpha in GREEDY:
            runs = (
                bench.ours(name, f"greedy-{mode}", _size, alpha=alpha)
                for name in ("1M pairs", larger)
            )
            _compare(f"{_greedy_name(mode, alpha)}, {larger}", *runs)


def dual_growth(bench: Bench) -> None:
    runs = [
        partial(bench.ours, name, "dual-dwc", _size, **LARGE_DUAL)
        for name in ("tenth dual", "large dual")
    ]
    _compare("`dual-dwc -k 5`, large dual", *in_turns(*runs, turns=5))


def frontier_growth(bench: Bench) -> None:
    _compare(
        "`densim`, 20,000 edges",
        *(bench.ours(name, "densim", _size) for name in ("2,000 edges", "20,000 edges")),
    )


GROUPS = {
    group.__name__.replace("_", "-"): group
    for group in (
        frontiers,
        greedy_searches,
        dual,
        building_blocks,
        cores,
        label_quality,
        explanations,
        ingest,
        start_up,
        label_growth,
        dual_growth,
        frontier_growth,
        large_frontier,
    )
}
