"""The graphs that are timed, each stored once, and our own side of every comparison."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from densegraph.graphstore import Store
from densegraph.graphstore.analyses.jobs import execute, make_job
from densegraph.graphstore.db.database import Database
from densegraph.graphstore.db.graphs import find_graph, load_graph
from densegraph.graphstore.model.graph_tables import GraphTables, to_numpy
from densegraph.graphstore.model.outcome import Outcome

from .harness import timed
from .planted import PLANTED
from .shapes import SHAPES

DATA = Path(os.environ.get("DENSEGRAPH_DATA", Path(__file__).parents[2] / "shared" / "data"))
REAL: dict[str, tuple[str, dict[str, Any]]] = {
    "CS-Aarhus": ("multiplex/CS-Aarhus_multiplex.edges", {}),
    "EU-Air": ("multiplex/EUAirTransportation_multiplex.edges", {}),
    "connectome": ("multiplex/celegans_connectome_multiplex.edges", {}),
    "C. elegans": ("multiplex/celegans_genetic_multiplex.edges", {}),
    "Arabidopsis": ("multiplex/arabidopsis_genetic_multiplex.edges", {}),
    "homo": ("multiplex/homo.txt", {"columns": "layer,source,target", "skip": 1}),
    "HEP-TH": ("labelled/hepth_edges.csv", {"label": "labels", "label_separator": ";"}),
    "OpenFlights": ("labelled/openflights_routes.dat", {"columns": "label,_,source,_,target"}),
    "Collins": ("groups/collins.tsv", {}),
    "Krogan core": ("groups/krogan_core.tsv", {}),
    "email-Eu": ("groups/email_eu.tsv", {}),
    "Amazon": ("groups/amazon.tsv", {}),
    "AUCS": ("formats/aucs.mpx", {}),
    "OpenFlights arcs": ("directed/openflights.tsv", {"directed": True}),
    "Advogato": ("directed/advogato.tsv", {"directed": True}),
    "Wikipedia votes": ("directed/wiki_vote.tsv", {"directed": True}),
    "brains": ("brain", {}),
}


def _labelled(edges: int, labels: int) -> tuple[str, dict[str, Any]]:
    sizes = {"nodes": edges // 5, "edges": edges, "labels": labels, "labels_per_edge": 5}
    return "power-law", sizes


def _dual(nodes: int) -> tuple[str, dict[str, Any]]:
    sizes = {"nodes": nodes, "edges": nodes * 15 // 2, "dense_edges": nodes * 175 // 16}
    return "power-law-dual", sizes | {"exponent": 2.1}


GENERATED = {
    "1M pairs": _labelled(200_000, 10_000),
    "10M pairs": _labelled(2_000_000, 10_000),
    "1M pairs, 100,000 labels": _labelled(200_000, 100_000),
    "large dual": _dual(320_000),
    "tenth dual": _dual(32_000),
    "2,000 edges": (
        "power-law",
        {"nodes": 600, "edges": 2000, "labels": 4, "labels_per_edge": 1.3},
    ),
    "20,000 edges": (
        "power-law",
        {"nodes": 6000, "edges": 20_000, "labels": 4, "labels_per_edge": 1.3},
    ),
}
LADDERS = {"short ladder": 50_000, "long ladder": 500_000}


def _closed_ladder(rungs: int) -> pa.Table:
    """Every node has three edges, so no peeling helps."""
    left = np.arange(rungs)
    source = np.concatenate([left, left, left + rungs])
    target = np.concatenate([left + rungs, (left + 1) % rungs, (left + 1) % rungs + rungs])
    return pa.table({"source": source, "target": target})


def store_graph(store: Path, name: str) -> tuple[None, float]:
    opened = Store(store)
    if name in PLANTED:
        opened.ingest(name, PLANTED[name].draw()[0], replace=True)
    elif name in SHAPES:
        opened.ingest(name, SHAPES[name](), replace=True, directed="arcs" in name)
    elif name in LADDERS:
        opened.ingest(name, _closed_ladder(LADDERS[name]), replace=True)
    elif name in GENERATED:
        opened.generate(name, GENERATED[name][0], replace=True, **GENERATED[name][1])
    else:
        opened.ingest(name, DATA / REAL[name][0], replace=True, **REAL[name][1])
    return None, 0.0


def tables_of(store: Path, name: str) -> GraphTables:
    with Database(store).read() as connection:
        return load_graph(connection, find_graph(connection, name).graph_id)


def edge_list(store: Path, name: str, layer: str | None = None) -> list[tuple[int, int]]:
    tables = tables_of(store, name)
    source, target = (to_numpy(tables.edges[end]) for end in ("source_id", "target_id"))
    if layer:
        tags, edges = map(to_numpy, tables.layers.members.columns)
        kept = edges[tags == tables.layers.names.index(layer)]
        source, target = source[kept], target[kept]
    return list(zip(source.tolist(), target.tolist(), strict=True))


def label_lists(store: Path, name: str) -> list[list[int]]:
    tables = tables_of(store, name)
    labels: list[list[int]] = [[] for _ in range(tables.edges.num_rows)]
    for label, edge in zip(
        *(column.to_pylist() for column in tables.labels.members.columns), strict=True
    ):
        labels[edge].append(label)
    return labels


def engine(
    store: Path, name: str, algorithm: str, params: dict[str, Any], answer: Callable[[Outcome], Any]
) -> tuple[Any, float]:
    """Time what a run reports as `seconds`: from Arrow tables to solutions, kernels loaded."""
    job, tables, seconds = make_job(algorithm, params), tables_of(store, name), []

    def work() -> Outcome:
        seconds.append((outcome := execute(job, tables)).seconds)
        return outcome

    return answer(timed(work)[0]), min(seconds)
