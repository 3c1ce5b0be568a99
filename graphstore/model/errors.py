"""The errors that users see. Each message names the cause and, where there is one, the cure."""

import difflib
from collections.abc import Iterable
from typing import Any


class DensegraphError(Exception):
    """Something that the user can mend, such as a bad file or parameter."""


class NotFoundError(DensegraphError):
    """A graph, run, batch or schedule that the store does not hold."""


class EmptyWindowError(DensegraphError):
    """A time window holds no event. In a batch, that is a run with no solution."""

    def __init__(self, message: str, window: Any = None) -> None:
        super().__init__(message)
        self.window = window


class NoNullModelError(DensegraphError):
    """No random graph would be a fair comparison. The message says why."""


class ConflictError(DensegraphError):
    """A request that clashes with what the store holds, such as a name that is taken."""


class StoreError(DensegraphError):
    """The store's file is busy, damaged, too new, read-only or out of space."""


class HeldError(StoreError):
    """Another process or connection holds the store's file, and did not release it in time."""


class KeptError(StoreError):
    """A result could not be written. It waits beside the store for a later write."""


class BusyError(DensegraphError):
    """The server is at its limit for this kind of work, such as a full queue."""


def over_time(work: str, seconds: float) -> str:
    return f"The {work} was stopped at its time limit of {seconds:g} s."


def over_memory(work: str, limit: float) -> str:
    return f"The {work} went over its {limit / 2**30:g} GB of memory."


def suggest(name: str, known: Iterable[str]) -> str:
    """Return a sentence that helps with a mistyped name: the nearest one, or some of them."""
    names = list(known)
    by_folded = {candidate.casefold(): candidate for candidate in names}
    if nearest := difflib.get_close_matches(name.casefold(), by_folded, n=1):
        return f"Did you mean {by_folded[nearest[0]]!r}?"
    if not names:
        return "There are none."
    shown = ", ".join(map(repr, names[:10]))
    return f"Choose from {shown}{f' and {len(names) - 10:,} more' if len(names) > 10 else ''}."
