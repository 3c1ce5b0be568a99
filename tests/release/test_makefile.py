"""`make` finds a Python that will do. It runs on a copy, with scripts that stand in for Pythons."""

import shutil
import subprocess

import pytest

from support import ROOT

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")

PYTHON = """#!/bin/sh
case "$*" in
*version_info*) exit {is_old};;
"-m venv"*) {rm} -rf .venv; {mkdir} -p .venv/bin; {cp} "$0" .venv/bin/python;;
*--editable*) echo "installed with {version}"; exit {is_old};;
esac
"""
TOOLS = {name: shutil.which(name) for name in ("rm", "mkdir", "cp")}


def put_python(path, version):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(PYTHON.format(version=version, is_old=int(version == "3.9"), **TOOLS))
    path.chmod(0o755)


@pytest.fixture
def make(tmp_path):
    for name in ("Makefile", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    put_python(tmp_path / "path" / "python3", "3.9")
    (tmp_path / "path" / "touch").symlink_to(shutil.which("touch"))
    options = {"cwd": tmp_path, "env": {"PATH": str(tmp_path / "path")}, "text": True}
    return lambda: subprocess.run([shutil.which("make")], capture_output=True, **options)


def test_an_old_python_is_named_and_makes_no_venv(make, tmp_path):
    done = make()
    assert done.returncode
    assert "needs Python 3.11 or later" in done.stderr
    assert not (tmp_path / ".venv").exists()


@pytest.mark.parametrize("left", ["nothing", "an old Python", "a Python that is gone"])
def test_a_newer_python_is_found_and_mends_the_venv(make, tmp_path, left):
    put_python(tmp_path / "path" / "python3.12", "3.12")
    if left != "nothing":
        put_python(tmp_path / ".venv/bin/python", "3.9")
    if left == "a Python that is gone":
        (tmp_path / ".venv/bin/python").unlink()
        (tmp_path / ".venv/.installed").touch()
    assert "installed with 3.12" in make().stdout
    again = make()
    assert (again.returncode, "installed with" in again.stdout) == (0, False)
