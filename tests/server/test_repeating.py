"""The threads behind the queue and the schedules outlive any fault."""

import threading

from densegraph.graphstore import DensegraphError
from densegraph.server.work import repeating


def test_a_fault_is_logged_and_the_work_goes_on(monkeypatch, caplog):
    monkeypatch.setattr(repeating, "stopping", stopping := threading.Event())
    faults, others = (
        [DensegraphError("The store is busy."), KeyError("a bug")],
        threading.enumerate(),
    )

    def step():
        if faults:
            raise faults.pop(0)
        stopping.set()

    repeating.repeat(step, 0, "schedules")
    assert stopping.wait(120)
    for thread in set(threading.enumerate()) - set(others):
        thread.join(120)
    assert [record.levelname for record in caplog.records] == ["WARNING", "ERROR"]
