"""What docs/architecture.md says of the source, beyond the order that import-linter holds."""

import re
import tomllib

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


def test_only_the_catalog_and_the_checker_test_the_name_of_an_analysis():
    compared = re.compile(r"""(algorithm"?\]?|analysis\.name)( [!=]= ["']|\.(starts|ends)with)""")
    sources = [*MODULES, *(path.relative_to(ROOT) for path in ROOT.glob("[gs]*/**/*.html"))]
    found = [path for path in sources if compared.search((ROOT / path).read_text())]
    assert [path for path in found if "check" not in path.parts] == []


def test_every_package_is_listed_for_installing():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {".".join(("densegraph", *path.parent.parts)) for path in MODULES}
    assert set(listed) == found | {"densegraph.migrations"}
