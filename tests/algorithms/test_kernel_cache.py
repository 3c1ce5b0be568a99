import importlib
import os
import sys

import pytest

from densegraph.algorithms import kernel_cache

SOURCES = {
    "main": "from densegraph.algorithms.jit import kernel\nfrom .near import STEP\n"
    "@kernel\ndef shifted(x):\n    return x + STEP\n",
    "near": "from . import far\nSTEP = far.STEP\n",
    "far": "STEP = 1\n",
    "apart": "",
}


@pytest.fixture
def package(tmp_path, monkeypatch):
    (folder := tmp_path / "cached_kernels").mkdir()
    for name, source in SOURCES.items():
        (folder / f"{name}.py").write_text(source)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr("numba.config.CACHE_DIR", "")
    return folder


def afresh():
    """Return the kernel's answer as in a new process, and whether it had to be compiled."""
    for name in [name for name in sys.modules if name.startswith("cached_kernels")]:
        del sys.modules[name]
    kernel_cache.source_digest.cache_clear()
    kernel_cache._read.cache_clear()
    shifted = importlib.import_module("cached_kernels.main").shifted
    return shifted(10), bool(shifted.stats.cache_misses)


def test_only_a_change_to_what_a_kernel_imports_compiles_it_again(package):
    assert afresh() == (11, True)
    (package / "apart.py").write_text("CHANGED = True\n")
    assert afresh() == (11, False)
    (package / "far.py").write_text("STEP = 2\n")
    assert afresh() == (12, True)


def refuse(*_):
    raise PermissionError


@pytest.mark.parametrize("writable", [True, False])
@pytest.mark.parametrize(
    "damaged",
    [
        lambda data: data[: len(data) // 2],
        lambda data: b"cno_such_module\nname\n.",
        lambda data: data.replace(b"shifted", b"\0" * 7),
    ],
    ids=["cut short", "garbage", "holes"],
)
def test_a_damaged_cache_means_compiling_again(package, monkeypatch, damaged, writable):
    afresh()
    for path in (package / "__pycache__").iterdir():
        path.write_bytes(damaged(path.read_bytes()))
    if not writable:
        monkeypatch.setattr(os, "replace", refuse)
    assert afresh() == (11, True)
    assert afresh() == (11, not writable)
    assert len(list((package / "__pycache__").iterdir())) == 1
