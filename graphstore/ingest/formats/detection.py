"""Tell a file's format, and choose its reader. A new format is a reader and a line here."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ..files import File
from ..files.decoding import opening
from ..sheet import Context, Sheet
from ..tables.grid import read_delimited
from .columnar import read_arrow, read_parquet
from .gml import read_gml
from .json_text import read_json
from .matrix_market import read_matrix_market
from .mpx import read_mpx
from .muxviz import CONFIG, read_muxviz
from .neighbours import EDGE_WITH_DATA, read_adjacency_list, read_edges_with_data, read_sif
from .pajek import read_pajek
from .workbook import read_workbook
from .xml_graphs import read_gexf, read_graphml


class Format(NamedTuple):
    """A reader, and how to know its files: by magic bytes, their opening text, or their suffix."""

    read: Callable[[File, Context], Sheet]
    suffixes: tuple[str, ...] = ()
    opening: str | None = None
    magic: tuple[bytes, ...] = ()


_XML = r"(?s)(?=<[?!g]).*?<(\w+:)?"
_MPX = r"(--.*\s+)*+#(TYPE|VERSION|LAYERS|ACTORS|EDGES|(ACTOR|NODE|VERTEX|EDGE) ATTRIBUTES)\b"
_GML = r"((#|Creator\b|Version\b).*\s+)*+graph\s*\["
_SIF = r"(\S++[ \t]++(pp|pd|pr|rc|cr|gl|pm|mp)[ \t]++\S++[ \t]*+\n){5}"  # Cytoscape's relations

READERS = {
    "csv": Format(read_delimited),
    "excel": Format(read_workbook, magic=(b"PK\x03\x04", b"\xd0\xcf\x11\xe0")),
    "parquet": Format(read_parquet, (".parquet",), magic=(b"PAR1\x15",)),
    "arrow": Format(read_arrow, (".arrow", ".feather"), magic=(b"ARROW1", b"\xff\xff\xff\xff")),
    "json": Format(read_json, (".json", ".jsonl", ".ndjson"), r'(\[\s*)?\{\s*"'),
    "matrix": Format(read_delimited),
    "mtx": Format(read_matrix_market, (".mtx", ".mm"), r"(?i)%%?MatrixMarket"),
    "multiplex": Format(read_delimited),
    "extended": Format(read_delimited),
    "muxviz": Format(read_muxviz, opening=CONFIG),
    "mpx": Format(read_mpx, (".mpx",), _MPX + r"( \w+| [\d.]+)?[ \t,;]*\n"),
    "pajek": Format(read_pajek, (".paj",), r"(?im)(?s:.*?)^[ \t]*\*(vertices\s+\d|arcs|edges)"),
    "graphml": Format(read_graphml, (".graphml",), _XML + r"graphml\b"),
    "gexf": Format(read_gexf, (".gexf",), _XML + r"gexf\b"),
    "gml": Format(read_gml, (".gml",), _GML),
    "sif": Format(read_sif, (".sif",), _SIF),
    "adjlist": Format(read_adjacency_list, (".adjlist",)),
    "edgelist": Format(
        read_edges_with_data, opening=rf"(#.*\s+)*+(?=\S+ \S+ \{{['}}]){EDGE_WITH_DATA}"
    ),
}
# Each of these would otherwise pass for an odd table.
_UNSUPPORTED = {
    r"(?i)<!doctype html|<html": "a web page. Download the raw file",
    r"<\?xml": "XML, but neither GraphML nor GEXF. Save it as one of those",
    r"version https://git-lfs": "a Git LFS pointer. Fetch the file itself with git lfs pull",
    r"(?i)(strict\s+)?(di)?graph\b[^\n{]*\s*\{": "in the DOT language. Save it as GraphML",
    r"(?i)dl\s+n\s*=": "in UCINET's DL format. Save it for Pajek",
    r"LEDA\.GRAPH": "in LEDA's format. Save it as GraphML",
    r"(?i)nodedef>": "in the GDF format. Save it as GEXF",
    r"(?i)\*(node|tie) data": "in NetDraw's VNA format. Save it for Pajek",
    r"(c\b.*\n\s*)*+p [a-z]+ +\d+ +\d+": "in the DIMACS format. Keep only the lines of edges",
}
_UNSUPPORTED_SUFFIXES = {
    ".tgf": "in the Trivial Graph Format. Save it as GraphML",
    ".lgl": "in the LGL format. Save it as GraphML",
    ".metis": "in METIS's format. Save it as a list of edges",
}


def detect_format(file: File) -> str:
    """What a file holds counts for more than what it is called."""
    text = opening(file)
    tests: list[Callable[[Format], object]] = [
        lambda known: file.data.startswith(known.magic),
        lambda known: known.opening and re.match(known.opening, text),
    ]
    for test in tests:
        if name := next((name for name, known in READERS.items() if test(known)), None):
            return name
    for pattern, what in _UNSUPPORTED.items():
        if re.match(pattern, text):
            raise Sheet(file.name).error(f"this is {what}.")
    if what := _UNSUPPORTED_SUFFIXES.get(".lgl" if _is_lgl(text) else file.suffix):
        raise Sheet(file.name).error(f"this is {what}.")
    return next((name for name, known in READERS.items() if file.suffix in known.suffixes), "csv")


def _is_lgl(text: str) -> bool:
    """`# a` heads the lines of a's neighbours, so it is no comment if `a` is a neighbour too."""
    if not text.startswith("# "):
        return False
    lines = text.split("\n")[:-1]
    heads = {line[2:] for line in lines if re.fullmatch(r"# \S+", line)}
    rows = [re.fullmatch(r"(\S+)( [-+.e\d]+)?", line) for line in lines if line[:2] != "# "]
    named = {row[1] for row in rows if row}
    return all(rows) and 2 * len(heads & named) > max(len(heads), 4)


def format_of(file: File, context: Context) -> str:
    return context.options["format"] or detect_format(file)


def read_file(file: File, context: Context) -> Sheet:
    name = format_of(file, context)
    sheet = READERS[name].read(file, context)
    sheet.details.setdefault("format", name)
    return sheet
