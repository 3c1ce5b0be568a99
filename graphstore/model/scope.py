"""Which of a graph's edges a run searches."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

from .parameters import Params, as_list


@dataclass(frozen=True)
class Scope:
    """The edges that lie in any of `layers` and have any of `labels`. Naming none allows all."""

    layers: Sequence[str] = ()
    labels: Sequence[str] = ()

    @classmethod
    def of(cls, params: Mapping[str, Any]) -> "Scope":
        """Return a run's scope. In a dual network, that is the first of the dense layers."""
        layers = as_list(params.get("dense") or ())[:1] or params.get("layer") or ()
        return cls(tuple(layers), tuple(params.get("label") or ()))

    @property
    def params(self) -> Params:
        """The parameters that give another analysis this scope."""
        named = {"layer": list(self.layers), "label": list(self.labels)}
        return {name: values for name, values in named.items() if values}

    @property
    def has_tags(self) -> bool:
        """Whether it names any layer or label."""
        return bool(self.layers or self.labels)


def is_pattern(name: str) -> bool:
    return any(wildcard in name for wildcard in "*?[")


def matching_names(pattern: str, known: Collection[str]) -> list[str]:
    """Return the names that a pattern such as `asd/*` matches. A name itself is never a pattern."""
    if pattern in known:
        return [pattern]
    return [name for name in known if fnmatchcase(name, pattern)]
