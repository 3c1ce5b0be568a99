"""The server's child processes, on their own."""

import subprocess
import sys

# In a process of its own, since a first child also starts Python's resource tracker.
SIGNAL_WHILE_STARTING = """
import os, signal
from contextlib import closing
from multiprocessing.context import SpawnProcess
from densegraph.server.work.children import Child

def start_and_signal(process, start=SpawnProcess.start):
    start(process)
    os.kill(process.pid, signal.SIGINT)
    os.kill(process.pid, signal.SIGTERM)

SpawnProcess.start = start_and_signal
for _ in range(2):
    with closing(Child("query", 1e9)) as child:
        assert child.call(abs, -1) == 1
assert not signal.pthread_sigmask(signal.SIG_BLOCK, [])
"""


def test_a_child_that_is_still_starting_leaves_a_stop_to_the_server():
    ended = subprocess.run([sys.executable, "-c", SIGNAL_WHILE_STARTING], capture_output=True)
    assert (ended.returncode, ended.stderr.decode()) == (0, "")
