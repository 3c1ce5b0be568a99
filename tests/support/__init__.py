"""What several test files share."""

import io
import json
import os
import subprocess
import sys
import time
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(
    not (SHARED / "data").is_dir(), reason="the real data sets, in ../shared, are absent"
)


def wait_until(condition, seconds=120):
    """Return the condition's first true value. The limit only keeps a broken test from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value


def zipped(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


class Cli:
    """The real command, in its own process, on one store."""

    def __init__(self, store):
        self.store = Path(store)

    def start(self, *args, env=None, **options):
        return subprocess.Popen(
            [sys.executable, "-m", "densegraph.cli", *map(str, args)],
            env=os.environ | {"DENSEGRAPH_STORE": str(self.store)} | (env or {}),
            **{"cwd": self.store.parent, "stdout": -1, "stderr": -1, "text": True} | options,
        )

    def fork(self, *args, input=None, env=None, cwd=None):
        from .forks import Command

        env = {"DENSEGRAPH_STORE": str(self.store)} | (env or {})
        return Command(args, cwd or self.store.parent, env, input)

    def run(self, *args, input=None, **options):
        """A fork is quicker, and will do unless the start of Python itself is at stake."""
        ours = all(name.startswith("DENSEGRAPH") for name in options.get("env", {}))
        if ours and options.keys() <= {"env", "cwd"}:
            with self.fork(*args, input=input, **options) as command:
                return command.result()
        with self.start(*args, stdin=subprocess.PIPE, **options) as process:
            try:
                output = process.communicate(input, timeout=300)
            finally:
                process.kill()
        return subprocess.CompletedProcess(args, process.returncode, *output)

    def __call__(self, *args, **options):
        """Return the output of a command that must succeed."""
        result = self.run(*args, **options)
        assert result.returncode == 0, result.stderr
        return result.stdout

    def json(self, *args, **options):
        return json.loads(self(*args, "--json", **options))

    def error(self, *args, **options):
        """Return the message of a command that must fail, and do so with no traceback."""
        result = self.run(*args, **options)
        assert result.returncode != 0, result.stdout
        assert "Traceback" not in result.stderr, result.stderr
        return result.stderr
