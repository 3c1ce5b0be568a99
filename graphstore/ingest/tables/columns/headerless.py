"""Give roles to columns that have no header, or ask where that would be a guess."""

import re
from itertools import combinations, starmap

import numpy as np

from ....model.question import ColumnsQuestion
from ...sheet import SIDES, Sheet
from ...values.lists import lists_neighbours
from .judging import flaw
from .profiles import Profile, Profiles
from .question import Reading, ask, ends_reading, text_rows
from .readings import is_short, matrix_reading, pair_reading

MULTIPLEX = ["layer", "source", "target", "weight"]
EXTENDED = ["source", "layer", "target", "layer", "weight"]
_KONECT = ["source", "target", "weight", "time"]
_ENDS = ["source", "target"]
_MANY_NAMES = 20
_COMPARED_COLUMNS, _OFFERED = 6, 4


def guess_columns(sheet: Sheet, file_name: str, told_format: str | None) -> list[str]:
    """Return the role of each column, or nothing where that would be a guess."""
    profiles = Profiles(sheet)
    columns = [profiles[name] for name in sheet.cells.column_names[:_COMPARED_COLUMNS]]
    if len(columns) < 2:
        raise sheet.error(
            "there is only one column. If something unusual parts the ends of an edge, "
            "name it with --separator."
        )
    if len(columns) == 2 and columns[1].fractions and not columns[0].numeric:
        raise sheet.error(
            f"rows like {_first_row(sheet)} hold a name and a number, not two nodes. "
            "If they are edges, add --columns source,target"
        )
    if konect := re.match(r"%\s*(sym|asym|bip)\b", "".join(sheet.comments[:1])):
        sheet.format = "konect"
        sheet.sides = SIDES if konect[1] == "bip" else None
        sheet.padded = False  # each row may leave out its weight and its time
        return _KONECT
    if told_format == "extended" or (told_format != "multiplex" and _is_extended(columns)):
        sheet.format = "extended"
        return EXTENDED
    if told_format == "multiplex" or _is_multiplex(columns, file_name):
        sheet.format = "multiplex"
        return MULTIPLEX
    return _evident(columns) or _by_ends(columns) or _of_edges_file(columns, file_name) or []


def are_bare(names: list[str]) -> bool:
    """Tell whether there are three or more columns, all named only by their numbers."""
    return len(names) > 2 and all(map(str.isdigit, names))


def no_roles(profiles: Profiles) -> ColumnsQuestion:
    """Return the error for a table with no header, with the options that most likely read it."""
    sheet = profiles.sheet
    readings = _of_formats(profiles) or _by_position(profiles)
    ways = "can be read in several ways" if readings[1:] else "do not say what their columns are"
    return ask(
        sheet,
        f"there is no header, and rows like {_first_row(sheet)} {ways}.",
        readings[:_OFFERED],
        f"{'Or give' if readings else 'Give'} each column's role with --columns, and _ for none.",
    )


def _first_row(sheet: Sheet) -> str:
    return f"{' '.join(text_rows(sheet, 1)[0]).strip()[:80]!r}"


def _of_formats(profiles: Profiles) -> list[Reading]:
    """List the readings of rows that are not one edge each."""
    sheet = profiles.sheet
    names = sheet.cells.column_names
    first, second, third, *rest = (profiles[name] for name in names[:_COMPARED_COLUMNS])
    if is_short(sheet, names[-1]):
        if lists_neighbours(text_rows(sheet, 1000)):
            return [ends_reading(sheet, {"format": "adjlist"}, *names)]
        relates = not second.numeric and not second.overlap(first) and first.overlap(third)
        if relates and sheet.separator in (" ", "\t"):
            return [ends_reading(sheet, {"format": "sif"}, names[0], *names[2:])]
    weighted = len(rest) == 2 and rest[1].numeric
    if weighted and max(first.overlap(third), second.overlap(rest[0])) >= 0.5:
        extended = ends_reading(sheet, {"format": "extended"}, names[0], names[2])
        return [extended, *_by_position(profiles)]
    return matrix_reading(profiles, names)


def _by_position(profiles: Profiles) -> list[Reading]:
    names = profiles.sheet.cells.column_names
    columns = [profiles[name] for name in names[:_COMPARED_COLUMNS]]
    row_numbers = ["_"] if names[0] == "2" else []  # pandas' index, which was set aside
    width = sum(not is_short(profiles.sheet, name) for name in names)
    readings = [
        pair_reading(profiles, (names[u], names[v]), {"columns": ",".join([*row_numbers, *roles])})
        for u, v in _likely_pairs(profiles, columns)
        for roles in _with_others(columns, u, v)
        if len(roles) <= width
    ]
    return [reading for reading in readings if reading.edges]


def _likely_pairs(profiles: Profiles, columns: list[Profile]) -> list[tuple[int, int]]:
    """Return up to three pairs of columns that may be the ends, ranked by their shared values."""

    def likeness(u: int, v: int) -> float:
        shared = columns[u].values & columns[v].values
        return columns[u].overlap(columns[v]) * np.log1p(len(shared))

    def breadth(u: int, v: int) -> float:
        """Score a pair by its number of distinct values, for when no columns share any."""
        return min(len(columns[u].values), len(columns[v].values))

    fit = [
        n for n, each in enumerate(columns) if not (each.measures or each.times or each.sentences)
    ]
    pairs = list(combinations(fit, 2))
    if len(columns) == 3 and all(column.numeric for column in columns):
        pairs = [pair for pair in pairs if pair != (0, 2)]
    pairs = [
        (u, v) for u, v in pairs if not flaw(profiles, (columns[u].name, columns[v].name))
    ] or pairs
    score = likeness if any(starmap(likeness, pairs)) else breadth
    pairs.sort(key=lambda pair: -score(*pair))
    return [pair for pair in pairs[:3] if 4 * score(*pair) >= score(*pairs[0])]


