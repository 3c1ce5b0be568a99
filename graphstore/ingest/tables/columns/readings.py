"""Rank the ways to read a table whose headers do not say where its edges are."""

from itertools import combinations, pairwise
from math import sqrt

from ....model.question import ColumnsQuestion
from ...sheet import UNNAMED, Sheet, header_key
from ...values.cells import is_list, is_number
from ...values.lists import likely_separator, lists_neighbours
from . import vocabulary
from .judging import are_two_kinds, flaw, never_fall
from .profiles import Profile, Profiles
from .question import Reading, ask, ends_reading, members_reading, text_rows
from .vocabulary import Pair

_COMPARED_COLUMNS, _SAMPLED_COLUMNS = 16, 200
_OFFERED, _MARGIN = 3, 1.5  # a reading that scores further below the best is not worth offering


def likely_ends(columns: Profiles, names: list[str], chosen: list[str]) -> list[Pair]:
    """List the few pairs of columns that look most like ends, and give a sound graph."""
    free = [*chosen, *(name for name in vocabulary.without_roles(names) if name not in chosen)]
    free = [name for name in free[:_SAMPLED_COLUMNS] if not is_short(columns.sheet, name)]
    fit = [columns[name] for name in free if _may_be_nodes(columns[name])]
    headed = vocabulary.end_pairs(names)
    fit = [each for each in fit if not each.years or any(each.name in pair for pair in headed)]
    fit = sorted(fit, key=lambda column: -_merit(column))[:_COMPARED_COLUMNS]
    fit.sort(key=lambda column: names.index(column.name))
    starts = (pair for pair in headed if "start" in header_key(pair[0]))
    spans = {name for pair in starts if never_fall(columns, pair) for name in pair}
    merits = {
        one: _merit(one) - 6 * (one.name in spans) - 1.5 * any(describes(one, two) for two in fit)
        for one in fit
    }
    scores = {
        (one.name, two.name): merits[one] + merits[two] + _affinity(one, two, headed)
        for one, two in combinations(fit, 2)
        if set(chosen) <= {one.name, two.name} and any(u != v for u, v in one.pairs(two))
    }
    ranked = sorted(scores, key=lambda pair: -scores[pair])
    sound = [pair for pair in ranked[: 10 * _OFFERED] if not flaw(columns, pair)]
    return [pair for pair in sound[:_OFFERED] if scores[pair] > scores[sound[0]] - _MARGIN]


def _may_be_nodes(column: Profile) -> bool:
    is_record = header_key(column.name) in vocabulary.RECORD_WORDS
    return bool(column.values) and not (is_record or column.measures)


def is_short(sheet: Sheet, name: str) -> bool:
    """Tell whether some rows end before this column, and so would be refused."""
    return sheet.padded and sheet.cells[name].null_count > 0


def is_amount(column: Profile) -> bool:
    kinds = vocabulary.word_kinds(column.name)
    return column.numeric and "amount" in kinds and "node" not in kinds


def _merit(column: Profile) -> float:
    """Score a column on its own: by the words of its header, and by having many names."""
    kinds = vocabulary.word_kinds(column.name)
    if is_amount(column) or column.sentences or "class" in kinds:
        return -6
    if kinds & {"node", "end"}:
        return 1 - (len(column.values) < 3)
    numbers_rows = column.is_key and ("id" in kinds or (column.numeric and len(column.cells) > 20))
    return -(3 if column.numeric else 1.5) * numbers_rows - (len(column.values) < 3)


def describes(one: Profile, two: Profile) -> bool:
    """Tell whether a column only describes another, as a country goes with each buyer."""
    if not 0 < len(one.values) < len(two.values) < len(two.cells) or one.overlap(two):
        return False
    rows = two.pairs(one)
    return len(rows) > len(set(rows)) == len({owner for owner, _ in rows})


def _affinity(one: Profile, two: Profile, headed: list[Pair]) -> float:
    """Score two columns as ends: higher if they share names, lower if one determines the other."""
    pair, rows = (one.name, two.name), set(one.pairs(two))
    by_header = -1 if vocabulary.are_twins(pair) else 1.5 * (pair in headed)
    counts = [each for each in (one, two) if each.whole and max(map(len, each.values)) < 3]
    if overlap := one.overlap(two):  # small numbers overlap by chance
        return by_header + (1.5 if len(counts) == 2 else 3) * sqrt(overlap)
    settled = sum(len({row[end] for row in rows}) == len(rows) for end in (0, 1))
    unexplained = sum(not vocabulary.word_kinds(each.name) for each in counts)
    return by_header - settled**2 / 2 - 1.5 * unexplained


def pair_reading(columns: Profiles, pair: Pair, options: dict[str, str]) -> Reading:
    sides = {"two_mode": True} if are_two_kinds(columns, pair) else {}
    return ends_reading(columns.sheet, options | sides, *pair)


