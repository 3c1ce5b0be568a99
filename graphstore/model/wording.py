"""Numbers and runs in words, the same on the terminal, on pages and in reports."""

import math
import shlex
from collections.abc import Mapping, Sequence
from typing import Any

from .parameters import as_list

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


def run_command(analysis: str, graph: str, flags: Sequence[str]) -> str:
    """Spell a command that a shell takes as it stands. Each flag is `--name` or `--name=value`."""
    words = [word for flag in flags for word in ([flag] if "=-" in flag else flag.split("=", 1))]
    ordered = [*words, "--", graph] if graph.startswith("-") else [graph, *words]
    return shlex.join(["densegraph", "run", analysis, *ordered])


def answer_sentence(run: Mapping[str, Any], solution: int | None = None) -> str:
    """Say what a run found, or one of its solutions: which labels, how large and how dense."""
    if run["status"] != "done":
        return run["error"] or f"The run is {run['status']}."
    if not run["solutions"]:
        return run["note"] or "Nothing was found."
    count, chosen = len(run["solutions"]), run["solutions"][(solution or 1) - 1]
    if run["algorithm"] == "groups":
        return _group(chosen, count, alone=solution is not None)
    if run["algorithm"] == "densim" and count > 1 and solution is None:
        last = run["solutions"][-1]
        return (
            f"{count:,} subgraphs trade similarity for density, from {_size(chosen)} to "
            f"{_size(last)}. {_against(run)}"
        )
    place = "the first" if chosen["solution"] == 1 else f"number {chosen['solution']:,}"
    others = f" It is {place} of {count:,}." * (count > 1)
    return f"{_subject(run, chosen)} {_size(chosen)}{_proof(run, chosen)}.{others} {_against(run)}"


def members_sentence(solution: Mapping[str, Any], whose: str = "Its") -> str:
    """Name a solution's most central members. Release 1.0 stored none."""
    if not (names := solution.get("first_nodes")):
        return ""
    more = solution["nodes"] - len(names)
    return f"{whose} members are {listed([*names, f'{more:,} more'] if more else names, most=99)}."


def _group(group: Mapping[str, Any], count: int, alone: bool) -> str:
    size = f"{counted(group['nodes'], 'node')} with {counted(group['edges'], 'edge')}"
    if alone:
        return f"Group {group['solution']:,} of {count:,} has {size}."
    return f"{counted(count, 'group')} stand{'s' * (count == 1)} out. The strongest has {size}."


def _against(run: Mapping[str, Any]) -> str:
    """Compare with the edges that were searched, which for a dual network are its dense layer."""
    params, density = run["params"], run["searched_density"]
    if density is None or density == run["graph_density"]:
        return f"The whole graph has density {run['graph_density']:.3g}."
    layers = as_list(params.get("dense", []))[:1] or params.get("layer", [])
    if len(layers) == 1 and "label" not in params:
        return f"The whole layer {layers[0]} has density {density:.3g}."
    which = "Those layers" if run["algorithm"] == "multilayer" else "The edges that were searched"
    return f"{which} have density {density:.3g} as a whole."


def _size(solution: Mapping[str, Any]) -> str:
    nodes, edges = counted(solution["nodes"], "node"), counted(solution["edges"], "edge")
    alike = f" and similarity {solution['similarity']:.4g}" if "similarity" in solution else ""
    return f"{nodes} with {edges} at density {solution['density']:.3g}{alike}"


def _subject(run: Mapping[str, Any], solution: Mapping[str, Any]) -> str:
    params = run["params"]
    if run["algorithm"] == "multilayer":
        layers = f"layer{'s' * (len(solution['labels']) > 1)} {listed(solution['labels'])}"
        return f"The best set is dense in the {layers}:"
    if run["algorithm"] == "levels":
        return "The innermost level is a subgraph of"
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
    aim = aim_of(run["algorithm"], run["params"])
    if solution.get("optimal") and aim:
        return f"; its {aim} is {solution['value']:.5g}, which is optimal"
    if solution.get("optimal"):
        return ", which is optimal" if "value" in solution or "layers" not in solution else ""
    if "upper_bound" in solution:
        value, bound = solution["value"], solution["upper_bound"]
        return f"; its {aim or 'value'} is {value:.5g}, and none can exceed {bound:.5g}"
    return ""


def aim_of(algorithm: str, params: Mapping[str, Any]) -> str | None:
    """Name what was maximised, unless that is the density."""
    if algorithm in ("groups", "bff", "multilayer"):
        return "value"
    return next((aim for name, aim in _AIMS.items() if name in params), None)
