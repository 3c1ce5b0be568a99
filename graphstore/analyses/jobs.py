"""From a user's request to a checked job, and from a job to its outcome. No store is opened here.

job = make_job("dual-dwc", params)      # the parameters alone
check_job(job, graph, tables.names)     # against the graph
job = with_pairs(job, run_query)        # fetch the user's own similarities, if any
outcome = execute(job, tables)          # in any thread, process or worker
"""

import hashlib
import importlib
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from ...algorithms.control import Control
from ..db.windows import window_of
from ..ingest.build.own_pairs import as_text
from ..model.errors import DensegraphError, suggest
from ..model.graph_tables import Excerpt, GraphTables
from ..model.job import Job
from ..model.outcome import Outcome, Solution, failure
from ..model.parameters import parse_params, with_defaults
from ..model.rows import Row
from ..model.scope import expanded, is_pattern, matching_names
from .catalog import find_analysis

Names = Callable[[str], Collection[str]]  # a graph's layers, labels or nodes, by that kind


def make_job(algorithm: str, params: Mapping[str, Any]) -> Job:
    analysis = find_analysis(algorithm)
    parsed = parse_params(analysis.parameters, params, analysis.name)
    for group in analysis.exclusive:
        flags = [each.flag for each in analysis.parameters if each.name in parsed.keys() & group]
        if len(flags) > 1:
            raise DensegraphError(f"Give only one of {' and '.join(flags)}.")
    fewest = with_defaults(analysis.parameters, parsed).get("min_nodes", 0)
    if parsed.get("max_nodes", fewest) < fewest:
        raise DensegraphError(f"--max-nodes must be at least --min-nodes, {fewest}.")
    if "until" in parsed and parsed.get("since", "") >= parsed["until"]:  # ISO text sorts by time
        raise DensegraphError("--since must be before --until, which is not in the window itself.")
    if isinstance(parsed.get("pairs", ""), str):
        return Job(analysis, parsed)
    if not hasattr(pairs := parsed["pairs"], "__arrow_c_stream__"):
        raise DensegraphError(f"--pairs must be a file or a table, not {pairs!r:.60}.")
    try:
        job = Job(analysis, parsed, as_text(pa.table(pairs)))
    except pa.ArrowException as error:
        raise DensegraphError(f"--pairs cannot be read as a table: {error}") from error
    # With no name to go by, only its content tells one table from another.
    return replace(job, params=parsed | {"pairs": f"(a table in memory, {pairs_digest(job):.12})"})


def check_job(job: Job, graph: Row, names: Names) -> None:
    """Raise if the job cannot run on the graph, which is a row of the view `graphs`."""
    if job.scope.period:
        window_of(graph, job.scope.period)  # raises if there are no times
    if job.uses_direction and not (graph["directed"] or graph["two_mode"]):
        raise DensegraphError(
            f"{graph['graph']!r} is neither directed nor two-mode, which this {job.analysis.name} "
            "run needs. Ingest it with --replace, and --directed or --two-mode."
        )
    has_similarities = graph["has_similarities"] or job.has_own_similarities
    if job.analysis.needs == "similarity" and not (has_similarities or names("layer")):
        raise DensegraphError(
            f"{graph['graph']!r} has no labels or layers to compare edges by. Ingest it with "
            "--label or --layer, or give your own similarities with --pairs."
        )
    _check_names(job, repr(graph["graph"]), names)


