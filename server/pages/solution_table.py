"""A run's solutions as a table that sorts and filters. The address holds all that was chosen."""

import operator
import re
from dataclasses import dataclass
from urllib.parse import urlencode

from ...graphstore.db.sql import Connection
from ...graphstore.figures.markup import figure_columns
from ...graphstore.model.rows import Row
from ..lookups import solutions_holding

_ROWS = 100
_COMPARISON = re.compile(r"([a-z_ ]+?) *(<=|>=|<|>|=) *(-?\d*\.?\d+)")
_TESTS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}


@dataclass(frozen=True)
class Choices:
    """`sort` is a column, after a minus if falling. `find` is a name, or such as `nodes > 5`."""

    solution: int | None = None
    sort: str = ""
    find: str = ""
    page: int | None = None
    node: str = ""

    def address(self, **changes: object) -> str:
        """Another choice goes back to the page of the table that holds the chosen solution."""
        chosen = vars(self) | {"page": None} | changes
        return "?" + urlencode({name: value for name, value in chosen.items() if value})


def solution_table(connection: Connection, run: Row, choices: Choices) -> Row:
    rows, name = run["solutions"], choices.sort.removeprefix("-")
    columns = figure_columns(rows)
    for condition in filter(None, map(str.strip, choices.find.split("&"))):
        rows = _matching(connection, run, rows, condition)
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
        "page": page,
        "pages": pages,
        "previous": numbers[place - 1] if place > 0 else None,
        "next": numbers[place + 1] if place + 1 < len(numbers) else None,
    }


def _matching(connection: Connection, run: Row, rows: list[Row], condition: str) -> list[Row]:
    if comparison := _COMPARISON.fullmatch(condition.lower()):
        name, test, bound = comparison[1].replace(" ", "_"), _TESTS[comparison[2]], comparison[3]
        if known := [row for row in rows if isinstance(row.get(name), int | float)]:
            return [row for row in known if test(row[name], float(bound))]
    holding = solutions_holding(connection, run["run"], condition)
    return [row for row in rows if row["solution"] in holding]
