"""Put the server together, and run it."""

import re
import secrets
import signal
import socket
import sys
from collections.abc import Callable
from types import FrameType

import anyio
import anyio.to_thread
import uvicorn
from fastapi import FastAPI
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from ..graphstore.db.database import Database
from ..graphstore.model.errors import DensegraphError
from ..graphstore.model.version import VERSION
from . import api, pages
from .services import Services
from .settings import MEGABYTE, Settings
from .web.answers import RememberedAnswers
from .web.bodies import AssumeJson, Error
from .web.guard import Guard
from .web.protocol import Routable
from .web.rendering import error_response
from .work.children import stopping

# More threads than the requests that can wait for child processes, so plain reads always get one.
_THREADS = 200
_GRACE_SECONDS = 3
_FAULTS = (DensegraphError, HTTPException, RequestValidationError, ClientDisconnect, Exception)


def serve(
    database: Database,
    settings: Settings,
    host: str,
    port: int,
    token: str | None,
    announce: Callable[[str], None],
) -> None:
    """Serve until stopped. `announce` gets the link that signs a browser in."""
    token = secrets.token_urlsafe(24) if token is None else _checked_token(token)
    with database.read():
        pass  # fail now if the file is not a valid store
    services = Services(database, settings)
    config = uvicorn.Config(
        make_app(services, token),
        lifespan="off",
        ws="none",
        log_level="warning",
        access_log=False,  # it would record the token
        server_header=False,
        timeout_graceful_shutdown=_GRACE_SECONDS,
    )
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))  # so that running runs are requeued
    with _listen(host, port) as listener, services.running():
        announce(f"http://{_shown_host(host)}:{listener.getsockname()[1]}/?token={token}")
        anyio.run(_answer_requests, _Server(config), listener)


def make_app(services: Services, token: str) -> FastAPI:
    app = FastAPI(
        title="densegraph",
        version=VERSION,
        docs_url=None,  # both would load scripts from other sites
        redoc_url=None,
        responses={"4XX": {"model": Error}, "5XX": {"model": Error}},  # in place of FastAPI's 422
    )
    app.state.services = services
    for fault in _FAULTS:
        app.add_exception_handler(fault, error_response)
    app.add_middleware(RememberedAnswers, services.state)
    app.add_middleware(AssumeJson)
    app.add_middleware(Guard, token, services.settings.max_upload * MEGABYTE)
    app.add_middleware(Routable)
    app.include_router(api.router)
    app.include_router(pages.router)
    app.add_api_route("/healthz", health)
    return app


async def health() -> dict[str, str]:
    """Say that the server is up. This alone needs no token."""
    return {"status": "ok"}


class _Server(uvicorn.Server):
    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Abort requests that wait for a child process, or uvicorn would wait for them to end."""
        stopping.set()
        super().handle_exit(sig, frame)


async def _answer_requests(server: uvicorn.Server, listener: socket.socket) -> None:
    anyio.to_thread.current_default_thread_limiter().total_tokens = _THREADS
    await server.serve([listener])


def _checked_token(token: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9._~-]+", token):
        raise DensegraphError("A token is made of letters, digits and . _ ~ -")
    return token


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except (OSError, UnicodeError) as error:
        raise DensegraphError(
            f"Cannot listen on {host}, port {port}: {error}. Choose another --host or --port."
        ) from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _shown_host(host: str) -> str:
    if host in ("", "0.0.0.0", "::"):
        return "localhost"
    return f"[{host}]" if ":" in host else host
