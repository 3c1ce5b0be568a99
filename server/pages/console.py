"""The SQL console. Cells are formatted on the server, since JavaScript rounds large integers."""

from decimal import Decimal
from typing import Any

import pyarrow as pa
from fastapi import APIRouter, Response

from ...graphstore.export.tables import table_rows
from ...graphstore.model.rows import jsonable
from ..services import Served
from ..web.bodies import SqlRequest
from ..web.rendering import render
from .examples import EXAMPLE_QUERIES

router = APIRouter()

_ROWS_SHOWN = 1000


@router.get("/sql")
def sql_page(query: str = "") -> Response:
    return render("sql.html", examples=EXAMPLE_QUERIES, query=query)


@router.post("/sql/result")
def posted_result_part(services: Served, body: SqlRequest) -> Response:
    """Take the query in the body, since it may be too long for an address."""
    return result_part(services, body.query)


@router.get("/sql/result")
def result_part(services: Served, query: str) -> Response:
    table, truncated = services.sandbox.first_rows(query, _ROWS_SHOWN)
    numeric = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal)
    return render(
        "pieces/sql_result.html",
        columns=[(field.name, any(test(field.type) for test in numeric)) for field in table.schema],
        rows=[[None if v is None else _spelled(v) for v in row] for row in table_rows(table)],
        truncated=truncated,
    )


def _spelled(value: Any) -> str:
    match value:
        case None:
            return "NULL"
        case bool():
            return str(value).lower()
        case float():
            return repr(value).replace("inf", "Infinity").replace("nan", "NaN")
        case Decimal():
            return f"{value:f}"
        case list() | tuple():
            return f"[{', '.join(map(_spelled, value))}]"
        case dict():
            return f"{{{', '.join(f'{name}: {_spelled(each)}' for name, each in value.items())}}}"
        case _:
            return str(jsonable(value))
