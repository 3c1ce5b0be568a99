"""Check the invariants of the store's tables, with queries that return the violations."""

from collections.abc import Iterator

from ..db.schema import graph_tables, private_tables
from ..db.sql import Connection, select

_RULES = {
    "Graph {graph!r} has more than one current version.": """
        SELECT graph FROM _store.graphs WHERE is_current GROUP BY graph HAVING count(*) > 1""",
    "Graph {graph!r} has version {version} twice.": """
        SELECT graph, version FROM _store.graphs GROUP BY ALL HAVING count(*) > 1""",
    "Run {run} is stored twice.": "SELECT run FROM _store.runs GROUP BY run HAVING count(*) > 1",
    "Run {run} has lost its graph.": """
        SELECT run FROM _store.runs ANTI JOIN _store.graphs USING (graph_id)""",
    "The next {name} would get an id that is in use.": """
        SELECT name FROM _store.counters WHERE last_id < CASE name
            WHEN 'graph' THEN (SELECT max(graph_id) FROM _store.graphs)
            WHEN 'run' THEN (SELECT max(run) FROM _store.runs)
            WHEN 'batch' THEN (SELECT max(batch) FROM _store.batches) END""",
}


def run_problems(connection: Connection, runs: list[int]) -> Iterator[str]:
    """Yield a message for each of these runs whose solution count differs from its stored rows."""
    query = """
        SELECT run, solutions, count(solution) AS stored
        FROM _store.runs LEFT JOIN _store.solutions USING (run) WHERE run IN (SELECT unnest(?))
        GROUP BY run, solutions HAVING stored <> solutions
    """
    for row in select(connection, query, runs):
        yield "Run {run} should have {solutions} solutions, but has {stored}.".format(**row)


def store_problems(connection: Connection) -> Iterator[str]:
    """Read every table, and yield a message for each broken invariant or orphaned row."""
    for table in private_tables(connection):  # reading every value tests each block's checksum
        select(connection, f'SELECT max(hash(COLUMNS(*))) FROM _store."{table}"')
    for message, query in _RULES.items():
        yield from (message.format(**row) for row in select(connection, query))
    for owner, key, parts in (
        ("graphs", "graph_id", graph_tables(connection)),
        ("runs", "run", private_tables(connection, "run")),
    ):
        for table in sorted(set(parts) - {owner}):
            query = (
                f"SELECT DISTINCT {key} FROM _store.{table} ANTI JOIN _store.{owner} USING ({key})"
            )
            for row in select(connection, query):
                yield f"The table {table} has rows of {key} {row[key]}, which is not stored."
