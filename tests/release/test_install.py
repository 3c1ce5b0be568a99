"""The package, built and installed in a clean environment away from the checkout."""

import os
import subprocess
import sys

import httpx
import pytest

from densegraph.graphstore.model.version import VERSION

from support import ROOT
from support.confined import confined, needs_mounts

pytestmark = pytest.mark.install


def call(*command, **options):
    return subprocess.check_output(list(map(str, command)), text=True, **options)


class Environment:
    def __init__(self, folder):
        self.folder, self.bin = folder, folder / "venv" / "bin"
        call(sys.executable, "-m", "venv", folder / "venv")
        # Every commit's files and no others, as a user's clone has them.
        call("git", "clone", "--quiet", ROOT, folder / "clone")
        call(sys.executable, "-m", "build", folder / "clone", "--outdir", folder / "dist")
        self.install(*folder.glob("dist/*.whl"))
        (self.package,) = folder.glob("venv/lib/*/site-packages/densegraph")

    def install(self, source, *options):
        call(self.bin / "pip", "install", "--quiet", "--no-compile", *options, source)

    def files(self):
        found = (path for path in self.package.rglob("*.*") if "__pycache__" not in path.parts)
        return {path.relative_to(self.package): path.read_bytes() for path in found}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    return Environment(tmp_path_factory.mktemp("clean"))


def assert_pages_work(clean, folder):
    command = [clean.bin / "densegraph", "serve", "--port", "0", "--token", "t", "--workers", "1"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as server:
        try:
            link = next(word for line in server.stdout for word in line.split() if "://" in word)
            with httpx.Client(
                base_url=link.split("/?")[0], timeout=120, follow_redirects=True
            ) as browser:
                assert "demo" in browser.get(link).text
                assert "<dense-drawing" in browser.get("/runs/2").text
                assert "<svg" in browser.get("/api/runs/2/figure").text
                assert browser.get("/static/pages.js").status_code == 200
        finally:
            server.terminate()


def test_the_wheel_works_beside_a_users_own_modules(clean, tmp_path):
    for name in ("algorithms", "cli", "graphstore", "server", "migrations"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the user’s own module')")
    shadowed = os.environ | {"PYTHONPATH": str(tmp_path)}
    assert "Results are tables" in call(
        clean.bin / "densegraph", "demo", cwd=tmp_path, env=shadowed
    )
    assert_pages_work(clean, tmp_path)


@pytest.mark.parametrize("source", ["sdist", "git"])
def test_other_sources_install_what_the_wheel_does(clean, source):
    from_wheel = clean.files()
    (sdist,) = clean.folder.glob("dist/*.tar.gz")
    call(clean.bin / "pip", "uninstall", "--quiet", "--yes", "densegraph")
    clean.install(
        sdist if source == "sdist" else f"git+file://{clean.folder / 'clone'}", "--no-deps"
    )
    assert clean.files() == from_wheel
    assert VERSION in call(clean.bin / "densegraph", "--version")


@needs_mounts
def test_a_read_only_install_works_with_no_home(clean, tmp_path):
    venv = clean.folder / "venv"
    bare = f"env -i HOME={venv}/nowhere {clean.bin}/densegraph"
    output = confined(
        f"mount --bind -o ro {venv} {venv}",
        f"{bare} demo",
        f"{bare} plot 2 -o frontier.png",
        cwd=tmp_path,
    )
    assert "Results are tables" in output
    assert (tmp_path / "frontier.png").stat().st_size
