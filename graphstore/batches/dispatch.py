"""Send a batch's steps to an executor in chunks, and retry those whose worker dies."""

import math
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from functools import lru_cache

from ..model.errors import DensegraphError, EmptyWindowError
from ..model.graph_tables import GraphTables
from ..model.outcome import Outcome
from ..model.rows import now
from .executors.choice import Executor
from .executors.worker import Finished
from .planning import Input, Step

TRIES = 3
_CHUNK_SECONDS = 0.2  # far longer than sending a chunk, but cheap to redo if its worker dies
_LARGEST_CHUNK = 200
_LOOK_EVERY = 0.2
_KILLER = (
    f"Its worker died each of the {TRIES} times that this run was tried. "
    "It may need more memory than a worker has."
)

Results = list[tuple[Step, Finished]]


class Dispatcher:
    """Runs steps on an executor. They must be grouped by `input`, whose tables `load` returns."""

    def __init__(
        self, executor: Executor, steps: Sequence[Step], load: Callable[[Input], GraphTables]
    ) -> None:
        self._executor, self._load = executor, lru_cache(maxsize=1)(load)
        self._queue = deque(steps)
        self._sent: dict[Future[list[Finished]], list[Step]] = {}
        self._losses = Counter[Step]()
        self._chunk_sizes: dict[tuple[Input, str], int] = {}

    def results(self, in_order: bool = False) -> Iterator[Results]:
        """Yield each chunk's results as it finishes, and an empty list several times a second.

        With `in_order`, a chunk's results wait for those of the chunks that were sent before it.
        """
        try:
            while self._queue or self._sent:
                self._send_chunks()
                awaited = list(self._sent)[:1] if in_order else self._sent
                done = wait(awaited, _LOOK_EVERY, FIRST_COMPLETED).done
                for future in [each for each in self._sent if each in done]:
                    yield self._collect(future)
                yield []
        except DensegraphError:
            raise
        except Exception as error:  # of the executor, since a job's own errors are outcomes
            is_gone = isinstance(error, CancelledError | ConnectionError)
            cause = "their scheduler is gone" if is_gone else repr(error)
            raise DensegraphError(
                f"The workers cannot go on: {cause}. "
                "Finished runs are stored. Run the batch again to go on."
            ) from error

    def _send_chunks(self) -> None:
        """Submit up to two chunks for each worker, so that one is always waiting."""
        capacity = self._executor.capacity()
        while self._queue and len(self._sent) < 2 * capacity and not self._must_wait():
            chunk = self._take_chunk(capacity)
            try:
                tables = self._load(chunk[0].input)
            except EmptyWindowError as error:
                future, window = Future[list[Finished]](), error.window._asdict()
                future.set_result(
                    [(now(), Outcome(note=str(error), measures=window)) for _ in chunk]
                )
            else:
                future = self._executor.submit(tables, [step.job for step in chunk])
            self._sent[future] = chunk

    def _must_wait(self) -> bool:
        """Tell whether to delay the next chunk: a last try runs alone, so a crash is its own."""
        leaders = [self._queue[0], *(chunk[0] for chunk in self._sent.values())]
        return bool(self._sent) and any(self._losses[step] == TRIES - 1 for step in leaders)

    def _take_chunk(self, capacity: int) -> list[Step]:
        fair_share = math.ceil(len(self._queue) / capacity)
        first = self._queue.popleft()
        size = 1 if self._losses[first] else self._chunk_sizes.get(_kind(first), 1)
        chunk = [first]
        while len(chunk) < min(size, fair_share) and _kind(self._queue[0]) == _kind(first):
            chunk.append(self._queue.popleft())
        return chunk

    def _collect(self, future: Future[list[Finished]]) -> Results:
        chunk = self._sent.pop(future)
        try:
            finished = future.result()
        except self._executor.worker_lost:
            self._losses.update(chunk)
            if self._losses[chunk[0]] == TRIES:
                return [(chunk[0], (now(), Outcome(status="failed", error=_KILLER)))]
            self._queue.extendleft(reversed(chunk))
            return []
        self._resize_chunks(chunk, sum(outcome.seconds or 0 for _, outcome in finished))
        return list(zip(chunk, finished, strict=True))

    def _resize_chunks(self, chunk: list[Step], seconds: float) -> None:
        """Aim at `_CHUNK_SECONDS` a chunk, but at most double it: later jobs may be slower."""
        fitting = int(len(chunk) * _CHUNK_SECONDS / max(seconds, 1e-6))
        self._chunk_sizes[_kind(chunk[0])] = max(1, min(fitting, 2 * len(chunk), _LARGEST_CHUNK))


def _kind(step: Step) -> tuple[Input, str]:
    return step.input, step.job.analysis.name
