"""Work out all that a batch will do, and find its faults, while the store is still unchanged."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from pathlib import Path

import pyarrow as pa

from ..analyses.jobs import pairs_digest, with_pairs
from ..db.database import Database
from ..db.graphs import (
    GraphVersion,
    current_version,
    describe_graph,
    find_graph,
    graph_names,
    stored_names,
)
from ..db.runs import finished_runs, params_text
from ..db.sql import Connection
from ..ingest.pipeline import read_graph
from ..model.errors import DensegraphError
from ..model.graph_tables import GraphTables
from ..model.job import Job
from ..model.rows import Row
from ..model.scope import Period
from .definition import Batch, located
from .exports import check_query
from .grids import Explain, limit_runs
from .tracking import window_jobs

QueryRunner = Callable[[str], pa.Table]
Input = tuple[str, Period | None]  # a graph's name, and the part of it that is loaded
_PAIR_SOURCES = {"pairs", "pairs_table", "pairs_query"}


@dataclass(eq=False)
class Step:
    """One run of a batch. It has an `error` if its similarities could not be fetched."""

    graph: str
    job: Job
    pairs_digest: str | None = None
    error: DensegraphError | None = None
    explain: Explain | None = None

    @cached_property
    def input(self) -> Input:
        return self.graph, self.job.scope.period

    @property
    def key(self) -> tuple[str, str, str, str | None]:
        """The identity of a run on one version of a graph, used to merge and reuse runs."""
        return self.graph, self.job.analysis.name, params_text(self.job.params), self.pairs_digest


@dataclass
class Plan:
    """What a batch will do. `versions` has its stored graphs, `unstored` those yet to be stored."""

    batch: Batch
    run_query: QueryRunner
    versions: dict[str, GraphVersion] = field(default_factory=dict)
    unstored: dict[str, GraphTables] = field(default_factory=dict)
    ingests: dict[str, Row] = field(default_factory=dict)
    steps: list[Step] = field(default_factory=list)
    series: list[list[Step]] = field(default_factory=list)  # the windows of each tracked job
    skipped: int = 0
    _pairs: dict[str, tuple[pa.Table | None, str | None]] = field(default_factory=dict)

    def reusable(self, connection: Connection) -> dict[Step, int]:
        """Return the latest finished run for each step that has one."""
        done = finished_runs(connection, [each.graph_id for each in self.versions.values()])
        return {step: run for step in self.steps if (run := done.get(step.key))}

    def fetch_pairs(self, step: Step) -> None:
        """Give a step the user's own similarities. Steps with one source share one table."""
        if source := {
            name: each for name, each in step.job.params.items() if name in _PAIR_SOURCES
        }:
            if (key := params_text(source)) not in self._pairs:
                job = with_pairs(step.job, self.run_query)
                self._pairs[key] = job.pairs, pairs_digest(job)
            pairs, step.pairs_digest = self._pairs[key]
            step.job = replace(step.job, pairs=pairs)


def make_plan(database: Database, batch: Batch, run_query: QueryRunner) -> Plan:
    plan = Plan(batch, run_query)
    with database.read() as connection:
        for place, export in batch.exports.items():
            with located(place):
                check_query(connection, export.query)
        ingested = {each.graph for each in batch.ingests.values()}
        known = sorted({*graph_names(connection), *ingested})
        graphs = {}
        for place, grid in batch.grids.items():
            with located(place):
                graphs[place] = grid.graphs(known)
        for graph in {graph for names in graphs.values() for graph in names} - ingested:
            plan.versions[graph] = find_graph(connection, graph)
    _read_graphs(database, plan)
    _add_steps(database, plan, graphs)
    _spare_inputs(plan)
    return plan


def _spare_inputs(plan: Plan) -> None:
    ingests = plan.batch.ingests.values()
    named = {file for each in ingests for file in (*each.files, each.options.get("nodes"))}
    named |= {step.job.params.get("pairs") for step in plan.steps}
    inputs = {Path(file).resolve() for file in named if file}
    for place, export in plan.batch.exports.items():
        if export.file in inputs:
            raise DensegraphError(
                f"{place}: {export.file} is also read, and would be lost. Name another file."
            )


def _read_graphs(database: Database, plan: Plan) -> None:
    for place, ingest in plan.batch.ingests.items():
        with located(place):
            tables, summary = read_graph(ingest.files, ingest.options)
        graph = ingest.graph
        with database.read() as connection:
            stored = current_version(connection, graph)
        if stored and stored.fingerprint == tables.fingerprint():
            plan.versions[graph] = stored
            state = {"graph": graph, "version": stored.version, "changed": False}
        else:
            plan.unstored[graph] = tables
            state = {"graph": graph, "version": None, "changed": True}
        plan.ingests[graph] = (
            state | tables.sizes() | {"tags": tables.tag_kinds()} | {"notes": summary["notes"]}
        )


def _add_steps(database: Database, plan: Plan, graphs: dict[str, list[str]]) -> None:
    """List each distinct run once, graph by graph, so that a worker needs one graph at a time."""

    @cache
    def names(graph: str, kind: str) -> dict[str, None]:
        if graph in plan.unstored:
            return dict.fromkeys(plan.unstored[graph].names(kind))
        with database.read() as connection:
            return dict.fromkeys(stored_names(connection, plan.versions[graph], kind))

    @cache
    def kind(graph: str) -> Row:
        if graph in plan.unstored:
            tables = plan.unstored[graph]
            return {"graph": graph, "has_similarities": bool(tables.similarities)} | tables.kind()
        with database.read() as connection:
            return describe_graph(connection, plan.versions[graph])

    def step_of(graph: str, job: Job, explain: Explain | None) -> Step:
        step = Step(graph, job)
        # A query may read the graphs that this batch has yet to store.
        if "pairs" in job.params or not plan.unstored:
            plan.fetch_pairs(step)
        step = by_input.setdefault(step.input, {}).setdefault(step.key, step)
        step.explain = explain or step.explain
        return step

    by_input: dict[Input, dict[object, Step]] = {}
    combinations = 0
    for place, grid in plan.batch.grids.items():
        with located(place):
            for graph in graphs[place]:
                for job in grid.jobs(kind(graph), partial(names, graph)):
                    limit_runs(combinations := combinations + 1)
                    if job is None:
                        plan.skipped += 1
                        continue
                    jobs = list(window_jobs(job, kind(graph), grid.steps)) if grid.steps else [job]
                    limit_runs(combinations := combinations + len(jobs) - 1)
                    steps = [step_of(graph, each, grid.explain) for each in jobs]
                    if grid.steps:
                        plan.series.append(steps)
    plan.steps = [step for steps in by_input.values() for step in steps.values()]
