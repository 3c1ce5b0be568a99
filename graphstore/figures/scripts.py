"""Bundle JavaScript modules into one plain script, to embed in a report or serve to a page."""

import re
from functools import cache
from pathlib import Path

STATIC = Path(__file__).parent / "static"
_IMPORT = re.compile(r'^import [^;]*"([^"]+)";\n', re.MULTILINE)


@cache
def bundle(entry: Path) -> str:
    """Join `entry` and its imports. They share one scope, so no two may declare the same name."""
    sources: dict[Path, str] = {}

    def add(path: Path) -> None:
        if path not in sources:
            source = path.read_text(encoding="utf-8")
            for imported in _IMPORT.findall(source):
                add((path.parent / imported).resolve())
            sources[path] = re.sub(r"(?m)^export ", "", _IMPORT.sub("", source))

    add(entry.resolve())
    return '(() => {\n"use strict";\n' + "\n".join(sources.values()) + "})();\n"
