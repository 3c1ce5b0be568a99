"""Give roles to columns that have no header, or refuse where that would be a guess."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...sheet import SIDES, Sheet
from ...values.cells import DATE, MISSING, YEAR, head_rows, is_number

MULTIPLEX = ["layer", "source", "target", "weight"]
EXTENDED = ["source", "layer", "target", "layer", "weight"]
_KONECT = ["source", "target", "weight", "time"]
_ENDS = ["source", "target"]
_MANY_NAMES = 20
_SAMPLE_ROWS = 5000


@dataclass
class _Column:
    cells: tuple[str, ...]

    @cached_property
    def values(self) -> set[str]:
        return {cell for cell in self.cells if cell.lower() not in MISSING}

    @cached_property
    def numeric(self) -> bool:
        return 10 * sum(map(is_number, self.values)) > 8 * len(self.values)

    @cached_property
    def whole(self) -> bool:
        return all(map(str.isdigit, self.values))

    @cached_property
    def fractions(self) -> bool:
        return bool(self.values) and all(re.fullmatch(r"-?\d*\.\d+", each) for each in self.values)

    @cached_property
    def times(self) -> bool:
        pattern = rf"{DATE}|[6-9]\d{{8}}(\.\d+)?|1\d{{9}}(\d{{3}}|\.\d+)?"
        return bool(self.values) and all(re.fullmatch(pattern, value) for value in self.values)

    @cached_property
    def years(self) -> bool:
        return bool(self.values) and all(re.fullmatch(YEAR, value) for value in self.values)

    def ever_equals(self, other: "_Column") -> bool:
        return any(map(str.__eq__, self.cells, other.cells))

    def overlap(self, other: "_Column") -> float:
        return len(self.values & other.values) / max(1, len(self.values | other.values))

    def likeness(self, other: "_Column") -> float:
        """Two ends share most of their values, and more of them than two columns of classes do."""
        return self.overlap(other) * np.log1p(len(self.values & other.values))


def guess_columns(sheet: Sheet, file_name: str, told_format: str | None) -> list[str]:
    """Return the role of each column."""
    rows = head_rows(sheet.spread(_SAMPLE_ROWS), _SAMPLE_ROWS)
    columns = [_Column(cells) for cells in zip(*rows, strict=True)]
    if len(columns) < 2:
        raise sheet.error(
            "there is only one column. If something unusual parts the ends of an edge, "
            "name it with --separator."
        )
    if len(columns) == 2 and columns[1].fractions and not columns[0].numeric:
        raise sheet.error(
            f"rows like {' '.join(rows[0])!r:.80} hold a name and a number, not two nodes. "
            "If they are edges, add --columns source,target"
        )
    if konect := re.match(r"%\s*(sym|asym|bip)\b", "".join(sheet.comments[:1])):
        sheet.details["format"] = "konect"
        sheet.sides = SIDES if konect[1] == "bip" else None
        sheet.padded = False  # each row may leave out its weight and its time
        return _KONECT
    if told_format == "extended" or (told_format != "multiplex" and _is_extended(columns)):
        sheet.details["format"] = "extended"
        return EXTENDED
    if told_format == "multiplex" or _is_multiplex(columns, file_name):
        sheet.details["format"] = "multiplex"
        return MULTIPLEX
    if roles := _evident(columns) or _by_ends(columns) or _of_edges_file(columns, file_name):
        return roles
    choices = "".join(f"\n  {options}" for options in _choices(sheet, columns))
    raise sheet.error(
        f"there is no header, and rows like {' '.join(rows[0])!r:.80} can be read in several "
        f"ways. Say which, with _ for a column to ignore. For example:{choices}"
    )


def _choices(sheet: Sheet, columns: list[_Column]) -> list[str]:
    choices = [f"--columns {','.join(roles)}" for roles in _readings(columns)]
    if len(columns) == len(EXTENDED) and columns[4].numeric:
        u, one, v, other = columns[:4]
        if max(u.overlap(v), one.overlap(other)) >= 0.5:
            choices.insert(0, "--format extended")
    if len(columns) > 4 and all(column.numeric for column in columns[1:]):
        choices.append("--format matrix")
    words = len(columns) > 3 and not any(column.numeric or column.times for column in columns)
    if words and sheet.details.get("separator") in (" ", "\t"):
        choices.append("--format sif")
    if sheet.padded and sheet.cells.columns[-1].null_count:
        choices.append("--format adjlist")
    return choices


def _is_extended(columns: list[_Column]) -> bool:
    """In `node layer node layer weight`, a row stays in its layer or joins a node to itself."""
    if len(columns) not in (4, 5) or not all(column.numeric for column in columns[4:]):
        return False
    rows = list(zip(*(column.cells for column in columns[:4]), strict=True))
    within = sum(one == other and u != v for u, one, v, other in rows)
    coupling = sum(one != other and u == v for u, one, v, other in rows)
    alike = min(columns[1].overlap(columns[3]), 2 * columns[0].overlap(columns[2])) > 0.5
    return 10 * (within + coupling) >= (5 if alike else 9) * len(rows)


def _is_multiplex(columns: list[_Column], file_name: str) -> bool:
    name = file_name.lower()
    signs = name.endswith(".edges"), "multiplex" in name
    if len(columns) not in (3, 4) or not any(signs):
        return False
    if all(signs):  # unless it is one layer of a multiplex, with weights of 1
        return len(columns) == 4 or columns[2].values != {"1"}
    layers, sources, targets, *rest = columns
    # In `node node weight day`, the first two share their values, but never within a row.
    if layers.overlap(sources) > 0.5 and not layers.ever_equals(sources):
        return False
    few_layers = len(layers.values) <= len(sources.values | targets.values)
    weighted = bool(rest) and rest[0].numeric and not rest[0].times
    return weighted and few_layers and sources.overlap(targets) >= sources.overlap(layers) / 2


def _evident(columns: list[_Column]) -> list[str] | None:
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


def _by_ends(columns: list[_Column]) -> list[str] | None:
    """Two columns that share most of many names are the ends, if the others explain themselves."""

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


def _of_edges_file(columns: list[_Column], file_name: str) -> list[str] | None:
    """muxViz and Network Repository write `node node weight`."""
    if not file_name.lower().endswith(".edges") or len(columns) != 3 or not columns[2].numeric:
        return None
    source, target, weight = columns
    are_ends = source.overlap(target) > 1.5 * target.overlap(weight)
    return _KONECT if are_ends and not weight.years else None


def _readings(columns: list[_Column]) -> list[list[str]]:
    """List ways to read the columns, starting with those whose ends share the most names."""
    first = range(min(len(columns), 6))
    pairs = [(u, v) for u in first for v in first if u < v]
    pairs.sort(key=lambda pair: -columns[pair[0]].likeness(columns[pair[1]]))
    if len(columns) == 3 and all(column.numeric for column in columns):
        pairs = [pair for pair in pairs if pair != (0, 2)]
    readings = []
    for u, v in pairs[:3]:
        roles = ["_"] * max(v + 1, 3)
        roles[u], roles[v] = _ENDS
        if (u, v, len(columns)) == (1, 2, 4) and columns[3].numeric:
            roles.append("weight")
        if (u, v, len(columns)) == (0, 1, 4) and columns[2].numeric and columns[3].whole:
            readings.append([*_ENDS, "weight", "layer"])
        other = roles.index("_")
        for role in _roles_of(columns[other], other):
            reading = [*roles[:other], role, *roles[other + 1 :]]
            readings.append(_with_last_column(reading, columns))
    return readings


def _with_last_column(roles: list[str], columns: list[_Column]) -> list[str]:
    """Keep the time of a labelled event, or the label of a timed one."""
    if len(columns) == len(roles) + 1:
        (last, *_) = _roles_of(columns[-1], len(roles))
        if last in ("time", "label") and last not in roles:
            return [*roles, last]
    return roles


def _roles_of(column: _Column, position: int) -> list[str]:
    if column.times:
        return ["time"]
    if not column.numeric:
        return ["label"]
    if column.years:
        return ["layer"]
    return ["layer", "time"] if position == 0 else ["weight", "layer"]
