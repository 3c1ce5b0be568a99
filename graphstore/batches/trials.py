"""Explain stored solutions. The trials against chance are jobs, which an executor computes."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from statistics import fmean

from ..analyses.jobs import pairs_digest, with_pairs
from ..db.database import Database
from ..db.findings.explanations import save_explanations, searched_by
from ..db.findings.queries import run_query
from ..db.runs import params_text, read_run, require_solution
from ..explain.chance import Question, question_of
from ..explain.traits import Describer
from ..model.errors import DensegraphError
from ..model.explanation import (
    FEWEST_TRIALS,
    MOST_TRIALS,
    TRIAL_SECONDS,
    Explanation,
    cost_sentence,
)
from ..model.graph_tables import GraphTables
from ..model.job import Job
from ..model.null_model import NullModel
from ..model.outcome import Outcome
from ..model.rows import Row
from .dispatch import Dispatcher
from .executors.choice import Executor
from .planning import Step

Progress = Callable[[int, int], None]
_MOST_SEARCHES = 3
_TOO_MANY_SEARCHES = (
    "There is no test against chance, since each solution of this run needs trials of its own. "
    "Explain it alone, or give --trials."
)
_FIRST_TRIAL_SECONDS = 25  # in which a worker can also start, and compile


def explain(
    database: Database,
    executor: Executor,
    run: int,
    solutions: Sequence[int] | None,
    trials: int | None,
    seed: int,
    progress: Progress | None = None,
) -> list[Explanation]:
    """Explain `solutions` (all, if None) and store that. Those of one search share its trials.

    Ctrl-C stores the trials so far, and is raised again with the first `explanation` attached.
    """
    with database.read() as connection:
        found = read_run(connection, run)
        solutions = range(1, len(found["solutions"]) + 1) if solutions is None else solutions
        for solution in solutions:
            require_solution(found, solution)
        if not solutions:
            return []
        describer = Describer(connection, found, [int(each) for each in solutions])
        digest = searched_by(connection, found["run"])[1]
    explanations, tables = describer.explanations(), describer.tables
    questions = [question_of(found, found["solutions"][number - 1]) for number in solutions]
    searches = {params_text(each.job.params): each.job for each in questions}
    tried = {key: _Trials(trials, seed) for key in searches}
    try:
        for place, (key, job) in enumerate(searches.items() if trials != 0 else ()):
            try:
                if trials is None and place >= _MOST_SEARCHES:
                    raise _Untestable(_TOO_MANY_SEARCHES)
                tried[key].compute(executor, tables, _with_pairs(database, job, digest), progress)
            except _Untestable as error:
                tried[key].note = str(error)
    except KeyboardInterrupt as stop:
        vars(stop)["explanation"] = explanations[0]
        raise
    finally:
        shuffled = NullModel.of(questions[0].job, tables).sentence
        for question, each in zip(questions, explanations, strict=True):
            each["chance"], each["note"] = tried[params_text(question.job.params)].verdict(
                question, shuffled
            )
        with database.write(patient=True) as connection:
            save_explanations(connection, found["run"], explanations)
    return explanations


class _Untestable(Exception):
    """Why a solution has no test against chance."""


def _with_pairs(database: Database, job: Job, digest: str | None) -> Job:
    """Reload the run's similarities, or raise `_Untestable` if they are gone or have changed.

    A `pairs_query` is never run again, since it may be untrusted SQL from an HTTP request.
    """
    try:
        if "pairs_query" not in job.params:
            job = with_pairs(job, partial(run_query, database))
    except DensegraphError:
        pass
    if pairs_digest(job) != digest:
        raise _Untestable(
            "There is no test against chance, since the run's own similarities cannot be read "
            "again as they were. Run it with --pairs and a file that stays."
        )
    return job


@dataclass
class _Trials:
    """One search's trials. Only a gapless prefix counts, or quick trials would be favoured."""

    asked: int | None
    seed: int
    outcomes: list[Outcome] = field(default_factory=list)
    note: str | None = None
    _values: list[float] = field(default_factory=list)

    def compute(
        self, executor: Executor, tables: GraphTables, job: Job, progress: Progress | None
    ) -> None:
        count = self.asked or MOST_TRIALS
        steps = [Step("", replace(job, trial=(self.seed, number))) for number in range(count)]
        finished: dict[Step, Outcome] = {}
        deadline = time.monotonic() + _FIRST_TRIAL_SECONDS
        for results in Dispatcher(executor, steps, lambda _: tables).results():
            if results and not finished:
                deadline = time.monotonic() + TRIAL_SECONDS - (results[0][1][1].seconds or 0)
            finished |= {step: outcome for step, (_, outcome) in results}
            while len(self.outcomes) < count and (done := finished.get(steps[len(self.outcomes)])):
                if done.status != "done":
                    raise _Untestable(f"There is no test against chance. {done.error}")
                self.outcomes.append(done)
            if progress and results:
                progress(len(self.outcomes), count)
            if self.asked is None and time.monotonic() > deadline:
                break
        if self.asked is None and len(self.outcomes) < FEWEST_TRIALS:
            each = fmean(
                [done.seconds or 0 for done in finished.values()] or [_FIRST_TRIAL_SECONDS]
            )
            raise _Untestable(cost_sentence(each / executor.capacity(), at_least=not finished))

    def verdict(self, question: Question, shuffled: str) -> tuple[Row | None, str | None]:
        """Return the test against chance, if there is one, and a note on it."""
        if self.note or not self.outcomes:
            return None, self.note
        self._values = self._values or list(map(question.best_of, self.outcomes))
        hurried = any(outcome.partial for outcome in self.outcomes)
        note = "Some trials ran out of time, as the run may have, so chance could do better."
        return question.answer(self._values, self.seed, shuffled), note if hurried else None
