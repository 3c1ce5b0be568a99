"""Recognize the files that accompany a file of edges, and must not be read as layers."""

import re
from collections.abc import Collection, Container
from pathlib import PurePath

# Files in a download or a folder that are never data. HIDDEN ones are skipped without a note.
HIDDEN = re.compile(r"(?i)(^|/)(\.|~\$|__MACOSX/|_SUCCESS$|thumbs\.db$|desktop\.ini$)")
BYSTANDER = re.compile(
    HIDDEN.pattern + r"|(^|/)(?![^/]*\.(csv|tsv|edges|edgelist|parquet|graphml|gml|net)(\.\w+)?$)"
    r"((readme|licen[cs]e|copying|changelog)([._-][^/]*)?|citation|meta\.[^/]*|makefile"
    r"|(md5|sha\d+|check)sums?(\.txt)?|requirements\.txt"
    r"|([^/]*metadata|datapackage|manifest|codemeta|croissant)\.(json|xml))$"
    r"|[._-]readme(\.txt)?$"
    r"|\.(md|rst|rtf|tex|pdf|html?|docx?|pptx?|png|jpe?g|gif|tiff?|eps|svg|cff|ya?ml|toml|md5"
    r"|py|r|rmd|m|sh|js|css|ipynb|pkl|pickle|rds|rdata|gephi|cys|duckdb|lock)$"
)
_SMALL_WORDS = re.compile(
    r" (the|an?|of|and|in|is|are|for|by|with|to|from|this|each) ", re.IGNORECASE
)
_FIELD = re.compile(r"[^\W\d][\w ]{2,40}(: | = )\S")
# Each maps a side file's name to the name of the file of edges that must lie beside it.
_METADATA = {
    r"(?:ent|rel)\.([^.]+)\..+": r"out.\1",  # KONECT
    r"(.+)\.(?:node|link|graph)_(?:labels|attrs|idx)": r"\1.edges",  # Network Repository
    r"(.+)_activity\.txt": r"\1_multiplex.edges",  # CoMuNe
    r"(.+)\.(?:circles|feat|egofeat|featnames)": r"\1.edges",  # SNAP
    r"(.+)_(?:features|genres)\.json": r"\1_edges.csv",
    r"gprops\.csv": "edges.csv",  # Netzschleuder
}
_NODE_TABLES = {
    r"(.*)(?:nodes|vertices)(.*\.(?:csv|tsv))": r"\1edges\2",
    r"(.*)nodes(.*\.(?:csv|tsv))": r"\1links\2",
    r"(.*)node(-export.*\.csv)": r"\1relationship\2",  # Neo4j Bloom
    r"(.*)node(_?list.*\.(?:csv|tsv))": r"\1edge\2",
}
_LAYER_TABLES = {r"(.*)layers(\.(?:csv|tsv))": r"\1edges\2"}


def is_metadata(path: PurePath, given: Container[PurePath]) -> bool:
    return _lies_beside_edges(path, given, _METADATA)


def is_prose(text: str) -> bool:
    """Tell whether text is a description, with sentences or lines like `Nodes: 34`, not a table."""
    lines = [line for line in map(str.strip, text.split("\n")[:60]) if line[:1] not in "#%"]
    if any(10 * sum(mark in line for line in lines) > 8 * len(lines) > 16 for mark in "\t,;|"):
        return False
    ragged = len({len(line.split()) for line in lines}) > 1 or len(lines) == 1
    wordy = [line for line in lines if _FIELD.match(line) or (ragged and _SMALL_WORDS.search(line))]
    return 3 * len(wordy) > len(lines)


def is_table_of_nodes(path: PurePath, given: Collection[PurePath]) -> bool:
    named = len(given) > 1 and re.fullmatch(r"(?i)(nodes|vertices)\.[ct]sv", path.name)
    return bool(named) or _lies_beside_edges(path, given, _NODE_TABLES)


def is_table_of_layers(path: PurePath, given: Container[PurePath]) -> bool:
    return _lies_beside_edges(path, given, _LAYER_TABLES)


def _lies_beside_edges(path: PurePath, given: Container[PurePath], names: dict[str, str]) -> bool:
    matches = ((re.fullmatch(pattern, path.name), edges) for pattern, edges in names.items())
    return any(match and path.with_name(match.expand(edges)) in given for match, edges in matches)
