"""Every public name, by kind. Run this file to write them to surface.json."""

import inspect
import json
import tempfile
from pathlib import Path

import typer
from typer.testing import CliRunner

from densegraph import algorithms, graphstore
from densegraph.cli.app import app
from densegraph.graphstore import Store
from densegraph.graphstore.db.database import Database
from densegraph.server.app import make_app
from densegraph.server.services import Services
from densegraph.server.settings import Settings

PINNED = Path(__file__).with_name("surface.json")
BATCH = """
[[run]]
algorithm = "cores"
graph = "demo"
"""
JSON_COMMANDS = [
    "demo",
    "ingest g {folder}/g.csv",
    "generate h five-blocks",
    "graphs",
    "info g",
    "run exact-and demo --alpha 1",
    "run formula demo --chain",
    "run bl-sim demo",
    "run densest demo --weighted",
    "runs",
    "show 1 --solution 1",
    "batch {folder}/b.toml --dry-run",
    "batch {folder}/b.toml --workers 1",
    "schedule add s {folder}/b.toml --cron 0_2_*_*_*",
    "schedule list",
    "prune --dry-run",
    "check",
    "drop g",
]


def commands(group=None, path="densegraph"):
    group = group or typer.main.get_command(app)
    yield path, group
    for name, command in getattr(group, "commands", {}).items():
        yield from commands(command, f"{path} {name}")


def flags():
    return {
        path: [flag for each in command.params for flag in each.opts if flag.startswith("-")]
        for path, command in commands()
    }


def _parameters(function):
    """A position is part of the promise only where an argument can be given by position."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    return [
        ("" if p.kind in (p.KEYWORD_ONLY, p.VAR_KEYWORD) else f"{index}:") + p.name
        for index, p in enumerate(parameters)
    ]


def library():
    schedules = type(Store().schedules)
    found = {name: _parameters(getattr(algorithms, name)) for name in algorithms.__all__}
    found |= {"graphstore": graphstore.__all__, "Store": _parameters(Store)}
    for owner in (Store, graphstore.Run, schedules):
        for name, member in vars(owner).items():
            if not name.startswith("_"):
                found[f"{owner.__name__}.{name}"] = _parameters(member) if callable(member) else []
    return found


def views(store):
    rows = store.sql(
        "SELECT table_name, list(column_name ORDER BY column_index) FROM duckdb_columns() "
        "WHERE schema_name = 'main' AND NOT internal GROUP BY ALL ORDER BY ALL"
    )
    return dict(zip(*rows.to_pydict().values(), strict=True))


def routes():
    server = make_app(Services(Database(), Settings()), "token")
    return {
        f"{method.upper()} {path}": [each["name"] for each in operation.get("parameters", [])]
        for path, operations in server.openapi()["paths"].items()
        for method, operation in operations.items()
    }


def _keys(value, prefix=""):
    if isinstance(value, list):
        return {key for item in value for key in _keys(item, prefix)}
    if not isinstance(value, dict):
        return set()
    return {
        key for name in value for key in {prefix + name, *_keys(value[name], f"{prefix}{name}.")}
    }


def json_keys(folder):
    (folder / "g.csv").write_text("source,target\na,b\n")
    (folder / "b.toml").write_text(BATCH)
    found = {}
    for command in JSON_COMMANDS:
        words = [word.replace("_", " ").format(folder=folder) for word in command.split()]
        result = CliRunner().invoke(app, [*words, "--json", "--store", str(folder / "s.duckdb")])
        assert result.exit_code == 0, (command, result.exception)
        found[command] = sorted(_keys(json.loads(result.stdout)))
    return found


def surface(folder):
    keys, columns = json_keys(folder), views(Store(folder / "s.duckdb"))
    return {
        "flags": flags(),
        "library": library(),
        "json": keys,
        "views": columns,
        "routes": routes(),
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        parts = [
            f' "{kind}": {{\n'
            + ",\n".join(
                f"  {json.dumps(name)}: {json.dumps(each)}" for name, each in names.items()
            )
            + "\n }"
            for kind, names in surface(Path(scratch)).items()
        ]
    PINNED.write_text("{\n" + ",\n".join(parts) + "\n}\n")
