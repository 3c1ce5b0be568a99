"""The `ingest` command."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

import typer

from ..graphstore.ingest.options import OPTIONS
from ..graphstore.model.wording import counted, kind_in_words, sizes_in_words
from .options import GraphArgument, JsonOption, StoreOption, with_options
from .output import open_store, print_json, progress_bar, say

_SHOWN = 5  # of the readings, and of the notes; --json has them all


@with_options(OPTIONS)
def ingest(
    graph: GraphArgument,
    files: Annotated[
        list[str],
        typer.Argument(metavar="FILE...", help="Files, folders, patterns, or - for stdin."),
    ],
    replace: Annotated[bool, typer.Option("--replace", help="Make a new version.")] = False,
    append: Annotated[bool, typer.Option("--append", help="Add to the stored graph.")] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show the reading and the counts; store nothing.")
    ] = False,
    store: StoreOption = None,
    as_json: JsonOption = False,
    **options: Any,
) -> None:
    """Read files as one graph, and store it. Several files are one layer each.

    \b
    densegraph ingest friends edges.csv
    densegraph ingest air routes.dat --columns label,_,source,_,target
    densegraph ingest papers papers.csv --members authors --text title
    densegraph ingest boards seats.csv --group board --member person
    densegraph ingest recent edges.csv --query 'FROM edges WHERE year > 2020'
    """
    with progress_bar("Reading"):
        summary = open_store(store).ingest(
            graph, *files, replace=replace, append=append, dry_run=dry_run, **options
        )
    if as_json:
        return print_json(summary)
    lines = [*_readings(summary["inputs"]), _rows(summary), *_notes(summary["notes"])]
    return say("\n".join([*lines, _outcome(summary, dry_run)]))


def _readings(inputs: list[dict[str, Any]]) -> Iterator[str]:
    """Say how the columns were read, once for all the files that were read alike."""
    alike: dict[str, list[str]] = {}
    for each in inputs:
        alike.setdefault(_reading(each), []).append(each["input"])
    for reading, names in list(alike.items())[:_SHOWN]:
        others = f" and {len(names) - 1:,} more" if len(names) > 1 else ""
        yield f"Read {names[0]}{others} as {reading}"
    if len(alike) > _SHOWN:
        yield f"Other files were read in {counted(len(alike) - _SHOWN, 'more way')}: see --json."


def _reading(read: Mapping[str, Any]) -> str:
    def columns(names: list[str]) -> str:
        shown = [f"column {name}" if name.isdigit() else name for name in names[:12]]
        return ", ".join([*shown, "..."] if len(names) > 12 else shown)

    roles = {**read["columns"], "not used": read["unused"]}
    lines = [f"  {role + ':':<9} {columns(names)}" for role, names in roles.items() if names]
    if "name_files" in read:
        lines.append(f"  names:    {', '.join(read['name_files'])}")
    sheet = f", sheet {read['sheet']!r}" if "sheet" in read else ""
    kind = f"a table made of {', '.join(read['tables'].values())}" if read.get("tables") else ""
    return "\n".join([f"{kind or read['format']}{sheet}", *lines])


def _rows(summary: Mapping[str, Any]) -> str:
    read = counted(summary["rows"], "row")
    if any("group" in each["columns"] for each in summary["inputs"]):
        read += ", paired within their groups"
    elif summary["extra_pairs"]:
        read += f" and {counted(summary['extra_pairs'], 'more pair')} from their lists"
    fates = [
        counted(summary["distinct"], "edge"),
        f"{summary['merged']:,} merged",
        counted(summary["self_loops"], "self-loop"),
        *(f"{count:,} skipped ({reason})" for reason, count in summary["skipped"].items()),
    ]
    return f"{read}: {', '.join(fates)}."


def _notes(notes: list[str]) -> Iterator[str]:
    yield from (f"Note: {note}" for note in notes[:_SHOWN])
    if len(notes) > _SHOWN:
        yield f"For {counted(len(notes) - _SHOWN, 'more note')}, see --json."


def _outcome(summary: Mapping[str, Any], dry_run: bool) -> str:
    sizes, kind = sizes_in_words(summary), kind_in_words(summary)
    if dry_run:
        return f"Dry run, nothing stored. {summary['graph']} would have {sizes}. {kind}".strip()
    verb = "Stored" if summary["changed"] else "Unchanged:"
    return f"{verb} {summary['graph']}, version {summary['version']}: {sizes}. {kind}".strip()
