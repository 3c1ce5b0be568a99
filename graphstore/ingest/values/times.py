"""Read times as people and programs write them, as seconds since 1970 in UTC."""

import re
import warnings
from datetime import UTC, datetime

import duckdb
import numpy as np
import pyarrow as pa

from ...db.sql import query, scratch_database
from ..sheet import Array
from .cells import numpy, pc
from .weights import CellError

_YEAR_LAST = r"^(\d{1,2})[-/.](\d{1,2})[-/.](\d{4}|\d{2})(,? .*|T.*)?$"
_CALENDAR_NUMBERS = {
    (1000, 2200): ("%Y", "years"),
    (1800_01, 2200_12): ("%Y%m", "months like 202401"),
    (1800_01_01, 2200_12_31): ("%Y%m%d", "dates like 20240131"),
    (1800 * 10**10, 2201 * 10**10): ("%Y%m%d%H%M%S", "times like 20240131235900"),
}
_DAYS_FROM_EXCEL_TO_UNIX = 25_569
_SUMMER_ZONES = {"EDT": -4, "CDT": -5, "MDT": -6, "PDT": -7, "CEST": 2}
_ZONE_HOURS = {"EST": -5, "CST": -6, "MST": -7, "PST": -8, "CET": 1, **_SUMMER_ZONES}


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
            seconds[position] = _spelled_out(standard[position].as_py())
            if np.isnan(seconds[position]):
                break
        problem = "is not a time. If it is, say how it is written, as in --time-format %d%b%Y."
    if (unread := np.isnan(seconds) & numpy(values.is_valid())).any():
        position = int(unread.argmax())
        raise CellError(position, f"{values[position].as_py()!r:.60} {problem}")
    return seconds


def seconds_of_numbers(numbers: Array, is_date: bool) -> tuple[Array, str]:
    """Read numbers as the kind of time that their size shows, and name that kind."""
    low, high = np.nanmin(numbers), np.nanmax(numbers)
    whole = not np.nan_to_num(numbers % 1).any()
    for (least, most), (pattern, kind) in _CALENDAR_NUMBERS.items():
        if whole and least <= low <= high <= most:
            digits = pa.array(numbers, from_pandas=True).cast(pa.int64()).cast(pa.string())
            seconds = _in_sql(digits, "try_strptime(value, $format)", format=pattern)
            if np.array_equal(np.isnan(seconds), np.isnan(numbers)):
                return seconds, kind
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


def _spelled_out(text: str) -> float:
    """Read forms like `5 March 2024`, `2024-03-05 2:30 PM` or an e-mail's date. Fail as NaN."""
    from dateutil import parser

    # With no year, the library would guess which number is one.
    if len(text) > 100 or not re.search(r"\d{4}|^\d\d?[- ][A-Za-z]+[- ]\d\d\b", text):
        return np.nan
    zones = {name: 3600 * hours for name, hours in _ZONE_HOURS.items()}
    try:
        with warnings.catch_warnings(action="error", category=parser.UnknownTimezoneWarning):
            moment = parser.parse(
                re.sub(r"\(\w+\)$", "", text), default=datetime(1, 1, 1), tzinfos=zones
            )
        iso = re.match(r"\d{4}-(\d+)-\d", text)
        if moment.year == 1 or (iso and int(iso[1]) != moment.month):
            return np.nan
        return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    except (ValueError, ArithmeticError, Warning):
        return np.nan
