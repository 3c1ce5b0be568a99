"""Middleware that checks each request's token, origin and size."""

import hashlib
import secrets

from fastapi import Request, Response
from fastapi.responses import RedirectResponse
from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..settings import BODY_BYTES, MEGABYTE
from .rendering import SECURITY_HEADERS, error_response

_NO_TOKEN = (
    "The token is missing or wrong. Open the link that densegraph serve printed, "
    "or send the header Authorization: Bearer TOKEN."
)


class Guard:
    def __init__(self, app: ASGIApp, token: str, upload_bytes: int) -> None:
        self._app, self._token, self._upload_bytes = app, token, upload_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in SECURITY_HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        request = Request(scope)
        try:
            handler = self._admit(request)
            receive = _capped(request, receive, self._most_bytes(request))
        except HTTPException as refusal:
            handler = error_response(request, refusal)
        await handler(scope, receive, send_with_headers)

    def _admit(self, request: Request) -> ASGIApp:
        path = request.scope["path"]
        if path == "/healthz":
            return self._app
        if _is_cross_site(request):
            raise HTTPException(403, "Requests from other sites are refused.")
        if path == "/" and self._is_token(request.query_params.get("token", "")):
            return self._signed_in(request)
        scheme, _, token = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            token = request.cookies.get(_cookie_name(request), "")
        if not self._is_token(token.strip()):
            raise HTTPException(401, _NO_TOKEN, {"WWW-Authenticate": "Bearer"})
        return self._app

    def _is_token(self, given: str) -> bool:
        return secrets.compare_digest(given.encode(errors="replace"), self._token.encode())

    def _signed_in(self, request: Request) -> Response:
        """Move the token from the address, where onlookers would see it, into a cookie."""
        response = RedirectResponse("/", 303)
        secure = request.scope["scheme"] == "https"
        response.set_cookie(_cookie_name(request), self._token, httponly=True, secure=secure)
        return response

    def _most_bytes(self, request: Request) -> int:
        takes_files = request.scope["path"].startswith(("/api/graphs/", "/preview"))
        is_upload = request.method == "PUT" and takes_files
        return self._upload_bytes if is_upload else BODY_BYTES


def _cookie_name(request: Request) -> str:
    """Return a cookie name for this host and port, since browsers share cookies between ports."""
    return f"densegraph_{hashlib.sha256(request.headers.get('host', '').encode()).hexdigest()[:8]}"


def _is_cross_site(request: Request) -> bool:
    """Tell whether a browser sent this from another site, other than by following a link."""
    headers = request.headers
    if site := headers.get("sec-fetch-site"):
        is_link = request.method == "GET" and headers.get("sec-fetch-dest") == "document"
        return site not in ("same-origin", "none") and not is_link
    return "origin" in headers and headers["origin"].partition("://")[2] != headers.get("host")


def _capped(request: Request, receive: Receive, most: int) -> Receive:
    """Refuse a long body by its stated length, or else as it arrives."""
    refusal = HTTPException(413, f"The request is over the limit of {most // MEGABYTE:,} MB.")
    if int(request.headers.get("content-length", 0)) > most:
        raise refusal
    size = 0

    async def receive_counted() -> Message:
        nonlocal size
        message = await receive()
        if (size := size + len(message.get("body", b""))) > most:
            raise refusal
        return message

    return receive_counted
