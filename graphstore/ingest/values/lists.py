"""Cells that hold several values, such as `a;b` or `['a', 'b']`."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import pyarrow as pa

from ...model.parameters import Params
from ..sheet import Sheet, header_key
from .cells import TEXT, Lists, is_list, is_number, pc
from .names import plain_byline
from .words import STOP_WORDS

NO_SEPARATOR = "none"
SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_ATTRIBUTE_FLAG = "--attribute-separator"
_PLURALS = ("labels", "layers", "tags", "keywords", "targets", "recipients")
_ITEM = re.compile(r"""'((?:[^'\\]|\\.)*)'|"((?:[^"\\]|\\.)*)"|([^,\s][^,]*)""")
_ESCAPE = re.compile(
    r"\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4})|\\(.)", re.ASCII
)
_CONTROLS = {"n": "\n", "t": "\t", "r": "\r", "b": "\b", "f": "\f"}
_BRACKETED = r"(?s)^(\[.*\]|\{['\"].*\}|frozenset\(\{.*\}\))?$"
_OBJECT = r"""\{\s*['"][^'"]*['"]\s*:"""
_R_VECTOR = r'(?s)^(c\(".*"\)|character\(0\))$'
_INITIALS = r",\s*(([^\W\d_a-z][a-z]?\.[- ]?)+|[JS]r|III?|IV|2nd|3rd)(,|$)"
# A comma inside quotes, or before initials as in `Lee, A.B., Day, C.`, is a part of a name.
_NAME = re.compile(rf'(?:"[^"]*"|[^,]|(?={_INITIALS}),)+')
# So is one after a surname that leads to an address, as in `Lee, Ann <ann@x.org>`.
_ADDRESSEE = re.compile(r'(?: ?[^\s,<>@"]{1,99},(?=[^,<>@"]{1,99}<))?(?:"[^"]*"|[^,])+')
_SAMPLE, _SAMPLE_TEXTS = 20_000, 500


def read_lists(sheet: Sheet, column: str, separator: str | None, flag: str) -> Lists:
    """Read a column's names. `flag` is the option that gives its separator."""
    cells = Lists.of(sheet.cells[column])
    if sheet.known_export and flag == "--member-separator":
        cells = cells.replace(pa.array(map(plain_byline, cells.names.to_pylist()), TEXT))
    if is_list(sheet.cells[column]) or separator == NO_SEPARATOR or not len(cells.codes):
        return cells
    if _are_bracketed(cells.names) or _any_holds(cells.names, _R_VECTOR):
        if _any_holds(cells.names, _OBJECT):
            raise sheet.error(
                f"the column {column!r} holds objects in braces, not names. Save the table as "
                f"JSON Lines with real lists, and name a field, as in {column}.name."
            )
        sheet.note(f"the cells of {column!r} were read as lists in brackets.")
        return _unbracketed(cells)
    separator = SEPARATOR_NAMES.get(separator or "", separator)
    separator = separator or _evident_separator(sheet, column, cells.names[:_SAMPLE], flag)
    if not separator:
        return cells
    of_authors = separator.strip() == "," and header_key(column) in ("author", "authors")
    return cells.replace(
        _split(_as_plain_list(cells.names) if of_authors else cells.names, separator, flag)
    )


def read_node_names(sheet: Sheet, role: str, column: str, options: Params) -> Lists:
    """Read a column of nodes as the build will, for a step that comes before it."""
    given = {key: value for key, value in options.items() if value is not None}
    options, sheet = options | sheet.defaults | given, replace(sheet, notes=[])
    if role == "source":
        return read_sources(sheet, column)
    if role == "target":
        return read_lists(sheet, column, options["target_separator"], "--target-separator")
    separator = options["member_separator"] or (NO_SEPARATOR if role == "member" else None)
    return read_lists(sheet, column, separator, "--member-separator")


