"""All that a route may use, made once for each server."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

from fastapi import Depends, Request

from ..graphstore.db.database import Database
from .settings import Settings
from .work.batches import BatchWork
from .work.children import kill_children, stopping
from .work.files import FileWork
from .work.runs import Workers
from .work.sandbox import Sandbox
from .work.views import ViewWork


class Services:
    def __init__(self, database: Database, settings: Settings) -> None:
        self.database, self.settings = database, settings
        self.sandbox = Sandbox(database, settings.sql_timeout)
        self.workers = Workers(database, settings, self.sandbox)
        self.batches = BatchWork(database, settings)
        self.files = FileWork(database, settings)
        self.views = ViewWork(database, settings)

    def state(self) -> object | None:
        """Return a value that changes with the store, and with the progress of runs."""
        stored = self.database.state()
        return None if stored is None else (stored, self.workers.all_progress())

    @contextmanager
    def running(self) -> Iterator[None]:
        self.workers.start()
        self.batches.start()
        try:
            yield
        finally:
            stopping.set()
            try:
                self.workers.join()
            finally:
                kill_children()


async def _services(request: Request) -> Services:
    return request.app.state.services


Served = Annotated[Services, Depends(_services)]
