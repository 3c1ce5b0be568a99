"""Find the two columns that are an edge's ends: by their headers, checked against their values."""

from itertools import product

import pyarrow as pa

from ...sheet import header_key
from ...values.cells import TEXT, as_text, is_measure, pc
from . import vocabulary
from .judging import collapse, hold_no_names
from .profiles import Profile, Profiles
from .question import flags
from .readings import describes, is_amount, likely_ends, mostly_unnamed
from .vocabulary import Pair

_COMPARED_PAIRS = 40


def find_ends(columns: Profiles, chosen: list[str], others: list[str]) -> list[str]:
    """Return the endpoint columns, or an empty list if it is unclear which they are.

    `chosen` are the columns already known to be ends, which the result may leave out. `others` are
    the columns that have no role yet.
    """
    names = [name for name in columns.sheet.cells.column_names if name in {*chosen, *others}]
    pairs = vocabulary.end_pairs(names)
    if not pairs:
        return _two_left(columns, chosen, others)
    if vocabulary.members(names):  # a bibliography, whose `Page start` and `Page end` are no edge
        pairs = [p for p in pairs if not vocabulary.is_vague(p) and "page" not in p[0].lower()]
    pairs = [pair for pair in pairs if set(chosen) <= set(pair)][:_COMPARED_PAIRS]
    if len(pairs) > 1:
        pairs.sort(key=lambda pair: (*_weakness(columns, pair), _are_untidy(columns, pair)))
    if not pairs or (not chosen and _is_doubtful(columns, pairs[0], names)):
        return []
    best, *rivals = pairs
    likely = (
        pair for pair in rivals if not (vocabulary.are_twins(pair) or any(_weakness(columns, pair)))
    )
    if not chosen and (rival := next(likely, None) or _described(columns, best, names)):
        options = flags({"source": rival[0], "target": rival[1]})
        columns.sheet.note(f"other columns could be the ends. For those, add, say, {options}.")
    return list(best)


def _two_left(columns: Profiles, chosen: list[str], others: list[str]) -> list[str]:
    """Return the leftover columns, if they and `chosen` make two and they could hold nodes."""
    rest = vocabulary.without_roles(others)
    fit = len(rest) + len(chosen) == 2 and all(_may_be_left(columns[name]) for name in rest)
    return rest if fit and not mostly_unnamed(others) else []


def _may_be_left(column: Profile) -> bool:
    """Tell whether a leftover column could hold nodes, to judge by its header and its values."""
    if header_key(column.name) in vocabulary.RECORD_WORDS or is_amount(column):
        return False
    return not all(map(is_measure, column.values)) and not column.measures


def _described(columns: Profiles, pair: Pair, names: list[str]) -> Pair | None:
    """Find two other columns that could be the ends, with `pair` as their attributes.

    For example, `country1` and `country2` may only give the countries of `buyer` and `seller`.
    """
    if vocabulary.named_ends(pair):
        return None
    others = [
        name for name in vocabulary.without_roles(names)[:_COMPARED_PAIRS] if name not in pair
    ]
    owners = ([name for name in others if describes(columns[end], columns[name])] for end in pair)
    return next(
        ((u, v) for u, v in product(*owners) if u != v and columns[u].overlap(columns[v])), None
    )


def _weakness(columns: Profiles, pair: Pair) -> tuple[bool, bool]:
    """Return two reasons to doubt `pair`, as a sort key that puts the best pair first.

    The first is that its values are not names of nodes. The second is that its headers do not
    mention nodes, or that it gives mostly self-loops or very few nodes.
    """
    return hold_no_names(columns, pair), vocabulary.is_vague(pair) or bool(collapse(columns, pair))


def _are_untidy(columns: Profiles, pair: Pair) -> bool:
    """Tell whether either column has marks for a missing id, or lists of aliases like `a|b`."""
    marks = pa.array(["-", "\\N"], TEXT)  # not NA, which is also Namibia
    return any(
        pc.any(pc.is_in(as_text(columns.sheet.cells[name]), marks)).as_py()
        or any("|" in value for value in columns[name].values)
        for name in filter(columns.sheet.is_plain, pair)
    )


def _is_doubtful(columns: Profiles, pair: Pair, names: list[str]) -> bool:
    """Tell whether to reject `pair` as the ends.

    The less clearly its headers name the ends, the less evidence it takes to reject it.
    """
    if _lists_friends(columns, names):
        return True
    if len(names) < 4 or header_key(pair[0]) in ("source", "startid"):
        return False
    vague = vocabulary.is_vague(pair) or vocabulary.are_twins(pair)
    collapsed = not vocabulary.named_ends(pair) and collapse(columns, pair)
    if not (vague or collapsed or hold_no_names(columns, pair)):
        return False
    likely = likely_ends(columns, names, [])
    if hold_no_names(columns, pair):
        return vague or bool(likely)
    if not likely or set(likely[0]) & set(pair):
        return False
    return vague or columns[likely[0][0]].overlap(columns[likely[0][1]]) > 0


def _lists_friends(columns: Profiles, names: list[str]) -> bool:
    """Tell whether this is an adjacency list like `name,friend1,friend2`, with text for names."""
    if len(names) != 3 or not vocabulary.are_numbered(names[1:]):
        return False
    owners = columns[names[0]]
    return owners.is_key and not owners.numeric and owners.overlap(columns[names[1]]) > 0
