"""The interface that the local and cluster executors share, and the choice between them."""

from concurrent.futures import Future
from contextlib import closing
from typing import Protocol

from ...model.errors import DensegraphError
from ...model.graph_tables import GraphTables
from ...model.job import Job
from ...model.parameters import Parameter
from .limits import NO_LIMITS, Limits
from .processes import LocalExecutor
from .worker import Finished

_WORKERS = Parameter("workers", "integer", "", minimum=1, maximum=1024)


class Executor(Protocol):
    @property
    def worker_lost(self) -> type[Exception]:
        """What a future raises if its worker died."""
        ...

    def capacity(self) -> int:
        """Return how many chunks can be computed at once."""
        ...

    def submit(self, tables: GraphTables, jobs: list[Job]) -> Future[list[Finished]]:
        """Start on a chunk. Tables that were also the previous chunk's are not sent again."""
        ...

    def close(self) -> None:
        """Give up the unfinished work, at once."""
        ...


def checked_workers(workers: int | None, cluster: str | None) -> int | None:
    if workers is not None and cluster is not None:
        raise DensegraphError("Give only one of --workers and --cluster.")
    return None if workers is None else _WORKERS.parse(workers)


def open_executor(
    workers: int | None, cluster: str | None, limits: Limits = NO_LIMITS
) -> closing[Executor]:
    """Open a cluster executor if `cluster` is given, else a local one, to which `limits` apply."""
    workers = checked_workers(workers, cluster)
    if cluster is None:
        return closing(LocalExecutor(workers, limits))
    try:
        from .cluster import ClusterExecutor
    except ImportError as error:
        raise DensegraphError("--cluster needs Dask: install the extra named cluster.") from error
    return closing(ClusterExecutor(cluster))
