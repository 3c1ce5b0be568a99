"""Carry out a batch: check it all, then ingest, run and export."""

from collections.abc import Callable
from contextlib import closing, nullcontext
from functools import partial
from itertools import pairwise
from pathlib import Path

from ..db.batches import begin_batch, read_batch, record_plan
from ..db.changes.recording import compare_with_predecessors, read_changes
from ..db.database import Database
from ..db.disk.leases import held_lease
from ..db.findings.queries import run_query as run_trusted_query
from ..db.graphs import find_graph, load_graph, store_graph
from ..db.runs import RunRecord, read_run
from ..db.sql import Connection
from ..explain.chance import stored_explanation
from ..model.errors import DensegraphError
from ..model.graph_tables import GraphTables
from ..model.outcome import failure
from ..model.rows import Row, now
from .definition import Batch, located, read_batch_file, read_batch_text
from .dispatch import Dispatcher, Results
from .executors.choice import Executor, open_executor
from .executors.limits import NO_LIMITS, Limits
from .exports import write_export
from .grids import Explain, Grid
from .planning import Input, Plan, QueryRunner, Step, make_plan
from .recorder import Recorder, Running
from .tracking import compare_in_turn
from .trials import explain

Progress = Callable[[int, int], None]


def run_batch(
    database: Database,
    plan: Plan,
    workers: int | None = None,
    cluster: str | None = None,
    force: bool = False,
    progress: Progress | None = None,
    started: Callable[[int], None] | None = None,
    limits: Limits = NO_LIMITS,
) -> Row:
    """Run a planned batch and return its report. A failed run is listed there, and not raised.

    `started` is called with the batch's number. Kernels run only in the workers.
    """
    exports = []
    with open_executor(workers, cluster, limits) as executor, held_lease(database.path) as lease:
        with database.write() as connection:
            batch = begin_batch(connection, lease, plan.batch.file and str(plan.batch.file))
        running = Running(database, batch, lease)
        with running.ending():
            if started:
                started(batch)
            exports = carry_out(running, plan, executor, limits, force=force, progress=progress)
    with database.read() as connection:
        return read_batch(connection, batch) | _extras(plan, exports)


def plan_file(database: Database, file: Path) -> Plan:
    return make_plan(database, read_batch_file(file), partial(run_trusted_query, database))


def plan_text(database: Database, text: str, run_query: QueryRunner) -> Plan:
    """Plan untrusted TOML. Its SQL goes to `run_query` and nowhere else."""
    return make_plan(database, read_batch_text(text), run_query)


def preview(database: Database, plan: Plan, force: bool) -> Row:
    with database.read() as connection:
        reused = {} if force else plan.reusable(connection)
    work = [
        {
            "graph": step.graph,
            "algorithm": step.job.analysis.name,
            "params": step.job.params,
            "reuses": reused.get(step),
        }
        for step in plan.steps
    ]
    exports = [{"file": str(each.file), "rows": None} for each in plan.batch.exports.values()]
    counts = {"batch": None, "runs": len(work), "reused": len(reused)}
    return counts | _extras(plan, exports) | {"work": work}


def _extras(plan: Plan, exports: list[Row]) -> Row:
    return {"skipped": plan.skipped, "ingests": list(plan.ingests.values()), "exports": exports}


def carry_out(
    running: Running,
    plan: Plan,
    executor: Executor,
    limits: Limits,
    *,
    force: bool = False,
    progress: Progress | None = None,
) -> list[Row]:
    """Do the work of a batch that has begun, and return what it exported."""
    database, batch = running.database, running.batch
    for graph in list(plan.unstored):
        _store_graph(database, plan, graph)
    for step in plan.steps:
        try:
            plan.fetch_pairs(step)
        except DensegraphError as error:
            step.error = error
    with database.write() as connection:
        reused = {} if force else plan.reusable(connection)
        record_plan(connection, batch, len(plan.steps), list(reused.values()))
    steps = [step for step in plan.steps if step not in reused]
    _compute(running, plan, steps, executor, progress)
    _compare(running, plan, steps)
    _explain(running, plan, executor, force)
    exports = []
    for place, export in plan.batch.exports.items():
        running.stop_if_cancelled()
        with located(place):
            exports.append(write_export(database, export, batch, limits.seconds))
    return exports


def _store_graph(database: Database, plan: Plan, graph: str) -> None:
    tables = plan.unstored.pop(graph)
    plan.ingests[graph] |= store_graph(database, graph, lambda _: (tables, {}), replace=True)
    with database.read() as connection:
        plan.versions[graph] = find_graph(connection, graph, plan.ingests[graph]["version"])


