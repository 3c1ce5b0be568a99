"""A run's solutions as a table that sorts and filters. All its state is in the URL."""

import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from urllib.parse import urlencode

from ...graphstore.db.sql import Connection
from ...graphstore.figures.markup import heading, measure_columns
from ...graphstore.model.errors import DensegraphError
from ...graphstore.model.results import RunRow
from ...graphstore.model.rows import Row
from ...graphstore.model.wording import listed, outline
from ..lookups import solutions_holding

_ROWS = 100
_TESTS = {
    "<=": operator.le,
    "≤": operator.le,
    ">=": operator.ge,
    "≥": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "≠": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}
_COMPARISON = re.compile(f"(.*?)({'|'.join(_TESTS)})(.*)")


@dataclass(frozen=True)
class Choices:
    """The table's state. `sort` is like `nodes` or `-nodes`, `find` a name or like `nodes > 5`."""

    solution: int | None = None
    sort: str = ""
    find: str = ""
    page: int | None = None
    node: str = ""

    def address(self, **changes: object) -> str:
        """Return the query string with `changes`. `page` resets to the chosen solution's page."""
        chosen = vars(self) | {"page": None} | changes
        return "?" + urlencode({name: value for name, value in chosen.items() if value})


def solution_table(connection: Connection, run: RunRow, choices: Choices) -> Row:
    rows, name = outline(run["solutions"]), choices.sort.removeprefix("-")
    columns = measure_columns(rows)
    problem = None
    try:
        for condition in filter(None, map(str.strip, choices.find.split("&"))):
            matching = _matching(connection, run, columns, condition)
            rows = [row for row in rows if row["solution"] in matching]
    except DensegraphError as error:
        rows, problem = run["solutions"], str(error)
    if name in ("solution", *columns):
        known = [row for row in rows if name in row]
        known.sort(key=operator.itemgetter(name), reverse=name != choices.sort)
        rows = known + [row for row in rows if name not in row]
    numbers = [row["solution"] for row in rows]
    chosen = choices.solution or 1
    place = numbers.index(chosen) if chosen in numbers else -1
    pages = max(1, -(-len(rows) // _ROWS))
    page = min(pages, max(1, choices.page or 1 + place // _ROWS))
    return {
        "columns": columns,
        "rows": rows[(page - 1) * _ROWS : page * _ROWS],
        "matching": len(rows),
        "problem": problem,
        "page": page,
        "pages": pages,
        "previous": numbers[place - 1] if place > 0 else None,
        "next": numbers[place + 1] if place + 1 < len(numbers) else None,
    }


def _matching(connection: Connection, run: RunRow, columns: list[str], condition: str) -> set[int]:
    """Return the solutions that pass a comparison, or else those that hold a name."""
    rows = run["solutions"]
    measures = [name for name in columns if any(_is_number(row.get(name)) for row in rows)]
    if parsed := _comparison(condition, measures):
        name, test, bound = parsed
        return {r["solution"] for r in rows if _is_number(r.get(name)) and test(r[name], bound)}
    if holding := solutions_holding(connection, run["run"], condition):
        return holding
    raise DensegraphError(
        f"“{condition:.60}” is in no member's or label's name, and is no comparison such as "
        f"nodes > 5. You can compare {listed(list(map(heading, measures)), 'or', most=20)}."
    )


def _comparison(
    condition: str, measures: list[str]
) -> tuple[str, Callable[[float, float], bool], float] | None:
    """Read `nodes > 5` or `chance < 5%`. A measure goes by its heading, key or first word."""
    if not (match := _COMPARISON.fullmatch(condition.lower())):
        return None
    word, bound = match[1].strip().replace("_", " "), match[3].strip()
    names = {name.partition("_")[0]: name for name in reversed(measures)}
    names |= {name.replace("_", " "): name for name in ("solution", *measures)}
    names |= {heading(name).lower(): name for name in measures}
    try:
        number = float(re.sub(r",(?=\d{3}\b)|%$", "", bound))
        return names[word], _TESTS[match[2]], number / 100 if bound.endswith("%") else number
    except (KeyError, ValueError):
        return None


def _is_number(value: object) -> bool:
    return isinstance(value, int | float)
