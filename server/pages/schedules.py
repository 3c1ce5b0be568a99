"""The page of schedules and their batches."""

import json

from fastapi import APIRouter, Response

from .. import listings
from ..listings import Page, Paged
from ..services import Served
from ..web.rendering import render
from .examples import EXAMPLE_BATCH

router = APIRouter()


@router.get("/schedules")
def schedules_page(services: Served, page: Paged) -> Response:
    graphs = listings.list_graphs(services, Page(limit=1))
    name = graphs[0]["graph"] if graphs else "NAME"
    return render(
        "schedules.html",
        schedules=listings.list_schedules(services, page),
        batches=listings.list_batches(services, Page(limit=20)),
        example=EXAMPLE_BATCH.format(graph=json.dumps(name, ensure_ascii=False)),
        page=page,
    )
