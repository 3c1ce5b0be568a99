"""Ranked groups: how well they match known ones, and how fast."""

import runpy
from collections import defaultdict
from dataclasses import replace

from densegraph.graphstore.model.outcome import Outcome

from ..bench import Bench, compare, size
from ..harness import measure, report
from ..inputs import DATA, REAL, tables_of
from ..peers.libraries import igraph_leiden
from ..planted import PLANTED

SCORED = ("Collins", "Krogan core", "email-Eu", "Amazon", "AUCS", *list(PLANTED)[:4])


def _members(outcome: Outcome) -> list[list[int]]:
    return [solution.nodes.tolist() for solution in outcome.solutions]


def _known(bench: Bench, name: str) -> list[list[str]]:
    if name in PLANTED:
        return PLANTED[name].draw()[1]
    if name != "AUCS":
        lines = (DATA / REAL[name][0]).with_suffix(".known.txt").read_text().splitlines()
        return [line.split("\t") for line in lines]
    tables, groups = tables_of(*bench.graph(name)), defaultdict(list)
    for row in tables.attributes.to_pylist():
        if row["attribute"] == "group" and row["value"] != "NA":
            for each in row["value"].split("/"):
                groups[each].append(tables.nodes["node"][row["node_id"]].as_py())
    return [nodes for nodes in groups.values() if len(nodes) >= 3]


def known_groups(bench: Bench) -> None:
    score = runpy.run_path(str(DATA.parent / "tools/score_groups.py"))["score"]
    for name in SCORED:
        ours = bench.ours(name, "groups", _members, weighted=name in ("Collins", "Krogan core"))
        names = tables_of(*bench.graph(name)).nodes["node"].to_pylist()
        found = [[names[node] for node in nodes] for nodes in ours.answer]
        scores = score(found, _known(bench, name))
        shown = [f"{key} {scores[key]:.3f}" for key in ("mmr", "f_paired", "top50")]
        report(f"`groups`, {name}", ours, note=f"{len(found)} groups; {', '.join(shown)}")


def large_groups(bench: Bench) -> None:
    report("`groups`, homo", bench.ours("homo", "groups", size), note=bench.whole("homo", "groups"))
    for flags, params in (("", {}), (" --around", {"around": "77"})):
        small, large = (bench.ours(name, "groups", size, **params) for name in list(PLANTED)[4:])
        compare(f"`groups{flags}`, 1M edges in groups", small, large)


def leiden(bench: Bench) -> None:
    """The two methods answer differently, so only their times are compared."""
    for name in ("homo", "1M edges in groups"):
        ours = bench.ours(name, "groups", size)
        for rounds, how in ((2, "2 rounds"), (-1, "until stable")):
            peer = replace(measure(igraph_leiden, *bench.graph(name), rounds), answer=ours.answer)
            report(f"`groups`, {name}", ours, f"igraph's Leiden, CPM, {how}", peer)


GROUPS = (known_groups, large_groups, leiden)
