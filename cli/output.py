"""Tables, JSON and progress on the terminal. Users' text is never taken for markup."""

import json
import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..graphstore.model.wording import number

if TYPE_CHECKING:
    from ..graphstore import Store

ProgressUpdate = Callable[[str, float | None], None]
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_WIDTH_WHEN_PIPED = 100_000
_NARROWEST_TEXT = 12


def open_store(path: Path | None) -> "Store":
    from ..graphstore import Store

    return Store(path)


def print_json(value: Any) -> None:
    from ..graphstore.model.rows import jsonable

    print(json.dumps(jsonable(value)))


def say(text: str) -> None:
    print(_printable(text))


def print_table(rows: Sequence[Mapping[str, Any]], columns: Sequence[str] | None = None) -> None:
    """Print the rows under `columns`, which default to every key that some row has."""
    columns = columns or list(dict.fromkeys(name for row in rows for name in row))
    print_grid(columns, [[row.get(name) for name in columns] for row in rows])


def print_grid(columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
    """Print a table or, on a terminal that is too narrow for one, a line for each cell."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    console = Console(width=None if sys.stdout.isatty() else _WIDTH_WHEN_PIPED)
    names = [_printable(name) for name in columns]
    texts = [[_printable(_cell(value)) for value in row] for row in rows]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    least_width = 0
    for index, name in enumerate(names):
        numeric = all(type(row[index]) in (int, float, type(None)) for row in rows)
        widest = max([len(name), *(len(row[index]) for row in texts)])
        least_width += 2 + (widest if numeric else min(widest, _NARROWEST_TEXT))
        justify = "right" if numeric else "left"
        table.add_column(Text(name), justify=justify, overflow="fold", no_wrap=numeric)
    if texts and least_width - 2 > console.width:  # Rich would cut digits off, and drop columns
        print("\n\n".join(_as_lines(names, row) for row in texts))
        return
    for row in texts:
        table.add_row(*map(Text, row))
    console.print(table)


def _as_lines(names: Sequence[str], row: Sequence[str]) -> str:
    width = max(map(len, names))
    return "\n".join(f"{name:{width}}  {text}" for name, text in zip(names, row, strict=True))


def _cell(value: Any) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case float():
            return number(value)
        case datetime():
            return value.isoformat(" ", "seconds")
        case list():
            return ", ".join(map(_cell, value))
        case _:
            return str(value)


def _printable(text: str) -> str:
    return _CONTROL_CHARACTERS.sub(lambda found: repr(found[0])[1:-1], text)


@contextmanager
def progress_bar(description: str) -> Iterator[ProgressUpdate]:
    """Yield `update(message, fraction or None)`. It draws on stderr, and only on a terminal."""
    if not sys.stderr.isatty():
        yield lambda message, fraction: None
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.SpinnerColumn(),
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(bar_width=20),
        progress.TimeElapsedColumn(),
    )
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(description, total=None)
        yield lambda message, fraction: bar.update(
            task,
            description=message or description,
            total=None if fraction is None else 1,
            completed=fraction,
        )
