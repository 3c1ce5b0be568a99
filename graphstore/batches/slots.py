"""When a cron expression next fires, in its own time zone."""

from datetime import UTC, datetime
from zoneinfo import ZoneInfo, available_timezones

from cronsim import CronSim, CronSimError

from ..model.errors import DensegraphError, suggest

_FORM = 'Give minute, hour, day, month and weekday: "0 2 * * *" is 02:00 every day.'


def next_slot(cron: str, timezone: str, after: datetime) -> datetime:
    """Return the first slot later than `after`. Both are UTC, as the store keeps times.

    A time of day that a clock change skips fires at the change, and one that it repeats fires once.
    """
    if len(cron.split()) != 5:  # cronsim takes seconds too, but then ignores clock changes
        raise DensegraphError(f"{cron!r:.60} is not a cron expression. {_FORM}")
    try:
        slots = CronSim(cron, after.replace(tzinfo=UTC).astimezone(_zone(timezone)))
    except (CronSimError, ValueError) as error:
        raise DensegraphError(f"{error} in the cron expression {cron!r:.60}. {_FORM}") from None
    for slot in slots:
        # When clocks go back, cronsim may return the repeated hour's earlier occurrence.
        if (moment := slot.astimezone(UTC).replace(tzinfo=None)) > after:
            return moment
    raise DensegraphError(f"The cron expression {cron!r:.60} never fires. {_FORM}")


def _zone(timezone: str) -> ZoneInfo:
    try:
        return ZoneInfo(timezone)
    except (KeyError, ValueError, OSError):
        hint = suggest(timezone, sorted(available_timezones()))
        raise DensegraphError(f"There is no time zone {timezone!r:.60}. {hint}") from None
