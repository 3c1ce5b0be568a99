"""The pages of schedules and of batches."""

import json

from fastapi import APIRouter, Response

from ...graphstore.db.batches import read_batch
from ...graphstore.db.findings.chart_rows import is_tracked
from .. import listings
from ..listings import Number, Page, Paged
from ..services import Served
from ..web.rendering import render
from .examples import EXAMPLE_BATCH

router = APIRouter()


@router.get("/schedules")
def schedules_page(services: Served, page: Paged) -> Response:
    graphs = listings.list_graphs(services, Page(limit=1))
    name = graphs[0]["graph"] if graphs else "NAME"
    schedules = listings.list_schedules(services, page)
    with services.database.read() as connection:
        last = [each["last_batch"] for each in schedules if each["last_batch"]]
        digests = {batch: read_batch(connection, batch)["digests"] for batch in last}
    return render(
        "schedules.html",
        schedules=schedules,
        digests=digests,
        batches=listings.list_batches(services, Page(limit=20)),
        example=EXAMPLE_BATCH.format(graph=json.dumps(name, ensure_ascii=False)),
        page=page,
    )


@router.get("/batches/{batch}")
def batch_page(services: Served, batch: Number, page: Paged) -> Response:
    runs = listings.list_runs(services, page, batch=batch)
    with services.database.read() as connection:
        found = listings.public_batch(read_batch(connection, batch))
        tracked = [
            run["run"] for run in runs if run["since"] and is_tracked(connection, run["run"])
        ]
    return render("batch.html", batch=found, runs=runs, tracked=tracked, page=page)
