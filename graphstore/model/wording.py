"""Numbers and lists in words, the same on the terminal, on pages and in reports."""

import math
from collections.abc import Mapping, Sequence
from typing import Any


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


def members_sentence(solution: Mapping[str, Any], whose: str = "Its") -> str:
    """Name a solution's most central members. Release 1.0 stored none."""
    if not (names := solution.get("first_nodes")):
        return ""
    more = solution["nodes"] - len(names)
    return f"{whose} members are {listed([*names, f'{more:,} more'] if more else names, most=99)}."
