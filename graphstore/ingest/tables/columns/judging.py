"""Judge the columns chosen as the edges' ends, and note values that may not be real nodes."""

import numpy as np
import pyarrow as pa

from ....model.wording import counted
from ...sheet import Roles, Sheet, sql_name, sql_text
from ...values.cells import as_text, distinct, numpy, pc
from ...values.names import placeholders
from . import vocabulary
from .profiles import Profile, Profiles
from .question import flags
from .vocabulary import Pair

_HANDFUL, _MANY_ROWS, _SOME_ROWS = 8, 100, 20
_ONE_MODE = ("konect", "multiplex", "extended", "muxviz")  # formats that would say if it were not


def hold_no_names(columns: Profiles, pair: Pair) -> bool:
    """Tell whether the columns hold no nodes, but constants, spans of years, amounts or dates."""
    first, second = (columns[name] for name in pair)
    constant = len(first.cells) > 10 and len(first.values) == len(second.values) == 1
    years = first.years and second.years and never_fall(columns, pair)
    return constant or years or (first.measures and second.measures)


def never_fall(columns: Profiles, pair: Pair) -> bool:
    """Tell whether each row has two whole numbers in order, as the ends of a span of time are."""
    first, second = (columns[name] for name in pair)
    ordered = ((len(u), u) <= (len(v), v) for u, v in first.pairs(second))
    return first.whole and second.whole and all(ordered)


def collapse(columns: Profiles, pair: Pair) -> str | None:
    """Describe the fault if these ends give mostly self-loops or very few nodes, else None."""
    first, second = (columns[name] for name in pair)
    rows = first.pairs(second)
    if len(rows) > 3 and 3 * sum(u == v for u, v in rows) > 2 * len(rows):
        return "are the same in most rows"
    most = _HANDFUL if len(rows) >= _MANY_ROWS else 2 if len(rows) > 10 else 0
    if nodes := _few_values(columns, pair, most):
        return f"give only {counted(nodes, 'node')} from {columns.sheet.cells.num_rows:,} rows"
    return None


def flaw(columns: Profiles, pair: Pair) -> str | None:
    """Say what is odd about the graph of these ends, if anything is."""
    if fault := collapse(columns, pair):
        return fault
    if hold_no_names(columns, pair):
        return "seem to hold amounts or dates"
    first, second = (columns[name] for name in pair)
    all_seen = len(first.cells) == columns.sheet.cells.num_rows >= _SOME_ROWS
    if all_seen and first.is_key and second.is_key and not first.overlap(second):
        return "give only separate pairs, as ids and their names would"
    for name in pair:
        most = 3 if len(columns[name].cells) >= _MANY_ROWS else 2
        if len(columns[name].cells) >= _SOME_ROWS and (few := _few_values(columns, [name], most)):
            return f"give only stars, since {name!r} has {counted(few, 'value')}"
    return None


def _few_values(columns: Profiles, names: Pair | list[str], most: int) -> int:
    """Count the values of these columns if they are few, and else return 0."""
    if not 0 < len({value for name in names for value in columns[name].values}) <= most:
        return 0
    if not all(map(columns.sheet.is_plain, names)):
        return 0
    whole = {each for name in names for each in distinct(columns.sheet.cells[name])[1].to_pylist()}
    return count if (count := len(whole - {""})) <= most else 0


def are_two_kinds(columns: Profiles, pair: Pair) -> bool:
    """Tell whether the columns are two separate numberings, such as of users and of films."""
    first, second = (columns[name] for name in pair)
    if not (_counts_up(first) and _counts_up(second)):
        return False
    low, high = sorted(max(map(int, column.values)) for column in (first, second))
    if low > 0.95 * high or collapse(columns, pair):
        return False
    if len(first.cells) >= _SOME_ROWS and len(first.values) + len(second.values) >= low + high:
        return True
    sources, targets = (as_text(columns.sheet.cells[name]) for name in pair)
    return bool(pc.any(pc.equal(sources, targets)).as_py())


