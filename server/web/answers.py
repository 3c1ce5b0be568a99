"""Cache the API's GET responses until the store or a run's progress changes."""

import asyncio
from collections.abc import Callable

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..settings import MEGABYTE

_MOST_ANSWERS, _LARGEST_ANSWER = 128, MEGABYTE // 2
_AWAIT_SECONDS = 2.0  # how long to wait for an identical request that is in progress

_Answer = list[Message]


class RememberedAnswers:
    """Caching middleware, inside `Guard`. A change in `state()` clears it, and None bypasses it."""

    def __init__(self, app: ASGIApp, state: Callable[[], object | None]) -> None:
        self._app, self._state = app, state
        self._known_state: object = None
        self._answers: dict[object, asyncio.Future[_Answer]] = {}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_read = scope["method"] == "GET" and scope["path"].startswith("/api/")
        if not is_read or (state := self._state()) is None:
            return await self._app(scope, receive, send)
        if state != self._known_state or len(self._answers) >= _MOST_ANSWERS:
            self._known_state, self._answers = state, {}
        key = scope["raw_path"], scope["query_string"], Headers(scope=scope).get("accept")
        if not (answer := self._answers.get(key)):
            return await self._answer_first(key, scope, receive, send)
        if not answer.done():
            await asyncio.wait([answer], timeout=_AWAIT_SECONDS)
        if not (answer.done() and answer.result()):
            return await self._app(scope, receive, send)
        for message in answer.result():
            await send(dict(message))
        return None

    async def _answer_first(self, key: object, scope: Scope, receive: Receive, send: Send) -> None:
        answers, messages = self._answers, _Answer()
        answer = answers[key] = asyncio.get_running_loop().create_future()

        async def note_and_send(message: Message) -> None:
            if messages or _is_worth_keeping(message):
                messages.append(dict(message))
                if message["type"] == "http.response.body" and not message.get("more_body"):
                    answer.set_result(messages)
            await send(message)

        try:
            await self._app(scope, receive, note_and_send)
        finally:
            if not answer.done():
                answer.set_result([])
                del answers[key]


def _is_worth_keeping(message: Message) -> bool:
    if message["type"] != "http.response.start" or message["status"] != 200:
        return False
    length = Headers(raw=message["headers"]).get("content-length")
    return length is not None and int(length) <= _LARGEST_ANSWER
