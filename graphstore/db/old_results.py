"""Results that release 1.1 kept beside a store, brought into today's form."""

from dataclasses import dataclass, field
from typing import Any

from ..model.advice import SolutionWarning
from ..model.outcome import Outcome, Solution
from ..model.parameters import Params, parameter_name
from ..model.scope import Scope
from ..model.weights import scope_weights
from .graph_rows import load_graph
from .runs import RunRecord
from .sql import Connection


@dataclass
class KeptOutcome(Outcome):
    """An outcome that may be from release 1.1, which kept the scope as `narrowing`, not weights."""

    narrowing: dict[str, list[str]] = field(default_factory=dict)


def kept_solution(figures: dict[str, Any] | None = None, **fields: Any) -> Solution:
    """Make a solution from its fields. Release 1.1 called its measures `figures`."""
    if figures is not None:
        fields |= {"measures": figures, "warnings": list(map(_warning, fields["warnings"]))}
    return Solution(**fields)


def _warning(old: dict[str, Any]) -> SolutionWarning:
    algorithm, *flags = old["advice"]
    params: Params = {}
    for flag in flags:
        name, _, value = flag.partition("=")
        if (name := parameter_name(name)) in ("layer", "label"):
            params.setdefault(name, []).append(value)
        else:
            params[name] = int(value) if value else True
    return {
        "kind": old["kind"],
        "advice": {"reason": old["message"], "algorithm": algorithm, "params": params},
    }


def add_missing_weights(connection: Connection, record: RunRecord) -> None:
    outcome = record.outcome
    if isinstance(outcome, KeptOutcome) and (scope := Scope.of(outcome.narrowing)).has_tags:
        weights = scope_weights(load_graph(connection, record.graph_id), scope)
        for solution in outcome.solutions:
            solution.weights = weights[solution.edges]
