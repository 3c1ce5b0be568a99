"""The server's batches and schedules under limits, and cancelled."""

from densegraph.graphstore.batches.schedules import schedule_text
from densegraph.graphstore.db.database import Database

from support import wait_until
from support.forks import all_gone

ENDLESS = '[[run]]\nalgorithm = "exact-or"\ngraph = "hard"\ntime_limit = 3600\n'
CORES = '[[run]]\nalgorithm = "cores"\ngraph = "hard"\n'


def post(server, text):
    return server.post("/api/batches", json={"text": text, "force": True}).json()["batch"]


def until(server, batch, key="finished_at"):
    return wait_until(lambda: (row := server.get(f"/api/batches/{batch}").json()).get(key) and row)


def make_due(store):
    with Database(store.path).write() as connection:
        connection.execute("UPDATE _store.schedules SET next_at = '2020-01-01'")


def test_a_batch_can_be_cancelled_and_keeps_its_runs(server):
    before = set(server.children())
    batch = post(server, CORES + ENDLESS)
    until(server, batch, "computed")
    working = set(server.children()) - before
    assert len(working) >= 2  # the batch's own process, and its workers
    cancelled = server.post(f"/api/batches/{batch}/cancel").json()
    assert (cancelled["status"], cancelled["computed"]) == ("cancelled", 1)
    wait_until(lambda: all_gone(working))
    assert until(server, batch) == cancelled
    assert server.post("/api/batches/999/cancel").status_code == 404


def test_a_schedule_can_be_cancelled_while_its_query_holds_the_store(server, tmp_path):
    (file := tmp_path / "endless.toml").write_text("""export = [
        { file = "first.csv", query = "SELECT 1" },
        { file = "second.csv", query = "SELECT sum(range) FROM range(1e15::BIGINT)" },
    ]""")
    server.store.schedules.add("endless", file, "0 0 1 1 *")
    make_due(server.store)
    wait_until((tmp_path / "first.csv").exists)
    batch = server.store.schedules.list()[0]["last_batch"]
    assert server.post(f"/api/batches/{batch}/cancel").json()["status"] == "cancelled"


def test_a_run_past_the_time_limit_fails_and_its_batch_goes_on(start_server, store):
    schedule_text(Database(store.path), "yearly", ENDLESS, "0 0 1 1 *", "UTC")
    make_due(store)
    server = start_server("--timeout", 1, "--workers", 1)
    assert "time limit of 1 s" in until(server, 1)["failures"][0]["error"]
    posted = until(server, post(server, ENDLESS + ENDLESS.replace("3600", "3599")))
    assert ["time limit of 1 s" in each["error"] for each in posted["failures"]] == [True] * 2
    assert server.post(f"/api/batches/{posted['batch']}/cancel").status_code == 409
