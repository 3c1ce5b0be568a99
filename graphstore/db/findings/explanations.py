"""Each solution's latest explanation, kept as the JSON that users are given."""

import json
from collections.abc import Sequence

from ...model.explanation import Explanation
from ...model.rows import now
from ..sql import Connection, insert_rows, scalar, select


def read_explanation(connection: Connection, run: int, solution: int) -> Explanation | None:
    query = "SELECT explanation FROM _store.explanations WHERE run = ? AND solution = ?"
    text = scalar(connection, query, run, solution)
    return text and json.loads(text)


def save_explanations(
    connection: Connection, run: int, explanations: Sequence[Explanation]
) -> None:
    """Store explanations of a run's solutions, replacing the earlier ones.

    If a new explanation has no significance test (`chance`) and the earlier one has, the earlier
    test and its note are kept.
    """
    if not scalar(connection, "SELECT count(*) FROM _store.runs WHERE run = ?", run):
        return  # the run was removed meanwhile
    replaced = connection.execute(
        "DELETE FROM _store.explanations WHERE run = ? AND solution IN (SELECT unnest(?)) "
        "RETURNING solution, explanation",
        [run, [each["solution"] for each in explanations]],
    )
    before, rows = {number: json.loads(text) for number, text in replaced.fetchall()}, []
    for each in explanations:
        old, key = before.get(each["solution"]), {"run": run, "solution": each["solution"]}
        keeps_test = old and old["chance"] and not each["chance"]
        test = {"chance": old["chance"], "note": old["note"]} if old and keeps_test else {}
        rows.append(key | {"explanation": json.dumps({**each, **test}), "created_at": now()})
    insert_rows(connection, "explanations", rows)


def searched_by(connection: Connection, run: int) -> tuple[int, str | None]:
    """Return a run's graph id, and the hash of the similarities that the user gave, if any."""
    (row,) = select(connection, "SELECT graph_id, pairs_digest FROM _store.runs WHERE run = ?", run)
    return row["graph_id"], row["pairs_digest"]
