"""BibTeX and BibLaTeX. bibtexparser finds the entries and the parts of names."""

import logging
import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache

from bibtexparser.entrypoint import parse_string
from bibtexparser.middlewares import names
from bibtexparser.model import Entry, ParsingFailedBlock, String
from pylatexenc.latex2text import LatexNodes2Text

from .. import limits
from ..files import File
from ..files.decoding import check_line_lengths
from ..sheet import Context, Sheet
from .papers import Fields, Paper, fill_papers

# Silence the library's log of broken entries, which the summary reports already.
logging.getLogger("bibtexparser").addHandler(logging.NullHandler())

_FIELDS = Fields(authors="author", title="title", year="year")
_AND = r"(?i:\s+and\s+)"
_MARKUP = re.compile(
    r"""\\[`'^"~=.]\s*(?:\{[^{}]{0,9}\}|\\[ij]\b ?|\w)"""  # an accent, as in \"a
    r"|\\[bcdHkruv](?:\s*\{[^{}]{0,9}\}|\s+\w)"  # or in \c{c}
    r"|\\[a-zA-Z]+\s*|\\.|[{}$~]"
)


def read_bibtex(file: File, context: Context) -> Sheet:
    sheet, text = context.open_text(file)
    check_line_lengths(text, file.name)
    uncommented = re.sub(r"(?m)^[ \t]*%.*", "", text.utf8.decode())
    papers = list(_papers(sheet, _without_trailing_comments(uncommented)))
    by_key = {paper["citekey"].lower(): paper for _, paper in papers}
    for _, paper in papers:
        if not paper["year"] and (parent := by_key.get(paper.get("crossref", "").lower())):
            paper["year"] = parent["year"]
    fill_papers(sheet, papers, _FIELDS)
    return sheet


def _without_trailing_comments(text: str) -> str:
    """Take out a `%` and the rest of its line, where it stands between an entry's fields."""
    depth, is_quoted, pieces, start = 0, False, [], 0
    for mark in re.finditer(r'(?m)(?<!\\)[{}"%]|^@', text):
        if mark.start() < start:
            continue
        if mark[0] == "@":  # so that one broken entry does not spoil the rest
            depth, is_quoted = 0, False
        elif mark[0] in "{}":
            depth += 1 if mark[0] == "{" else -1
        elif depth == 1 and mark[0] == '"':
            is_quoted = not is_quoted
        elif depth == 1 and not is_quoted:
            pieces.append(text[start : mark.start()])
            start = end if (end := text.find("\n", mark.start())) >= 0 else len(text)
    return "".join([*pieces, text[start:]])


def _papers(sheet: Sheet, text: str) -> Iterator[tuple[int, Paper]]:
    macros, broken = _Macros(sheet), []
    for found in parse_string(text, parse_stack=[]).blocks:
        # An entry with a duplicate key is still read.
        block = getattr(found, "ignore_error_block", None) or found
        line = (found.start_line or 0) + 1
        try:
            if isinstance(block, String):
                macros.texts[block.key.lower()] = macros.expand(block.value)
            elif isinstance(block, Entry):
                yield line, _paper(sheet, block, macros)
            elif isinstance(block, ParsingFailedBlock):
                broken.append(line)
        except ValueError:
            broken.append(line)
    if broken:
        sheet.skipped["broken entry"] += len(broken)
        sheet.note(
            f"entries that lack a comma, a quote or a brace were skipped (first: line {broken[0]})."
        )


