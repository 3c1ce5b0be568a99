"""Every format that can be read, declared once. Importing this module loads nothing heavy.

Format detection, the choices of `--format` and its help are derived from `FORMATS`. A test checks
docs/formats.md against it.
"""

from typing import NamedTuple


class Format(NamedTuple):
    """A format's reader, and how to recognise its files.

    Detection tries `magic` for all formats, then `opening`, then `test`, and `suffixes` last, so a
    file's content outweighs its name. Functions are given as `module:name`, with the module
    relative to the `ingest` package, and are imported only when needed.
    """

    reader: str
    magic: bytes | None = None  # a pattern for the first bytes
    opening: str | None = None  # a pattern for the start of the text
    test: str | None = None  # a function of the file, where no pattern will do
    suffixes: tuple[str, ...] = ()
    tables: str | None = None  # a function that gives --query each of the file's tables


_DELIMITED = "tables.grid:read_delimited"
_COMMENTS = r"(#.*\s+)*+"
_XML = r"(?s)(?=<[?!g]).*?<(\w+:)?"
_IRI = r"<[^<>\n]*>"
# Above its first entry, a BibTeX file may have comments and prose, but no rows of a table.
_BIBTEX = (
    r'(?i)(?>%.*\n|[^\t,;"\n]*\n)*?[ \t]*@'
    r"((string|preamble|comment)\s*\{|\w+\s*[{(][^,\n]*,\s*[\w-]+\s*=)"
)
_CX = (
    r'\[\s*\{\s*"((numberVerification|metaData|networkAttributes|@context)"\s*:\s*\['
    r'|(nodes|edges)"\s*:\s*\[\s*\{[^{}]*"@id")'
)
_HEADERS = r"(From .*\n)?(?>[\w-]+:.*\n|[ \t].*\n)*?"
_MAIL = (
    r"From (?=.*\d:\d\d).*\n[A-Za-z][\w-]*:"
    rf"|(?={_HEADERS}(?i:from):.*@){_HEADERS}(?i:to|cc|message-id):"
)
# A MAT file of version 4 has no signature. It starts with its first variable's type, shape,
# flag for complex values, and name.
_MATLAB = (
    rb"(?s)MATLAB \d\.\d MAT|([\0-\x34]\0{3}.{8}[\0\1]\0{3}[\2-\x40]\0{3}"
    rb"|\0\0[\3\4].{9}\0{3}[\0\1]\0{3}[\2-\x40])[A-Za-z]\w*\0"
)
_MPX = (
    r"(--.*\s+)*+#(TYPE|VERSION|LAYERS|ACTORS|EDGES|(ACTOR|NODE|VERTEX|EDGE) ATTRIBUTES)\b"
    r"( \w+| [\d.]+)?[ \t,;]*\n"
)
_MUXVIZ = (
    r"([^;\n]*\.(edges|txt|csv|tsv|dat|edgelist);[^;\n]*(;([^;\n]*\.\w+)?)?[; ]*(\n\s*|\Z))++\Z"
)
_SIF = r"(\S++[ \t]++(pp|pd|pr|rc|cr|gl|pm|mp)[ \t]++\S++[ \t]*+\n){5}"  # Cytoscape's relations

