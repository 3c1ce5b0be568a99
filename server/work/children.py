"""Call a function in a warm child process, which can be killed and cannot take the server down."""

import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from queue import LifoQueue
from typing import Any, TypeVar

import psutil

from ...graphstore.model.errors import BusyError, DensegraphError, over_memory, over_time
from ...graphstore.model.outcome import failure
from ..settings import WAITING_REQUESTS

Result = TypeVar("Result")
# Is called many times a second with what the child last told, and raises to have it killed.
Watcher = Callable[[Any], None]

stopping = threading.Event()  # once it is set, each call of a child ends with a StoppingError

_LOOK_EVERY = 0.05
_STOPS = (signal.SIGINT, signal.SIGTERM)  # a terminal or systemd sends these to children too
_parent: Connection  # set in a child
_sending = threading.Lock()


class StoppingError(DensegraphError):
    """The server was told to stop, and gave up the work."""


class Child:
    """One thread at a time may use it. The process starts when needed, and again if it dies."""

    def __init__(self, work: str, memory: float) -> None:
        self._work, self._memory = work, memory
        self._process: BaseProcess | None = None

    def call(
        self, function: Callable[..., Result], *args: Any, watch: Watcher = lambda told: None
    ) -> Result:
        _raise_if_stopping()
        if not (self._process and self._process.is_alive()):
            self._start()
        try:
            self._pipe.send((function, args))
            kind, value = self._await_answer(watch)
            if self._usage.memory_info().rss > self._memory / 2:
                self.close()  # what it has kept must not count against the next call
        except (EOFError, OSError, psutil.Error):
            self.close()
            _raise_if_stopping()
            raise DensegraphError(
                f"The process for this {self._work} died. It may have run out of memory."
            ) from None
        except BaseException:
            self.close()
            raise
        if kind == "raised":
            raise value
        return value

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            process.kill()
            process.join()
            self._pipe.close()

    def _start(self) -> None:
        self.close()
        context = multiprocessing.get_context("spawn")  # a fork would share the server's locks
        self._pipe, theirs = context.Pipe()
        with theirs, _stops_held_back():
            self._process = context.Process(target=_serve, args=[theirs])
            self._process.start()
        self._usage = psutil.Process(self._process.pid)

    def _await_answer(self, watch: Watcher) -> tuple[str, Any]:
        told = None
        while True:
            if self._pipe.poll(_LOOK_EVERY):
                kind, value = self._pipe.recv()
                if kind != "told":
                    return kind, value
                told = value
            _raise_if_stopping()
            watch(told)
            if self._usage.memory_info().rss > self._memory:
                raise DensegraphError(over_memory(self._work, self._memory))


class Pool:
    """A few children that requests take turns on. The one used last, and so warm, goes first."""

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


class TimeLimit:
    """A watcher that counts the time from its first call, and raises once that is used up."""

    def __init__(self, seconds: float, work: str) -> None:
        self._left, self._last = seconds, None
        self._refusal = over_time(work, seconds)

    def __call__(self, told: Any = None, *, counting: bool = True) -> None:
        last, self._last = self._last, time.monotonic()
        if counting and last is not None:
            self._left -= self._last - last
        if self._left < 0:
            raise DensegraphError(self._refusal)


def tell(news: Any) -> None:
    """In a child, pass something to the watcher of the current call."""
    _send("told", news)


def kill_children() -> None:
    for process in multiprocessing.active_children():
        process.kill()


def _raise_if_stopping() -> None:
    if stopping.is_set():
        raise StoppingError("The server is stopping.")


@contextmanager
def _stops_held_back() -> Iterator[None]:
    """A child inherits this, and so cannot die of a stop before it is ready to ignore it."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # starting that would let them through again
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _STOPS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _send(kind: str, value: Any) -> None:
    with _sending:
        _parent.send((kind, value))


def _serve(pipe: Connection) -> None:
    global _parent
    _parent = pipe
    for number in _STOPS:
        signal.signal(number, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            function, args = pipe.recv()
            _send(*_answer(function, args))


def _answer(function: Callable[..., Any], args: tuple[Any, ...]) -> tuple[str, Any]:
    try:
        return "returned", function(*args)
    except DensegraphError as error:
        return "raised", type(error)(str(error))  # a copy, since a traceback keeps files open
    except Exception as error:
        traceback.print_exc()
        return "raised", RuntimeError(failure(error).error)


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
