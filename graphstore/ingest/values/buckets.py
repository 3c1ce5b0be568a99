"""Turn a column of times into layers, one for each span of `--bucket`."""

from datetime import datetime, timedelta

import numpy as np
import pyarrow as pa

from ...model.errors import DensegraphError
from ...model.parameters import Params
from ...model.times import MONTHS, SECONDS, parse_span
from ..sheet import Array, Sheet
from .cells import TEXT, Lists, numpy
from .times import are_numbers, cell_errors, seconds_of, time_values
from .weights import CellError

_FIRST_MONDAY = 4 * SECONDS["day"]
_FEW_DAYS = 1_000_000  # in seconds; smaller numbers would all fall in January 1970


def time_layers(sheet: Sheet, column: str, options: Params) -> Lists:
    """Put each row in the layer of its time. Layers are named by when they start."""
    if not (span := parse_span(options["bucket"])):
        raise DensegraphError(
            "--bucket must be second, minute, hour, day, week, month, quarter or year, perhaps "
            f"with a count as in 15min, or a bare number; not {options['bucket']!r:.40}."
        )
    (size, unit), (codes, values) = span, time_values(sheet, column)
    with cell_errors(sheet, column, codes):
        moments = _moments(sheet, column, values, unit, options["time_format"])
    known = ~np.isnan(moments)
    starts, of_value = np.unique(
        _starts(np.where(known, moments, 0), size, unit), return_inverse=True
    )
    if timeless := np.count_nonzero(~known[codes]):
        sheet.note(f"a row with no time lies in no layer ({timeless:,} of them).")
    names = pa.array([_name(start, unit) for start in starts.tolist()], TEXT)
    return Lists(np.ones(len(codes), np.int32), of_value[codes], names).where(known[codes])


def _moments(
    sheet: Sheet, column: str, values: pa.Array, unit: str | None, time_format: str | None
) -> Array:
    """Return the times in seconds or, for a bucket with no unit, as the numbers that they are."""
    is_number = are_numbers(values)
    is_numeric = not time_format and is_number.all()
    if unit is None and not is_numeric:
        problem = "times are not numbers, so --bucket needs a unit, as in 7d."
        raise CellError(int(is_number.argmin()), problem)
    if unit is None:
        return numpy(values.cast(pa.float64()))
    seconds = seconds_of(sheet, column, values, time_format)
    are_as_given = is_numeric and np.nanmax(seconds) == np.nanmax(numpy(values.cast(pa.float64())))
    if unit in MONTHS and are_as_given and np.nanmax(np.abs(seconds)) < _FEW_DAYS:
        raise CellError(
            int(np.nanargmax(np.abs(seconds - np.nanmedian(seconds)))),
            "the numbers are too small for seconds, and not all years from 1000 to 2200. "
            "To take them as they are, give a bare number, as in --bucket 1.",
        )
    return seconds


def _starts(moments: Array, size: float, unit: str | None) -> Array:
    """Return where each moment's bucket starts: in seconds, or in months since the year 0."""
    if unit in MONTHS:
        dates = np.floor(moments).astype(np.int64).astype("datetime64[s]").astype("datetime64[M]")
        span = int(size) * MONTHS[unit]
        return (dates.astype(np.int64) + 1970 * 12) // span * span
    if unit is None:
        return np.floor(np.round(moments / size, 9)) * size  # 0.3 / 0.1 is just under 3
    span, origin = size * SECONDS[unit], _FIRST_MONDAY * (unit == "week")
    return (moments - origin) // span * span + origin


def _name(start: float, unit: str | None) -> str:
    if unit is None:
        return f"{start + 0.0:.15g}"
    if unit in MONTHS:
        year, month = divmod(int(start), 12)
        parts = {"year": "", "quarter": f"-Q{month // 3 + 1}", "month": f"-{month + 1:02}"}
        return f"{year:04}{parts[unit]}"
    moment = datetime(1970, 1, 1) + timedelta(seconds=start)
    if unit == "week":
        return "{:04}-W{:02}".format(*moment.isocalendar()[:2])
    if unit == "day":
        return moment.date().isoformat()
    return moment.isoformat("T", "seconds" if unit == "second" else "minutes")
