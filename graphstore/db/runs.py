"""Runs in the store: write them with their solutions, read them back and delete them."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, cast

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from ..model.advice import Advice, advice_sentence
from ..model.errors import NotFoundError
from ..model.graph_tables import arrow_table
from ..model.outcome import Outcome, Solution
from ..model.parameters import LARGEST_INTEGER, Params, as_list
from ..model.results import RunRow
from ..model.rows import Row, now, plain
from ..model.version import VERSION
from .schema import private_tables
from .sql import Connection, delete_rows, insert_arrow, insert_rows, select, take_ids

_ROWS_AT_ONCE = 4_000_000  # bounds the memory that a long frontier's edges take on the way in


@dataclass
class RunRecord:
    """A run at any point of its life. `run` is None until it is first saved."""

    graph_id: int
    algorithm: str
    params: Params
    outcome: Outcome
    pairs_digest: str | None = None
    created_at: datetime = field(default_factory=now)
    started_at: datetime | None = None
    timeout: float | None = None
    batch: int | None = None
    lease: str | None = None
    run: int | None = None


def params_text(params: Params) -> str:
    return json.dumps(params, sort_keys=True, ensure_ascii=False)


def save_runs(connection: Connection, records: Sequence[RunRecord]) -> list[int]:
    """Write the runs as they now stand, and return their numbers. New ones get `run` set."""
    graphs = dict(connection.execute("SELECT graph_id, graph FROM _store.graphs").fetchall())
    if any(record.graph_id not in graphs for record in records):
        raise NotFoundError("The graph was dropped while the run was being computed.")
    known = [record.run for record in records if record.run is not None]
    delete_rows(connection, ("runs", "run_params"), "run", known)
    fresh = iter(take_ids(connection, "run", len(records) - len(known)))
    runs = [record.run or next(fresh) for record in records]
    for record, run in zip(records, runs, strict=True):
        record.run = run
    insert_rows(connection, "runs", [_run_row(record) for record in records])
    insert_rows(connection, "run_params", [row for each in records for row in _param_rows(each)])
    _save_solutions(connection, dict(zip(runs, (each.outcome for each in records), strict=True)))
    warnings = [row for each in records for row in _warning_rows(each, graphs[each.graph_id])]
    insert_rows(connection, "warnings", warnings)
    _save_tags(connection, records)
    return runs


def _run_row(record: RunRecord) -> Row:
    outcome = record.outcome
    row = vars(record) | {
        "params": params_text(record.params),
        "status": outcome.status,
        "error": outcome.error,
        "note": outcome.note,
        "partial": outcome.partial,
        "solutions": len(outcome.solutions),
        "seconds": outcome.seconds,
        "searched_density": outcome.searched_density,
        "lease": record.lease if outcome.status == "running" else None,
        "product_version": VERSION,
    }
    del row["outcome"]
    return row | outcome.measures


def _save_tags(connection: Connection, records: Sequence[RunRecord]) -> None:
    """Store the layers and labels of each run's scope, which select its events."""
    rows = [
        {"run": each.run, "graph_id": each.graph_id, "role": role, "name": name}
        for each in records
        for role, names in each.outcome.tags.items()
        for name in names
    ]
    if rows:
        connection.register("named", pa.Table.from_pylist(rows))
        connection.execute("""
            INSERT INTO _store.run_tags
            SELECT run, role, kind, tag_id
            FROM named JOIN _store.graphs USING (graph_id) JOIN _store.tags USING (graph_id, name)
            WHERE kind = if(role = 'layer', layer_kind, label_kind)
                AND (directed OR last_time NOTNULL)
        """)
        connection.unregister("named")


def _param_rows(record: RunRecord) -> list[Row]:
    return [
        {"run": record.run, "name": name, "value": each if type(each) is str else json.dumps(each)}
        for name, value in record.params.items()
        for each in as_list(value)
    ]


def _warning_rows(record: RunRecord, graph: str) -> Iterator[Row]:
    """Yield a row for each warning, with its message (ending in a command) and advice as JSON."""
    for number, solution in enumerate(record.outcome.solutions, start=1):
        for warning in solution.warnings:
            yield {
                "run": record.run,
                "solution": number,
                "kind": warning["kind"],
                "message": advice_sentence(warning["advice"], graph),
                "advice": json.dumps(warning["advice"], ensure_ascii=False),
            }


