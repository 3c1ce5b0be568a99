"""The server's child processes: their errors, their pools, and caps on waiting work."""

import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from queue import LifoQueue
from typing import Any, TypeVar

import psutil

from ...algorithms.child import Child as Process
from ...algorithms.child import ChildDiedError, ChildMemoryError, Watcher
from ...graphstore.model.errors import BusyError, DensegraphError, over_memory
from ...graphstore.model.outcome import failure
from ..settings import WAITING_REQUESTS

Result = TypeVar("Result")

stopping = threading.Event()  # once it is set, each call of a child ends with a StoppingError


class StoppingError(DensegraphError):
    """The server was told to stop, and gave up the work."""


class Child:
    """A child process whose faults become errors that name its `work`, such as "query"."""

    def __init__(self, work: str, memory: float) -> None:
        self._work, self._memory = work, memory
        self._process = Process(__name__, memory)

    def call(
        self, function: Callable[..., Result], *args: Any, watch: Watcher = lambda news: None
    ) -> Result:
        """Return `function(*args)` from the child, or raise its error, which the child survives."""

        def watch_unless_stopping(news: Any) -> None:
            _raise_if_stopping()
            watch(news)

        _raise_if_stopping()
        try:
            result, error = self._process.call(_try, function, args, watch=watch_unless_stopping)
        except ChildMemoryError:
            raise DensegraphError(over_memory(self._work, self._memory)) from None
        except ChildDiedError:
            _raise_if_stopping()
            raise DensegraphError(
                f"The process for this {self._work} died. It may have run out of memory."
            ) from None
        if error:
            raise error
        return result

    def close(self) -> None:
        self._process.close()


class Pool:
    """A pool of child processes. The last one used is reused first, since it is warm."""

    def __init__(self, work: str, size: int, memory: float) -> None:
        self._idle = LifoQueue[Child]()
        self._places = Places(size + WAITING_REQUESTS, f"{work} requests")
        for _ in range(size):
            self._idle.put(Child(work, memory))

    def call(self, function: Callable[..., Result], *args: Any, watch: Watcher) -> Result:
        with self.child() as child:
            return child.call(function, *args, watch=watch)

    @contextmanager
    def child(self) -> Iterator[Child]:
        with self._places.taken():
            child = self._idle.get()
            try:
                yield child
            finally:
                self._idle.put(child)


class Places:
    """A cap on how many of something go on at once. Past it, the next is refused."""

    def __init__(self, count: int, what: str) -> None:
        self._free = threading.Semaphore(count)
        self._refusal = f"The server takes {count} {what} at a time. Try again shortly."

    @contextmanager
    def taken(self) -> Iterator[None]:
        if not self._free.acquire(blocking=False):
            raise BusyError(self._refusal)
        try:
            yield
        finally:
            self._free.release()


def kill_children() -> None:
    for process in psutil.Process().children():
        with suppress(psutil.Error):
            process.kill()


def _raise_if_stopping() -> None:
    if stopping.is_set():
        raise StoppingError("The server is stopping.")


def _try(function: Callable[..., Any], args: tuple[Any, ...]) -> tuple[Any, Exception | None]:
    """In a child, return a function's result, or else an error that can be pickled."""
    try:
        return function(*args), None
    except DensegraphError as error:
        return None, type(error)(str(error))  # a copy, since a traceback keeps files open
    except Exception as error:
        traceback.print_exc()
        return None, RuntimeError(failure(error).error)