def no_ends(columns: Profiles, chosen: dict[str, str]) -> ColumnsQuestion:
    """Return the error for a table with unclear ends, with the options that most likely read it."""
    sheet = columns.sheet
    names = sheet.cells.column_names
    pairs = likely_ends(columns, names, list(chosen.values()))
    # An end that the user named keeps its place.
    pairs = [
        (v, u) if u == chosen.get("target") or v == chosen.get("source") else (u, v)
        for u, v in pairs
    ]
    readings = [pair_reading(columns, (u, v), {"source": u, "target": v}) for u, v in pairs]
    shown = ", ".join(f"{name!r:.40}" for name in names[:20])
    problem = (
        f"cannot tell which columns are the ends, among {shown}{' and more' if names[20:] else ''}."
    )
    if not chosen:
        other = _of_the_whole(columns, names) or _of_lists(columns, pairs)
        if (
            not other
            and (members := vocabulary.members(names))
            and not _share_names(columns, pairs)
        ):
            problem, readings = f"nothing parts the names in the column {members!r}.", []
        readings = other or [*_of_groups(columns, pairs), *readings][:_OFFERED] + _of_first_row(
            sheet, pairs
        )
    return ask(
        sheet,
        problem,
        [reading for reading in readings if reading.edges != 0],
        "You can name any columns with --source and --target or, if the rows are memberships, "
        "with --group and --member.",
    )


def _share_names(columns: Profiles, pairs: list[Pair]) -> bool:
    return any(columns[one].overlap(columns[other]) for one, other in pairs)


def _of_groups(columns: Profiles, pairs: list[Pair]) -> list[Reading]:
    """Offer memberships where one column comes in runs, as orders do, and the other repeats."""
    for group, member in (each for pair in pairs for each in (pair, pair[::-1])):
        cells, names = columns[group].cells, columns[member]
        runs = 1 + sum(one != other for one, other in pairwise(cells))
        repeats = len(names.values) < len(names.cells) and not names.overlap(columns[group])
        if repeats and 1 < runs == len(columns[group].values) <= len(cells) / 2:
            options = {"group": group, "member": member}
            return [Reading(options, f"joins each {member!r} to those with the same {group!r}")]
    return []


def _of_first_row(sheet: Sheet, pairs: list[Pair]) -> list[Reading]:
    """Offer the supposed header as data, where none of its words is one that headers have."""
    names = sheet.cells.column_names
    is_delimited = sheet.format in ("csv", "excel") and sheet.other_lines["header"]
    if not (pairs and is_delimited and len(names) <= 4) or any(map(vocabulary.word_kinds, names)):
        return []
    roles: dict[str, str] = dict(zip(pairs[0], ("source", "target"), strict=True))
    for name in (name for name in names if name not in roles):
        roles[name] = "weight" if is_number(name) else "label"
    return [
        Reading({"columns": ",".join(map(roles.__getitem__, names))}, "if the first row is data")
    ]


def _of_the_whole(columns: Profiles, names: list[str]) -> list[Reading]:
    """Offer readings of a table that is no edge list: a lower header, adjacency list or matrix."""
    sheet = columns.sheet
    if mostly_unnamed(names):
        return [Reading({"skip": sheet.other_lines.total()}, "if the header is lower down")]
    series = len(names) > 2 and vocabulary.are_numbered(names[1:])
    if series and names == sheet.plain_columns() and lists_neighbours(text_rows(sheet, 1000)):
        return [ends_reading(sheet, {"format": "adjlist"}, *names)]
    return matrix_reading(columns, names)


def matrix_reading(columns: Profiles, names: list[str]) -> list[Reading]:
    """Offer a matrix where the entries are numbers, and the grid is square or mostly 0."""
    entries = [columns[name] for name in names[1:20]]
    if len(names) < 5 or not all(column.numeric for column in entries):
        return []
    cells = [cell for column in entries for cell in column.cells]
    square = abs(columns.sheet.cells.num_rows - len(names)) <= 1
    if square or 2 * sum(cell in ("0", "0.0", "") for cell in cells) > len(cells):
        return [Reading({"format": "matrix"}, "if this is an adjacency matrix")]
    return []


def _of_lists(columns: Profiles, pairs: list[Pair]) -> list[Reading]:
    """Offer to join the names in a column of lists: of authors, or any if no ends share names."""
    sheet = columns.sheet
    names = sheet.cells.column_names[:_SAMPLED_COLUMNS]
    if members := vocabulary.members(names):
        names = [members]
    elif pairs and columns[pairs[0][0]].overlap(columns[pairs[0][1]]):
        return []
    elif pairs:
        names = [name for name in names if vocabulary.word_kinds(name) == {"node"}]
    for name in sorted(names, key=lambda name: "node" not in vocabulary.word_kinds(name)):
        separator = likely_separator(list(columns[name].values), promised=bool(members))
        if separator or is_list(sheet.cells[name]):
            return [members_reading(sheet, name, separator)]
    return []


def mostly_unnamed(names: list[str]) -> bool:
    return 2 * sum(name.startswith(UNNAMED) for name in names) > len(names)
