"""Detect a file's format by the patterns and suffixes in known_formats.py, and call its reader."""

import re
from collections.abc import Callable, Container, Iterator
from pkgutil import resolve_name
from typing import Any

from ...model.errors import DensegraphError
from ..files import File
from ..files.decoding import opening
from ..known_formats import FORMATS
from ..sheet import Context, Sheet

_INGEST = __name__.removesuffix(".formats.detection")
_EXTRA_LIBRARIES = ("h5py", "pyoxigraph", "scipy")

# Each of these would otherwise pass for an odd table, or for text in an odd encoding.
_UNSUPPORTED = {
    r"(?i)<!doctype html|<html": "a web page. Download the raw file",
    r"(?s)(?=<[?!r]).*?<rdf:RDF\b": "RDF/XML. Save it as Turtle or N-Triples",
    r"<\?xml": "XML, but neither GraphML nor GEXF. Save it as one of those",
    r"version https://git-lfs": "a Git LFS pointer. Fetch the file itself with git lfs pull",
    r"(?i)(strict\s+)?(di)?graph\b[^\n{]*\s*\{": "in the DOT language. Save it as GraphML",
    r"LEDA\.GRAPH": "in LEDA's format. Save it as GraphML",
    r"(?i)nodedef>": "in the GDF format. Save it as GEXF",
    r"(?i)\*(node|tie) data": "in NetDraw's VNA format. Save it for Pajek",
    r"(c\b.*\n\s*)*+p [a-z]+ +\d+ +\d+": "in the DIMACS format. Keep only the lines of edges",
    r"%0 [A-Z].*\n%[A-Z] ": "in EndNote's tagged format. Save it as RIS or BibTeX",
    r"# Created by Octave.*\n# name: .*\n# type: sparse": "Octave's text. Save it with save -v7",
}
_UNSUPPORTED_BYTES = {
    rb"\x80[\x02-\x05]": "a Python pickle, which could run code if opened. Save it as GraphML",
    rb"\x89HDF\r\n": "an HDF5 file. Save the edges as Parquet or CSV",
    rb"(RD[AX][23]\n)?X\n\0\0\0": "a file of R's. Save the edges with write.csv",
    rb"7z\xbc\xaf|Rar!\x1a": "an archive of a kind that cannot be read. Unpack it first",
}
_UNSUPPORTED_SUFFIXES = {
    ".tgf": "in the Trivial Graph Format. Save it as GraphML",
    ".lgl": "in the LGL format. Save it as GraphML",
    ".##h": "one of UCINET's own pair of files. Export it as DL",
    ".##d": "one of UCINET's own pair of files. Export it as DL",
}


def detect_format(file: File) -> str:
    """Return the name of a file's format, by its content, else by its suffix, else `csv`.

    Raise if the file is recognised as being in a format that cannot be read.
    """
    text = opening(file)
    if name := next(_shown_by_content(file, text), None):
        return name
    if what := next(_unsupported(file, text), None):
        raise Sheet(file.name).error(f"this is {what}.")
    return next((name for name, known in FORMATS.items() if file.suffix in known.suffixes), "csv")


def format_of(file: File, context: Context) -> str:
    return context.options["format"] or detect_format(file)


def read_file(file: File, context: Context) -> Sheet:
    name = format_of(file, context)
    try:
        sheet = _function(FORMATS[name].reader)(file, context)
    except ModuleNotFoundError as error:
        if (library := str(error.name).partition(".")[0]) not in _EXTRA_LIBRARIES:
            raise
        raise Sheet(file.name).error(
            f"reading it needs {library}. In your clone, run: pip install '.[formats]'"
        ) from None
    sheet.format = sheet.format or name
    return sheet


def read_tables(file: File, context: Context, wanted: Container[str]) -> dict[str, Sheet | None]:
    """Return the tables of a database file by name, or an empty dict for any other file.

    A table is read only if its name in lower case is in `wanted`. The others map to None.
    """
    try:
        reader = FORMATS[format_of(file, context)].tables
    except DensegraphError:  # which matters only if the query uses the file
        return {}
    return _function(reader)(file, context, wanted) if reader else {}


def _function(name: str) -> Callable[..., Any]:
    return resolve_name(f"{_INGEST}.{name}")


def _shown_by_content(file: File, text: str) -> Iterator[str]:
    formats = FORMATS.items()
    yield from (name for name, known in formats if known.magic and re.match(known.magic, file.data))
    yield from (name for name, known in formats if known.opening and re.match(known.opening, text))
    yield from (name for name, known in formats if known.test and _function(known.test)(file))


def _unsupported(file: File, text: str) -> Iterator[str]:
    yield from (what for magic, what in _UNSUPPORTED_BYTES.items() if re.match(magic, file.data))
    yield from (what for pattern, what in _UNSUPPORTED.items() if re.match(pattern, text))
    if what := _UNSUPPORTED_SUFFIXES.get(".lgl" if _is_lgl(text) else file.suffix):
        yield what


def _is_lgl(text: str) -> bool:
    """Tell whether text is in the LGL format, where a line `# a` precedes node a's neighbours.

    Such lines look like comments. They count as LGL if most of their names are also neighbours.
    """
    if not text.startswith("# "):
        return False
    lines = text.split("\n")[:-1]
    heads = {line[2:] for line in lines if re.fullmatch(r"# \S+", line)}
    rows = [re.fullmatch(r"(\S+)( [-+.e\d]+)?", line) for line in lines if line[:2] != "# "]
    named = {row[1] for row in rows if row}
    return all(rows) and 2 * len(heads & named) > max(len(heads), 4)
