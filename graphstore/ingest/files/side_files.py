"""Know by their names the files that come with a file of edges, and are no layers of the graph."""

import re
from collections.abc import Collection, Container
from pathlib import PurePath

# What comes along in a download or a folder, and is never the data.
BYSTANDER = re.compile(
    r"(^|/)(\.|~\$|__MACOSX/|_SUCCESS$|thumbs\.db$|desktop\.ini$|meta\.[^/]*$)"
    r"|(^|/)(readme|licen[cs]e|copying|citation)([._-][^/]*)?$"
    r"|\.(md|pdf|html?|png|jpe?g|svg|bib|py|r|ipynb|docx?|duckdb|lock)$",
    re.IGNORECASE,
)
# The name of such a file, and that of the edges which must lie beside it.
_METADATA = {
    r"(?:ent|rel)\.([^.]+)\..+": r"out.\1",  # KONECT
    r"(.+)\.(?:node|link|graph)_(?:labels|attrs|idx)": r"\1.edges",  # Network Repository
    r"(.+)_activity\.txt": r"\1_multiplex.edges",  # CoMuNe
    r"gprops\.csv": "edges.csv",  # Netzschleuder
}
_NODE_TABLES = {
    r"(.*)(?:nodes|vertices)(.*\.(?:csv|tsv))": r"\1edges\2",
    r"(.*)nodes(.*\.(?:csv|tsv))": r"\1links\2",
    r"(.*)node(_?list.*\.(?:csv|tsv))": r"\1edge\2",
}
_LAYER_TABLES = {r"(.*)layers(\.(?:csv|tsv))": r"\1edges\2"}


def is_metadata(path: PurePath, given: Container[PurePath]) -> bool:
    return _lies_beside_edges(path, given, _METADATA)


def is_table_of_nodes(path: PurePath, given: Collection[PurePath]) -> bool:
    named = len(given) > 1 and re.fullmatch(r"(?i)(nodes|vertices)\.[ct]sv", path.name)
    return bool(named) or _lies_beside_edges(path, given, _NODE_TABLES)


def is_table_of_layers(path: PurePath, given: Container[PurePath]) -> bool:
    return _lies_beside_edges(path, given, _LAYER_TABLES)


def _lies_beside_edges(path: PurePath, given: Container[PurePath], names: dict[str, str]) -> bool:
    matches = ((re.fullmatch(pattern, path.name), edges) for pattern, edges in names.items())
    return any(match and path.with_name(match.expand(edges)) in given for match, edges in matches)
