"""Commands for batches, schedules and pruning."""

import json
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from ..graphstore.model.errors import DensegraphError
from ..graphstore.model.wording import counted, listed, sizes_in_words
from .options import JsonOption, StoreOption, use_store
from .output import open_store, print_json, print_table, progress_bar, say

app = typer.Typer()
schedule_app = typer.Typer(
    callback=use_store,
    no_args_is_help=True,
    help="Run batches by the clock.\n\n"
    'Example: densegraph schedule add nightly nightly.toml --cron "0 2 * * *"',
)
app.add_typer(schedule_app, name="schedule")

FileArgument = Annotated[Path, typer.Argument(metavar="FILE.toml", help="The batch file.")]
NameArgument = Annotated[str, typer.Argument(metavar="NAME", help="The schedule's name.")]
WorkersOption = Annotated[
    int | None, typer.Option(metavar="N", help="Local processes. Default: one for each core.")
]
ClusterOption = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Compute on this Dask scheduler's workers.")
]
DryRunOption = Annotated[bool, typer.Option("--dry-run", help="Only say what would be done.")]

_WORK_SHOWN, _FAILURES_SHOWN, _DIGESTS_SHOWN = 40, 5, 10


@app.command()
def batch(
    file: FileArgument,
    workers: WorkersOption = None,
    cluster: ClusterOption = None,
    force: Annotated[bool, typer.Option("--force", help="Reuse no earlier run.")] = False,
    dry_run: DryRunOption = False,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Ingest, run grids of analyses and export, as a TOML file says.

    Example: densegraph batch brains.toml --workers 4
    """
    with progress_bar("Reading") as update:
        report = open_store(store).batch(
            file,
            workers=workers,
            cluster=cluster,
            force=force,
            dry_run=dry_run,
            progress=lambda done, total: update(f"{done:,} of {total:,} runs", done / total),
        )
    print_json(report) if as_json else _print_report(report, dry_run)
    _exit_if_failed([] if dry_run else [report])


def _print_report(report: Mapping[str, Any], dry_run: bool) -> None:
    for ingest in report["ingests"]:
        verb = "Unchanged:" if not ingest["changed"] else "Would store" if dry_run else "Stored"
        version = f", version {ingest['version']}" if ingest["version"] else ""
        say(f"{verb} {ingest['graph']}{version}: {sizes_in_words(ingest)}.")
        for note in ingest["notes"]:
            say(f"Note: {note}")
    if report["skipped"]:
        say(f"Skipped {counted(report['skipped'], 'combination')} of a layer with itself.")
    _print_work(report) if dry_run else _print_batch(report)
    for export in report["exports"]:
        what = "Would write" if dry_run else f"Wrote {counted(export['rows'], 'row')} to"
        say(f"{what} {export['file']}.")


def _print_work(report: Mapping[str, Any]) -> None:
    if shown := report["work"][:_WORK_SHOWN]:
        print_table([r | {"params": json.dumps(r["params"], ensure_ascii=False)} for r in shown])
    if more := report["runs"] - len(shown):
        say(f"and {more:,} more; --json lists them all.")
    fresh = counted(report["runs"] - report["reused"], "run")
    say(f"Dry run, nothing stored. Would compute {fresh} and reuse {report['reused']:,}.")


def _print_batch(batch: Mapping[str, Any]) -> None:
    origin = f" of {batch['schedule']}" if batch["schedule"] else ""
    fates = ", ".join(f"{batch[fate]:,} {fate}" for fate in ("computed", "reused", "failed"))
    say(f"Batch {batch['batch']}{origin}, {counted(batch['runs'], 'run')}: {fates}.")
    for failure in batch["failures"][:_FAILURES_SHOWN]:
        say(f"Run {failure['run']} failed. {failure['error']}")
    if batch["failed"] > _FAILURES_SHOWN:
        say(f"The view runs has the errors of {batch['failed'] - _FAILURES_SHOWN:,} more.")
    for each in (digests := batch["digests"])[:_DIGESTS_SHOWN]:
        say(
            "\n".join(
                [
                    f"{each['algorithm']} on {each['graph']}: {each['digest'][0]}",
                    *each["digest"][1:],
                ]
            )
        )
    if more := digests[_DIGESTS_SHOWN:]:
        with_news = sum(each["news"] > 0 for each in more)
        say(f"Of {counted(len(more), 'more run')}, {with_news:,} have news: see solution_changes.")


def _is_uneventful(batch: Mapping[str, Any]) -> bool:
    """Tell whether a batch went well, and all that it computed was compared and gave no news."""
    has_news = any(each["news"] for each in batch["digests"])
    return batch["status"] == "done" and len(batch["digests"]) >= batch["computed"] and not has_news


def _exit_if_failed(batches: Sequence[Mapping[str, Any]]) -> None:
    if failed := [each for each in batches if each["status"] != "done"]:
        raise DensegraphError("\n".join(f"Batch {b['batch']}: {b['error']}" for b in failed))


@schedule_app.command()
def add(
    name: NameArgument,
    file: FileArgument,
    cron: Annotated[str, typer.Option(help="Minute, hour, day, month and weekday.")],
    timezone: Annotated[str, typer.Option(help="Such as Europe/Helsinki.")] = "UTC",
    workers: WorkersOption = None,
    cluster: ClusterOption = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Schedule a batch file. The server runs it, or else schedule tick does.

    Example: densegraph schedule add nightly nightly.toml --cron "0 2 * * *"
    """
    schedules = open_store(store).schedules
    added = schedules.add(name, file, cron, timezone, workers=workers, cluster=cluster)
    print_json(added) if as_json else say(f"Added {name}. {_next_run(added)}")


def _next_run(schedule: Mapping[str, Any]) -> str:
    return f"It is next due at {schedule['next_at'].replace('T', ' ')} UTC."


@schedule_app.command("list")
def list_schedules(store: StoreOption = None, as_json: JsonOption = False) -> None:
    """List the schedules. next_at is in UTC.

    Example: densegraph schedule list
    """
    rows = open_store(store).schedules.list()
    if as_json:
        print_json(rows)
    elif rows:
        columns = ["schedule", "cron", "timezone", "paused", "next_at", "last_status", "file"]
        print_table(rows, columns)
    else:
        say("No schedules. Add one with densegraph schedule add.")


@schedule_app.command()
def pause(name: NameArgument, store: StoreOption = None, as_json: JsonOption = False) -> None:
    """Keep a schedule from running until it is resumed.

    Example: densegraph schedule pause nightly
    """
    paused = open_store(store).schedules.pause(name)
    print_json(paused) if as_json else say(f"Paused {name}.")


@schedule_app.command()
def resume(name: NameArgument, store: StoreOption = None, as_json: JsonOption = False) -> None:
    """Let a paused schedule run again, from its next slot.

    Example: densegraph schedule resume nightly
    """
    resumed = open_store(store).schedules.resume(name)
    print_json(resumed) if as_json else say(f"Resumed {name}. {_next_run(resumed)}")


@schedule_app.command()
def remove(name: NameArgument, store: StoreOption = None, as_json: JsonOption = False) -> None:
    """Remove a schedule. Its batches and runs stay.

    Example: densegraph schedule remove nightly
    """
    removed = open_store(store).schedules.remove(name)
    print_json(removed) if as_json else say(f"Removed {name}.")


@schedule_app.command()
def tick(store: StoreOption = None, as_json: JsonOption = False) -> None:
    """Run what is due and exit. Call it each minute from cron or a systemd timer.

    Example: densegraph schedule tick --store /data/graphs.duckdb
    """
    batches = open_store(store).schedules.tick()
    if as_json:
        print_json(batches)
    else:
        for each in batches:
            if sys.stdout.isatty() or not _is_uneventful(each):  # cron mails whatever is printed
                _print_batch(each)
    _exit_if_failed(batches)


@app.command()
def prune(
    older_than: Annotated[
        float | None, typer.Option(metavar="DAYS", help="Remove runs unused for so long.")
    ] = None,
    keep: Annotated[
        int | None,
        typer.Option(metavar="N", help="Keep the latest of each graph, analysis and parameters."),
    ] = None,
    dry_run: DryRunOption = False,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")] = False,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Remove old runs, and the graph versions that nothing uses. It asks first.

    Example: densegraph prune --older-than 90 --keep 1
    """
    opened = open_store(store)
    found, agreed = opened.prune(older_than=older_than, keep=keep, dry_run=True), None
    while any(found.values()) and found != agreed and not (yes or dry_run):
        _confirm(f"This would remove {_pruned(found)}.")
        # The store may have changed while the prompt waited.
        found, agreed = opened.prune(older_than=older_than, keep=keep, dry_run=True), found
    if any(found.values()) and not dry_run:
        found = opened.prune(older_than=older_than, keep=keep)
    if as_json:
        print_json(found)
    elif any(found.values()):
        say(f"{'Would remove' if dry_run else 'Removed'} {_pruned(found)}.")
    elif older_than is None and keep is None:
        say("Nothing to remove. Runs go only by --older-than or --keep.")
    else:
        say("Nothing to remove.")


def _confirm(warning: str) -> None:
    if not sys.stdin.isatty():
        raise DensegraphError(f"{warning} Add --yes to go ahead.")
    typer.confirm(f"{warning} Go ahead?", abort=True, err=True)


def _pruned(found: Mapping[str, Any]) -> str:
    batches = "1 batch" if len(found["batches"]) == 1 else f"{len(found['batches']):,} batches"
    versions = [f"{each['graph']} {each['version']}" for each in found["versions"]]
    counts = (
        f"{counted(len(found['runs']), 'run')}, {batches} "
        f"and {counted(len(versions), 'graph version')}"
    )
    return f"{counts} ({listed(versions)})" if versions else counts
