"""What a test against chance asks of each random graph, and what the answers say."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from ..analyses.catalog import analysis_of
from ..model.job import Job, Objective
from ..model.outcome import Outcome
from ..model.rows import Row


@dataclass(frozen=True)
class Question:
    """The search that each trial repeats, and the statistic in which it must match a solution."""

    job: Job
    objective: Objective
    observed: float

    def best_of(self, trial: Outcome) -> float:
        return max((each.measures[self.objective.measure] for each in trial.solutions), default=0)

    def answer(self, values: Sequence[float], seed: int) -> Row:
        as_good = sum(value >= self.observed - 1e-9 * abs(self.observed) for value in values)
        return {
            "null": self.job.analysis.null,
            "trials": len(values),
            "observed": self.observed,
            "mean": fmean(values),
            "p_value": (1 + as_good) / (1 + len(values)),
            "as_good": as_good,
            "measure": self.objective.words,
            "seed": seed,
            "values": list(values),
        }


def question_of(run: Row, solution: Row) -> Question:
    """Return the search for one best answer, with any sweep narrowed to this solution's setting."""
    analysis, params = analysis_of(run), {}
    for parameter in analysis.parameters:
        if parameter.name in run["params"] and not parameter.for_listing:
            is_sweep = parameter.kind in ("integers", "numbers")
            params[parameter.name] = (solution if is_sweep else run["params"])[parameter.name]
    objective = analysis.objective(params)
    setting, observed = (
        objective.pinned(solution) if objective.pinned else ({}, solution[objective.measure])
    )
    return Question(Job(analysis, params | setting), objective, observed)
