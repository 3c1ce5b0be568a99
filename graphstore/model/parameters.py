"""Typed parameters, declared once. The CLI, batch files, HTTP and web forms follow from them."""

import math
import numbers
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from .errors import DensegraphError, suggest
from .times import parse_span, parse_time, time_text

Params = dict[str, Any]
Kind = Literal[
    "flag", "integer", "number", "text", "layer", "label", "node", "file", "integers", "numbers",
    "time", "span",
]  # fmt: skip

LARGEST_INTEGER = 2**31 - 1
LONGEST_RANGE = 10_000
LONGEST_NAME = 200


@dataclass(frozen=True)
class Parameter:
    """One named value.

    A `layer`, `label` or `node` names one of the graph's. A `file` is a path, which HTTP refuses.
    `integers` and `numbers` are sweeps: one value, a list, `2,5`, or a range such as `1..10` or
    `0..1:0.25`. `choices` limit a `text`, and are words that a sweep takes too, such as `all`.

    With `patterns`, a value such as `asd/*` stands for all the names that it matches. A parameter
    that is `for_listing` affects only what is listed besides the best solution, so searches of
    random graphs omit it.
    """

    name: str
    kind: Kind
    help: str
    default: Any = None
    required: bool = False
    many: bool = False
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()
    patterns: bool = False
    for_listing: bool = False

    @property
    def flag(self) -> str:
        return flag_of(self.name)

    def parse(self, value: Any) -> Any:
        """Return the value in the one form that is stored, from Python, TOML, JSON or text."""
        if self.kind in ("integers", "numbers"):
            return self._sweep(value)
        if self.many:
            return list(dict.fromkeys(self._single(item) for item in as_list(value)))
        return self._single(value)

    def _single(self, value: Any) -> Any:
        if self.kind == "flag":
            if not isinstance(value, bool):
                raise self._refusal("true or false", value)
            return value
        if self.kind in ("integer", "number"):
            return self._number(value)
        if self.kind == "time":
            if not (time := parse_time(value)):
                raise self._refusal("a time, like 2013, 2013-11 or 2013-11-25T14:00+01:00", value)
            return time_text(time)
        if self.kind == "span":
            if not (span := parse_span(str(value))):
                raise self._refusal("a span of time, like 12hours, 30days or 1year", value)
            return str(span)
        if self.kind == "file":
            return os.fspath(value) if isinstance(value, os.PathLike) else value
        if self.kind == "node" and not isinstance(value, list | Mapping):
            return str(value)  # it may be the user's own object
        if isinstance(value, bool) or not isinstance(value, str | numbers.Integral):
            raise self._refusal("one piece of text", value)
        if self.choices and value not in self.choices:
            raise self._refusal(f"one of {', '.join(self.choices)}", value)
        return str(value)

    def _number(self, value: Any) -> int | float:
        whole = self.kind.startswith("integer")
        wanted = "a whole number" if whole else "a number"
        try:
            number = float(Fraction(value) if isinstance(value, str) and "/" in value else value)
        except (TypeError, ValueError, ArithmeticError):
            raise self._refusal(wanted, value) from None
        if isinstance(value, bool) or not math.isfinite(number) or (whole and number % 1):
            raise self._refusal(wanted, value)
        if self.minimum is not None and number < self.minimum:
            raise self._refusal(f"at least {self.minimum:g}", value)
        maximum = LARGEST_INTEGER if whole and self.maximum is None else self.maximum
        if maximum is not None and number > maximum:
            raise self._refusal(f"at most {maximum:,}", value)
        return int(number) if whole else number

    def _sweep(self, value: Any) -> Any:
        items = [
            part.strip() if isinstance(part, str) else part
            for item in as_list(value)
            for part in (item.split(",") if isinstance(item, str) else [item])
        ]
        if len(items) == 1 and items[0] in self.choices:
            return items[0]
        values = sorted({number for item in items for number in self._range(item)})
        if not 0 < len(values) <= LONGEST_RANGE:
            raise self._refusal(f"between 1 and {LONGEST_RANGE:,} values", len(values))
        return values[0] if len(values) == 1 else values

    def _range(self, item: Any) -> list[int | float]:
        pattern = r"(\d*\.?\d+)(?:\.\.|-|:)(\d*\.?\d+)(?::(\d*\.?\d+))?"
        if not (
            isinstance(item, str) and len(item) < 200 and (match := re.fullmatch(pattern, item))
        ):
            return [self._number(item)]
        first, last, step = (Fraction(part or 1) for part in match.groups())
        if not step or not 0 <= (last - first) / step < LONGEST_RANGE:
            raise self._refusal(f"a rising range of at most {LONGEST_RANGE:,} values", item)
        return [self._number(first + i * step) for i in range((last - first) // step + 1)]

    def _refusal(self, wanted: str, value: Any) -> DensegraphError:
        return DensegraphError(f"{self.flag} must be {wanted}, not {value!r:.60}.")


def as_list(value: Any) -> list[Any]:
    """Treat a single value as a list of one."""
    several = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
    return list(value) if several else [value]


def flag_of(name: str) -> str:
    return f"-{name}" if len(name) == 1 else f"--{name.replace('_', '-')}"


def parameter_name(key: str) -> str:
    return key.replace("-", "_").strip("_")  # lambda_ in Python, time-limit in TOML


def refuse_files(declared: tuple[Parameter, ...], given: Mapping[str, Any]) -> None:
    names = set(map(parameter_name, given))
    for parameter in declared:
        if parameter.kind == "file" and parameter.name in names:
            raise DensegraphError(f"{parameter.name} names a file, which a request cannot do.")


def parse_params(declared: Sequence[Parameter], given: Mapping[str, Any], owner: str) -> Params:
    """Validate and parse a user's parameters. Drop defaults, so equal requests compare equal."""
    by_name = {parameter.name: parameter for parameter in declared}
    parsed: Params = {}
    for key, value in given.items():
        name = parameter_name(key)
        if name not in by_name:
            raise DensegraphError(f"{owner} has no parameter {key!r}. {suggest(name, by_name)}")
        if value is not None:
            parsed[name] = by_name[name].parse(value)
    for parameter in declared:
        if _says_nothing(parsed.get(parameter.name), parameter):
            parsed.pop(parameter.name, None)
            if parameter.required:
                raise DensegraphError(f"{owner} needs {parameter.flag}. {parameter.help}")
    return dict(sorted(parsed.items()))


def _says_nothing(value: Any, parameter: Parameter) -> bool:
    if value is None or value is False:
        return True
    return isinstance(value, str | int | float | list) and value in ([], parameter.default)


def with_defaults(declared: Sequence[Parameter], params: Mapping[str, Any]) -> Params:
    """Return a value for every declared parameter."""
    return {parameter.name: parameter.default for parameter in declared} | dict(params)


def checked_name(name: str, what: str = "graph") -> str:
    if not isinstance(name, str) or not 0 < len(name.strip()) <= LONGEST_NAME:
        raise DensegraphError(f"A {what}'s name must be 1 to {LONGEST_NAME} characters of text.")
    if not name.isprintable():
        raise DensegraphError(f"A {what}'s name cannot hold control characters: {name!r}.")
    return name.strip()
