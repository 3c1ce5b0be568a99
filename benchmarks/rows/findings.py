"""Blocks, contrasts, short frontiers and changes, and the shapes of graph that are slow."""

import runpy
from pathlib import Path
from statistics import fmean
from typing import Any

from densegraph.graphstore import Store

from ..bench import CLI, Bench, size
from ..harness import measure, measure_command, report, timed
from ..inputs import DATA


def _rows(bench: Bench, *rows: tuple[str, str, dict[str, Any]]) -> None:
    for algorithm, name, params in rows:
        flags = "".join(
            f" --{key.replace('_', '-')} {value}".removesuffix(" True")
            for key, value in params.items()
        )
        report(f"`{algorithm}{flags}`, {name}", bench.ours(name, algorithm, size, **params))


def directed(bench: Bench) -> None:
    _rows(
        bench,
        ("densest", "OpenFlights arcs", {"directed": True}),
        ("densest", "Advogato", {"directed": True}),
        ("densest", "500,000 arcs", {"directed": True}),
        ("blocks", "Wikipedia votes", {}),
        ("blocks", "a million arcs", {}),
    )


def contrast(bench: Bench) -> None:
    _rows(
        bench,
        ("contrast", "brains", {"layer": "asd/*", "against": "td/*"}),
        ("contrast", "two layers of a million edges", {"layer": "0", "against": "1"}),
    )
    store = bench.graph("brains")[0]
    run = Store(store).run("contrast", "brains", layer="asd/*", against="td/*")["run"]
    ours = measure_command(*CLI, "explain", run, "--trials=999", "--store", store, most=1)
    report("`explain --trials 999`, `contrast` on brains, whole command", ours)


def _planted_score(path: Path, background: str) -> tuple[float, float]:
    planting = runpy.run_path(str(DATA.parent / "tools/plant_blocks.py"))
    store, file, scores, seconds = Store(path), path.with_suffix(".tsv"), [], 0.0
    for _, table, planted in planting["cases"](DATA / "directed" / background):
        file.write_text(table)
        store.ingest("case", file, replace=True)
        run = store.run("blocks", "case", top=50)
        members = run.members().group_by("solution").aggregate([("node", "list")])
        scores.append(planting["score"](members["node_list"].to_pylist(), planted))
        seconds += run["seconds"]
    return fmean(scores), seconds / len(scores)


def planted_blocks(bench: Bench) -> None:
    for background in ("bitcoin_otc.csv", "advogato.tsv", "amazon_art.tsv"):
        ours = measure(_planted_score, bench.folder / "planted.duckdb", background)
        report(f"`blocks`, planted in {background}", ours, note=f"mean F {ours.answer:.3f}")


def short_frontiers(bench: Bench) -> None:
    _rows(bench, *(("densim", name, {"tolerance": 0.01}) for name in ("homo", "HEP-TH")))


def shapes(bench: Bench) -> None:
    _rows(
        bench,
        ("groups", "a star of 20,000 leaves", {}),
        ("groups", "420,000 edges with hubs", {}),
        ("groups", "100,000 triangles", {}),
        ("groups", "a complete graph on 2,000 nodes", {"weighted": True}),
        ("groups", "a complete graph on 2,000 nodes", {"weighted": True, "time_limit": 1}),
    )


def many_layers(bench: Bench) -> None:
    _rows(bench, ("multilayer", "4,000 layers", {}))


def _compared(path: Path, name: str) -> tuple[int, float]:
    store = Store(path)
    before, after = (store.run("groups", name, top=top) for top in (10_000, 10_001))
    return timed(lambda: len(store.changes(after, before)["changes"]))


def changes(bench: Bench) -> None:
    report("`changes`, 10,000 groups", measure(_compared, *bench.graph("100,000 triangles")))


GROUPS = (directed, planted_blocks, contrast, short_frontiers, shapes, many_layers, changes)
