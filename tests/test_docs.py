"""The manual's examples work as printed.

In a `console` block, `$` starts a command, and the lines under it must be part of its output, where
`…` stands for any text.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from densegraph.graphstore import Store

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(console|python|sql)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def shell(command, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    env = os.environ | {"PATH": path, "DENSEGRAPH_STORE": ""}
    done = subprocess.run(command, shell=True, cwd=folder, env=env, capture_output=True, text=True)
    assert done.returncode == 0, f"{command}\n{done.stderr}"
    return done.stdout


def is_shown(line, output):
    """A … stands for any text, and the width of a table's columns does not count."""
    parts = (r"\s+".join(map(re.escape, part.split())) for part in line.split("…"))
    return re.search(".*".join(parts), output)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text())], ids=lambda page: page.name
)
def test_examples(page, tmp_path):
    if page.name == "README.md":
        shell("densegraph demo", tmp_path)  # what make demo runs
    for language, text in BLOCK.findall(page.read_text()):
        if language == "sql":
            assert Store(tmp_path / "densegraph.duckdb").sql(text).num_rows, text
        elif language == "python":
            (tmp_path / "example.py").write_text(text)
            shell("python example.py", tmp_path)
        for entry in (
            re.split(r"^\$ ", text, flags=re.MULTILINE)[1:] if language == "console" else []
        ):
            command, *shown = [entry] if "<<END" in entry else entry.splitlines()
            output = shell(command, tmp_path)
            assert [line for line in shown if not is_shown(line, output)] == [], output


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]
