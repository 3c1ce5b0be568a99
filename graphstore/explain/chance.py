"""Define the search that a test against chance repeats, and compute its p-value."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean

import numpy as np

from ...algorithms.components import two_colouring
from ..analyses.catalog import analysis_of
from ..db.findings.explanations import read_explanation, searched_by
from ..db.graph_rows import load_graph
from ..db.sql import Connection
from ..model.explanation import Explanation
from ..model.graph_tables import GraphTables, to_numpy
from ..model.job import Job, Objective
from ..model.outcome import Outcome
from ..model.results import RunRow, SolutionRow
from ..model.rows import Row


@dataclass(frozen=True)
class Question:
    """The search that each trial repeats, and the statistic in which it must match a solution."""

    job: Job
    objective: Objective
    observed: float
    false_discovery_rate: float | None = None  # of a ranked list, down to this solution

    def best_of(self, trial: Outcome) -> float:
        return max((each.measures[self.objective.measure] for each in trial.solutions), default=0)

    def answer(self, values: Sequence[float], seed: int, shuffled: str = "") -> Row:
        """Return the test's result from each trial's best value. `shuffled` describes the null."""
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
            "shuffled": shuffled,
            "false_discovery_rate": self.false_discovery_rate,
        }


def question_of(run: RunRow, solution: SolutionRow) -> Question:
    """Return the `Question` that tests a solution, with any sweep fixed at its own setting."""
    analysis, params = analysis_of(run), {}
    for parameter in analysis.parameters:
        if parameter.name in run["params"] and not parameter.for_listing:
            is_sweep = parameter.kind in ("integers", "numbers")
            params[parameter.name] = (solution if is_sweep else run["params"])[parameter.name]
    objective = analysis.objective(params)
    setting, observed = (
        objective.pinned(solution) if objective.pinned else ({}, solution[objective.measure])
    )
    # Earlier releases estimated the rate with null models that did not suit every kind of data.
    is_sound = not run.get("product_version", "").startswith(("1.0.", "1.1."))
    rate = solution.get("chance_share") if is_sound else None
    return Question(Job(analysis, params | setting), objective, observed, rate)


def stored_explanation(connection: Connection, run: RunRow, solution: int) -> Explanation | None:
    """Return the stored explanation. Mark a test by release 1.1 if its null model was wrong."""
    stored = read_explanation(connection, run["run"], solution)
    if stored and (chance := stored["chance"]) and "shuffled" not in chance:
        tables = load_graph(connection, searched_by(connection, run["run"])[0])
        chance["outdated"] = not _suited_release_1_1(run, tables)
    return stored


def _suited_release_1_1(run: RunRow, tables: GraphTables) -> bool:
    """Tell whether release 1.1's null model was valid for this run.

    That release shuffled labels among all edges, or rewired edges with their weights attached.
    """
    analysis, counts = analysis_of(run), tables.record_counts
    if analysis.null == "labels":
        return not tables.records and (counts is None or len(np.unique(to_numpy(counts))) == 1)
    if "weighted" in run["params"]:
        return False
    if tables.records:
        return analysis.ranked  # only ranked analyses shuffled the records' members
    source, target = (to_numpy(tables.edges[end]) for end in ("source_id", "target_id"))
    return two_colouring(source, target, len(tables.nodes)) is None
