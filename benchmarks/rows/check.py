"""Verifying a store that holds a large, dense graph and large solutions."""

from pathlib import Path

import numpy as np
import pyarrow as pa

from densegraph.graphstore import Store

from ..bench import CLI, Bench
from ..harness import measure, measure_command, report

RUNS = [
    ("densest", {}),
    ("densest", {"weighted": True, "layer": "a"}),
    ("levels", {}),
    ("cores", {"k": "1..6"}),
    ("k-edge-connected", {"k": "2,500"}),
    ("dual-dwc", {"connected": "a", "dense": "b", "k": 5}),
    ("multilayer", {}),
    ("greedy-or", {}),
    ("groups", {"weighted": True, "top": 3, "time_limit": 20}),
]


def store_dense(path: Path, nodes: int = 2000) -> tuple[None, float]:
    """Join 95% of all pairs, in two layers. The pairs within each of 20 modules weigh more."""
    random, (source, target) = np.random.default_rng(0), np.triu_indices(nodes, 1)
    rows = {"source": source, "target": target, "layer": random.choice(["a", "b"], len(source))}
    rows["weight"] = random.random(len(source)) + 20 * (source % 20 == target % 20)
    store = Store(path)
    store.ingest("dense", pa.table(rows).filter(random.random(len(source)) < 0.95), replace=True)
    for algorithm, params in RUNS:
        store.run(algorithm, "dense", **params)
    return None, 0.0


def check(bench: Bench) -> None:
    measure(store_dense, store := bench.folder / "dense.duckdb")
    ours = measure_command(*CLI, "check", "--store", store, most=1)
    report("`check`, 1.9M dense edges, whole command", ours, note=" ".join(ours.answer.split()))


GROUPS = (check,)
