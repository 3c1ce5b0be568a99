"""What it takes to declare an analysis, and a checked request for one."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from .parameters import Parameter, Params, as_list, with_defaults

if TYPE_CHECKING:
    import pyarrow as pa


@dataclass(frozen=True)
class Analysis:
    """The CLI, the library, batch files, HTTP and the web form all follow from this.

    `solver` is `module.function` in `analyses/solvers`, which takes a `Task` and returns an
    `Outcome`. It is imported on first use, so that listing analyses does not load numba.
    """

    name: str
    summary: str
    example: str
    solver: str
    parameters: tuple[Parameter, ...] = ()
    needs_labels: bool = False
    exclusive: tuple[tuple[str, ...], ...] = ()  # groups of which one parameter may be given
    null: Literal["labels", "degrees"] = "degrees"  # what a test against chance makes random
    connected: bool = False  # whether each solution holds together, in the layer where it must
    reads_tags: bool = False  # whether it looks at labels and layers even where it needs none


@dataclass(frozen=True)
class Job:
    """A checked request. With the graph's tables, it is all that a worker needs."""

    analysis: Analysis
    params: Params
    pairs: "pa.Table | None" = None  # the user's own similarities, by node name
    trial: tuple[int, int] | None = None  # a seed and a number: search that random graph instead

    @property
    def settings(self) -> Params:
        return with_defaults(self.analysis.parameters, self.params)

    @property
    def named(self) -> list[tuple[str, str]]:
        """List the kind and the name of each layer, label and node that the parameters name."""
        return [
            (each.kind, name)
            for each in self.analysis.parameters
            if each.kind in ("layer", "label", "node")
            for name in as_list(self.params.get(each.name, []))
        ]

    @property
    def reads(self) -> set[str]:
        """Name the large parts of a graph, beyond its edges' ends, that the job needs."""
        named = {each.kind for each in self.analysis.parameters if each.name in self.params}
        parts = {"label", "layer"}
        parts &= parts if self.analysis.needs_labels or self.analysis.reads_tags else named
        return parts | {"weights"} if "weighted" in self.params else parts
