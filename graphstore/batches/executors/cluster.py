"""The executor of an existing Dask cluster."""

import asyncio
import logging
import pickle
import pkgutil
import time
import warnings
from collections.abc import Awaitable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from distributed import Client, KilledWorker

from ...model.errors import DensegraphError
from ...model.graph_tables import GraphTables
from ...model.job import Job
from ...model.version import VERSION
from .worker import Finished, compute

log = logging.getLogger("densegraph")

_CONNECT_SECONDS = 10
_RECOUNT_EVERY = 2.0


class ClusterExecutor:
    worker_lost = KilledWorker

    def __init__(self, address: str) -> None:
        self._address = address
        try:
            if not address.strip():
                raise ValueError("the address is empty")
            self._client: Any = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise DensegraphError(
                f"Cannot reach a Dask scheduler at {address!r}: {error}. Start one with "
                "dask scheduler, and give its address, such as tcp://127.0.0.1:8786."
            ) from error
        self._tables: GraphTables | None = None
        self._sent: Any = None
        self._threads, self._counted_at = -1, -_RECOUNT_EVERY
        try:
            self._require_same_release()
        except BaseException:
            self.close()
            raise

    def capacity(self) -> int:
        """Return the cluster's thread count, refreshed now and then since workers come and go."""
        if time.monotonic() - self._counted_at >= _RECOUNT_EVERY:
            threads = sum(self._connected().nthreads().values())
            if not threads and self._threads:
                log.warning("Waiting for a worker to join the cluster at %s.", self._address)
            self._threads, self._counted_at = threads, time.monotonic()
        return max(1, self._threads)

    def submit(self, tables: GraphTables, jobs: list[Job]) -> Future[list[Finished]]:
        client = self._connected()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            if tables is not self._tables:
                # Dask recomputes a lost task's result, but scattered data dies with its worker.
                self._sent = client.submit(pickle.loads, pickle.dumps(tables), pure=False)
                self._tables = tables
            work = VERSION, self._sent, pickle.dumps(jobs)
            chunk = client.submit(_compute_pickled, *work, pure=False)
        # Not `client.get_executor()`, whose futures never end if fetching a result fails.
        return asyncio.run_coroutine_threadsafe(_result_of(chunk), client.loop.asyncio_loop)

    def close(self) -> None:
        dask_log = logging.getLogger("distributed.client")
        was_disabled, dask_log.disabled = dask_log.disabled, True  # it warns of each chunk given up
        try:
            with suppress(OSError):  # on a timeout, the scheduler drops our work by itself later
                self._client.close(timeout=1)
        finally:
            dask_log.disabled = was_disabled

    def _connected(self) -> Any:
        if self._client.status != "running":
            raise ConnectionError(f"the scheduler at {self._address} is gone")
        return self._client

    def _require_same_release(self) -> None:
        """Raise if a worker's `VERSION` differs. Package metadata can be stale in a clone."""
        name = "densegraph.graphstore.model.version:VERSION"
        found = self._client.run(pkgutil.resolve_name, name, on_error="return")
        for worker, version in found.items():
            if version != VERSION and not isinstance(version, OSError):
                has = f"densegraph {version}" if isinstance(version, str) else "no densegraph"
                raise DensegraphError(f"The worker {worker} has {has}. Install {VERSION} there.")


async def _result_of(chunk: Awaitable[list[Finished]]) -> list[Finished]:
    return await chunk


def _compute_pickled(release: str, tables: GraphTables, jobs: bytes) -> list[Finished]:
    """Compute a chunk on a worker. Jobs come pickled, or Dask would scan each for task keys."""
    if release != VERSION:  # on a worker that joined after the batch began
        raise DensegraphError(f"A worker has densegraph {VERSION}. Install {release} there.")
    return compute(tables, pickle.loads(jobs))
