"""How often each analysis says "not chance", on noise and on planted groups of each kind of data.

Run `python -m benchmarks.calibration [GRAPHS]`. It prints a Markdown table.
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import cache
from statistics import fmean
from typing import Any

from densegraph.graphstore.analyses.jobs import execute, make_job
from densegraph.graphstore.explain.chance import question_of
from densegraph.graphstore.generate.samples import DATA_KINDS, sample
from densegraph.graphstore.model.errors import NoNullModelError
from densegraph.graphstore.model.graph_tables import GraphTables

TRIALS = 19  # the fewest with which p can be 0.05
_PLANTED_GRAPHS = 10
# Records and layers make noise denser, so a group must be larger to be the densest part.
_GROUP_SIZES = {"records": 40, "layered": 80}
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
    "densim --lambda 3000": ("densim", {"lambda": 3000}),
    "bl-den --gamma 0.02": ("bl-den", {"gamma": 0.02}),
    "bl-sim": ("bl-sim", {}),
    "levels": ("levels", {}),
    "cores": ("cores", {}),
    "k-edge-connected": ("k-edge-connected", {"k": 3}),
    "contrast": ("contrast", {"layer": "a/*", "against": "b/*"}),
    "dual-dwc": ("dual-dwc", _DUAL),
    "k-cco": ("k-cco", _DUAL | {"k": 2}),
    "bff": ("bff", {"layer": ["a/1", "a/2"]}),
    "multilayer": ("multilayer", {"layer": ["a/1", "a/2"]}),
}
# The k that noise can meet gives nearly the whole graph. It takes more to single out a group.
_K_FOR_PLANTED = {"k-edge-connected": 8, "k-cco": 4}
RATES = {"FDR of groups": "groups", "FDR of groups --weighted": "groups --weighted"}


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
    return sample(
        kind, nodes, seed=seed, planted=planted, group_size=_GROUP_SIZES.get(kind, 20)
    ).graph()


def trials_beaten(search: str, tables: GraphTables, seed: int, **changes: int) -> int:
    """Count the trials that the best solution beats, up to the first that it does not."""
    algorithm, params = SEARCHES[search]
    job = make_job(algorithm, params | changes)
    if not (solutions := execute(job, tables).solutions):
        return 0
    question = question_of(
        {"algorithm": algorithm, "params": job.params}, solutions[0].with_density()
    )
    for trial in range(TRIALS):
        best = question.best_of(execute(replace(question.job, trial=(seed, trial)), tables))
        if question.answer([best], seed)["as_good"]:
            return trial
    return TRIALS


def has_discovery(search: str, tables: GraphTables) -> bool:
    """Tell whether any group has a false discovery rate of at most 5%."""
    solutions = execute(make_job(*SEARCHES[search]), tables).solutions
    return any(each.measures.get("chance_share", 1) <= 0.05 for each in solutions)


@cache
def _graphs(kind: str, count: int, planted: int) -> list[GraphTables]:
    return [graph_of(kind, seed, planted) for seed in range(count)]


def cell(row: str, kind: str, graphs: int) -> str:
    """Return the percentage of significant answers on noise, and then on planted groups."""
    if not suits(search := RATES.get(row, row), kind):
        return ""
    noise, planted = _graphs(kind, graphs, 0), _graphs(kind, _PLANTED_GRAPHS, 1)
    if row in RATES:
        false, true = (fmean(has_discovery(search, g) for g in each) for each in (noise, planted))
        return f"{100 * false:g} / {100 * true:g}"
    changes = {"k": _K_FOR_PLANTED[search]} if search in _K_FOR_PLANTED else {}
    try:
        on_noise = [trials_beaten(search, g, seed) for seed, g in enumerate(noise)]
        on_planted = [trials_beaten(search, g, seed, **changes) for seed, g in enumerate(planted)]
    except NoNullModelError:
        return "no p"
    false, true = (100 * each.count(TRIALS) / len(each) for each in (on_noise, on_planted))
    mark = "" if any(on_noise) else "†"  # on noise, it never beat a trial
    return f"{false:g}{mark} / {true:g}"


def main(graphs: int = 200) -> None:
    print("| Search |", " | ".join(DATA_KINDS), "|")
    print("|---|" + "--:|" * len(DATA_KINDS))
    with ProcessPoolExecutor(os.cpu_count()) as processes:
        cells = {
            row: [processes.submit(cell, row, kind, graphs) for kind in DATA_KINDS]
            for row in (*RATES, *SEARCHES)
        }
        for row, own in cells.items():
            print(f"| `{row}` |", " | ".join(each.result() for each in own), "|", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
