"""Blocks, contrasts, short frontiers and changes, and the shapes of graph that are slow."""

from pathlib import Path
from typing import Any

from densegraph.graphstore import Store

from ..bench import Bench, size
from ..harness import measure, report, timed


def _rows(bench: Bench, *rows: tuple[str, str, dict[str, Any]]) -> None:
    for algorithm, name, params in rows:
        flags = "".join(f" --{key} {value}".removesuffix(" True") for key, value in params.items())
        report(f"`{algorithm}{flags}`, {name}", bench.ours(name, algorithm, size, **params))


def directed(bench: Bench) -> None:
    _rows(
        bench,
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


def short_frontiers(bench: Bench) -> None:
    _rows(bench, *(("densim", name, {"tolerance": 0.01}) for name in ("homo", "HEP-TH")))


def shapes(bench: Bench) -> None:
    _rows(
        bench,
        ("groups", "a star of 20,000 leaves", {}),
        ("groups", "420,000 edges with hubs", {}),
        ("groups", "100,000 triangles", {}),
        ("groups", "a complete graph on 2,000 nodes", {"weighted": True}),
    )


def many_layers(bench: Bench) -> None:
    _rows(bench, ("multilayer", "4,000 layers", {}))


def _compared(path: Path, name: str) -> tuple[int, float]:
    store = Store(path)
    before, after = (store.run("groups", name, top=top) for top in (10_000, 10_001))
    return timed(lambda: len(store.changes(after, before)["changes"]))


def changes(bench: Bench) -> None:
    report("`changes`, 10,000 groups", measure(_compared, *bench.graph("100,000 triangles")))


GROUPS = (directed, contrast, short_frontiers, shapes, many_layers, changes)
