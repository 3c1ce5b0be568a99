"""Turn a template into a page, and a fault into the right status and message."""

import errno
import re
from http import HTTPStatus
from pathlib import Path
from typing import Any
from urllib.parse import quote

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, JSONResponse
from starlette.exceptions import HTTPException

from ...graphstore.figures.markup import CONTENT_POLICY, environment
from ...graphstore.model.digest import change_sentence
from ...graphstore.model.errors import (
    BusyError,
    ConflictError,
    DensegraphError,
    NotFoundError,
    StoreError,
)
from ...graphstore.model.parameters import Params
from ...graphstore.model.public_text import without_folders
from ..work.children import StoppingError
from .protocol import preferred

SECURITY_HEADERS = {
    "Content-Security-Policy": f"{CONTENT_POLICY}; script-src 'self'; connect-src 'self'; "
    "form-action 'self'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_STATUSES = {
    NotFoundError: 404,
    ConflictError: 409,
    BusyError: 429,
    StoreError: 503,
    StoppingError: 503,
}


def _unflagged(message: str) -> str:
    """Replace each `--some-flag` in a message by the name of its form field, “some flag”."""
    flags = r"(?<![\w'\"-])--([a-z][a-z-]*)"
    return re.sub(flags, lambda flag: f"“{flag[1].replace('-', ' ')}”", message)


def _in_words(params: Params) -> str:
    """Word parameters as a form shows them, such as "weighted, max nodes: 30"."""
    words = {name.replace("_", " "): value for name, value in params.items()}
    return ", ".join(
        name if value is True else f"{name}: {_templates.filters['shown'](value)}"
        for name, value in words.items()
    )


def _in_path(name: str) -> str:
    """Quote a name for a path. Browsers would drop `.` and `..`, so those get a space."""
    return quote(f"{name} " if name in (".", "..") else name, safe="")


_templates = environment(Path(__file__).parent.parent / "templates")
_templates.filters.update(
    unflagged=_unflagged, in_words=_in_words, in_path=_in_path, change=change_sentence
)


def render(template: str, **values: Any) -> HTMLResponse:
    return HTMLResponse(_templates.get_template(template).render(values))


def error_response(request: Request, error: Exception) -> Response:
    """Answer with JSON, unless a browser has come for a page."""
    status, message = _explained(request, error)
    message = message.encode(errors="backslashreplace").decode()
    # Some HTTP libraries ask for HTML by default.
    is_script = request.scope["path"].startswith("/api/") and "authorization" in request.headers
    if preferred(request.headers.get("accept", ""), ("json", "html")) == "html" and not is_script:
        response = render("error.html", title=HTTPStatus(status).phrase, message=message)
    else:
        response = JSONResponse({"error": message})
    response.status_code = status
    response.headers.update(SECURITY_HEADERS | (getattr(error, "headers", None) or {}))
    if status in (429, 503):
        response.headers["Retry-After"] = "5"
    return response


def _explained(request: Request, error: Exception) -> tuple[int, str]:
    if isinstance(error, HTTPException):
        return error.status_code, error.detail
    if isinstance(error, RequestValidationError):
        return 400, " ".join(map(_invalid, error.errors()))[:2000]
    if isinstance(error, DensegraphError):
        store = request.app.state.services.database.path
        message = without_folders(str(error).replace(str(store), store.name))
        statuses = (status for kind, status in _STATUSES.items() if isinstance(error, kind))
        return next(statuses, 400), message
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return 503, "The server's disk is full. Free some space there."
    return 500, "The server failed. Its log has the cause."


def _invalid(fault: dict[str, Any]) -> str:
    if fault["type"] == "json_invalid" or fault["loc"] == ("body",):
        return "The body must be one JSON object. /openapi.json lists its keys."
    return f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}."
