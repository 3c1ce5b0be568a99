"""Escape names for export, reversibly: against formula injection in CSV, and as GraphML ids."""

import re
from contextlib import suppress
from functools import cache
from xml.parsers import expat

# Text that a spreadsheet would run as a formula. It also matches after leading apostrophes, so '=x
# is escaped as ''=x, and removing one apostrophe always restores the original.
_FORMULA = re.compile(r"'*([\t\r]|\s*[=+\-@])")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_CODE = re.compile(r"_x([0-9A-F]{4}|000[0-9A-F]{5}|0010[0-9A-F]{4})_")

# Node attributes that GEXF, or a reader of both XML formats, would take for something else.
RESERVED_ATTRIBUTES = {
    "gexf": {"label", "id", "pid", "start", "end", "parents", "slices", "spells", "viz", "key"},
    "graphml": {"label"},
}


def inert_cell(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def original_cell(text: str) -> str:
    return text[1:] if inert_cell(text[1:]) == text else text


def xml_token(name: str) -> str:
    """Return a name as a valid GraphML id.

    A character that XML names do not allow is written as its code point, such as _x0020_ for a
    space. An underscore that would look like the start of such a code is itself encoded.
    """
    name = re.sub(f"_(?={_CODE.pattern[1:-1]})", "_x005F_", name)
    return re.sub(r"[^A-Za-z0-9_.:-]", lambda found: _in_token(found[0]), name)


def original_name(token: str) -> str:
    """Undo `xml_token`. Return a token unchanged if that function could not have written it."""
    name = _CODE.sub(lambda found: chr(int(found[1], 16)), token)
    return name if xml_token(name) == token and not re.search("[\ud800-\udfff]", name) else token


@cache
def _in_token(character: str) -> str:
    if not character.isascii():
        with suppress(expat.ExpatError, UnicodeError):
            expat.ParserCreate().Parse(f"<a{character}/>", True)
            return character
    return f"_x{ord(character):0{4 if ord(character) < 2**16 else 8}X}_"