def _is_extended(columns: list[Profile]) -> bool:
    """Tell whether rows are `node layer node layer weight`: most keep their layer or their node."""
    if len(columns) not in (4, 5) or not all(column.numeric for column in columns[4:]):
        return False
    rows = list(zip(*(column.cells for column in columns[:4]), strict=True))
    within = sum(one == other and u != v for u, one, v, other in rows)
    coupling = sum(one != other and u == v for u, one, v, other in rows)
    alike = min(columns[1].overlap(columns[3]), 2 * columns[0].overlap(columns[2])) > 0.5
    return 10 * (within + coupling) >= (5 if alike else 9) * len(rows)


def _is_multiplex(columns: list[Profile], file_name: str) -> bool:
    name = file_name.lower()
    signs = name.endswith(".edges"), "multiplex" in name
    if len(columns) not in (3, 4) or not any(signs):
        return False
    if all(signs):  # unless it is one layer of a multiplex, with weights of 1
        return len(columns) == 4 or columns[2].values != {"1"}
    layers, sources, targets, *rest = columns
    # In `node node weight day`, the first two share their values, but never within a row.
    if layers.overlap(sources) > 0.5 and all(u != v for u, v in layers.pairs(sources)):
        return False
    few_layers = len(layers.values) <= len(sources.values | targets.values)
    weighted = bool(rest) and rest[0].numeric and not rest[0].times
    return weighted and few_layers and sources.overlap(targets) >= sources.overlap(layers) / 2


def _evident(columns: list[Profile]) -> list[str] | None:
    if len(columns) == 2:
        return _ENDS
    source, target, third = columns[:3]
    if len(columns) == 4 and columns[3].times and third.numeric and not third.times:
        return _KONECT if source.overlap(target) > target.overlap(third) else None
    if len(columns) > 3 or source.numeric != target.numeric or source.times or target.times:
        return None
    if third.times:
        return [*_ENDS, "time"]
    if not source.numeric:
        triple = max(third.overlap(source), third.overlap(target)) > 0
        role = "time" if third.years else "weight"
        return [*_ENDS, role] if third.numeric and not triple else None
    if not (source.whole and target.whole) or third.whole:
        return None
    return [*_ENDS, "weight" if third.numeric else "label"]


def _by_ends(columns: list[Profile]) -> list[str] | None:
    """Return roles if two adjacent columns share many names, and the rest fit a known layout."""

    def are_ends(first: int) -> bool:
        source, target = columns[first : first + 2]
        many = len(source.values & target.values) >= _MANY_NAMES
        return many and source.overlap(target) > 0.5 and not (source.times or target.times)

    first, _, third, *rest = columns
    if first.times and are_ends(1) and len(rest) != 1:  # SocioPatterns: t i j, and two classes
        return ["time", *_ENDS]
    if are_ends(0) and not rest and third.values == {"1"}:
        return [*_ENDS, "weight"]
    if are_ends(0) and len(rest) == 1 and third.times and not (rest[0].numeric or rest[0].times):
        return [*_ENDS, "time", "label"]
    return None


def _of_edges_file(columns: list[Profile], file_name: str) -> list[str] | None:
    """Return roles if this is a `.edges` file of `node node weight`, as muxViz writes."""
    if not file_name.lower().endswith(".edges") or len(columns) != 3 or not columns[2].numeric:
        return None
    source, target, weight = columns
    are_ends = source.overlap(target) > 1.5 * target.overlap(weight)
    return _KONECT if are_ends and not weight.years else None


def _with_others(columns: list[Profile], u: int, v: int) -> list[list[str]]:
    """List the roles that the other columns may have beside these ends."""
    readings, roles = [], ["_"] * max(v + 1, 3)
    roles[u], roles[v] = _ENDS
    if (u, v, len(columns)) == (1, 2, 4) and columns[3].numeric:
        roles.append("weight")
    if (u, v, len(columns)) == (0, 1, 4) and columns[2].numeric and columns[3].whole:
        readings.append([*_ENDS, "weight", "time" if columns[3].times else "layer"])
    other = roles.index("_")
    for role in _roles_of(columns[other], other):
        readings.append(_with_last_column([*roles[:other], role, *roles[other + 1 :]], columns))
    return [roles for number, roles in enumerate(readings) if roles not in readings[:number]]


def _with_last_column(roles: list[str], columns: list[Profile]) -> list[str]:
    """Give one remaining column the role of time or label, if it fits and no other has it."""
    if len(columns) == len(roles) + 1:
        (last, *_) = _roles_of(columns[-1], len(roles))
        if last in ("time", "label") and last not in roles:
            return [*roles, last]
    return roles


def _roles_of(column: Profile, position: int) -> list[str]:
    if column.times:
        return ["time"]
    if not column.numeric:
        return ["label"]
    if column.years:
        return ["layer"]
    many = not column.whole or len(column.values) > _MANY_NAMES  # too many for layers
    roles = ["layer", "time"] if position == 0 else ["weight", "layer"]
    return [role for role in roles if role != "layer" or not many]
