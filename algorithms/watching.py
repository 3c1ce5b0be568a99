"""Watch an engine at work from another thread."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from .control import Control

Result = TypeVar("Result")

WATCH_EVERY = 0.1


def watch_engine(engine: Callable[[Control], Result], watch: Callable[[Control], None]) -> Result:
    """Run `engine` in a thread, and call `watch` every `WATCH_EVERY` seconds until it returns.

    Kernels cannot be interrupted, so this keeps the calling thread free for Ctrl-C and for reports
    of progress. If that thread raises, the engine is told to stop and is not waited for.
    """
    control, result = Control(), Future[Result]()

    def work() -> None:
        try:
            result.set_result(engine(control))
        except BaseException as error:
            result.set_exception(error)

    threading.Thread(target=work, name="engine", daemon=True).start()
    try:
        while not wait([result], WATCH_EVERY).done:
            watch(control)
    finally:
        control.stopped = True
    return result.result()
