"""What changed between two runs, in a few lines that put the news first."""

from collections.abc import Iterator
from typing import Any, TypedDict

from .times import day_in_words
from .wording import counted, listed

_LINES, _MEMBERS = 15, 8


class Changes(TypedDict):
    """`changes` has a row for each solution of the run, and for each that is gone."""

    run: int
    previous_run: int
    changes: list[dict[str, Any]]


def digest(found: Changes, most: int = _LINES) -> list[str]:
    """Return a headline, and a line for each item of news."""
    rows = found["changes"]
    runs = f"run {found['run']} since run {found['previous_run']}"
    if not (lines := list(_news([row for row in rows if row["is_news"]]))):
        return [f"No news in {runs}."]
    steady = sum(row["change"] == "steady" for row in rows)
    more = (
        [f"And {len(lines) - most:,} more, in the view solution_changes."] if lines[most:] else []
    )
    return [
        f"{counted(len(lines), 'item')} of news in {runs}, and {steady:,} steady.",
        *lines[:most],
        *more,
    ]


def _news(rows: list[dict[str, Any]]) -> Iterator[str]:
    splits: dict[int, list[dict[str, Any]]] = {}
    for row in rows:
        if row["change"] == "split":
            splits.setdefault(row["previous_solutions"][0], []).append(row)
    for row in rows:
        if row["change"] != "split":
            yield change_sentence(row)
        elif (parts := splits[row["previous_solutions"][0]])[0] is row:
            sizes = listed([f"{part['nodes']:,}" for part in parts])
            numbers = listed([str(part["solution"]) for part in parts])
            yield f"Split: one group is now {len(parts)}, of {sizes} members (solutions {numbers})."


def change_sentence(row: dict[str, Any]) -> str:
    size = counted(row["nodes"], "member") + (f" ({row['name']})" if row["name"] else "")
    added, removed = (listed(row[key], most=_MEMBERS) for key in ("nodes_added", "nodes_removed"))
    place = f"solution {row['solution']}, " if row["solution"] else ""
    place = f"[{place}track {row['track']}]"
    match row["change"]:
        case "new" | "entered" as change:
            word = "Back" if row["is_return"] else change.capitalize()
            when = (
                f", first linked on {day_in_words(row['first_time'])}" if row["first_time"] else ""
            )
            return f"{word}: {size}{when}: {added}. {place}"
        case "ended" | "left" as change:
            return f"{change.capitalize()}: {size}: {removed}. {place}"
        case "merged":
            return f"Merged: {len(row['previous_solutions'])} groups are now one of {size}. {place}"
        case change:
            moves = [f"{verb} {who}" for verb, who in (("gained", added), ("lost", removed)) if who]
            same = "the same members, with other links" if change == "changed" else "the same"
            return f"{change.capitalize()}: {size}, {'; '.join(moves) or same}. {place}"