def _check_names(job: Job, graph: str, names: Names) -> None:
    """Raise if the job's layers, labels or nodes are missing, or a contrast's two sets overlap."""
    # Layers stand in for labels and the reverse, so testing for layers covers both.
    kinds = {parameter.kind for parameter, _ in job.named}
    if (job.analysis.needs == "labels" or kinds - {"node"}) and not names("layer"):
        raise DensegraphError(
            f"{graph} has no labels or layers, which this {job.analysis.name} run needs. "
            "Ingest it with --label or --layer."
        )
    known = {kind: names(kind) for kind in kinds}
    for parameter, name in job.named:
        kind, may_match = parameter.kind, parameter.patterns and is_pattern(name)
        if not (matching_names(name, known[kind]) if may_match else name in known[kind]):
            which = f"that matches {name!r}" if may_match else repr(name)
            raise DensegraphError(f"{graph} has no {kind} {which}. {suggest(name, known[kind])}")
    if "against" in job.params:
        first, second = (
            expanded(job.params[side], known["layer"]) for side in ("layer", "against")
        )
        if both := set(first) & set(second):
            raise DensegraphError(
                f"The layer {min(both)!r} is in both --layer and --against. Keep the two apart."
            )


def with_pairs(job: Job, run_query: Callable[[str], pa.Table]) -> Job:
    """Fetch the similarities that the job points to. `run_query` decides how far SQL is trusted."""
    if job.pairs is not None:
        return job
    if "pairs" in job.params:
        from ..ingest.pipeline import read_table

        return replace(job, pairs=as_text(read_table(Path(job.params["pairs"]))))
    if "pairs_table" in job.params:
        quoted = job.params["pairs_table"].replace('"', '""')
        return replace(job, pairs=as_text(run_query(f'SELECT * FROM "{quoted}"')))
    if "pairs_query" in job.params:
        return replace(job, pairs=as_text(run_query(job.params["pairs_query"])))
    return job


def pairs_digest(job: Job) -> str | None:
    """Hash the user's own similarities, which can differ between runs with equal parameters."""
    if job.pairs is None:
        return None
    digest = hashlib.sha256()
    for column in job.pairs.columns:
        digest.update(repr(column.to_pylist()).encode())
    return digest.hexdigest()


def execute(job: Job, tables: GraphTables, control: Control | None = None) -> Outcome:
    """Run the engine. A `DensegraphError` means that the job was refused before it began."""
    from ...algorithms.jit import timed_compiling
    from .solvers.review import review
    from .solvers.task import Task

    if tables.excerpt:
        _check_names(job, f"The window {tables.excerpt.window}", tables.names)
    control = control or Control()
    module, function = job.analysis.solver.split(".")
    solver = getattr(importlib.import_module(f".solvers.{module}", __package__), function)
    task = Task(job, tables, control)
    with timed_compiling(control):
        started = control.clock()
        control.limit(task.settings.get("time_limit"))
        outcome: Outcome = solver(task)
        outcome.seconds = control.clock() - started
    unproved = any(each.measures.get("optimal") is False for each in outcome.solutions)
    if unproved and control.expired and not outcome.partial:
        outcome.partial = True
        outcome.note = "The time limit was too short for a proof. Raise --time-limit."
    if job.trial:  # a trial needs only the measures
        outcome.node_tables, nobody = {}, np.empty(0, np.int32)
        outcome.solutions = [
            Solution(nobody, nobody, each.with_density()) for each in outcome.solutions
        ]
    else:
        review(task, outcome)
        if tables.excerpt:
            _use_stored_ids(outcome, tables.excerpt)
    return outcome


def _use_stored_ids(outcome: Outcome, excerpt: Excerpt) -> None:
    """Turn the ids of a window's graph into those of the stored graph, and note the window."""
    outcome.measures |= excerpt.window._asdict()
    for solution in outcome.solutions:
        solution.nodes = excerpt.nodes[solution.nodes]
        solution.edges = excerpt.edges[solution.edges]
        if solution.steps:
            solution.steps["tag_id"] = excerpt.labels[solution.steps["tag_id"]]
    for columns in outcome.node_tables.values():
        columns["node_id"] = excerpt.nodes[columns["node_id"]]


def attempt(job: Job, tables: GraphTables, control: Control | None = None) -> Outcome:
    """Like `execute`, but any error becomes a failed outcome."""
    try:
        return execute(job, tables, control)
    except Exception as error:
        return failure(error)
