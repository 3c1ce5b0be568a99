import os
import random
import shutil
from contextlib import ExitStack, contextmanager

import httpx
import psutil
import pyarrow as pa
import pytest
from playwright.sync_api import expect, sync_playwright

from densegraph.graphstore import Store

from support import Cli, wait_until

TOKEN = "test-token"
NAMES = ("chromium", "chromium-browser", "google-chrome")
CHROMIUM = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
PATIENCE = 90_000


class Server(httpx.Client):
    """A real `densegraph serve` on loopback, and a client that has its token."""

    def __init__(self, store, process):
        process.stdout.readline()
        self.store, self.process, self.link = store, process, process.stdout.readline().strip()
        assert self.link, "the server did not start"
        headers = {"Authorization": f"Bearer {TOKEN}"}
        address = self.link.split("/?")[0]
        super().__init__(base_url=address, headers=headers, timeout=120, trust_env=False)

    def queue(self, algorithm, graph="office", timeout=None, **params):
        body = {"algorithm": algorithm, "graph": graph, "params": params, "timeout": timeout}
        response = self.post("/api/runs", json=body)
        assert response.status_code == 202, response.text
        return response.json()["run"]

    def queue_endless(self, timeout=None):
        return self.queue("exact-or", "hard", timeout, time_limit=3600)

    def until(self, run, *statuses):
        """Return the run once it has one of the statuses, or has ended."""
        wanted = (*statuses, "done", "failed", "cancelled")
        return wait_until(lambda: (found := self.run(run))["status"] in wanted and found)

    def run(self, run):
        return self.get(f"/api/runs/{run}").json()

    def sql(self, query, accept="application/json"):
        return self.post("/api/sql", json={"query": query}, headers={"Accept": accept})

    def routes(self):
        paths = self.get("/openapi.json").json()["paths"]
        return [(method.upper(), path) for path in paths for method in paths[path]]

    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)


@contextmanager
def serving(store, *options):
    arguments = ("serve", "--port", 0, "--token", TOKEN, *options)
    with Cli(store.path).start(*arguments, stderr=None, start_new_session=True) as process:
        try:
            with Server(store, process) as server:
                yield server
        finally:
            process.kill()


@pytest.fixture(scope="session")
def stock(tmp_path_factory):
    """A store's file to copy, with `office` and a graph `hard` on which exact-or does not end."""
    store = Store(tmp_path_factory.mktemp("stock") / "stock.duckdb")
    store.generate("office", "office")
    draw = random.Random(1).randrange
    rows = [{"source": draw(3000), "target": draw(3000), "label": draw(3000)} for _ in range(9000)]
    rows += [row | {"label": draw(3000)} for row in rows for _ in range(2)]
    store.ingest("hard", pa.Table.from_pylist(rows))
    return store.path


@pytest.fixture(scope="module")
def server(stock, tmp_path_factory):
    """One server for a file's tests. They may add to its store, and leave no run unfinished."""
    store = Store(shutil.copy(stock, tmp_path_factory.mktemp("served")))
    limits = ("--max-upload", 1, "--workers", 1, "--max-queue", 3, "--sql-timeout", 120)
    with serving(store, *limits) as running:
        yield running


@pytest.fixture
def start_server(stock, store):
    """Start servers with these options on a store of the test's own."""
    shutil.copy(stock, store.path)
    with ExitStack() as stack:
        yield lambda *options: stack.enter_context(serving(store, *options))


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("no Chromium on PATH or in $CHROMIUM, so the pages were not tried")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)


@pytest.fixture
def page(browser, server):
    """A signed-in page. Script errors, breaches of the content policy and outside requests fail."""
    faults = []
    clipboard = ["clipboard-read", "clipboard-write"]
    with browser.new_context(base_url=str(server.base_url), permissions=clipboard) as context:
        page = context.new_page()
        page.set_default_timeout(PATIENCE)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda said: "Security" in said.text and faults.append(said.text))
        own = (str(server.base_url).rstrip("/"), "data:", "blob:", "file:")
        page.on("request", lambda sent: sent.url.startswith(own) or faults.append(sent.url))
        page.goto(server.link)
        yield page
    assert faults == []
