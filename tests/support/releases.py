"""The earlier releases, taken from git."""

import io
import subprocess
import sys
import tarfile

import pytest

from . import ROOT

RELEASES = {"1.0.0": "fe307fb", "1.1.0": "973e9e0"}


def from_git(version, command, path=""):
    commit = f"{RELEASES[version]}:{path}"
    done = subprocess.run(["git", "-C", ROOT, command, commit], capture_output=True)
    if done.returncode:
        pytest.skip(f"this checkout lacks the commit of release {version}")
    return done.stdout


def run_release(version, script, folder):
    """Run a script in a folder, where it imports that release."""
    with tarfile.open(fileobj=io.BytesIO(from_git(version, "archive"))) as source:
        source.extractall(folder / "densegraph", filter="data")
    (folder / "densegraph" / "__init__.py").touch()
    guard = "import os, densegraph.graphstore as old; assert old.__file__.startswith(os.getcwd())"
    subprocess.run([sys.executable, "-c", f"{guard}\n{script}"], cwd=folder, check=True)
