"""The JSON that requests and errors carry."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, field_validator
from pydantic_core import to_json
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Receive, Scope, Send


class AssumeJson:
    """Treat a POST with a bearer token as JSON, since `curl -d` labels its body as a form.

    FastAPI checks the content type to block cross-site forms, but those cannot send a token.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        headers = MutableHeaders(scope=scope)
        has_token = headers.get("authorization", "").lower().startswith("bearer ")
        if scope["method"] == "POST" and has_token:
            headers["content-type"] = "application/json"
        await self._app(scope, receive, send)


class Error(BaseModel):
    error: str = Field(description="The cause and, where there is one, the cure.")


class _Body(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    @field_validator("*")
    @classmethod
    def _is_unicode(cls, value: Any) -> Any:
        to_json(value)  # JSON can spell half a surrogate pair, which the store cannot hold
        return value


class RunRequest(_Body):
    algorithm: str
    graph: str
    params: dict[str, Any] = {}
    timeout: float | None = Field(None, gt=0, description="Seconds, up to the server's own limit.")


class ExplainRequest(_Body):
    solution: int | Literal["all"] = 1
    trials: int | None = Field(None, description="Default: as many as fit in about ten seconds.")
    seed: int = 0


class SqlRequest(_Body):
    query: str


class BatchRequest(_Body):
    text: str = Field(description="TOML with [[run]] entries.")
    force: bool = Field(False, description="Reuse no earlier run.")


class ScheduleRequest(_Body):
    schedule: str = Field(description="Its name.")
    text: str = Field(description="TOML with [[run]] entries.")
    cron: str
    timezone: str = "UTC"
