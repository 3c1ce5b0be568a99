"""Limits on the time and memory of work in a child process."""

import math
import time
from typing import Any, NamedTuple

from ...model.errors import DensegraphError, over_time


class Limits(NamedTuple):
    """The seconds that a job may take, compiling apart, and the bytes of its worker's memory."""

    seconds: float | None = None
    memory: float = math.inf


NO_LIMITS = Limits()


class OverTimeError(DensegraphError):
    """Some work passed its limit on time."""


class TimeLimit:
    """A child's watcher that counts the time from its first call, and raises once that is up."""

    def __init__(self, seconds: float, work: str) -> None:
        self._left, self._last = seconds, None
        self._refusal = over_time(work, seconds)

    def __call__(self, news: Any = None, *, counting: bool = True) -> None:
        last, self._last = self._last, time.monotonic()
        if counting and last is not None:
            self._left -= self._last - last
        if self._left < 0:
            raise OverTimeError(self._refusal)
