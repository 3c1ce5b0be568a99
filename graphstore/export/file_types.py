"""The formats that exports are written in. Importing this module loads nothing heavy."""

from collections.abc import Sequence
from pathlib import Path

from ..model.errors import DensegraphError
from ..model.wording import listed

FOLDER = "folder"
GRAPH_FORMATS = ("csv", "parquet", "json", "graphml", "gexf")
RUN_FORMATS = (*GRAPH_FORMATS, "html")
TABLES = ("edges", "summary", "members", "events")


def chosen_format(path: Path, given: str | None, known: Sequence[str], what: str) -> str:
    """Take the format given, else the suffix. A path with no suffix is a folder."""
    chosen = given or path.suffix.lstrip(".").lower() or FOLDER
    if chosen not in known:
        ways = ["a folder (a name with no suffix)" if k == FOLDER else f".{k}" for k in known]
        raise DensegraphError(f"{path}: {what} is written as {listed(ways, 'or')}.")
    return chosen