def _compute(
    running: Running, plan: Plan, steps: list[Step], executor: Executor, progress: Progress | None
) -> None:
    def load(wanted: Input) -> GraphTables:
        jobs = [step.job for step in steps if step.input == wanted]
        with running.database.read() as connection:
            return load_graph(connection, plan.versions[wanted[0]].graph_id, jobs)

    fingerprints = {each.graph_id: each.fingerprint for each in plan.versions.values()}
    sound = [step for step in steps if step.error is None]
    unsound: Results = [(step, (now(), failure(step.error))) for step in steps if step.error]
    finished = len(plan.steps) - len(sound)
    # Unless explanations need them, stop the workers before the last write, to free resources.
    workers = nullcontext() if any(step.explain for step in plan.steps) else closing(executor)
    with closing(Recorder(running, fingerprints)) as recorder, workers:
        recorder.add(_records(running.batch, plan, unsound))
        # Runs are numbered as they are stored, and a track's numbers should follow its windows.
        for results in Dispatcher(executor, sound, load).results(in_order=bool(plan.series)):
            recorder.add(_records(running.batch, plan, results))
            finished += len(results)
            if progress and results:
                progress(finished, len(plan.steps))


def _compare(running: Running, plan: Plan, computed: list[Step]) -> None:
    """Compare each window with the one before, and each other new run with its predecessor."""
    if not (computed or plan.series):
        return
    with running.database.write(patient=True) as connection:
        runs = plan.reusable(connection)
        for steps in plan.series:
            compare_in_turn(connection, [runs[step] for step in steps if step in runs])
        tracked = {step for steps in plan.series for step in steps}
        others = [runs[step] for step in computed if step in runs and step not in tracked]
        compare_with_predecessors(connection, others)


def track(
    database: Database,
    entry: Row,
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Row:
    """Carry out one `[[run]]` that has `every`, as a batch. Return its runs and their changes."""
    with database.read() as connection:
        entry = entry | {"graph": find_graph(connection, entry["graph"]).graph}
    grid = Grid(entry, Path.cwd())
    if not grid.steps:
        raise DensegraphError("track needs --every, such as --every 1year.")
    plan = make_plan(
        database, Batch(None, {}, {"track": grid}, {}), partial(run_trusted_query, database)
    )
    report = run_batch(database, plan, workers, cluster, progress=progress)
    with database.read() as connection:
        finished = plan.reusable(connection)
        runs = [finished[step] for step in plan.series[0] if step in finished]
        compared = [read_changes(connection, run, before) for before, run in pairwise(runs)]
    if not runs:
        raise DensegraphError(
            report["failures"][0]["error"] if report["failures"] else report["error"]
        )
    changes = [
        {"run": each["run"], "previous_run": each["previous_run"]} | row
        for each in compared
        if each
        for row in each["changes"]
    ]
    return {
        "runs": runs,
        "changes": changes,
        "batch": report["batch"],
        "failures": report["failures"],
    }


def _explain(running: Running, plan: Plan, executor: Executor, force: bool) -> None:
    """Explain the finished runs, computed or reused, whose entries ask for it."""
    if not any(step.explain for step in plan.steps):
        return
    with running.database.read() as connection:
        runs = plan.reusable(connection)
    for step, run in runs.items():
        if asked := step.explain:
            running.stop_if_cancelled()
            with running.database.read() as connection:
                solutions = _unexplained(connection, run, asked, force)
            if solutions:
                look = running.cancel_check()
                explain(running.database, executor, run, solutions, asked.trials, asked.seed, look)


def _unexplained(connection: Connection, run: int, asked: Explain, force: bool) -> list[int]:
    def is_explained(solution: int) -> bool:
        if not (stored := stored_explanation(connection, found, solution)):
            return False
        chance = stored["chance"] or {}
        is_same = (chance.get("trials"), chance.get("seed")) == (asked.trials, asked.seed)
        return not asked.trials or (is_same and not chance.get("outdated"))

    found = read_run(connection, run)
    solutions = range(1, min(len(found["solutions"]), asked.solutions) + 1)
    return [solution for solution in solutions if force or not is_explained(solution)]


def _records(batch: int, plan: Plan, results: Results) -> list[RunRecord]:
    return [
        RunRecord(
            plan.versions[step.graph].graph_id,
            step.job.analysis.name,
            step.job.params,
            outcome,
            step.pairs_digest,
            created_at=started_at,
            started_at=started_at,
            batch=batch,
        )
        for step, (started_at, outcome) in results
    ]
