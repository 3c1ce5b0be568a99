"""The `Row` type, and conversions of its values for DuckDB and for JSON."""

import math
from collections.abc import Mapping
from datetime import UTC, date, datetime, time
from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa

Row = dict[str, Any]


def now() -> datetime:
    """The present as the store keeps it: UTC with no zone attached."""
    return datetime.now(UTC).replace(tzinfo=None)


def plain(value: Any) -> Any:
    """Unwrap NumPy and Arrow scalars, which DuckDB does not take as parameters."""
    match value:
        case list() | tuple():
            return list(map(plain, value))
        case Mapping():
            return {name: plain(item) for name, item in value.items()}
        case pa.Scalar():
            return value.as_py()
        case np.generic():
            return value.item()
        case _:
            return value


def jsonable(value: Any) -> Any:
    """Convert what SQL returns to strict JSON values. Infinity and NaN become null."""
    match value:
        case None | bool() | int() | str():
            return value
        case float():
            return value if math.isfinite(value) else None
        case Decimal():
            return int(value) if value == value.to_integral_value() else float(value)
        case Mapping():
            return {str(key): jsonable(item) for key, item in value.items()}
        case list() | tuple():
            return [jsonable(item) for item in value]
        case date() | time():
            return value.isoformat()
        case bytes():
            return value.hex()
        case _:
            return str(value)
