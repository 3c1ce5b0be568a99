"""What the report and the server's pages share: templates, filters and one style sheet."""

import base64
import hashlib
from datetime import datetime
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from ..db.sql import Connection, select
from ..model.rows import Row
from ..model.wording import answer_sentence, counted, listed, number
from .kinds import Picture

NAMES_LISTED = 500
_TEMPLATES = Path(__file__).parent / "templates"
_STYLE = (_TEMPLATES / "style.css").read_text(encoding="utf-8")
_STYLE_HASH = base64.b64encode(hashlib.sha256(_STYLE.encode()).digest()).decode()

# No script runs and nothing is fetched, whatever a name holds.
CONTENT_POLICY = (
    f"default-src 'none'; base-uri 'none'; style-src 'sha256-{_STYLE_HASH}'; img-src 'self' data:"
)


def environment(*folders: Path) -> Environment:
    made = Environment(
        loader=FileSystemLoader([*folders, _TEMPLATES]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.filters.update(shown=_shown, counted=counted, answer=answer_sentence, embedded=_embedded)
    made.globals.update(style=Markup(_STYLE), figure_columns=_figure_columns)
    return made


def node_names(connection: Connection, run: int, solution: int) -> list[str]:
    query = "SELECT node FROM solution_nodes WHERE run = ? AND solution = ? ORDER BY node LIMIT ?"
    return [row["node"] for row in select(connection, query, run, solution, NAMES_LISTED)]


def _shown(value: Any) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case int():
            return f"{value:,}"
        case float():
            return number(value)
        case datetime():
            return f"{value:%Y-%m-%d %H:%M}"
        case list():
            return listed([_shown(each) for each in value], most=12)
        case dict():
            return "; ".join(f"{name}: {_shown(each)}" for name, each in value.items())
        case _:
            return str(value)


def _figure_columns(solutions: list[Row]) -> list[str]:
    """Return the figures worth a column, with the long lists last."""
    names = dict.fromkeys(name for each in solutions for name in each)
    hidden = {"solution", "layers", "shared_labels"}
    if all(each.get("value") == each["density"] for each in solutions):
        hidden.add("value")
    return sorted((name for name in names if name not in hidden), key=lambda name: name == "labels")


def _embedded(picture: Picture) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(picture.content).decode()}"
