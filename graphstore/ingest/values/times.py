"""Read times as people and programs write them, as seconds since 1970 in UTC."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress

import duckdb
import numpy as np
import pyarrow as pa

from ...db.disk.spill import spilled
from ...db.sql import query, scratch_database
from ...model.graph_tables import NO_TIME, to_numpy
from ...model.times import EPOCH, spelled_out
from ..sheet import Array, Sheet
from .cells import MISSING, TEXT, as_text, distinct, numpy, pc
from .weights import CellError

_YEAR_LAST = r"^(\d{1,2})[-/.](\d{1,2})[-/.](\d{4}|\d{2})(,? .*|T.*)?$"
_CALENDAR_NUMBERS = {
    (1000, 2200): ("%Y", "years"),
    (1800_01, 2200_12): ("%Y%m", "months like 202401"),
    (1800_01_01, 2200_12_31): ("%Y%m%d", "dates like 20240131"),
    (1800 * 10**10, 2201 * 10**10): ("%Y%m%d%H%M%S", "times like 20240131235900"),
}
_DAYS_FROM_EXCEL_TO_UNIX = 25_569
_JULIAN_DAYS, _JULIAN_DAY_OF_1970 = (2_378_496, 2_524_594), 2_440_587.5  # the years 1800 to 2200
_CALENDAR = (-62_135_596_800 + 10**9, 253_402_300_799)  # the years that Python's dates hold
_NUMERIC = r"^-?\d{1,20}(\.\d*)?([eE]\+?\d\d?)?$"
_SAMPLED = 1000


def read_times(sheet: Sheet, column: str, time_format: str | None) -> Array:
    """Return each row's time in microseconds since 1970, or NO_TIME."""
    cells = sheet.cells[column]
    if pa.types.is_timestamp(cells.type) or pa.types.is_date(cells.type):
        return spilled(to_numpy(cells.cast(pa.timestamp("us"), safe=False)))
    if time_format or (seconds := _plain_seconds(sheet, column)) is None:
        codes, values = time_values(sheet, column)
        with cell_errors(sheet, column, codes):
            seconds = seconds_of(sheet, column, values, time_format)[codes]
    known = ~np.isnan(seconds)
    seconds = np.rint(np.multiply(seconds, 1e6, out=seconds), out=seconds)
    times = np.full(len(seconds), NO_TIME)
    np.copyto(times, seconds, "unsafe", where=known)
    return spilled(times)


def _plain_seconds(sheet: Sheet, column: str) -> Array | None:
    """Convert a whole column of Unix times or of ISO's times, without hashing its values."""
    cells = as_text(sheet.cells[column])
    with suppress(pa.ArrowInvalid):
        if pc.all(pc.match_substring_regex(cells[:_SAMPLED], r"^\d{9,13}(\.\d*)?$")).as_py():
            numbers = numpy(cells.cast(pa.float64()))
            if 10**8 <= numbers.min() <= numbers.max() < 10**13:
                seconds, kind = seconds_of_numbers(numbers, is_date=False)
                sheet.note(f"the numbers in {column!r} were read as {kind}.")
                return seconds.copy() if seconds.max() <= _CALENDAR[1] else None
        elif pc.all(pc.match_substring_regex(cells[:_SAMPLED], r"^[12]\d{3}-\d\d-\d\d")).as_py():
            times = cells.cast(pa.timestamp("us"))
            return None if times.null_count else numpy(times.cast(pa.int64())) / 1e6
    return None


def time_values(sheet: Sheet, column: str) -> tuple[Array, pa.Array]:
    """Return a code for each row, and the text of each code, which is null if it is missing."""
    codes, values = distinct(sheet.cells[column])
    values = pc.if_else(pc.is_in(pc.utf8_lower(values), pa.array(MISSING, TEXT)), None, values)
    if values.null_count == len(values):
        raise sheet.error(f"the column {column!r} holds no times.")
    return codes, values


@contextmanager
def cell_errors(sheet: Sheet, column: str, codes: Array) -> Iterator[None]:
    """Turn a CellError into an error that names the first row with the unreadable value."""
    try:
        yield
    except CellError as error:
        row = int(np.argmax(codes == error.position))
        raise sheet.error(f"in the column {column!r}, {error}", row) from None


def are_numbers(values: pa.Array) -> Array:
    """Mark the values that are numbers, or missing."""
    return numpy(pc.match_substring_regex(values, _NUMERIC).fill_null(True))


def seconds_of(sheet: Sheet, column: str, values: pa.Array, time_format: str | None) -> Array:
    """Read times that are numbers or text. A null gives NaN."""
    if not time_format and are_numbers(values).all():
        numbers = numpy(values.cast(pa.float64()))
        seconds, kind = seconds_of_numbers(numbers, is_date="date" in column.lower())
        sheet.note(f"the numbers in {column!r} were read as {kind}.")
    else:
        seconds = seconds_of_text(values, time_format)
    if (outside := (seconds < _CALENDAR[0]) | (seconds > _CALENDAR[1])).any():
        position = int(outside.argmax())
        raise CellError(position, f"{values[position].as_py()!r:.40} is outside the calendar.")
    return seconds