def read_annotations(sheet: Sheet, column: str, separator: str | None) -> Lists:
    """Read the values of a node attribute. Unlike a column of ends, it is never refused."""
    cells = sheet.cells[column]
    if not sheet.is_plain(column):  # a list of numbers is a position or an embedding
        has_text = is_list(cells) and cells.type.value_type in (TEXT, pa.string())
        return Lists.of(cells) if has_text else Lists.none(len(cells))
    values = Lists.of(cells)
    is_worded = _any_holds(values.names, r"\pL")
    if (
        separator == NO_SEPARATOR
        or not (separator or is_worded)
        or _any_holds(values.names, _OBJECT)
    ):
        return values
    if _are_bracketed(values.names) or _any_holds(values.names, _R_VECTOR):
        return _unbracketed(values)
    if not separator:
        texts = values.names[:_SAMPLE].to_pylist()
        if not (separator := next((mark for mark in ";|," if _parts_terms(texts, mark)), None)):
            return values
        sheet.note(f"{column!r} was split at {separator!r}. To change that, add {_ATTRIBUTE_FLAG}.")
    return values.replace(pc.split_pattern(values.names, SEPARATOR_NAMES.get(separator, separator)))


def _parts_terms(cells: list[str], separator: str) -> bool:
    """Tell whether this separator parts a list of terms, and not a sentence or `Paris, France`."""
    lists = [cell.split(separator) for cell in cells if separator in cell]
    if not lists:
        return False
    uses = Counter(piece.strip() for cell in cells for piece in cell.split(separator))
    pieces = {piece.strip() for each in lists for piece in each}
    recurring = 2 * sum(uses[piece] > 1 for piece in pieces) >= len(pieces)
    if separator != ",":
        return recurring or not are_sentences([separator.join(each) for each in lists], separator)
    if not any(" " in piece or is_number(piece) for each in lists for piece in each):
        return True
    return recurring and 2 * len(lists) >= len(cells) and max(map(len, lists)) > 2


def _as_plain_list(cells: pa.Array) -> pa.Array:
    """Separate authors by commas alone, in bylines like `A Lee and B Day` or `Lee A; A Group.`."""
    if not _any_holds(cells, r"\.\s*,"):  # else the last full stop is an initial's
        cells = pc.replace_substring_regex(cells, r"(\PL\p{Lu}+|\pL{3})\.$", r"\1")
    return pc.replace_substring_regex(cells, r",? (and|&) |;", ", ")


def read_sources(sheet: Sheet, column: str) -> Lists:
    """Read one name from each cell. A table of e-mails may have its senders in lists of one."""
    cells = Lists.of(sheet.cells[column])
    if not len(cells.codes) or not _are_bracketed(cells.names):
        return cells
    items = _unbracketed(cells)
    return items if items.counts.max() == 1 else cells


def _unbracketed(cells: Lists) -> Lists:
    items = [_items(cell) for cell in cells.names.to_pylist()]
    return cells.replace(pa.array(items, pa.list_(pa.string())))


def _split(cells: pa.Array, separator: str, flag: str) -> pa.Array:
    of_nodes = flag != "--label-separator"
    if (
        of_nodes
        and separator.strip() == ","
        and _any_holds(cells, r'["<]|,\s*(\pL\pL?\.|([JS]r|I[IV]+|\d[nr]d)\b)')
    ):
        names = [
            [name[0] for name in (_ADDRESSEE if "<" in cell else _NAME).finditer(cell)]
            for cell in cells.to_pylist()
        ]
        return pa.array(names, pa.list_(pa.string()))
    return pc.split_pattern(cells, separator)


def _are_bracketed(names: pa.Array) -> bool:
    def all_match(some: pa.Array) -> bool:
        return pc.all(pc.match_substring_regex(some, _BRACKETED)).as_py()

    return all_match(names[:10]) and all_match(names) and _any_holds(names, "[,'\"]")


def _items(cell: str) -> list[str]:
    def unescape(match: re.Match[str]) -> str:
        return chr(int(match[1][1:], 16)) if match[1] else _CONTROLS.get(match[2], match[2])

    if re.match(_R_VECTOR, cell):
        inside = cell[2:-1] if cell.startswith("c(") else ""
    elif re.match(_BRACKETED, cell):
        inside = cell.removeprefix("frozenset(").removesuffix(")")[1:-1]
    else:  # R writes a list of one as its item
        return [] if cell == "NA" else [cell]
    texts = (_ESCAPE.sub(unescape, one + two) + bare for one, two, bare in _ITEM.findall(inside))
    return [text.encode("utf-16", "surrogatepass").decode("utf-16", "replace") for text in texts]


