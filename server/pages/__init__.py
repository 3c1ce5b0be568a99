"""The web pages. These routes only display data: their forms make changes through the API."""

from pathlib import Path

from fastapi import APIRouter, Response

from ...graphstore.figures.scripts import bundle
from ..web.protocol import MEDIA_TYPES
from . import console, graphs, runs, schedules, upload

router = APIRouter(include_in_schema=False)
for _part in (graphs, upload, runs, schedules, console):
    router.include_router(_part.router)


@router.get("/static/pages.js")
def script() -> Response:
    entry = Path(__file__).parent.parent / "static" / "pages.js"
    return Response(bundle(entry), media_type=MEDIA_TYPES["js"])
