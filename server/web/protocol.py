"""HTTP details that FastAPI does not handle: HEAD, `Accept`, media types, and slashes in names."""

import re
from collections.abc import Sequence
from urllib.parse import quote, unquote

from starlette.convertors import Convertor, register_url_convertor
from starlette.types import ASGIApp, Receive, Scope, Send

# Not `mimetypes`, which reads the system's table: on Windows any program may have changed that.
MEDIA_TYPES = {
    "arrow": "application/vnd.apache.arrow.stream",
    "csv": "text/csv",
    "gexf": "application/gexf+xml",
    "graphml": "application/graphml+xml",
    "html": "text/html",
    "js": "text/javascript",
    "json": "application/json",
    "parquet": "application/vnd.apache.parquet",
    "pdf": "application/pdf",
    "png": "image/png",
    "svg": "image/svg+xml",
}


class Routable:
    """Answer HEAD as GET, whose body uvicorn drops, and route a graph's path before decoding it.

    Decoded, the graph `a/nodes` could not be told from the nodes of `a`.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        scope = dict(scope)
        if scope["method"] == "HEAD":
            scope["method"] = "GET"
        if scope["raw_path"].startswith(b"/api/graphs/"):
            scope["path"] = scope["raw_path"].decode("latin-1")
        await self._app(scope, receive, send)


class _Quoted(Convertor[str]):
    regex = ".*?"

    def convert(self, value: str) -> str:
        return unquote(value)

    def to_string(self, value: str) -> str:
        return quote(value, safe="")


register_url_convertor("quoted", _Quoted())


def preferred(accept: str, formats: Sequence[str]) -> str:
    """Choose by an `Accept` header. Where that leaves it open, the first format is the default."""
    weights = {}
    for entry in accept.lower().split(","):
        weight = re.search(r";\s*q\s*=\s*(\d+\.?\d*|\.\d+)", entry)
        weights[entry.split(";")[0].strip()] = float(weight[1]) if weight else 1.0

    def liking(format: str) -> tuple[float, bool]:
        kind = MEDIA_TYPES[format]
        matching = (weights.get(each) for each in (kind, f"{kind.split('/')[0]}/*", "*/*"))
        weight = next((each for each in matching if each is not None), 0)
        return weight, weight > 0 and kind in weights and format != formats[0]

    return max(formats, key=liking)
