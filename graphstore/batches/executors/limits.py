"""Limits on the time and memory of work in a child process."""

import math
import time
from typing import Any, NamedTuple

from ...model.errors import DensegraphError, over_time


class Limits(NamedTuple):
    """The most seconds for a job, not counting compilation, and the most bytes for its worker."""

    seconds: float | None = None
    memory: float = math.inf


NO_LIMITS = Limits()


class OverTimeError(DensegraphError):
    """Some work passed its limit on time."""


class TimeLimit:
    """A `watch` callback for a child process that raises once `seconds` have been counted."""

    def __init__(self, seconds: float, work: str) -> None:
        self._left, self._last = seconds, None
        self._refusal = over_time(work, seconds)

    def __call__(self, news: Any = None, *, counting: bool = True) -> None:
        last, self._last = self._last, time.monotonic()
        if counting and last is not None:
            self._left -= self._last - last
        if self._left < 0:
            raise OverTimeError(self._refusal)