# Where two patterns fit, the first wins: CX is JSON too, and a mail may quote anything.
FORMATS = {
    "csv": Format(_DELIMITED),
    "npz": Format("formats.npz:read_npz", magic=rb"(?s)\x93NUMPY|PK\x03\x04.{26}[^/]{1,99}\.npy"),
    "excel": Format("formats.workbook:read_workbook", magic=rb"PK\x03\x04|\xd0\xcf\x11\xe0"),
    "parquet": Format("formats.columnar:read_parquet", magic=rb"PAR1\x15", suffixes=(".parquet",)),
    "arrow": Format(
        "formats.columnar:read_arrow",
        magic=rb"ARROW1|\xff{4}",
        suffixes=(".arrow", ".feather"),
    ),
    "sqlite": Format(
        "formats.sqlite:read_sqlite",
        magic=rb"SQLite format 3\0",
        tables="formats.sqlite:read_sqlite_tables",
    ),
    "duckdb": Format(
        "formats.duckdb_file:read_duckdb",
        magic=rb"(?s).{8}DUCK..\0{6}",
        tables="formats.duckdb_file:read_duckdb_tables",
    ),
    "mat": Format("formats.matlab:read_matlab", magic=_MATLAB),
    "mbox": Format("formats.mail:read_mbox", opening=_MAIL, suffixes=(".mbox", ".eml")),
    "bibtex": Format("formats.bibtex:read_bibtex", opening=_BIBTEX, suffixes=(".bib", ".bibtex")),
    "ris": Format(
        "formats.tagged:read_ris",
        opening=r"(.*\n){0,20}?[ \t]*TY {1,2}- .*\n\s*[A-Z]\w {1,2}-",
        suffixes=(".ris",),
    ),
    "wos": Format(
        "formats.tagged:read_wos",
        opening=r"(FN .*\n\s*VR .*\n\s*|(.*\n){0,5}?)PT +[A-Z] *\n\s*(A[UFN]|TI|B[AE]|CA|GP|PN) ",
        suffixes=(".ciw", ".isi"),
    ),
    "medline": Format("formats.tagged:read_medline", opening=r"\s*PMID- \d", suffixes=(".nbib",)),
    "cx2": Format("formats.cx:read_cx", opening=r'\[\s*\{[^{}\[]*"CXVersion"', suffixes=(".cx2",)),
    "cx": Format("formats.cx:read_cx", opening=_CX, suffixes=(".cx",)),
    "json": Format(
        "formats.json_text:read_json",
        opening=r'(\[\s*)?\{\s*"',
        suffixes=(".json", ".jsonl", ".ndjson"),
    ),
    "turtle": Format(
        "formats.rdf:read_rdf",
        opening=rf"{_COMMENTS}@?(?i:prefix\s+\S*:|base)\s*{_IRI}",
        suffixes=(".ttl",),
    ),
    "ntriples": Format(
        "formats.rdf:read_rdf",
        opening=rf'{_COMMENTS}({_IRI}|_:\S+)[ \t]*{_IRI}[ \t]*[<_"].*\.[ \t]*(#.*)?(\n|\Z)',
        suffixes=(".nt",),
    ),
    "dl": Format(
        "formats.ucinet:read_dl",
        opening=r"(?i)dl[\s,:]+(n[rcm]?[\s=]+\d|format\b|title\b|(\w+ )?labels\b)",
    ),
    "matrix": Format(_DELIMITED),
    "mtx": Format(
        "formats.matrix_market:read_matrix_market",
        opening=r"(?i)%%?MatrixMarket",
        suffixes=(".mtx", ".mm"),
    ),
    "multiplex": Format(_DELIMITED),
    "extended": Format(_DELIMITED),
    "muxviz": Format("formats.muxviz:read_muxviz", opening=_MUXVIZ),
    "mpx": Format("formats.mpx:read_mpx", opening=_MPX, suffixes=(".mpx",)),
    "pajek": Format(
        "formats.pajek:read_pajek",
        opening=r"(?im)(?s:.*?)^[ \t]*\*(vertices\s+\d|arcs|edges)",
        suffixes=(".paj",),
    ),
    "graphml": Format(
        "formats.xml_graphs:read_graphml", opening=_XML + r"graphml\b", suffixes=(".graphml",)
    ),
    "gexf": Format("formats.xml_graphs:read_gexf", opening=_XML + r"gexf\b", suffixes=(".gexf",)),
    "gml": Format(
        "formats.gml:read_gml",
        opening=r"((#|Creator\b|Version\b).*\s+)*+graph\s*\[",
        suffixes=(".gml",),
    ),
    "sif": Format("formats.neighbours:read_sif", opening=_SIF, suffixes=(".sif",)),
    "adjlist": Format("formats.neighbours:read_adjacency_list", suffixes=(".adjlist",)),
    "edgelist": Format(
        "formats.neighbours:read_edges_with_data", opening=rf"{_COMMENTS}\S+ \S+ (?=\{{['}}]).*\}}"
    ),
    "metis": Format(
        "formats.metis:read_metis", test="formats.metis:is_metis", suffixes=(".metis",)
    ),
    "tudataset": Format("formats.tudataset:read_tudataset", test="formats.tudataset:is_tudataset"),
    "gmt": Format("formats.gmt:read_gmt", test="formats.gmt:is_gmt", suffixes=(".gmt",)),
}
