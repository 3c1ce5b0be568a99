"""The command that runs the server."""

import sys
from typing import Annotated

import typer

from ..server.settings import Settings
from .options import StoreOption

app = typer.Typer()
_LOOPBACK = ("127.0.0.1", "::1", "localhost")


@app.command()
def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = 8765,
    token: Annotated[
        str | None,
        typer.Option(envvar="DENSEGRAPH_TOKEN", help="What requests must show. Default: random."),
    ] = None,
    workers: Annotated[int, typer.Option(min=1, max=256, help="Runs at once.")] = Settings.workers,
    timeout: Annotated[
        float, typer.Option(min=1, metavar="SECONDS", help="The longest run.")
    ] = Settings.timeout,
    memory: Annotated[
        float, typer.Option(min=0.1, metavar="GB", help="The most for a run or an upload.")
    ] = Settings.memory,
    sql_timeout: Annotated[
        float, typer.Option(min=0.1, metavar="SECONDS", help="The longest query.")
    ] = Settings.sql_timeout,
    max_upload: Annotated[
        int, typer.Option(min=1, metavar="MB", help="The largest upload.")
    ] = Settings.max_upload,
    max_queue: Annotated[
        int, typer.Option(min=1, help="The most runs that may wait.")
    ] = Settings.max_queue,
    store: StoreOption = None,
) -> None:
    """Serve the web pages and the HTTP API, and run the schedules.

    Example: densegraph serve --port 8080
    """
    from ..graphstore.db.database import Database
    from ..server.app import serve as run_server

    def announce(link: str) -> None:
        print(f"Serving {database.path}; Ctrl-C stops. Open\n{link}", flush=True)
        if host not in _LOOPBACK:
            print("Traffic is not encrypted: put a TLS proxy in front.", file=sys.stderr)

    database = Database(store)
    settings = Settings(workers, timeout, memory, sql_timeout, max_upload, max_queue)
    run_server(database, settings, host, port, token, announce)
