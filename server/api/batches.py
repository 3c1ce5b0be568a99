"""The routes for batches and schedules."""

from fastapi import APIRouter

from ...graphstore.batches.schedules import Schedules
from ...graphstore.db.batches import read_batch
from ...graphstore.model.rows import Row, jsonable
from .. import listings
from ..listings import Number, Paged, public_batch
from ..services import Served
from ..web.bodies import BatchRequest, ScheduleRequest

router = APIRouter(prefix="/api", tags=["batches"])


@router.post("/batches", status_code=202)
def start_batch(services: Served, body: BatchRequest) -> Row:
    """Check a batch of runs on stored graphs, and start it."""
    return {"batch": services.batches.post(body.text, body.force), "status": "running"}


@router.get("/batches")
def list_batches(services: Served, page: Paged) -> list[Row]:
    """List the batches, the latest first."""
    return jsonable(listings.list_batches(services, page))


@router.get("/batches/{batch}")
def show_batch(services: Served, batch: Number) -> Row:
    """Return a batch's counts so far, and the first of its failures."""
    with services.database.read() as connection:
        return public_batch(read_batch(connection, batch))


@router.post("/batches/{batch}/cancel")
def cancel_batch(services: Served, batch: Number) -> Row:
    """Cancel a running batch. The runs that it has finished stay."""
    services.batches.cancel(batch)
    return show_batch(services, batch)


@router.post("/schedules", status_code=201)
def add_schedule(services: Served, body: ScheduleRequest) -> Row:
    """Run a batch by the clock."""
    return services.batches.add_schedule(body.schedule, body.text, body.cron, body.timezone)


@router.get("/schedules")
def list_schedules(services: Served, page: Paged) -> list[Row]:
    """List the schedules, by name."""
    return jsonable(listings.list_schedules(services, page))


@router.post("/schedules/{schedule:path}/pause")
def pause_schedule(services: Served, schedule: str) -> Row:
    """Keep a schedule from running until it is resumed."""
    return public_batch(Schedules(services.database).pause(schedule.strip()))


@router.post("/schedules/{schedule:path}/resume")
def resume_schedule(services: Served, schedule: str) -> Row:
    """Let a schedule run again, from its next slot."""
    return public_batch(Schedules(services.database).resume(schedule.strip()))


@router.delete("/schedules/{schedule:path}")
def remove_schedule(services: Served, schedule: str) -> Row:
    """Remove a schedule. Its batches and runs stay."""
    return public_batch(Schedules(services.database).remove(schedule.strip()))