def _save_solutions(connection: Connection, outcomes: dict[int, Outcome]) -> None:
    keyed: list[tuple[Row, Solution]] = [
        ({"run": run, "solution": number}, solution)
        for run, outcome in outcomes.items()
        for number, solution in enumerate(outcome.solutions, start=1)
    ]
    rows = [key | {"nodes": len(s.nodes), "edges": len(s.edges)} | s.measures for key, s in keyed]
    insert_rows(connection, "solutions", rows)
    insert_rows(connection, "solution_layers", [key | row for key, s in keyed for row in s.layers])
    nodes = [(key, {"node_id": s.nodes, "role": s.roles}) for key, s in keyed]
    edges = [(key, {"edge_id": s.edges, "weight": s.weights}) for key, s in keyed]
    _insert_with_optional(connection, "solution_nodes", nodes, "role")
    _insert_with_optional(connection, "solution_edges", edges, "weight")
    _insert_columns(connection, "solution_steps", [(key, s.steps) for key, s in keyed if s.steps])
    for run, outcome in outcomes.items():
        for table, columns in outcome.node_tables.items():
            _insert_columns(connection, table, [({"run": run}, columns)])


def _insert_with_optional(
    connection: Connection, table: str, parts: list[tuple[Row, dict[str, Any]]], optional: str
) -> None:
    """Insert parts whose `optional` array may be None, which leaves that column NULL."""
    complete = [(key, arrays) for key, arrays in parts if arrays[optional] is not None]
    lacking = [(key, arrays) for key, arrays in parts if arrays[optional] is None]
    for _, arrays in lacking:
        del arrays[optional]
    _insert_columns(connection, table, complete)
    _insert_columns(connection, table, lacking)


def _insert_columns(
    connection: Connection, table: str, parts: list[tuple[Row, dict[str, NDArray[Any]]]]
) -> None:
    """Insert each part's arrays as rows that repeat the part's key."""
    lengths = np.array([len(next(iter(arrays.values()))) for _, arrays in parts], np.int64)
    group_of = np.cumsum(lengths) // _ROWS_AT_ONCE
    for group in sorted(set(group_of.tolist())):
        (members,) = (group_of == group).nonzero()
        keys, arrays = zip(*(parts[member] for member in members), strict=True)
        columns = {
            name: np.repeat(np.array([key[name] for key in keys], np.int32), lengths[members])
            for name in keys[0]
        } | {name: np.concatenate([each[name] for each in arrays]) for name in arrays[0]}
        insert_arrow(connection, table, arrow_table(columns))


def read_run(connection: Connection, run: int) -> RunRow:
    """Return a run with its solutions, each holding only the measures that its analysis has."""
    if not isinstance(run := plain(run), int):
        raise NotFoundError(f"A run goes by its number, not {run!r:.60}.")
    found = select(
        connection,
        "SELECT r.*, g.density AS graph_density "
        "FROM runs r JOIN all_graphs g USING (graph, version) WHERE run = ?",
        run if abs(run) <= LARGEST_INTEGER else None,
    )
    if not found:
        raise NotFoundError(f"There is no run {run}.")
    solutions = [
        {name: value for name, value in row.items() if value is not None}
        for row in select(
            connection, "SELECT * EXCLUDE (run) FROM solutions WHERE run = ? ORDER BY solution", run
        )
    ]
    query = "SELECT * EXCLUDE (run) FROM solution_layers WHERE run = ? ORDER BY solution, layer"
    for row in select(connection, query, run):
        solutions[row.pop("solution") - 1].setdefault("layers", []).append(row)
    query = "SELECT solution, kind, message FROM _store.warnings WHERE run = ?"  # in their order
    details = {"solutions": solutions, "warnings": select(connection, query, run)}
    return cast(RunRow, found[0] | {"params": json.loads(found[0]["params"])} | details)


def read_advice(connection: Connection, run: int, solution: int) -> list[tuple[str, Advice | None]]:
    """Return each of a solution's warnings with its advice, which release 1.1 did not store."""
    query = "SELECT message, advice FROM _store.warnings WHERE run = ? AND solution = ?"
    rows = connection.execute(query, [run, solution]).fetchall()
    return [(message, advice and json.loads(advice)) for message, advice in rows]


def require_solution(run: RunRow, solution: int) -> None:
    count = len(run["solutions"])
    if solution not in range(1, count + 1):
        raise NotFoundError(f"Run {run['run']} has no solution {solution!r}; it has {count}.")


def delete_runs(connection: Connection, runs: Sequence[int]) -> None:
    delete_rows(connection, private_tables(connection, "run"), "run", runs)


def finished_runs(connection: Connection, graph_ids: Sequence[int]) -> dict[tuple[Any, ...], int]:
    """Return the latest finished run by its graph, algorithm, parameters and similarities."""
    rows = connection.execute(
        "SELECT graph, algorithm, params, pairs_digest, max(run) "
        "FROM _store.runs JOIN _store.graphs USING (graph_id) "
        "WHERE status = 'done' AND graph_id IN (SELECT unnest(?::INTEGER[])) GROUP BY ALL",
        [graph_ids],
    ).fetchall()
    return {row[:-1]: row[-1] for row in rows}
