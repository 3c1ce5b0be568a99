import math
import threading

import numpy as np
import psutil
import pytest

from densegraph.algorithms.control import Control
from densegraph.algorithms.structures import programs
from densegraph.algorithms.structures.programs import Program


def independent_set(edges, count):
    program, rows = Program(np.ones(count), whole=count), np.arange(len(edges))
    program.require(len(edges), -math.inf, 1, (rows, edges[:, 0], 1), (rows, edges[:, 1], 1))
    return program


@pytest.mark.parametrize("most_here", [0, 100], ids=["apart", "here"])
def test_a_program_is_solved_in_silence(most_here, monkeypatch, capfd):
    monkeypatch.setattr(programs, "_MOST_ENTRIES_HERE", most_here)
    ring = np.array([(node, (node + 1) % 7) for node in range(7)])
    solved = independent_set(ring, 7).solve(Control())
    assert solved.values.sum() == pytest.approx(3)
    assert 3 <= solved.bound + 1e-6 < 4
    assert capfd.readouterr() == ("", "")


def test_a_stopped_solver_is_ended_and_its_news_kept(monkeypatch):
    """Nodes 0 to 39 have no edge among them, but no solver would prove an optimum in hours."""
    edges = np.random.default_rng(0).integers(0, [300, 260], (3000, 2)) + np.array([0, 40])
    edges, control = edges[edges[:, 0] != edges[:, 1]], Control()

    class Watched(programs.Solved):
        def __setattr__(self, name, value):
            super().__setattr__(name, value)
            control.stopped |= name == "bound" and value < 300 and self.values is not None

    monkeypatch.setattr(programs, "_MOST_ENTRIES_HERE", 0)
    monkeypatch.setattr(programs, "Solved", Watched)
    before = set(psutil.Process().children()), threading.active_count()
    solved = independent_set(edges, 300).solve(control)
    assert solved.values[edges].sum(axis=1).max() < 1.5
    assert max(40, solved.values.sum()) < solved.bound < 300
    assert set(psutil.Process().children()) <= before[0]
    assert threading.active_count() <= before[1]
