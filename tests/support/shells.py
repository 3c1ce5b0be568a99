import multiprocessing
import time
from contextlib import contextmanager

import duckdb

from .forks import forked


@contextmanager
def foreign_shell(path, read_only=True):
    """Yield a function at whose call another process opens the store, until the block's end."""
    wanted, held = (multiprocessing.get_context("fork").Semaphore(0) for _ in range(2))

    def shell():
        wanted.acquire()
        while True:
            try:
                with duckdb.connect(str(path), read_only=read_only):
                    held.release()
                    time.sleep(600)
            except duckdb.IOException:
                time.sleep(0.01)

    def hold():
        wanted.release()
        assert held.acquire(timeout=120)

    with forked(shell):
        yield hold
