"""What the report, notebooks and the server's pages share: templates, filters and styles."""

import base64
import hashlib
from datetime import datetime
from pathlib import Path
from typing import Any
from urllib.parse import quote

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from ..analyses.catalog import analysis_of, answer_sentence
from ..model.explanation import explanation_sentences, percent, telling_traits
from ..model.results import SolutionRow
from ..model.wording import counted, kind_in_words, listed, number, window_words
from .kinds import Picture
from .scripts import STATIC, bundle

_TEMPLATES = Path(__file__).parent / "templates"
_DRAWING_STYLE = (STATIC / "drawing.css").read_text(encoding="utf-8")
_STYLE = (STATIC / "style.css").read_text(encoding="utf-8") + _DRAWING_STYLE
_SCRIPT = bundle(STATIC / "drawing.js")
_TITLES = {
    "first_nodes": "members",
    "chance_share": "FDR",
    "lambda_from": "λ from",
    "lambda_to": "λ to",
}


def _allowing(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


# Nothing is fetched, and no script runs but our own, whatever a name holds.
CONTENT_POLICY = (
    f"default-src 'none'; base-uri 'none'; style-src {_allowing(_STYLE)}; img-src 'self' data:"
)
REPORT_POLICY = f"{CONTENT_POLICY}; script-src {_allowing(_SCRIPT)}"


def environment(*folders: Path) -> Environment:
    made = Environment(
        loader=FileSystemLoader([*folders, _TEMPLATES]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    made.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    made.filters.update(
        shown=_shown,
        brief=_brief,
        percent=percent,
        heading=heading,
        kind=kind_in_words,
        window=window_words,
        counted=counted,
        in_url=lambda name: quote(name, safe=""),
        answer=answer_sentence,
        noun=lambda run: analysis_of(run).noun,
        sentences=explanation_sentences,
        traits=telling_traits,
        embedded=_embedded,
    )
    made.globals.update(
        style=Markup(_STYLE),
        drawing_style=Markup(_DRAWING_STYLE),
        drawing_script=Markup(_SCRIPT),
        measure_columns=measure_columns,
    )
    return made


def heading(name: str) -> str:
    return _TITLES.get(name, name.replace("_", " "))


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


def _brief(value: Any) -> str:
    """Show a value in a crowded table."""
    if isinstance(value, list):
        return ", ".join([*value[:3], "…"] if value[3:] else value)
    if isinstance(value, float) and abs(value) < 999:
        return f"{value:.2f}" if not 0 < abs(value) < 0.1 else f"{value:.2g}"
    return _shown(value)


def measure_columns(solutions: list[SolutionRow]) -> list[str]:
    """Return the measures worth a column, after the labels or the members that name each row."""
    names = dict.fromkeys(name for each in solutions for name in each)
    hidden = {"solution", "layers", "shared_labels", "formula", "main_labels", "main_layers"}
    hidden |= {"name", "within"}  # shown beside the members and the solution's number
    if "arcs" in names:
        hidden |= {"nodes", "edges", "density"}
    if all(each.get("value") == each["density"] for each in solutions):
        hidden.add("value")
    if "labels" in names or "similarity" in names:
        hidden.add("first_nodes")  # which would be much the same in every row
    return sorted(
        (n for n in names if n not in hidden), key=lambda n: n not in ("labels", "first_nodes")
    )


def _embedded(picture: Picture) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(picture.content).decode()}"
