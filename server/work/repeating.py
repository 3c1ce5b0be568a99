"""Background tasks that repeat until the server stops, even after an error."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ...graphstore.model.errors import DensegraphError
from .children import StoppingError, stopping

log = logging.getLogger("densegraph")


def repeat(step: Callable[[], None], seconds: float, work: str) -> None:
    """Call `step` in a thread of its own, with a pause of `seconds` after each time."""

    def loop() -> None:
        while not stopping.is_set():
            with faults_logged(work):
                step()
            stopping.wait(seconds)

    threading.Thread(target=loop, daemon=True).start()


@contextmanager
def faults_logged(work: str) -> Iterator[None]:
    try:
        yield
    except StoppingError:
        pass
    except DensegraphError as error:
        log.warning("The %s must wait. %s", work, error)
    except Exception:
        log.exception("The %s failed, and will go on.", work)
