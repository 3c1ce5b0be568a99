"""Turn a column of times into layers, one for each span of `--bucket`."""

import re
from datetime import datetime, timedelta

import numpy as np
import pyarrow as pa

from ...model.errors import DensegraphError
from ...model.parameters import Params
from ..sheet import Array, Sheet
from .cells import MISSING, TEXT, Lists, distinct, numpy, pc
from .times import seconds_of_numbers, seconds_of_text
from .weights import CellError

_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400, "week": 604_800}
_MONTHS = {"month": 1, "quarter": 3, "year": 12}
_FIRST_MONDAY = 4 * _SECONDS["day"]
_FEW_DAYS = 1_000_000  # seconds, which would all fall in one month
_CALENDAR = (-62_135_596_800 + 10**9, 253_402_300_799)  # the years that Python's dates hold


def time_layers(sheet: Sheet, column: str, options: Params) -> Lists:
    """Put each row in the layer of its time. Layers are named by when they start."""
    size, unit = _parse_bucket(options["bucket"])
    codes, values = distinct(sheet.cells[column])
    values = pc.if_else(pc.is_in(pc.utf8_lower(values), pa.array(MISSING, TEXT)), None, values)
    if values.null_count == len(values):
        raise sheet.error(f"the column {column!r} holds no times.")
    try:
        moments = _moments(sheet, column, values, unit, options["time_format"])
    except CellError as error:
        row = int(np.argmax(codes == error.position))
        raise sheet.error(f"in the column {column!r}, {error}", row) from None
    known = ~np.isnan(moments)
    starts, of_value = np.unique(
        _starts(np.where(known, moments, 0), size, unit), return_inverse=True
    )
    if timeless := np.count_nonzero(~known[codes]):
        sheet.note(f"a row with no time lies in no layer ({timeless:,} of them).")
    names = pa.array([_name(start, unit) for start in starts.tolist()], TEXT)
    return Lists(np.ones(len(codes), np.int32), of_value[codes], names).where(known[codes])


def _parse_bucket(bucket: str) -> tuple[float, str | None]:
    """Read `day`, `15min` or `2 weeks`. A bare number is a span on the column's own scale."""
    match = re.fullmatch(r"([0-9]{1,15}(?:\.[0-9]{1,9})?)?\s*([a-z]*?)s??", bucket.strip().lower())
    if match and (size := float(match[1] or 1)):
        word = match[2] or ("s" if match[0].endswith("s") else "")
        units = [unit for unit in (*_SECONDS, *_MONTHS) if unit.startswith(word)]
        if match[1] and not word:
            return size, None
        if len(units) == 1 and size.is_integer() and size * _SECONDS.get(units[0], 3e7) <= 10**9:
            return size, units[0]
    raise DensegraphError(
        "--bucket must be second, minute, hour, day, week, month, quarter or year, perhaps with a "
        f"count as in 15min, or a bare number; not {bucket!r:.40}."
    )


def _moments(
    sheet: Sheet, column: str, values: pa.Array, unit: str | None, time_format: str | None
) -> Array:
    numeric = pc.match_substring_regex(values, r"^-?\d{1,20}(\.\d*)?([eE]\+?\d\d?)?$")
    if not time_format and pc.all(numeric).as_py():
        moments = numpy(values.cast(pa.float64()))
        if unit is None:
            return moments
        moments, kind = seconds_of_numbers(moments, is_date="date" in column.lower())
        if (
            unit in _MONTHS
            and kind.startswith("seconds")
            and np.nanmax(np.abs(moments)) < _FEW_DAYS
        ):
            raise CellError(
                int(np.nanargmax(np.abs(moments - np.nanmedian(moments)))),
                "the numbers are too small for seconds, and not all years from 1000 to 2200. "
                "To take them as they are, give a bare number, as in --bucket 1.",
            )
        sheet.note(f"the numbers in {column!r} were read as {kind}.")
    elif unit is None:
        position = int(numpy(pc.invert(numeric).fill_null(False)).argmax())
        raise CellError(position, "times are not numbers, so --bucket needs a unit, as in 7d.")
    else:
        moments = seconds_of_text(values, time_format)
    if (outside := (moments < _CALENDAR[0]) | (moments > _CALENDAR[1])).any():
        position = int(outside.argmax())
        raise CellError(position, f"{values[position].as_py()!r:.40} is outside the calendar.")
    return moments


def _starts(moments: Array, size: float, unit: str | None) -> Array:
    """Return where each moment's bucket starts: in seconds, or in months since the year 0."""
    if unit in _MONTHS:
        dates = np.floor(moments).astype(np.int64).astype("datetime64[s]").astype("datetime64[M]")
        span = int(size) * _MONTHS[unit]
        return (dates.astype(np.int64) + 1970 * 12) // span * span
    if unit is None:
        return np.floor(np.round(moments / size, 9)) * size  # 0.3 / 0.1 is just under 3
    span, origin = size * _SECONDS[unit], _FIRST_MONDAY * (unit == "week")
    return (moments - origin) // span * span + origin


def _name(start: float, unit: str | None) -> str:
    if unit is None:
        return f"{start + 0.0:.15g}"
    if unit in _MONTHS:
        year, month = divmod(int(start), 12)
        parts = {"year": "", "quarter": f"-Q{month // 3 + 1}", "month": f"-{month + 1:02}"}
        return f"{year:04}{parts[unit]}"
    moment = datetime(1970, 1, 1) + timedelta(seconds=start)
    if unit == "week":
        return "{:04}-W{:02}".format(*moment.isocalendar()[:2])
    if unit == "day":
        return moment.date().isoformat()
    return moment.isoformat("T", "seconds" if unit == "second" else "minutes")
