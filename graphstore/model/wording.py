"""Numbers and lists in words, the same on the terminal, on pages and in reports."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from .results import SolutionRow
from .times import Window, shown

Row = dict[str, Any]  # not imported from rows.py, since loading Arrow would slow `--help`
_KINDS = {"directed": "directed", "two_mode": "two-mode"}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def number(value: float) -> str:
    """Format a number to six significant digits, or as a whole number from 100,000 up."""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:,.6g}"


def listed(names: Sequence[str], joiner: str = "and", most: int = 6) -> str:
    if len(names) > most:
        return f"{', '.join(names[: most - 1])} {joiner} {len(names) - most + 1:,} more"
    return f"{', '.join(names[:-1])} {joiner} {names[-1]}" if len(names) > 1 else "".join(names)


def members_sentence(solution: Mapping[str, Any], whose: str = "Its") -> str:
    """Return a sentence naming a solution's highest-degree nodes, or "" for a release 1.0 run."""
    if not (names := solution.get("first_nodes")):
        return ""
    more = solution["nodes"] - len(names)
    return f"{whose} members are {listed([*names, f'{more:,} more'] if more else names, most=99)}."


def window_words(run: Mapping[str, Any]) -> str:
    """Say which time window a run searched, or nothing if it had none."""
    return str(Window(run["since"], run["until"]))


def sizes_in_words(graph: Mapping[str, Any]) -> str:
    """Return a graph's counts of nodes, edges, labels and layers as text.

    A graph with only labels also uses them as layers, and vice versa. Those are counted once.
    """
    nouns = ["node", "edge", *(kind[:-1] for kind in graph["tags"])]
    return ", ".join(counted(graph[f"{noun}s"], noun) for noun in nouns)


def kind_in_words(graph: Mapping[str, Any]) -> str:
    """Say that a graph is directed, two-mode or timed, or nothing if it is none of these."""
    kinds = [words for key, words in _KINDS.items() if graph[key]]
    if graph["first_time"]:
        kinds.append(f"timed, from {shown(graph['first_time'])} to {shown(graph['last_time'])}")
    return f"It is {listed(kinds)}." if kinds else ""


def outline(solutions: Sequence[SolutionRow], most: int | None = None) -> list[SolutionRow]:
    """Order solutions so that each outermost one is followed by those nested in it.

    If there are more than `most`, keep two nested ones under each, and return the first `most`.
    """
    inside: dict[int, list[SolutionRow]] = {}
    for each in solutions:
        outermost = each
        while parent := outermost.get("within"):
            outermost = solutions[parent - 1]
        inside.setdefault(outermost["solution"], [outermost])
        if each is not outermost:
            inside[outermost["solution"]].append(each)
    is_cut = most is not None and len(solutions) > most
    return [each for family in inside.values() for each in family[: 3 if is_cut else None]][:most]
