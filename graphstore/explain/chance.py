"""What a test against chance asks of each random graph, and what the answers say."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

from ..analyses.catalog import find_analysis
from ..model.job import Job
from ..model.outcome import Outcome
from ..model.rows import Row
from ..model.wording import aim_of

_FOR_SEVERAL_SOLUTIONS = ("top", "chain", "max_solutions", "unproved", "full_stats")


@dataclass(frozen=True)
class Question:
    """The search that each trial repeats, and the figure in which it must match a solution."""

    job: Job
    figure: str
    measure: str  # the figure in words
    observed: float

    def best_of(self, trial: Outcome) -> float:
        return max((each.figures[self.figure] for each in trial.solutions), default=0)

    def answer(self, values: Sequence[float], seed: int) -> Row:
        as_good = sum(value >= self.observed - 1e-9 * abs(self.observed) for value in values)
        return {
            "null": self.job.analysis.null,
            "trials": len(values),
            "observed": self.observed,
            "mean": fmean(values),
            "p_value": (1 + as_good) / (1 + len(values)),
            "as_good": as_good,
            "measure": self.measure,
            "seed": seed,
            "values": list(values),
        }


def question_of(run: Row, solution: Row) -> Question:
    """A sweep is narrowed to this solution's setting, and only a trial's best answer counts."""
    name = run["algorithm"]
    params = {key: each for key, each in run["params"].items() if key not in _FOR_SEVERAL_SOLUTIONS}
    params |= {key: solution[key] for key in ("k", "gamma") if key in params}
    if name == "densim" and "value" not in solution:
        params["lambda"] = price = _typical_lambda(solution)
        solution = solution | {"value": solution["similarity"] - price / solution["density"]}
    if "alpha_search" in params:
        figure, measure = "alpha", "α"
    elif "value" in solution:
        figure, measure = "value", aim_of(name, params) or "density"
    elif "gamma" in solution:
        figure, measure = "similarity", "similarity"
    elif "min_degree" in solution and ("min_degree" if name == "dual-dwc" else "k") not in params:
        figure, measure = "min_degree", "minimum degree"
    else:
        figure, measure = "density", "density"
    return Question(Job(find_analysis(name), params), figure, measure, solution[figure])


def _typical_lambda(solution: Row) -> float:
    """Return a λ for which a point of the frontier is the best."""
    if "lambda_from" not in solution:  # unproved: weigh a change in S and in D alike
        return solution["similarity"] * solution["density"]
    low, high = solution["lambda_from"], solution.get("lambda_to", math.inf)
    return (low + high) / 2 if math.isfinite(high) else 2 * low or 1
