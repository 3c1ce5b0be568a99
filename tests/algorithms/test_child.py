"""The child process that can be killed."""

import os
import signal
import subprocess
import sys
from contextlib import closing

import pytest

from densegraph.algorithms import child as children
from densegraph.algorithms.child import Child, ChildDiedError, ChildStartError


def ignore(news):
    pass


def test_a_child_that_is_still_starting_leaves_a_stop_to_its_parent(monkeypatch, capfd):
    def spawn_and_signal(module, spawn=children._spawn):
        process = spawn(module)
        os.kill(process.pid, signal.SIGINT)
        os.kill(process.pid, signal.SIGTERM)
        return process

    monkeypatch.setattr(children, "_spawn", spawn_and_signal)
    with closing(Child("math")) as child:
        assert child.call(abs, -1, watch=ignore) == 1
    assert not signal.pthread_sigmask(signal.SIG_BLOCK, [])
    assert capfd.readouterr() == ("", "")


def test_a_child_stays_until_it_dies_and_is_then_replaced():
    with closing(Child("this")) as child:  # a module that prints as it is imported
        first = child.call(os.getpid, watch=ignore)
        assert child.call(os.getpid, watch=ignore) == first
        with pytest.raises(ChildDiedError):
            child.call(int, "no number", watch=ignore)
        assert child.call(os.getpid, watch=ignore) not in (first, os.getpid())
    with pytest.raises(ChildStartError):
        Child("no_such_module").call(abs, -1, watch=ignore)


def test_a_script_with_no_main_guard_is_not_run_again(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import sys\nfrom densegraph.algorithms.child import Child\n"
        "print(Child('math').call(abs, -7, watch=id), file=sys.stderr)"
    )
    assert subprocess.run([sys.executable, script], capture_output=True).stderr == b"7\n"
