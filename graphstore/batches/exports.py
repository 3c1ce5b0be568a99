"""A batch's queries: checked before it runs, and written to files after."""

import duckdb

from ..db.database import Database
from ..db.findings.queries import run_query
from ..db.sql import Connection, in_memory
from ..export.tables import save_table
from ..model.errors import DensegraphError
from ..model.rows import Row
from .definition import Export


def check_query(connection: Connection, query: str) -> None:
    """Raise if a query is not one SELECT, or has bad syntax or unknown names. It is not run."""
    try:
        kinds = [statement.type.name for statement in connection.extract_statements(query)]
        if kinds == ["SELECT"]:
            connection.sql(query, params=_params(query, batch=0))
        elif kinds != ["MULTI"]:  # a PIVOT, whose columns are not known until there are runs
            raise DensegraphError("An export's query must be one SELECT.")
    except duckdb.Error as error:
        raise DensegraphError(f"The query is wrong. {error}") from error


def write_export(database: Database, export: Export, batch: int, seconds: float | None) -> Row:
    table = run_query(database, export.query, _params(export.query, batch), seconds)
    try:
        export.file.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise DensegraphError(f"Cannot make {export.file.parent}: {error.strerror}.") from error
    save_table(table, export.file)
    return {"file": str(export.file), "rows": table.num_rows}


def _params(query: str, batch: int) -> Row | None:
    """Bind `$batch` to the batch's number, if the query uses it: DuckDB refuses unused ones."""
    with in_memory() as parser:
        (statement,) = parser.extract_statements(query)
        return {"batch": batch} if "batch" in statement.named_parameters else None
