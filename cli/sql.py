"""The command that runs SQL."""

import sys
from pathlib import Path, PurePath
from typing import Annotated, Literal

import typer

from ..graphstore.model.errors import DensegraphError
from .options import JsonOption, StoreOption
from .output import open_store, print_grid, print_json, say

app = typer.Typer()
_ROWS_SHOWN = 1000


@app.command()
def sql(
    query: Annotated[str, typer.Argument(metavar="QUERY", help="The SQL, or - to read it.")],
    format: Annotated[
        Literal["table", "csv", "json", "parquet"] | None,
        typer.Option(help="Default: table, or by the suffix of --output."),
    ] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="Write to a file.")] = None,
    store: StoreOption = None,
    as_json: JsonOption = False,
) -> None:
    """Query the store. It cannot be changed this way.

    Example: densegraph sql "SELECT * FROM solutions ORDER BY density DESC LIMIT 5"
    """
    from ..graphstore.export.tables import save_table, table_rows, write_table

    chosen = "json" if as_json and not output else format
    if chosen == "parquet" and not output and sys.stdout.isatty():
        raise DensegraphError("Parquet is not for the terminal. Add --output FILE.")
    table = open_store(store).sql(_piped_query() if query == "-" else query)
    if output:
        save_table(table, output, chosen)
        if as_json:
            print_json({"file": str(output)})
    elif chosen in (None, "table"):
        print_grid(table.column_names, list(table_rows(table.slice(0, _ROWS_SHOWN))))
        if len(table) > _ROWS_SHOWN:
            say(f"The first {_ROWS_SHOWN:,} of {len(table):,} rows; --format csv gives them all.")
    else:
        write_table(table, sys.stdout.buffer, chosen)


def _piped_query() -> str:
    """Read the query from stdin, detecting its encoding as ingest does, whatever the locale."""
    from ..graphstore.ingest.files import File
    from ..graphstore.ingest.files.decoding import decode

    text = decode(File("The query", PurePath(), sys.stdin.buffer.read()))
    if text.notes:
        print(f"Note: The query is not UTF-8, and was read as {text.encoding}.", file=sys.stderr)
    return text.utf8.decode()
