"""What every row uses: the stored graphs, and our own side of a comparison."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from densegraph.graphstore.model.outcome import Outcome

from .harness import Measured, measure, measure_command, report
from .inputs import engine, store_graph

CLI = ("-m", "densegraph.cli")


@dataclass
class Bench:
    folder: Path
    peer_limit: float
    stored: set[str] = field(default_factory=set)

    def graph(self, name: str) -> tuple[Path, str]:
        store = self.folder / f"{name}.duckdb"
        if name not in self.stored:
            measure(store_graph, store, name)
            self.stored.add(name)
        return store, name

    def ours(
        self, name: str, algorithm: str, answer: Callable[[Outcome], Any], **params: Any
    ) -> Measured:
        return measure(engine, *self.graph(name), algorithm, params, answer)

    def whole(self, name: str, algorithm: str, **params: Any) -> str:
        flags = [f"--{key}={value}" for key, value in params.items() if value is not None]
        run = measure_command(*CLI, "run", algorithm, name, *flags, "--store", self.graph(name)[0])
        return f"whole command {run.seconds:.1f} s"


def size(outcome: Outcome) -> tuple[int, int]:
    return next(((len(s.nodes), len(s.edges)) for s in outcome.solutions), (0, 0))


def compare(work: str, small: Measured, large: Measured) -> None:
    times, memory = large.seconds / small.seconds, large.megabytes / small.megabytes
    report(work, large, note=f"{times:.1f}× the time and {memory:.1f}× the memory")