class _Macros:
    """The @string macros. Their total expansion is limited, since each may double the last."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.texts: dict[str, str] = {}
        self.allowance = limits.UNPACKED_BYTES

    def expand(self, value: str) -> str:
        """Read a value like `"Notes of " # journal`."""
        return "".join(map(self._text, _pieces(value)))

    def _text(self, piece: str) -> str:
        if piece.startswith(("{", '"')):
            return piece[1:-1]
        text = self.texts.get(piece.lower(), piece)
        self.allowance -= len(text)
        if self.allowance < 0 or len(text) > limits.LINE_BYTES:
            raise self.sheet.error("its @string macros expand to more than the limit.")
        return text


def _pieces(value: str) -> Iterator[str]:
    """Split a value at `#`. Raise ValueError if a missing comma ran it into the next field."""
    depth, quoted, start = 0, False, 0
    for mark in re.finditer(r'(?<!\\)[{}"#=]|\Z', value):
        if mark[0] in ("{", "}"):
            depth += 1 if mark[0] == "{" else -1
        elif mark[0] == '"' and not depth:
            quoted = not quoted
        elif not depth and not quoted and mark[0] != "=":
            yield value[start : mark.start()].strip()
            start = mark.end()
        elif not mark[0] or not (depth or quoted):
            raise ValueError(value)


def _paper(sheet: Sheet, entry: Entry, macros: _Macros) -> Paper:
    paper: Paper = {"entry": entry.entry_type.lower(), "citekey": entry.key}
    for field in reversed(entry.fields):  # of two with one name, BibTeX takes the first
        name, text = field.key.lower(), " ".join(macros.expand(field.value).split())
        if name in ("author", "editor"):
            paper[name] = [_person(sheet, each) for each in _split_outside_braces(text, _AND)]
        else:
            paper[name] = _plain(text)
    return {"year": paper.get("date", "")} | paper


def _split_outside_braces(text: str, separator: str) -> list[str]:
    depth, pieces, start = 0, [], 0
    for mark in re.finditer(rf"(?<!\\)[{{}}]|{separator}", text):
        depth += {"{": 1, "}": -1}.get(mark[0], 0)
        if not depth and mark[0] != "}":
            pieces.append(text[start : mark.start()])
            start = mark.end()
    return [piece.strip() for piece in (*pieces, text[start:]) if piece.strip()]


def _person(sheet: Sheet, name: str) -> str:
    """Write `Ann Lee` as `Lee, Ann`, since one file may have both."""
    if re.fullmatch(r"et\.? al\.?", name):
        return name
    if re.search(r"(^|,)\s*family\s*=", name):  # biblatex's extended form
        pairs = (part.partition("=") for part in _split_outside_braces(name, ","))
        parts = {key.strip(): value.strip() for key, _, value in pairs}
        last = f"{parts.get('prefix', '')} {parts.get('family', '')}"
        return _plain(", ".join(filter(None, [last, parts.get("suffix"), parts.get("given")])))
    # Decoded first, a name that starts with an accent is not taken for a particle such as `van`.
    name = _MARKUP.sub(lambda mark: _letters(mark[0]) if mark[0][0] == "\\" else mark[0], name)
    name = re.sub(r"(?<=\w)(\\(?:aa|ae|oe|ss|[lo])) (?=[a-z])", r"{\1}", name)  # as in Bj\o rn
    name = re.sub(r"^([^,{}]+) ([^\s,{}]+),? ([JS]r\.?|III?)$", r"\2, \3, \1", name)
    try:
        return _plain(names.parse_single_name_into_parts(name.strip(", ")).merge_last_name_first)
    except names.InvalidNameError:
        sheet.note(f"{name!r:.60} was read as one name. In BibTeX, only `and` parts two.")
        return _plain(name)


def _plain(text: str) -> str:
    letters = _MARKUP.sub(lambda markup: _letters(markup[0]), text)
    return unicodedata.normalize("NFC", " ".join(letters.split()))


@lru_cache(maxsize=10_000)
def _letters(markup: str) -> str:
    """Decode one LaTeX command. It is cached, since the library is slow and commands repeat."""
    if len(markup) == 1:
        return " " if markup == "~" else ""
    try:
        letters = LatexNodes2Text().latex_to_text(markup.strip() + "{}")
    except (LookupError, TypeError, AttributeError, ValueError):  # it lacks its arguments
        return ""
    if re.fullmatch(r"\\[a-zA-Z]+\s*", markup) and not letters.isalpha():
        return letters if len(letters) == 1 else ""  # such as \url, whose argument follows
    return re.sub("ı(?=[\u0300-\u036f])", "i", letters)
