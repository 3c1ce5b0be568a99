"""Numbers and runs in words, the same on the terminal, on pages and in reports."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

_AIMS = {
    "alpha": "edges − α·nodes",
    "weighted": "weight per node",
    "lambda": "S − λ/D",
    "mu": "S + μ·D",
}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def number(value: float) -> str:
    """Show about six digits, and no more than a reader needs."""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}"


def listed(names: Sequence[str], joiner: str = "and", most: int = 6) -> str:
    if len(names) > most:
        return f"{', '.join(names[: most - 1])} {joiner} {len(names) - most + 1:,} more"
    return f"{', '.join(names[:-1])} {joiner} {names[-1]}" if len(names) > 1 else "".join(names)


def answer_sentence(run: Mapping[str, Any]) -> str:
    """Say what a run found: which labels, how many nodes, how dense against the whole graph."""
    if run["status"] != "done":
        return run["error"] or f"The run is {run['status']}."
    if not run["solutions"]:
        return run["note"] or "Nothing was found."
    first, last = run["solutions"][0], run["solutions"][-1]
    against = f"The whole graph has density {run['graph_density']:.3g}."
    if run["algorithm"] == "densim" and first is not last:
        return (
            f"{len(run['solutions']):,} subgraphs trade similarity for density, from "
            f"{_size(first)} and similarity {first['similarity']:.4g} to {_size(last)} and "
            f"similarity {last['similarity']:.4g}. {against}"
        )
    others = f" It is the first of {len(run['solutions']):,}." if first is not last else ""
    return f"{_subject(run, first)} {_size(first)}{_proof(run, first)}.{others} {against}"


def _size(solution: Mapping[str, Any]) -> str:
    nodes, edges = counted(solution["nodes"], "node"), counted(solution["edges"], "edge")
    return f"{nodes} with {edges} at density {solution['density']:.3g}"


def _subject(run: Mapping[str, Any], solution: Mapping[str, Any]) -> str:
    params = run["params"]
    if "labels" in solution:
        joiner = "and" if run["algorithm"].endswith("and") else "or"
        return f"The edges labelled {listed(solution['labels'], joiner)} form a subgraph of"
    if params.get("objective") == "average":
        return (
            f"A set that is {solution['k']}-edge-connected in {params['connected']} and dense in "
            f"{listed(params['dense'])} has"
        )
    if run["algorithm"] == "dual-dwc":
        return (
            f"The best set that is {solution['k']}-edge-connected in {params['connected']} has "
            f"minimum degree {solution['min_degree']} in {listed(params['dense'])}:"
        )
    return "The answer is a subgraph of"


def _proof(run: Mapping[str, Any], solution: Mapping[str, Any]) -> str:
    aim = _aim(run)
    if solution.get("optimal") and aim:
        return f"; its {aim} is {solution['value']:.5g}, which is optimal"
    if solution.get("optimal"):
        return ", which is optimal" if "value" in solution or "layers" not in solution else ""
    if "upper_bound" in solution:
        value, bound = solution["value"], solution["upper_bound"]
        return f"; its {aim or 'value'} is {value:.5g}, and none can exceed {bound:.5g}"
    return ""


def _aim(run: Mapping[str, Any]) -> str | None:
    """Name what was maximised, unless that is the density."""
    if run["algorithm"] == "bff":
        return "value"
    return next((aim for name, aim in _AIMS.items() if name in run["params"]), None)
