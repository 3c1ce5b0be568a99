"""Put the commands together, and turn errors into short messages."""

import atexit
import gc
import io
import logging
import os
import sys
from typing import Annotated

import typer

from ..graphstore.model.errors import DensegraphError
from ..graphstore.model.version import VERSION
from . import batches, changes, examples, explain, exports, graphs, ingest, runs, serve, sql, upkeep
from .options import StoreOption, TextGroup, use_store

app = typer.Typer(
    cls=TextGroup,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"densegraph {VERSION}")
        raise typer.Exit


@app.callback()
def densegraph(
    store: StoreOption = None,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Find the dense parts of labelled and multilayer networks, and query them with SQL.

    To see it at work: densegraph demo
    """
    use_store(store)


app.command()(ingest.ingest)
for commands in (examples, graphs, runs, explain, changes, sql, exports, batches, serve, upkeep):
    app.add_typer(commands.app)


def main() -> None:
    logging.basicConfig(format="%(message)s")
    if isinstance(sys.stdout, io.TextIOWrapper):  # the terminal may not encode every character
        sys.stdout.reconfigure(errors="backslashreplace")
    # Imports make many objects and no garbage. Garbage collection over them, at the start and at
    # the exit, would take a fifth of a small run's time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    try:
        app(prog_name="densegraph", windows_expand_args=False)  # or it expands the * of SELECT *
    except DensegraphError as error:
        sys.exit(f"Error: {error}")
    except SystemExit as exit:
        if exit.code != 130:
            raise
        # Ctrl-C. A kernel may still be running in its thread, and must not hold up the exit.
        print("Stopped.", file=sys.stderr, flush=True)
        os._exit(130)
