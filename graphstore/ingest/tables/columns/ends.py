"""Find the two columns that are an edge's ends: by their headers, checked against their values."""

import re
import shlex
from itertools import combinations

import pyarrow as pa

from ....model.errors import DensegraphError
from ...sheet import UNNAMED, Sheet, header_key
from ...values.cells import DATE, MISSING, TEXT, YEAR, as_text, is_number, pc, sample
from . import vocabulary
from .vocabulary import Pair

_COMPARED_COLUMNS = 40


def find_ends(sheet: Sheet, chosen: list[str], others: list[str]) -> list[str]:
    """Return the ends, or nothing where that is a guess. `others` are the columns with no role."""
    names = [name for name in sheet.cells.column_names if name in {*chosen, *others}]
    pairs = vocabulary.end_pairs(names)
    if not pairs:
        return _two_left(sheet, chosen, others)
    if vocabulary.members(names):  # a bibliography, whose `Page start` and `Page end` are no edge
        pairs = [p for p in pairs if not vocabulary.is_vague(p) and "page" not in p[0].lower()]
    pairs = [pair for pair in pairs if set(chosen) <= set(pair)][:_COMPARED_COLUMNS]
    if len(pairs) > 1:
        pairs.sort(key=lambda pair: (_hold_no_names(sheet, pair), _are_untidy(sheet, pair)))
    if not pairs or (not chosen and _is_doubtful(sheet, pairs[0], names)):
        return []
    best, *rivals = pairs
    likely = (
        pair for pair in rivals if not (vocabulary.is_vague(pair) or _hold_no_names(sheet, pair))
    )
    if not chosen and (rival := next(likely, None)):
        sheet.note(f"other columns could be the ends. For those, add, say, {_options(rival)}.")
    return list(best)


def no_ends(sheet: Sheet) -> DensegraphError:
    """Refuse a table, with the options that most likely read it."""
    names = sheet.cells.column_names
    plain = sheet.plain_columns()
    cure = _options(_likeliest(sheet, names) or [*names, "COLUMN"][:2])
    lists = [name for name in plain if any(";" in value for value in sample(sheet, name))]
    if members := vocabulary.members(names) or "".join(lists[-1:]):
        cure = f"--members {shlex.quote(members)} to join the names in each list, or {cure}"
    elif _mostly_unnamed(names):
        cure = f"--skip {sheet.other_lines.total()} if the header is lower down, or {cure}"
    elif vocabulary.are_numbered(names[1:]) and len(names) > 2:
        cure = f"--format adjlist if each row lists a node's neighbours, or {cure}"
    if len(names) > 4 and all(is_number(v) for name in plain[1:9] for v in sample(sheet, name)):
        cure += ", or, if this is an adjacency matrix, --format matrix"
    shown = ", ".join(f"{name!r:.40}" for name in names[:20])
    return sheet.error(f"cannot tell which columns are the ends, among {shown}. Add, say, {cure}")


def note_two_modes(sheet: Sheet, pair: Pair) -> None:
    """Under `userId` and `movieId`, the two 1s are different nodes. Only the user can tell."""
    if sheet.roles or any(map(str.isdigit, pair)) or vocabulary.end_pairs(pair):
        return
    sources, targets = ({*sample(sheet, name)} if sheet.is_plain(name) else set() for name in pair)
    if (shared := sources & targets) and all(map(str.isdigit, sources | targets)):
        sheet.note(
            f"{min(shared)} in {pair[0]!r} and in {pair[1]!r} is one node. If not, add --two-mode."
        )


def refuse_punctuation(sheet: Sheet, pair: Pair) -> None:
    """Split at its comma, `(1, 2)` would join `(1` to `2)`, and each node would come in two."""
    if not sheet.is_plain(pair[0]):
        return
    sources = sample(sheet.spread(200), pair[0])
    if sources and all(source.endswith(":") for source in sources):
        cure = "Add --format adjlist"
    elif sources and all(_open_brackets(source) > 0 for source in sources):
        cure = "Remove the brackets around each row"
    else:
        return
    raise sheet.error(
        f"each source has stray punctuation, as in {sources[0]!r:.40}. {cure} or, to keep "
        f"the names as they are, add {_options(pair)}"
    )


