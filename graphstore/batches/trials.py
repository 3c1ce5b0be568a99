"""Explain stored solutions. The trials against chance are jobs, which an executor computes."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from statistics import fmean

from ..analyses.jobs import pairs_digest, with_pairs
from ..db.database import Database
from ..db.findings.explanations import save_explanation, searched_by
from ..db.findings.queries import run_query
from ..db.graphs import load_graph
from ..db.runs import params_text, read_run, require_solution
from ..explain.chance import Question, question_of
from ..explain.traits import describe
from ..model.errors import DensegraphError
from ..model.explanation import FEWEST_TRIALS, MOST_TRIALS, TRIAL_SECONDS, cost_sentence
from ..model.graph_tables import GraphTables
from ..model.job import Job
from ..model.outcome import Outcome
from ..model.rows import Row
from .dispatch import Dispatcher
from .executors.choice import Executor
from .planning import Step

Progress = Callable[[int, int], None]
_FIRST_TRIAL_SECONDS = 25  # in which a worker can also start, and compile


def explain(
    database: Database,
    executor: Executor,
    run: int,
    solutions: Sequence[int],
    trials: int | None,
    seed: int,
    progress: Progress | None = None,
) -> list[Row]:
    """Explain and store each solution.

    Ctrl-C stores the trials so far, and is raised again with that `explanation` attached.
    """
    with database.read() as connection:
        found = read_run(connection, run)
        for solution in solutions:
            require_solution(found, solution)
        chosen = [found["solutions"][solution - 1] for solution in solutions]
        explanations = [describe(connection, found, each) for each in chosen]
        graph_id, digest = searched_by(connection, found["run"])
        questions = [question_of(found, each) for each in chosen]
        jobs = [question.job for question in questions]
        tables = None if trials == 0 else load_graph(connection, graph_id, jobs)
    by_search: dict[str, _Trials] = {}
    for question, explanation in zip(questions, explanations, strict=True):
        tried = by_search.setdefault(params_text(question.job.params), _Trials(trials, seed))
        try:
            if tables and not (tried.outcomes or tried.note):
                tried.compute(
                    executor, tables, _with_pairs(database, question.job, digest), progress
                )
        except _Untestable as error:
            tried.note = str(error)
        except KeyboardInterrupt as stop:
            vars(stop)["explanation"] = explanation
            raise
        finally:
            explanation |= tried.verdict(question)
            with database.write(patient=True) as connection:
                save_explanation(connection, explanation)
    return explanations


class _Untestable(Exception):
    """Why a solution has no test against chance."""


def _with_pairs(database: Database, job: Job, digest: str | None) -> Job:
    """A stored query may have come from a request, so it is never run with the store's trust."""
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
    """Only an unbroken row of trials from the first counts, or quick ones would be favoured."""

    asked: int | None
    seed: int
    outcomes: list[Outcome] = field(default_factory=list)
    note: str | None = None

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
                    raise _Untestable(f"A trial against chance failed. {done.error}")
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

    def verdict(self, question: Question) -> Row:
        if self.note or not self.outcomes:
            return {"chance": None, "note": self.note}
        chance = question.answer(list(map(question.best_of, self.outcomes)), self.seed)
        hurried = any(outcome.partial for outcome in self.outcomes)
        note = "Some trials ran out of time, as the run may have, so chance could do better."
        return {"chance": chance, "note": note if hurried else None}
