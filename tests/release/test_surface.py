"""What is public is promised for good, and is all in the manual."""

import json
import re

import pytest

from release.surface import PINNED, surface
from support import ROOT
from support.releases import RELEASES, from_git


@pytest.fixture(scope="module")
def public(tmp_path_factory):
    return surface(tmp_path_factory.mktemp("surface"))


def test_the_public_names_are_the_pinned_ones(public):
    assert public == json.loads(PINNED.read_text())


@pytest.mark.parametrize("version", RELEASES)
def test_no_name_of_an_earlier_release_is_gone(public, version):
    released = json.loads(from_git(version, "show", "tests/release/surface.json"))
    gone = {
        (kind, name, part)
        for kind, names in released.items()
        for name, parts in names.items()
        for part in (None, *parts)
        if name not in public[kind] or (part and part not in public[kind][name])
    }
    assert gone == set()


def test_the_manual_names_all_that_is_public(public):
    manual = "\n".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    words = set(re.findall(r"[\w-]+", manual))
    names = {flag for flags in public["flags"].values() for flag in flags}
    names |= {path.split()[-1] for path in public["flags"]}
    names |= {name.split(".")[-1] for name in public["library"]}
    names |= {column for columns in public["views"].values() for column in columns}
    names |= {view.removeprefix("all_") for view in public["views"]}
    assert names - words == {"--install-completion", "--show-completion", "--k"}
    assert [route for route in public["routes"] if f"`{route}`" not in manual] == []
