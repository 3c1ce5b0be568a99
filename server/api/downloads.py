"""Send an export as a file."""

import re
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from fastapi.responses import FileResponse
from starlette.types import Receive, Scope, Send

from ..services import Services
from ..web.protocol import MEDIA_TYPES


def plain_name(name: str) -> str:
    """Make a user's text safe as the name of a file, with its suffixes kept."""
    return re.sub(r"[^\w.]+", "-", name)[-60:].strip(".-") or "file"


def download(services: Services, name: str, **what: str | int | None) -> FileResponse:
    """Send a file of this name. `what` has the keywords of `Store.export`."""
    with ExitStack() as stack:
        path = Path(stack.enter_context(TemporaryDirectory(prefix="densegraph-"))) / name
        services.files.export(path, what)
        return _TemporaryFileResponse(path, stack.pop_all())


class _TemporaryFileResponse(FileResponse):
    """Deletes its temporary folder even if the client disconnects, unlike a background task."""

    def __init__(self, path: Path, folder: ExitStack) -> None:
        super().__init__(path, filename=path.name, media_type=MEDIA_TYPES[path.suffix[1:]])
        self._folder = folder

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with self._folder:
            await super().__call__(scope, receive, send)
