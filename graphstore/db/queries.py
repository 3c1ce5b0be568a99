"""The user's own SQL, on a read-only connection. The server has a sandbox for requests."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import duckdb
import pyarrow as pa

from ..model.errors import DensegraphError
from ..model.rows import plain
from .database import Database

QueryParams = Sequence[Any] | Mapping[str, Any] | None


def run_query(database: Database, query: str, params: QueryParams = None) -> pa.Table:
    if re.search("[\ud800-\udfff]", query):  # how Python holds bytes that it could not decode
        raise DensegraphError("The query is not valid UTF-8.")
    with database.read() as connection:
        try:
            _require_reading(connection.extract_statements(query))
            return connection.sql(query, params=plain(params)).to_arrow_table()
        except duckdb.Error as error:
            if "Corrupt database" in str(error):
                raise
            raise DensegraphError(f"The query failed. {error}") from error


def _require_reading(statements: Sequence[duckdb.Statement]) -> None:
    """Say so plainly. What keeps the store safe is that the connection is read-only."""
    if not statements:
        raise DensegraphError("The query is empty.")
    for statement in statements:
        if statement.type.name in ("INSERT", "UPDATE", "DELETE", "DROP", "ALTER", "MERGE_INTO"):
            raise DensegraphError(f"SQL is read-only here, so {statement.type.name} is refused.")
