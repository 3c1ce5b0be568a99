"""How exports keep names harmless or valid, in ways that ingest can undo."""

import re
from contextlib import suppress
from functools import cache
from xml.parsers import expat

# Quotes before a formula count too, so that taking one away always gives the name back.
_FORMULA = re.compile(r"'*([\t\r]|\s*[=+\-@])")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_CODE = re.compile(r"_x([0-9A-F]{4}|000[0-9A-F]{5}|0010[0-9A-F]{4})_")

# Node attributes that GEXF, or a reader of both XML formats, would take for something else.
RESERVED_ATTRIBUTES = {
    "gexf": {"label", "id", "pid", "start", "end", "parents", "slices", "spells", "viz", "key"},
    "graphml": {"label"},
}


def inert_cell(text: str) -> str:
    """Put a quote before text that a spreadsheet would run."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def original_cell(text: str) -> str:
    return text[1:] if inert_cell(text[1:]) == text else text


def xml_token(name: str) -> str:
    """GraphML's ids hold only the characters of XML names. Others are coded, a space as _x0020_."""
    name = re.sub(f"_(?={_CODE.pattern[1:-1]})", "_x005F_", name)
    return re.sub(r"[^A-Za-z0-9_.:-]", lambda found: _in_token(found[0]), name)


def original_name(token: str) -> str:
    """Leave alone what `xml_token` did not write."""
    name = _CODE.sub(lambda found: chr(int(found[1], 16)), token)
    return name if xml_token(name) == token and not re.search("[\ud800-\udfff]", name) else token


@cache
def _in_token(character: str) -> str:
    if not character.isascii():
        with suppress(expat.ExpatError, UnicodeError):
            expat.ParserCreate().Parse(f"<a{character}/>", True)
            return character
    return f"_x{ord(character):0{4 if ord(character) < 2**16 else 8}X}_"