def _any_holds(names: pa.Array, pattern: str) -> bool:
    return bool(pc.any(pc.match_substring_regex(names, pattern)).as_py())


def _evident_separator(sheet: Sheet, column: str, names: pa.Array, flag: str) -> str | None:
    """Return the separator if the header implies lists. Raise to ask if it is in doubt."""
    promised = flag == "--member-separator" or header_key(column).endswith(_PLURALS)
    for separator in ";|, " if promised and flag == "--label-separator" else ";|,":
        holders = names.filter(pc.match_substring(names, separator)).to_pylist()
        if not holders:
            continue
        if promised and separator == "," and sheet.known_export:
            return separator
        if promised and separator in ";|":
            if sum(cell.count(",") > 1 for cell in names.to_pylist()) > 5 * len(holders):
                continue  # a stray one, among lists that commas part
            sheet.note(f"{column!r} was split at {separator!r}. To change that, add {flag}.")
            return separator
        if (promised and separator == ",") or _look_like_lists(holders, names, separator, flag):
            if _are_bibtex(holders):
                separator = " and "
            raise sheet.error(
                f"the column {column!r} seems to hold lists, such as {holders[0]!r:.60}. "
                f"Add {flag} '{separator}' to split them, or {flag} none to keep them whole."
            )
        if separator == ";" and are_sentences(holders, separator):
            sheet.note(
                f"the sentences of {column!r} were kept whole. To split them, add {flag} ';'."
            )
    return None


def _are_bibtex(cells: list[str]) -> bool:
    """Tell whether cells are like `Lee, Ann and Day, Bo`, and not `Ann Lee, Bo Day and Cy Fox`."""
    names = [name for cell in cells if " and " in cell for name in cell.split(" and ")]
    return 4 * sum(name.count(",") == 1 for name in names) > 3 * len(names)


def _look_like_lists(holders: list[str], names: pa.Array, separator: str, flag: str) -> bool:
    """Tell whether cells are lists, whose pieces recur alone or elsewhere, unlike `Smith, J.`."""
    pieces = {piece.strip() for cell in holders for piece in cell.split(separator)} - {""}
    alone = len(pieces & set(names.to_pylist()))
    if len(pieces) > 1 and all(re.search("^#|@", piece) for piece in pieces):
        return True
    mostly_alone = alone > 1 and 2 * alone >= len(pieces)
    if are_sentences(holders, separator):
        return mostly_alone or 2 * len(pieces) < len(holders)
    if flag == "--target-separator":
        return mostly_alone or (separator == ";" and 2 * len(holders) > len(names))
    if separator in ";|" and (alone or 4 * len(holders) >= len(names)):
        return True
    return mostly_alone or 2 * len(pieces) < len(holders)


def are_sentences(cells: Sequence[str], separator: str = ";") -> bool:
    """Tell whether cells are sentences: with stop words, and several words between separators."""
    cells = sorted(cells)[:: 1 + len(cells) // _SAMPLE_TEXTS]
    wordy = sum(not STOP_WORDS.isdisjoint(cell.split()) for cell in cells)
    words, pieces = (
        sum(len(cell.split()) for cell in cells),
        sum(cell.count(separator) + 1 for cell in cells),
    )
    return 2 * wordy >= len(cells) > 0 and words >= 2.5 * pieces


def likely_separator(cells: list[str], promised: bool) -> str | None:
    """Find what parts the names in these cells. Commas count only under a header like `authors`."""
    if cells and _are_bracketed(pa.array(cells)):
        return ","
    if promised and _are_bibtex(cells):
        return " and "
    for separator in (";", "|", ",", " and ") if promised else ";|":
        holders = [cell for cell in cells if separator in cell]
        if 5 * len(holders) > len(cells) and (promised or not are_sentences(holders, separator)):
            return separator
    return None


def lists_neighbours(rows: Sequence[Sequence[str]]) -> bool:
    """Tell whether rows are an adjacency list: first cells are unique, and recur as neighbours."""
    heads = [row[0].rstrip(":") for row in rows]
    named = {cell for row in rows for cell in row[1:] if cell}
    return len(set(heads)) == len(heads) and 5 * len(named.intersection(heads)) > min(
        len(named), len(heads)
    )
