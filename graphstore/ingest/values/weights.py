"""Read numbers as people write them: 1.5, 1,5, 1 234,5 or 50%."""

import numpy as np
import pyarrow as pa

from ..sheet import Array, Sheet
from .cells import MISSING, TEXT, Column, distinct, numpy, pc

_PLAIN = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
# For each decimal mark, a number that is well formed with it. The other mark groups thousands.
_WELL_FORMED = {
    ".": r"^[-+]?([1-9]\d{0,2}(,\d{2,3})*,\d{3}|\d*)(\.\d*)?([eE][-+]?\d+)?$",
    ",": r"^[-+]?([1-9]\d{0,2}(\.\d{3})+|\d*)(,\d*)?([eE][-+]?\d+)?$",
}


class CellError(Exception):
    """A cell that cannot be read, and why. Whoever catches it adds the file and the line."""

    def __init__(self, position: int, problem: str) -> None:
        super().__init__(problem)
        self.position = position


def read_weights(sheet: Sheet, column: str, decimal: str | None) -> Array:
    """Return a column's numbers, with NaN where there is none."""
    try:
        return to_numbers(sheet.cells[column], decimal, sheet.separator)
    except CellError as error:
        problem = f"in the column {column!r}, {error} To read no weights, add --weight _."
        raise sheet.error(problem, error.position) from None


def to_numbers(column: Column, decimal: str | None, separator: str | None) -> Array:
    # Plain numbers are the usual case. But where a comma may mark decimals, 1.234 may be 1234.
    plain = column.type != TEXT or (decimal != "," and separator != ";")
    try:
        numbers = numpy(column.cast(pa.float64(), safe=False)) if plain else None
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        numbers = None
    if numbers is None:
        codes, values = distinct(column)
        try:
            numbers = _parse(values, decimal, separator)[codes]
        except CellError as error:
            raise CellError(int(np.argmax(codes == error.position)), str(error)) from None
    if (infinite := np.isinf(numbers)).any():
        raise CellError(int(infinite.argmax()), "the number is infinite.")
    return numbers


def _parse(values: pa.Array, decimal: str | None, separator: str | None) -> Array:
    missing = pc.is_in(pc.utf8_lower(values), pa.array(MISSING, values.type))
    text = pc.if_else(missing, None, values)
    for pattern, plain in (
        ("(?i)^true$", "1"),
        ("(?i)^false$", "0"),
        ("−", "-"),
        (r"^\((.*)\)$", r"-\1"),
        (r"^'|^([-+]?)[$€£]\pZ?|\pZ?[$€£]$", r"\1"),
        (r"[\pZ'’](\d{3})", r"\1"),
        (r"\pZ?%$", "e-2"),
    ):
        text = pc.replace_substring_regex(text, pattern, plain)
    mark = decimal or _decimal_mark(text, separator)
    ungrouped = pc.replace_substring(text, "," if mark == "." else ".", "")
    plain = pc.replace_substring(ungrouped, ",", ".")
    bad = ~(_matches(text, _WELL_FORMED[mark]) & _matches(plain, _PLAIN))
    if bad.any():
        position = int(bad.argmax())
        raise CellError(position, f"{values[position].as_py()!r:.60} is not a number.")
    return numpy(plain.cast(pa.float64()))


def _decimal_mark(text: pa.Array, separator: str | None) -> str:
    as_point, as_comma = (_matches(text, _WELL_FORMED[mark]) for mark in ".,")
    for_point, for_comma = (as_point & ~as_comma).sum(), (as_comma & ~as_point).sum()
    if for_point or for_comma:
        return "." if for_point >= for_comma else ","
    mark = "." if separator == ";" else ","
    doubtful = as_point & numpy(pc.match_substring(text, mark).fill_null(False))
    if not doubtful.any():
        return "," if separator == ";" else "."
    position = int(doubtful.argmax())
    raise CellError(
        position,
        f"the {mark!r} in {text[position].as_py()!r} may mark decimals or thousands. "
        "Say which sign marks decimals: add --decimal '.' or --decimal ','.",
    )


def _matches(text: pa.Array, pattern: str) -> Array:
    return numpy(pc.match_substring_regex(text, pattern).fill_null(True))