def is_measure(value: str) -> bool:
    return value.lower() in MISSING or re.fullmatch(rf"-?\d*\.\d+|{DATE}", value) is not None


def _open_brackets(name: str) -> int:
    return sum(map(name.count, "([{")) - sum(map(name.count, ")]}"))


def _options(pair: Pair | list[str]) -> str:
    return "--source {} --target {}".format(*map(shlex.quote, pair))


def _two_left(sheet: Sheet, chosen: list[str], others: list[str]) -> list[str]:
    rest = _without_roles(sheet, others)
    fit = len(rest) + len(chosen) == 2 and all(_may_be_nodes(sheet, name) for name in rest)
    return rest if fit and not _mostly_unnamed(others) else []


def _mostly_unnamed(names: list[str]) -> bool:
    return 2 * sum(name.startswith(UNNAMED) for name in names) > len(names)


def _without_roles(sheet: Sheet, names: list[str]) -> list[str]:
    known = {name for role in vocabulary.ROLE_NAMES for name in vocabulary.candidates(role, names)}
    # A column with no header holds the row numbers of R or pandas.
    return [name for name in names if name not in known and "unnamed" not in name.lower()]


def _may_be_nodes(sheet: Sheet, name: str) -> bool:
    if header_key(name) in vocabulary.RECORD_WORDS or not sheet.is_plain(name):
        return False
    return not all(map(is_measure, sample(sheet, name)))


def _hold_no_names(sheet: Sheet, pair: Pair) -> bool:
    """`from` and `to` may be dates or years, and `source` may be where all the data came from."""
    columns = [sample(sheet, name) for name in filter(sheet.is_plain, pair)]
    constant = all(len(cells) > 10 and len(set(cells)) == 1 for cells in columns)
    values = [cell for cells in columns for cell in cells]
    measures = all(is_measure(cell) or re.fullmatch(YEAR, cell) for cell in values)
    return bool(values) and (constant or measures)


def _are_untidy(sheet: Sheet, pair: Pair) -> bool:
    """A mark for a missing id would become a hub, and a list of aliases is no name."""
    marks = pa.array(["-", "\\N"], TEXT)  # not NA, which is also Namibia
    return any(
        pc.any(pc.is_in(as_text(sheet.cells[name]), marks)).as_py()
        or any("|" in cell for cell in sample(sheet, name))
        for name in filter(sheet.is_plain, pair)
    )


def _is_doubtful(sheet: Sheet, pair: Pair, names: list[str]) -> bool:
    """Headers like `score1` and `score2` count only if no other columns look more like the ends."""
    if _lists_neighbours(sheet, names):
        return True
    if len(names) < 4 or header_key(pair[0]) in ("source", "startid"):
        return False
    if not (vocabulary.is_vague(pair) or _hold_no_names(sheet, pair)):
        return False
    return not set(_likeliest(sheet, names) or pair) & set(pair)


def _lists_neighbours(sheet: Sheet, names: list[str]) -> bool:
    """Under `name,friend1,friend2`, the friends have rows of their own. Numbers may be edge ids."""
    if len(names) != 3 or not vocabulary.are_numbered(names[1:]) or names != sheet.plain_columns():
        return False
    owners, named = sample(sheet, names[0]), set(sample(sheet, names[1]))
    is_key = len(set(owners)) == len(owners) and not all(map(is_number, owners))
    return is_key and not named.isdisjoint(owners)


def _likeliest(sheet: Sheet, names: list[str]) -> Pair | None:
    """Find the two columns that share the most values, as the ends of edges do."""
    spread = sheet.spread(2000)
    free = [name for name in _without_roles(sheet, names) if not vocabulary.says_time(name)]
    fit = [name for name in free[:_COMPARED_COLUMNS] if _may_be_nodes(sheet, name)]
    values = {name: set(as_text(spread.cells[name]).to_pylist()) for name in fit}

    def likeness(pair: Pair) -> float:
        first, second = (values[name] for name in pair)
        return len(first & second) ** 2 / len(first | second)

    return max(combinations(fit, 2), key=likeness, default=None)
