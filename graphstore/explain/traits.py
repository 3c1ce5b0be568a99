"""Describe a solution by the store's counts: its traits, its rule, its records and its centre."""

from collections.abc import Sequence

import numpy as np

from ...algorithms.components import count_components
from ...algorithms.tails import corrected, log_tails
from ..db.findings.counts import Counter, Tally
from ..db.sql import Connection
from ..model.rows import Row
from .rule import best_rule, candidates

_LISTED = 10
_SMALLEST_P = 1e-300


def describe(connection: Connection, run: Row, solution: Row) -> Row:
    count = Counter(connection, run["run"], solution["solution"])
    labels, rule = count.tags("label"), None
    if chosen := candidates(labels.rows, solution["edges"], solution.get("labels", ())):
        label_sets = count.label_sets([row["tag_id"] for row in chosen])
        rule = best_rule([row["name"] for row in chosen], label_sets, solution["edges"])
    return {
        "run": run["run"],
        "solution": solution["solution"],
        "nodes": solution["nodes"],
        "edges": solution["edges"],
        "parts": _parts(count),
        "central": count.central(_LISTED),
        "labels": _strongest(labels, "label", "edges"),
        "layers": _strongest(count.tags("layer"), "layer", "edges"),
        "attributes": _strongest(count.attributes(), "attribute", "nodes"),
        "rule": rule,
        "records": count.records(_LISTED),
        "warnings": [each for each in run["warnings"] if each["solution"] == solution["solution"]],
        "chance": None,
        "note": None,
    }


def _parts(count: Counter) -> int:
    nodes, *ends = count.members()
    source, target = (nodes.searchsorted(each).astype(np.int32) for each in ends)
    return count_components(source, target, len(nodes))


def _strongest(tally: Tally, kind: str, unit: str) -> list[Row]:
    """List what is commoner in the solution than in the graph, the least likely first."""
    if not (rows := tally.rows):
        return []
    log_p = log_tails(_all(rows, "seen"), _all(rows, "marked"), tally.drawn, tally.total)
    p_values = corrected(np.exp(log_p), tally.tried).clip(min=_SMALLEST_P)
    shares = _all(rows, "inside") / tally.inside
    lifts = shares / (_all(rows, "overall") / tally.overall)
    return [
        {kind: rows[i]["name"]}
        | ({"value": rows[i]["value"]} if kind == "attribute" else {})
        | {unit: rows[i]["inside"], "share": float(shares[i]), "lift": float(lifts[i])}
        | {"p_value": float(p_values[i])}
        for i in [i for i in np.lexsort((-lifts, log_p)) if lifts[i] > 1 + 1e-12][:_LISTED]
    ]


def _all(rows: Sequence[Row], count: str) -> np.ndarray:
    return np.array([row[count] for row in rows], np.float64)
