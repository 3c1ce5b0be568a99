"""Call functions in a child process, which can be killed when it takes too long or grows too large.

Neither a compiled kernel nor HiGHS can be interrupted, so ending its process is the only sure stop.
The server, the workers of a batch and long integer programs all use this module.

The child is a new interpreter that exchanges pickles with its parent over its standard input and
output. A fork would share the parent's locks, and `multiprocessing` would import the user's script
a second time. The child ignores Ctrl-C and SIGTERM, and exits when its parent does.
"""

import importlib
import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import IO, Any, TypeVar

import psutil

Result = TypeVar("Result")
# Is called with what the child last passed to `tell`, or None: after each such report, and many
# times a second between them. It raises to have the child killed.
Watcher = Callable[[Any], None]

_WATCH_EVERY = 0.05
_READY = b"densegraph is ready\n"
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)  # systemd sends these to children too

_to_parent: IO[bytes]  # set in a child
_sending = threading.Lock()


class ChildDiedError(Exception):
    """The process ended during a call: it crashed, was killed, or its function raised."""


class ChildStartError(ChildDiedError):
    """The process could not be started, or ended before it was ready for a call."""


class ChildMemoryError(Exception):
    """The process was killed because it passed its limit on memory."""


class Child:
    """A process that starts at the first call, stays for the next, and is replaced if it dies.

    It imports `module` as it starts, and may hold `memory` bytes. One thread at a time may use it.
    """

    def __init__(self, module: str, memory: float = math.inf) -> None:
        self._module, self._memory = module, memory
        self._process: Any = None

    @property
    def is_running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def call(self, function: Callable[..., Result], *args: Any, watch: Watcher) -> Result:
        """Return `function(*args)`, computed in the child. Any exception leaves it killed."""
        try:
            if not self.is_running:
                self._start(watch)
            with suppress(OSError):  # a dead process is found out by its missing answer
                _send(self._process.stdin, (function, args))
            result = self._await_result(watch)
        except BaseException:
            self.close()
            raise
        if self._memory_used() > self._memory / 2:
            self.close()  # what it still holds must not count against the next call
        return result

    def close(self) -> None:
        """Kill the process, if there is one."""
        process, self._process = self._process, None
        if process:
            with suppress(OSError), process:  # which closes its pipes, and waits for it
                process.kill()
                self._reader.join()

    def _start(self, watch: Watcher) -> None:
        self.close()
        self._messages = SimpleQueue[tuple[str, Any]]()
        try:
            with _stop_signals_blocked():
                process: Any = _spawn(self._module)
                self._reader = threading.Thread(
                    target=_read_messages, args=[process.stdout, self._messages], daemon=True
                )
                self._reader.start()
                self._process = process
            self._await_result(watch)
        except (OSError, ChildDiedError) as error:
            raise ChildStartError(str(error)) from error

    def _await_result(self, watch: Watcher) -> Any:
        news = None
        while True:
            with suppress(Empty):
                kind, value = self._messages.get(timeout=_WATCH_EVERY)
                if kind == "result":
                    return value
                if kind == "ended":
                    raise ChildDiedError("the process ended")
                news = value
            watch(news)
            if self._memory_used() > self._memory:
                raise ChildMemoryError

    def _memory_used(self) -> int:
        if self._memory < math.inf:
            with suppress(psutil.Error):
                return psutil.Process(self._process.pid).memory_info().rss
        return 0


def tell(news: Any) -> None:
    """In a child, report something to the watcher of the current call."""
    with _sending:
        _send(_to_parent, ("news", news))


def _spawn(module: str) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path)))},
        start_new_session=True,  # Ctrl-C is for the parent to handle
    )


@contextmanager
def _stop_signals_blocked() -> Iterator[None]:
    """Block the signals in this thread. A child inherits that, until it is ready to ignore them."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _send(stream: IO[bytes], message: Any) -> None:
    pickle.dump(message, stream, pickle.HIGHEST_PROTOCOL)
    stream.flush()


def _read_messages(stream: IO[bytes], messages: SimpleQueue[tuple[str, Any]]) -> None:
    """Queue what a child sends. It takes a thread, since Windows cannot poll a pipe."""
    try:
        if any(line.endswith(_READY) for line in stream):  # Python may print as it starts
            messages.put(("result", None))
            with suppress(EOFError, OSError, pickle.UnpicklingError):
                while True:
                    messages.put(pickle.load(stream))
    finally:
        messages.put(("ended", None))


def serve() -> None:
    """Answer the parent's calls until it ends. This is a child's main program."""
    global _to_parent
    for number in _STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)
    # What a solver prints must not reach the parent's pipe. And on Windows, a library that looks
    # at standard input as it loads, as SciPy's do, would wait behind our read of it.
    from_parent, _to_parent = _take_over(sys.stdin, "rb"), _take_over(sys.stdout, "wb")
    importlib.import_module(sys.argv[1])
    calls = SimpleQueue[tuple[Callable[..., Any], tuple[Any, ...]]]()
    threading.Thread(target=_read_calls, args=[from_parent, calls], daemon=True).start()
    try:
        _to_parent.write(_READY)
        _to_parent.flush()
        while True:
            _answer(*calls.get())
    except BrokenPipeError:  # the parent is gone
        pass
    except BaseException:
        traceback.print_exc()
    os._exit(1)  # a normal exit would wait for the thread that is reading


def _answer(function: Callable[..., Any], args: tuple[Any, ...]) -> None:
    result = function(*args)
    with _sending:
        _send(_to_parent, ("result", result))


def _take_over(standard: IO[str], mode: str) -> IO[bytes]:
    """Return a private copy of a standard stream, and redirect the original to the null device."""
    private = os.fdopen(os.dup(standard.fileno()), mode)
    os.dup2(os.open(os.devnull, os.O_RDWR), standard.fileno())
    return private


def _read_calls(stream: IO[bytes], calls: SimpleQueue[Any]) -> None:
    """Queue the parent's calls, and exit when its pipe closes, even in the middle of a kernel."""
    try:
        while True:
            calls.put(pickle.load(stream))
    finally:
        os._exit(0)
