"""Each solution's latest explanation, kept as the JSON that users are given."""

import json

from ...model.rows import Row, now
from ..sql import Connection, insert_rows, scalar, select


def read_explanation(connection: Connection, run: int, solution: int) -> Row | None:
    query = "SELECT explanation FROM _store.explanations WHERE run = ? AND solution = ?"
    text = scalar(connection, query, run, solution)
    return text and json.loads(text)


def save_explanation(connection: Connection, explanation: Row) -> None:
    """One with no test against chance keeps the stored test. A run that is gone gets nothing."""
    run, solution = explanation["run"], explanation["solution"]
    if not scalar(connection, "SELECT count(*) FROM _store.runs WHERE run = ?", run):
        return
    before = read_explanation(connection, run, solution)
    if before and before["chance"] and not explanation["chance"]:
        explanation = explanation | {key: before[key] for key in ("chance", "note")}
    query = "DELETE FROM _store.explanations WHERE run = ? AND solution = ?"
    connection.execute(query, [run, solution])
    row = {"run": run, "solution": solution, "explanation": json.dumps(explanation)}
    insert_rows(connection, "explanations", [row | {"created_at": now()}])


def searched_by(connection: Connection, run: int) -> tuple[int, str | None]:
    """Return a run's graph, and the digest of its own similarities."""
    (row,) = select(connection, "SELECT graph_id, pairs_digest FROM _store.runs WHERE run = ?", run)
    return row["graph_id"], row["pairs_digest"]
