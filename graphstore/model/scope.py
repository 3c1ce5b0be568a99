"""Which of a graph's edges a run searches."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING, Any, NamedTuple

from .parameters import Params, as_list
from .times import INSTANT, Window, parse_span

if TYPE_CHECKING:
    from .graph_tables import GraphTables

_WINDOW_KEYS = ("since", "until", "last")


class Period(NamedTuple):
    """A time window as the user gave it. `last` ends at `until` or at the graph's latest event."""

    since: str | None = None
    until: str | None = None
    last: str | None = None

    def window(self, last_time: datetime) -> Window:
        """Return the window on a graph whose latest event is at `last_time`."""
        since, until = (datetime.fromisoformat(each) if each else None for each in self[:2])
        if span := self.last and parse_span(self.last):
            until = until or last_time + INSTANT
            since = span.after(until, -1)
        return Window(since, until)


@dataclass(frozen=True)
class Scope:
    """The edges of a `period` that lie in any of `layers` and have any of `labels`.

    Naming no layer, no label or no period allows all.
    """

    layers: Sequence[str] = ()
    labels: Sequence[str] = ()
    period: Period | None = None

    @classmethod
    def of(cls, params: Mapping[str, Any]) -> "Scope":
        """Return a run's scope.

        A dual network's is the first of its dense layers, and a contrast's is both sets of layers.
        """
        layers = as_list(params.get("dense") or ())[:1] or params.get("layer") or ()
        period = Period(*map(params.get, _WINDOW_KEYS))
        return cls(
            (*layers, *(params.get("against") or ())),
            tuple(params.get("label") or ()),
            period if any(period) else None,
        )

    @property
    def params(self) -> Params:
        """The parameters that give another analysis this scope."""
        named = {"layer": list(self.layers), "label": list(self.labels)}
        named |= self.period._asdict() if self.period else {}
        return {name: values for name, values in named.items() if values}

    def resolved(self, tables: "GraphTables") -> "Scope":
        """Replace each pattern by the names in a graph that it matches."""
        layers, labels = (
            expanded(self.layers, tables.names("layer")) if self.layers else [],
            expanded(self.labels, tables.names("label")) if self.labels else [],
        )
        return Scope(layers, labels, self.period)

    @property
    def has_tags(self) -> bool:
        """Whether it names any layer or label."""
        return bool(self.layers or self.labels)


def without_period(params: Mapping[str, Any]) -> Params:
    return {name: value for name, value in params.items() if name not in _WINDOW_KEYS}


def is_pattern(name: str) -> bool:
    return any(wildcard in name for wildcard in "*?[")


def expanded(patterns: Sequence[str], names: Collection[str]) -> list[str]:
    """List the names that any of the patterns match, each once.

    If none matches, the patterns are returned, since an empty list would stand for all names.
    """
    known = dict.fromkeys(names)
    found = dict.fromkeys(name for each in patterns for name in matching_names(each, known))
    return list(found or patterns)


def matching_names(pattern: str, known: Collection[str]) -> list[str]:
    """Return the names that a pattern such as `asd/*` matches. A known name matches only itself."""
    if pattern in known:
        return [pattern]
    return [name for name in known if fnmatchcase(name, pattern)]