def _counts_up(column: Profile) -> bool:
    if not column.values or not all(each.isdecimal() and len(each) < 10 for each in column.values):
        return False
    numbers = list(map(int, column.values))
    return min(numbers) <= 1 + max(numbers) // 100


def note_doubts(columns: Profiles, pair: Pair, guessed: bool, two_mode: bool) -> None:
    """Say what is odd about the graph, where only the user can tell whether it is right."""
    sheet = columns.sheet
    source, target = (f"column {name}" if name.isdigit() else repr(name) for name in pair)
    if guessed and (fault := flaw(columns, pair)):
        sheet.note(
            f"{source} and {target} were taken as the ends, but {fault}. "
            "For others, add --source and --target."
        )
    first, second = (columns[name] for name in pair)
    apart = two_mode or sheet.sides or any(map(vocabulary.id_space, pair))
    known = bool(sheet.known_export) or sheet.format in _ONE_MODE
    if apart or known or not (shared := first.values & second.values):
        return
    unlike = not (any(map(str.isdigit, pair)) or vocabulary.end_pairs(pair))  # userId, movieId
    if (unlike and first.whole and second.whole) or are_two_kinds(columns, pair):
        sheet.note(
            f"the same ids on both sides, such as {min(shared)} in {source} and in {target}, were "
            "taken as one node. If they are two kinds of thing, add --two-mode."
        )


def refuse_punctuation(columns: Profiles, pair: Pair) -> None:
    """Raise if every source has stray punctuation, as when `(1, 2)` was split at its comma."""
    sources = [cell for cell in columns[pair[0]].cells if cell]
    if sources and all(source.endswith(":") for source in sources):
        cure = "Add --format adjlist"
    elif sources and all(_open_brackets(source) > 0 for source in sources):
        cure = "Remove the brackets around each row"
    else:
        return
    raise columns.sheet.error(
        f"each source has stray punctuation, as in {sources[0]!r:.40}. {cure} or, to keep "
        f"the names as they are, add {flags({'source': pair[0], 'target': pair[1]})}"
    )


def _open_brackets(name: str) -> int:
    return sum(map(name.count, "([{")) - sum(map(name.count, ")]}"))


def note_placeholders(sheet: Sheet, roles: Roles, nodes: pa.Array) -> None:
    """Add a note for each node, such as `NA`, that looks like a missing value and may be a hub."""
    ends = [name for role in ("source", "target", "member") for name in roles.get(role, [])]
    ends = list(filter(sheet.is_plain, ends))
    for mark in placeholders(nodes):
        holds = np.zeros(sheet.cells.num_rows, bool)
        for name in ends:
            codes, values = distinct(sheet.cells[name])
            holds |= numpy(pc.equal(values, mark))[codes]
        remark = f"{mark!r} was read as a node, but looks like a mark for a missing value."
        if rows := int(holds.sum()):
            remark += f" It is an end in {counted(rows, 'row')}."
        if rows and sheet.table:
            kept = f"{sql_text(mark)} NOT IN ({', '.join(map(sql_name, ends))})"
            remark += f" To leave those out, add {sheet.query_option(where=kept)}"
            # A query's rows come without the roles that a format, or their position, gave them.
            if sheet.roles and not sheet.known_export:
                remark += "".join(f" {flags({role: own[0]})}" for role, own in roles.items())
        sheet.note(remark)


def note_total_row(sheet: Sheet) -> None:
    """Add a note if the last row looks like a spreadsheet's totals, which are read as data."""
    if sheet.format in ("csv", "excel") and sheet.cells.num_rows:
        first = str(sheet.cells.column(0)[-1]).strip()
        if first.lower() in ("total", "totals", "grand total"):
            sheet.note(f"its last row starts with {first!r}. If it holds sums, remove it.")
