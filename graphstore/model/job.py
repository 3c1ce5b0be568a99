"""The types that declare an analysis, and `Job`, a validated request to run one."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, Literal

from .parameters import Parameter, Params, as_list, with_defaults
from .results import RunRow, SolutionRow
from .scope import Scope

if TYPE_CHECKING:
    import pyarrow as pa

Chart = Literal["ranking", "path", "frontier", "levels", "sweep", "block", "contrast"]


@dataclass(frozen=True)
class Objective:
    """What an analysis maximises, which is also the statistic of its test against chance.

    `measure` is the key of the solutions that holds it, and `words` name it in a sentence. `when`
    is a parameter that must be given for it to apply.

    The solutions of a frontier each maximise something else. `pinned` then takes one of them, and
    returns the parameters under which it is the best, and its value under them.
    """

    measure: str
    words: str
    when: str | None = None
    pinned: Callable[[Mapping[str, Any]], tuple[Params, float]] | None = None


@dataclass(frozen=True)
class Finding:
    """A finished run to put in words: the run as a whole or, if `is_alone`, one solution."""

    run: RunRow
    solution: SolutionRow
    is_alone: bool
    objective: Objective


@dataclass(frozen=True)
class Analysis:
    """All that differs between analyses. The CLI, library, batches, HTTP and pages follow from it.

    Attributes:
        solver: `module.function` in `analyses/solvers`, from a `Task` to an `Outcome`. It is
            imported on first use, so that listing analyses does not load numba.
        objectives: What it maximises. The first that applies to a run's parameters counts.
        answer: Says what a run found, in a sentence or two.
        exclusive: Groups of parameters, of each of which only one may be given.
        needs: What a graph must have for it. Layers can stand in for labels, and the reverse.
        reads: The large parts of a graph that it uses, even where no parameter names them.
        null: What it claims, which a test against chance makes random: that labels mark a dense
            part, that some nodes are denser than their degrees explain, or that layers differ.
        noun: What one of its solutions is called.
        ranked: Whether its solutions are a list of small parts that stand out, best first.
        measures: The columns of such a list.
        connected: Whether each solution is guaranteed connected (for dual networks, in one layer).
        conjunctive: Whether each of a solution's labels lies on all of its edges.
        chart: The figure that shows a run as a whole.
        legend: Its name in a chart that shows several analyses.
    """

    name: str
    summary: str
    example: str
    solver: str
    parameters: tuple[Parameter, ...]
    _: KW_ONLY
    objectives: tuple[Objective, ...]
    answer: Callable[[Finding], str]
    exclusive: tuple[tuple[str, ...], ...] = ()
    needs: Literal["labels", "direction", "similarity"] | None = None
    reads: tuple[str, ...] = ()
    null: Literal["labels", "degrees", "layers"] = "degrees"
    noun: str = "solution"
    ranked: bool = False
    measures: tuple[str, ...] = ("nodes", "edges", "value")
    connected: bool = False
    conjunctive: bool = False
    chart: Chart | None = None
    legend: str = ""

    def suits(self, graph: Mapping[str, Any]) -> bool:
        """Tell whether a graph, a row of the view `graphs`, has what this analysis needs."""
        has = {
            None: True,
            "labels": graph["labels"],
            "direction": graph["directed"] or graph["two_mode"],
            "similarity": graph["labels"] or graph["has_similarities"],
        }
        return bool(has[self.needs])

    def objective(self, params: Mapping[str, Any]) -> Objective:
        return next(each for each in self.objectives if each.when is None or each.when in params)


@dataclass(frozen=True)
class Job:
    """A checked request. With the graph's tables, it is all that a worker needs."""

    analysis: Analysis
    params: Params
    pairs: "pa.Table | None" = None  # the user's own similarities, by node name
    trial: tuple[int, int] | None = None  # (seed, trial number) of a random graph to search instead

    @property
    def settings(self) -> Params:
        """The parameters, with a default for each that was not given."""
        return with_defaults(self.analysis.parameters, self.params)

    @property
    def scope(self) -> Scope:
        """The scope as the user gave it, with any patterns still unexpanded."""
        return Scope.of(self.params)

    @property
    def named(self) -> list[tuple[Parameter, str]]:
        """List each layer, label and node that the parameters name, with its parameter."""
        return [
            (each, name)
            for each in self.analysis.parameters
            if each.kind in ("layer", "label", "node")
            for name in as_list(self.params.get(each.name, []))
        ]

    @property
    def has_own_similarities(self) -> bool:
        return not {"pairs", "pairs_table", "pairs_query"}.isdisjoint(self.params)

    @property
    def uses_direction(self) -> bool:
        """Whether it searches the graph's arcs, and not its undirected edges."""
        return self.analysis.needs == "direction" or "directed" in self.params

    @property
    def reads(self) -> set[str]:
        """Name the large parts of a graph, beyond its edges' ends, that the job needs."""
        parts = {*self.analysis.reads, *(each.kind for each, _ in self.named)} - {"node"}
        if "weighted" in self.params or self.scope.has_tags or self.scope.period:
            parts.add("weights")
        if self.uses_direction:
            parts |= {"events", "weights"}
        return parts
