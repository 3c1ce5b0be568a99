"""How often each analysis says "not chance", on noise and on planted groups of each kind of data.

Run `python -m benchmarks.calibration [GRAPHS]`. It prints a Markdown table.
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from typing import Any

from densegraph.graphstore import DensegraphError
from densegraph.graphstore.analyses.jobs import execute, make_job
from densegraph.graphstore.explain.chance import question_of
from densegraph.graphstore.generate.samples import DATA_KINDS, sample
from densegraph.graphstore.model.graph_tables import GraphTables

TRIALS = 19  # the fewest with which p can be 0.05
_DUAL = {"connected": "a/1", "dense": "a/2", "k": 1}
SEARCHES: dict[str, tuple[str, dict[str, Any]]] = {
    "groups": ("groups", {}),
    "groups --weighted": ("groups", {"weighted": True}),
    "densest": ("densest", {}),
    "densest --weighted": ("densest", {"weighted": True}),
    "densest --directed": ("densest", {"directed": True}),
    "blocks": ("blocks", {}),
    "greedy-and": ("greedy-and", {}),
    "greedy-or": ("greedy-or", {}),
    "exact-and": ("exact-and", {}),
    "exact-or": ("exact-or", {}),
    "formula": ("formula", {}),
    "densim --lambda 20": ("densim", {"lambda": 20}),
    "bl-den": ("bl-den", {}),
    "bl-sim": ("bl-sim", {}),
    "levels": ("levels", {}),
    "cores": ("cores", {}),
    "k-edge-connected -k 3": ("k-edge-connected", {"k": 3}),
    "contrast": ("contrast", {"layer": "a/*", "against": "b/*"}),
    "dual-dwc": ("dual-dwc", _DUAL),
    "k-cco": ("k-cco", _DUAL | {"k": 2}),
    "bff": ("bff", {"layer": ["a/1", "a/2"]}),
    "multilayer": ("multilayer", {"layer": ["a/1", "a/2"]}),
}


def suits(search: str, kind: str) -> bool:
    """Tell whether data of this kind has what the search needs."""
    if "--weighted" in search:
        return kind.startswith("weighted") or kind == "directed"
    if search in ("blocks", "densest --directed"):
        return kind in ("directed", "two-mode")
    return kind == "layered" or not {"layer", "dense"} & SEARCHES[search][1].keys()


def graph_of(kind: str, seed: int, planted: int = 0) -> GraphTables:
    """Noise is small, so that many graphs can be drawn. A planted group needs more around it."""
    nodes = (40 if kind == "weighted-complete" else 80) * (1 + planted)
    return sample(kind, nodes, seed=seed, planted=planted, group_size=20).graph()


def is_significant(search: str, tables: GraphTables, seed: int) -> bool:
    """Tell whether the best solution has p ≤ 0.05. One trial that is as good settles that."""
    job = make_job(*SEARCHES[search])
    if not (solutions := execute(job, tables).solutions):
        return False
    run = {"algorithm": job.analysis.name, "params": job.params}
    question = question_of(run, solutions[0].with_density())
    for trial in range(TRIALS):
        best = question.best_of(execute(replace(question.job, trial=(seed, trial)), tables))
        if question.answer([best], seed)["as_good"]:
            return False
    return True


def column(kind: str, graphs: int) -> list[str]:
    """Return each search's share of significant answers, on noise and then on planted groups."""
    noise = [graph_of(kind, seed) for seed in range(graphs)]
    planted = [graph_of(kind, seed, planted=1) for seed in range(5)]

    def share(search: str, drawn: list[GraphTables]) -> float:
        return sum(is_significant(search, g, seed) for seed, g in enumerate(drawn)) / len(drawn)

    def cell(search: str) -> str:
        if not suits(search, kind):
            return ""
        try:
            return f"{100 * share(search, noise):.0f} / {100 * share(search, planted):.0f}"
        except DensegraphError:  # there is no valid null model
            return ""

    return list(map(cell, SEARCHES))


def main(graphs: int = 200) -> None:
    with ProcessPoolExecutor(os.cpu_count()) as processes:
        columns = list(processes.map(column, DATA_KINDS, [graphs] * len(DATA_KINDS)))
    print("| Search |", " | ".join(DATA_KINDS), "|")
    print("|---|" + "--:|" * len(DATA_KINDS))
    for search, *cells in zip(SEARCHES, *columns, strict=True):
        print(f"| `{search}` |", " | ".join(cells), "|")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