def seconds_of_text(values: pa.Array, time_format: str | None) -> Array:
    """Read dates and times. A null gives NaN."""
    if time_format and time_format not in ("dmy", "mdy"):
        seconds = _in_sql(values, "try_strptime(value, $format)", format=time_format)
        problem = f"does not match --time-format {time_format!r}."
    else:
        standard = _year_first(values, time_format)
        iso = pc.match_substring_regex(standard, r"^\d{4}-\d\d?-\d\d?([ T][-+:.\dZ ]*)?$")
        seconds = _in_sql(pc.if_else(iso, standard, None), "try_cast(value AS TIMESTAMPTZ)")
        for position in np.flatnonzero(np.isnan(seconds) & numpy(values.is_valid())):
            if not (time := spelled_out(standard[position].as_py())):
                break
            seconds[position] = (time - EPOCH).total_seconds()
        problem = "is not a time. If it is, say how it is written, as in --time-format %d%b%Y."
    if (unread := np.isnan(seconds) & numpy(values.is_valid())).any():
        position = int(unread.argmax())
        raise CellError(position, f"{values[position].as_py()!r:.60} {problem}")
    return seconds


def seconds_of_numbers(numbers: Array, is_date: bool) -> tuple[Array, str]:
    """Read numbers as the kind of time that their size shows, and name that kind."""
    low, high = np.nanmin(numbers), np.nanmax(numbers)
    for (least, most), (pattern, kind) in _CALENDAR_NUMBERS.items():
        if least <= low <= high <= most and not np.nan_to_num(numbers % 1).any():
            digits = pa.array(numbers, from_pandas=True).cast(pa.int64()).cast(pa.string())
            seconds = _in_sql(digits, "try_strptime(value, $format)", format=pattern)
            if np.array_equal(np.isnan(seconds), np.isnan(numbers)):
                return seconds, kind
    if _JULIAN_DAYS[0] <= low <= high <= _JULIAN_DAYS[1] and (is_date or (numbers % 1 > 0).any()):
        return np.round((numbers - _JULIAN_DAY_OF_1970) * 86_400, 3), "Julian days"
    if is_date and 10_000 <= low <= high <= 80_000:
        return np.round((numbers - _DAYS_FROM_EXCEL_TO_UNIX) * 86_400), "Excel's day numbers"
    for power, prefix in ((17, "nano"), (14, "micro"), (11, "milli")):
        if high >= 10**power:
            return numbers / 10 ** (power - 8), f"{prefix}seconds since 1970"
    return numbers, "seconds since 1970"


def _in_sql(values: pa.Array, moment: str, **params: str) -> Array:
    with scratch_database() as db:
        db.execute("SET TimeZone = 'UTC'")
        try:
            sql = f"SELECT epoch({moment}) AS seconds FROM times"
            return numpy(
                query(db, sql, times=pa.table({"value": values}), **params)["seconds"]
            ).copy()
        except duckdb.Error as error:
            raise CellError(0, f"the times cannot be read: {error}") from None


def _year_first(values: pa.Array, order: str | None) -> pa.Array:
    """Rewrite dates like 31/01/2024 as 2024-01-31, with one order for the whole column."""
    values = pc.replace_substring_regex(values, r"^(\d{4})[/.](\d\d?)[/.](\d)", r"\1-\2-\3")
    positions = np.flatnonzero(numpy(pc.match_substring_regex(values, _YEAR_LAST).fill_null(False)))
    if not len(positions):
        return values
    day_first = order == "dmy" if order else _is_day_first(values, positions)
    values = pc.replace_substring_regex(
        values, _YEAR_LAST, r"@\3-\2-\1\4" if day_first else r"@\3-\1-\2\4"
    )
    for short, full in ((r"^@([5-9]\d)-", r"19\1-"), (r"^@(\d\d)-", r"20\1-"), ("^@", "")):
        values = pc.replace_substring_regex(values, short, full)
    return values


def _is_day_first(values: pa.Array, positions: Array) -> bool:
    dates = values.take(positions)
    first, second = (
        numpy(pc.replace_substring_regex(dates, _YEAR_LAST, part).cast(pa.int8()))
        for part in (r"\1", r"\2")
    )
    if first.max() > 12 or second.max() > 12:
        return (first > 12).sum() >= (second > 12).sum()
    if (first == second).all() or pc.all(pc.match_substring_regex(dates, r"^\d+\.")).as_py():
        return True
    position = int(positions[(first != second).argmax()])
    raise CellError(
        position,
        f"{values[position].as_py()!r} may have the day or the month first. "
        "Add --time-format dmy, or --time-format mdy.",
    )
