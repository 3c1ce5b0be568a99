"""Read from a server with many clients, while runs are written and a CLI ingest goes on.

    python benchmarks/server_load.py [--clients 20] [--seconds 60]

It makes its own store and server, on loopback. Each client asks again as soon as it has an answer.
The exit status is 1 if any request or ingest failed, any run was lost, or a median is too long.
"""

import argparse
import itertools
import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import httpx

from densegraph.graphstore import Store

QUERY = "SELECT label, density FROM labels WHERE graph = 'office' ORDER BY density DESC"
READS = {
    "GET /api/graphs": None,
    "GET /api/graphs/office": None,
    "GET /api/runs": None,
    "GET /api/runs/1": None,
    "POST /api/sql": {"query": QUERY},
}
TARGETS = {name: 0.3 if body else 0.03 for name, body in READS.items()}  # medians, in seconds
RUN = {"algorithm": "greedy-or", "graph": "office"}
RUN_EVERY, INGESTED_EDGES, DRAIN_SECONDS = 0.5, 100_000, 300


class Load:
    """The three kinds of work, and what came of them."""

    def __init__(self, store: Path, client: httpx.Client) -> None:
        self.store, self.client = store, client
        self.latencies: dict[str, list[float]] = defaultdict(list)
        self.errors: list[str] = []
        self.runs: list[int] = []
        self._versions = itertools.count()

    def read(self) -> None:
        self._request(*random.choice(list(READS.items())))

    def queue_run(self) -> None:
        if answer := self._request("POST /api/runs", RUN):
            self.runs.append(answer["run"])
        time.sleep(RUN_EVERY)

    def ingest(self) -> None:
        file, shift = self.store.with_name("edges.csv"), next(self._versions) + 1
        rows = (f"{node},{node + shift},{node % 50}\n" for node in range(INGESTED_EDGES))
        file.write_text("source,target,label\n" + "".join(rows))
        started = time.perf_counter()
        command = densegraph(self.store, "ingest", "changing", str(file), "--replace")
        done = subprocess.run(command, capture_output=True, text=True)
        self.latencies["densegraph ingest"].append(time.perf_counter() - started)
        self.errors += [done.stderr] if done.returncode else []

    def await_runs(self) -> None:
        deadline = time.monotonic() + DRAIN_SECONDS
        while time.monotonic() < deadline and any(
            self.client.get("/api/runs", params={"status": status}).json()
            for status in ("queued", "running")
        ):
            time.sleep(RUN_EVERY)

    def _request(self, line: str, body: Any) -> Any:
        method, path = line.split()
        started = time.perf_counter()
        try:
            answer = self.client.request(method, path, json=body).raise_for_status().json()
        except httpx.HTTPError as error:
            return self.errors.append(f"{line}: {error!r}")
        self.latencies[line].append(time.perf_counter() - started)
        return answer


def densegraph(store: Path, *arguments: str) -> list[str]:
    return [sys.executable, "-m", "densegraph.cli", *arguments, "--store", str(store)]


@contextmanager
def served(store: Path) -> Iterator[httpx.Client]:
    command = densegraph(store, "serve", "--port", "0")
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            link = next(line for line in server.stdout or () if line.startswith("http"))
            address, token = link.strip().split("/?token=")
            headers = {"Authorization": f"Bearer {token}"}
            with httpx.Client(
                base_url=address, headers=headers, timeout=90, trust_env=False
            ) as client:
                yield client
        finally:
            server.terminate()


def repeat(deadline: float, work: Callable[[], None]) -> None:
    while time.monotonic() < deadline:
        work()


def report(load: Load, lost: set[int]) -> None:
    print("| Request | Count | Median, ms | 95%, ms | Longest, ms |\n|---|--:|--:|--:|--:|")
    for name, seconds in sorted(load.latencies.items()):
        ordered = sorted(1000 * each for each in seconds)
        figures = statistics.median(ordered), ordered[int(0.95 * len(ordered))], ordered[-1]
        print(f"| `{name}` | {len(ordered):,} | {' | '.join(f'{ms:,.0f}' for ms in figures)} |")
    print(f"\nErrors: {len(load.errors)}. Runs queued: {len(load.runs)}. Runs lost: {len(lost)}.")
    for error in load.errors[:10]:
        print(error)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clients", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=60)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        store = Store(Path(folder) / "load.duckdb")
        store.generate("office", "office")
        expected = store.run(RUN["algorithm"], RUN["graph"]).solutions  # which compiles, too
        with served(store.path) as client:
            client.post("/api/sql", json={"query": QUERY})  # which starts a child
            load = Load(store.path, client)
            work = [load.read] * options.clients + [load.queue_run, load.ingest]
            with ThreadPoolExecutor(len(work)) as threads:
                list(threads.map(partial(repeat, time.monotonic() + options.seconds), work))
            load.await_runs()
        lost = {run for run in load.runs if store.show(run).solutions != expected}
    load.errors += [
        f"{name} misses its target of {1000 * target:.0f} ms."
        for name, target in TARGETS.items()
        if statistics.median(load.latencies[name] or [0]) > target
    ]
    report(load, lost)
    sys.exit(bool(load.errors or lost))


if __name__ == "__main__":
    main()
