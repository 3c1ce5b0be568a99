"""Schedules, on a clock that the tests set."""

import json
from datetime import datetime, timedelta

import pytest

from densegraph.graphstore import DensegraphError
from densegraph.graphstore.batches import schedules
from densegraph.graphstore.batches.slots import next_slot
from densegraph.graphstore.db.batches import begin_batch
from densegraph.graphstore.db.database import Database
from densegraph.graphstore.db.disk.leases import held_lease

pytestmark = pytest.mark.usefixtures("no_workers")

CORES = '[[run]]\nalgorithm = "cores"\ngraph = "office"\n'
NIGHTLY = "0 2 * * *"


@pytest.fixture
def at(office, monkeypatch):
    """Set the time, in UTC, and return the schedules."""

    def at(time):
        monkeypatch.setattr(schedules, "now", lambda: datetime.fromisoformat(time))
        return office.schedules

    return at


def test_missed_slots_are_caught_up_once(at, write):
    at("2020-01-01 12:00").add("nightly", write(CORES), NIGHTLY)
    assert at("2020-01-02 01:59").tick() == []
    (batch,) = at("2020-01-09 12:00").tick()
    assert (batch["schedule"], batch["status"], batch["computed"]) == ("nightly", "done", 1)
    assert at("2020-01-09 12:01").tick() == []
    assert at("2020-01-09 12:01").list()[0]["next_at"] == "2020-01-10T02:00:00"


def test_a_new_schedule_has_none_of_its_namesakes_past(at, office, write):
    at("2020-01-01 12:00").add("nightly", write(CORES), NIGHTLY)
    at("2020-01-02 12:00").tick()
    assert office.schedules.remove("nightly")["last_status"] == "done"
    assert at("2090-01-01 12:00").add("nightly", write(CORES), NIGHTLY)["last_status"] is None


def test_slots_pass_unused_during_a_pause(at, write):
    at("2020-01-01 12:00").add("nightly", write(CORES), NIGHTLY)
    assert at("2020-01-01 13:00").pause("nightly")["paused"]
    assert at("2020-01-05 12:00").tick() == []
    assert at("2020-01-05 12:00").resume("nightly")["next_at"] == "2020-01-06T02:00:00"
    assert at("2020-01-06 03:00").resume("nightly")["next_at"] == "2020-01-06T02:00:00"


def test_a_schedule_waits_for_its_last_batch_until_that_dies(at, office, rows, write):
    at("2020-01-01 12:00").add("nightly", write(CORES), NIGHTLY)
    with held_lease(office.path) as lease:
        with Database(office.path).write() as connection:
            begin_batch(connection, lease, None, "nightly")
        assert at("2020-01-02 02:00").tick() == []
    assert len(at("2020-01-02 02:05").tick()) == 1
    assert rows("SELECT status FROM batches ORDER BY batch") == [("failed",), ("done",)]


def test_files_are_read_afresh_and_a_broken_one_stops_no_other(at, write, cli, office):
    write("source,target\na,b\n", "data.csv")
    good = write("[[ingest]]\ngraph = 'data'\nfiles = 'data.csv'", "good.toml")
    at("2020-01-01 12:00").add("good", good, NIGHTLY)
    at("2020-01-01 12:00").add("broken", write(CORES), NIGHTLY)
    write(CORES + "kk = 1")
    write("source,target\na,b\nb,c\n", "data.csv")
    at("2020-01-02 12:00")
    assert "has no parameter 'kk'" in cli.error("schedule", "tick")
    assert [each["last_status"] for each in office.schedules.list()] == ["failed", "done"]
    assert office.info("data")["edges"] == 2


def test_tickers_at_once_fire_a_slot_once(at, cli, rows, write):
    at("2020-01-01 12:00").add("leap", write(CORES), "0 0 29 2 *")
    at("2020-03-01 12:00")
    tick = ("schedule", "tick", "--json")
    with cli.fork(*tick) as one, cli.fork(*tick) as other:
        assert sorted(len(json.loads(each.result().stdout)) for each in (one, other)) == [0, 1]
    assert rows("SELECT schedule, status FROM batches") == [("leap", "done")]


def firings(cron, start, hours):
    """Return the times in UTC at which a ticker in Berlin fires, if it looks every ten minutes."""
    moment, fired = datetime.fromisoformat(start), []
    slot = next_slot(cron, "Europe/Berlin", moment)
    for _ in range(6 * hours):
        moment += timedelta(minutes=10)
        if slot <= moment:
            fired.append(f"{moment:%d %H:%M}")
            slot = next_slot(cron, "Europe/Berlin", moment)
    return fired


def test_a_time_that_spring_skips_fires_at_the_change():
    assert firings("30 2 * * *", "2026-03-28", 72) == ["28 01:30", "29 01:00", "30 00:30"]


def test_a_time_that_autumn_repeats_fires_once():
    assert firings("30 2 * * *", "2026-10-24", 72) == ["24 00:30", "25 00:30", "26 01:30"]
    assert firings("30 2 * * *", "2026-10-25 01:10", 30) == ["26 01:30"]


@pytest.mark.parametrize("day", ["2026-03-28 12:00", "2026-10-24 12:00"])
def test_an_hourly_schedule_follows_elapsed_time(day):
    assert len(firings("0 * * * *", day, 24)) == 24


def test_bad_schedules_are_refused(office, write):
    file = write(CORES)
    office.schedules.add("taken", file, NIGHTLY)
    faults = {
        "exists": ("taken", file, NIGHTLY),
        "not a cron expression": ("new", file, "nightly"),
        "Bad hour": ("new", file, "0 25 * * *"),
        "Bad day-of-month": ("new", file, "0 0 30 2 *"),
        "Did you mean 'Europe/Berlin'": ("new", file, NIGHTLY, "Europe/Berln"),
        "Cannot read the batch file": ("new", file.with_name("absent.toml"), NIGHTLY),
    }
    for message, arguments in faults.items():
        with pytest.raises(DensegraphError, match=message):
            office.schedules.add(*arguments)
    with pytest.raises(DensegraphError, match="Did you mean 'taken'"):
        office.schedules.pause("take")
    assert len(office.schedules.list()) == 1


def test_the_commands(office, cli, write):
    write(CORES)
    added = cli.json("schedule", "add", "n", "batch.toml", "--cron", NIGHTLY, "--workers", 1)
    assert (added["file"], added["workers"]) == (str(office.path.with_name("batch.toml")), 1)
    assert cli.json("schedule", "pause", "n")["paused"]
    assert NIGHTLY in cli("schedule", "list")
    assert "next due" in cli("schedule", "resume", "n")
    assert cli("schedule", "remove", "n") == "Removed n.\n"
    assert office.schedules.list() == []
