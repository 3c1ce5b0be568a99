"""Real processes that start at once: a fork has the modules and kernels that are loaded."""

import logging
import multiprocessing
import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack, contextmanager

import psutil

from densegraph.cli import main

_FORKS = multiprocessing.get_context("fork")


@contextmanager
def forked(function, *args):
    """Yield a process that calls the function, and kill it at the end."""
    process = _FORKS.Process(target=function, args=args)
    process.start()
    try:
        yield process
    finally:
        process.kill()
        process.join()


def exit_status(process, seconds=300):
    process.join(seconds)
    assert process.exitcode is not None, "the process hangs"
    return process.exitcode


def all_gone(processes):
    """Tell whether these processes of psutil's have all ended."""
    try:
        return all(not each.is_running() or each.status() == "zombie" for each in processes)
    except psutil.NoSuchProcess:
        return False


class Command:
    """`densegraph` in a fork, with files for its standard streams."""

    def __init__(self, args, cwd, env, input=None):
        self._stack, self.args = ExitStack(), list(map(str, args))
        self._files = [self._stack.enter_context(tempfile.TemporaryFile()) for _ in range(3)]  # noqa: SIM115
        self._files[0].write(input.encode() if isinstance(input, str) else input or b"")
        self._files[0].seek(0)
        self.process = self._stack.enter_context(forked(self._run, cwd, env))
        self.pid = self.process.pid

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._stack.close()

    def _run(self, cwd, env):
        for number, file in enumerate(self._files):
            os.dup2(file.fileno(), number)
        sys.stdin, sys.stdout = os.fdopen(0, closefd=False), os.fdopen(1, "w", closefd=False)
        sys.stderr = os.fdopen(2, "w", 1, errors="backslashreplace", closefd=False)
        logging.root.handlers.clear()  # pytest's
        os.chdir(cwd)
        os.environ.update(env)
        sys.argv = ["densegraph", *self.args]
        main()

    def errors(self):
        """Return what it has written to standard error so far."""
        return self._written(2)

    def _written(self, number):
        stream = self._files[number].fileno()
        return os.pread(stream, os.fstat(stream).st_size, 0).decode()

    def result(self):
        status = exit_status(self.process)
        return subprocess.CompletedProcess(self.args, status, self._written(1), self.errors())
