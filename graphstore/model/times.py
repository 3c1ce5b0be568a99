"""Times and spans of time as people type them, and the window that they select.

A time is a `datetime` in UTC with no zone attached, as the store keeps it.
"""

import re
import warnings
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from typing import Any, NamedTuple

SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86_400, "week": 604_800}
MONTHS = {"month": 1, "quarter": 3, "year": 12}
EPOCH = datetime(1970, 1, 1)
INSTANT = timedelta(microseconds=1)  # the least difference between two stored times

_SUMMER_ZONES = {"EDT": -4, "CDT": -5, "MDT": -6, "PDT": -7, "CEST": 2}
_ZONE_HOURS = {"EST": -5, "CST": -6, "MST": -7, "PST": -8, "CET": 1, **_SUMMER_ZONES}
_YEAR = r"(1\d{3}|2[01]\d\d)"


class Span(NamedTuple):
    """A length of time. With no `unit`, it is a bare number on the data's own scale."""

    size: float
    unit: str | None

    def __str__(self) -> str:
        plural = "s" if self.unit and self.size != 1 else ""
        return f"{self.size:.15g}{self.unit or ''}{plural}"

    def after(self, start: datetime, times: int = 1) -> datetime:
        """Return `start` plus `times` × this span, clamped to the range of `datetime`."""
        from dateutil.relativedelta import relativedelta

        try:
            if self.unit in MONTHS:
                return start + relativedelta(months=times * int(self.size) * MONTHS[self.unit])
            return start + timedelta(seconds=times * self.size * SECONDS[self.unit or "second"])
        except (OverflowError, ValueError):
            return datetime.max if times > 0 else datetime.min


class Window(NamedTuple):
    """The times from `since` up to, but not including, `until`. None is an open end."""

    since: datetime | None
    until: datetime | None

    def __str__(self) -> str:
        since = self.since and f"from {shown(self.since)}"
        until = self.until and f"{'up to' if since else 'before'} {shown(self.until)}"
        return " ".join(filter(None, [since, until]))


def parse_span(text: str) -> Span | None:
    """Read `day`, `15min`, `2 weeks` or a bare number. Return None if it is none of these."""
    match = re.fullmatch(r"([0-9]{1,15}(?:\.[0-9]{1,9})?)?\s*([a-z]*?)s??", text.strip().lower())
    if not match or not (size := float(match[1] or 1)):
        return None
    word = match[2] or ("s" if match[0].endswith("s") else "")
    if match[1] and not word:
        return Span(size, None)
    units = [unit for unit in (*SECONDS, *MONTHS) if unit.startswith(word)]
    if len(units) == 1 and size.is_integer() and size * SECONDS.get(units[0], 3e7) <= 10**10:
        return Span(size, units[0])
    return None


def parse_time(value: Any) -> datetime | None:
    """Read a year, a month, a date, a time or Unix seconds. A period stands for its start."""
    text = value.isoformat() if isinstance(value, date) else str(value).strip()
    with suppress(ValueError, OverflowError):
        if period := re.fullmatch(rf"{_YEAR}(?:[-/](\d\d?)|(0[1-9]|1[0-2])|-?[Qq]([1-4]))?", text):
            year, month, digits, quarter = period.groups()
            return datetime(int(year), int(month or digits or 3 * int(quarter or 1) - 2), 1)
        if re.fullmatch(r"-?\d+(\.\d+)?", text) and not re.fullmatch(rf"{_YEAR}\d{{4}}", text):
            return EPOCH + timedelta(seconds=float(text))
        with suppress(ValueError):
            return _in_utc(datetime.fromisoformat(text))
        if not re.match(r"\d\d?[-/.]\d", text):  # 3/4/2024 is ambiguous: day or month first
            return spelled_out(text)
    return None


def spelled_out(text: str) -> datetime | None:
    """Read forms like `5 March 2024`, `2024-03-05 2:30 PM` or an e-mail's date."""
    from dateutil import parser

    # With no year, the library would guess which number is one.
    if len(text) > 100 or not re.search(r"\d{4}|^\d\d?[- ][A-Za-z]+[- ]\d\d\b", text):
        return None
    zones = {name: 3600 * hours for name, hours in _ZONE_HOURS.items()}
    try:
        with warnings.catch_warnings(action="error", category=parser.UnknownTimezoneWarning):
            time = parser.parse(re.sub(r"\(\w+\)$", "", text), default=datetime.min, tzinfos=zones)
        iso = re.match(r"\d{4}[-/](\d+)[-/]\d", text)
        return None if time.year == 1 or (iso and int(iso[1]) != time.month) else _in_utc(time)
    except (ValueError, ArithmeticError, Warning):
        return None


def _in_utc(time: datetime) -> datetime:
    return time.astimezone(UTC).replace(tzinfo=None) if time.tzinfo else time


def time_text(time: datetime) -> str:
    """Format a time exactly, in ISO 8601. Midnight is written as the date alone."""
    return time.isoformat().removesuffix("T00:00:00")


def shown(time: datetime | str) -> str:
    """Format a time, or its ISO 8601 text, for use in a sentence, to the second."""
    time = datetime.fromisoformat(time) if isinstance(time, str) else time
    return time.isoformat(" ", "seconds").removesuffix(" 00:00:00")


def day_in_words(time: datetime | str) -> str:
    time = datetime.fromisoformat(time) if isinstance(time, str) else time
    return f"{time.day} {time:%B} {time.year}"
