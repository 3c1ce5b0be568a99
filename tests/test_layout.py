"""What docs/architecture.md says of the source, beyond the order that import-linter holds."""

import re
import tomllib
from collections import Counter

from support import ROOT

MODULES = [
    path.relative_to(ROOT)
    for folder in ("algorithms", "cli", "graphstore", "server")
    for path in (ROOT / folder).rglob("*.py")
]


def test_only_db_and_check_name_the_private_tables():
    private = re.compile(r"\b_store\b[.']|\b(insert_rows|insert_arrow|delete_rows)\(")
    naming = {path.parts[:2] for path in MODULES if private.search((ROOT / path).read_text())}
    assert naming == {("graphstore", "db"), ("graphstore", "check")}


def test_no_folder_of_the_store_is_crowded():
    sizes = Counter(path.parent.as_posix() for path in MODULES if path.stem != "__init__")
    assert sizes["graphstore"] <= 5
    crowded = {name for name, size in sizes.items() if size > 14 and name.startswith("graphstore")}
    assert crowded <= {"graphstore/ingest/formats"}


def test_every_package_is_listed_for_installing():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {".".join(("densegraph", *path.parent.parts)) for path in MODULES}
    assert set(listed) == found | {"densegraph.migrations"}
