"""One `[[run]]` entry, and the jobs that its grid stands for."""

import math
import os
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from ..analyses.catalog import ANALYSES, TRACKING, find_analysis
from ..analyses.jobs import Names, check_job, make_job
from ..model.errors import DensegraphError, NotFoundError, suggest
from ..model.explanation import SEED, TRIALS
from ..model.job import Analysis, Job
from ..model.parameters import (
    Parameter,
    Params,
    as_list,
    parameter_name,
    parse_params,
    with_defaults,
)
from ..model.rows import Row
from ..model.scope import matching_names

MOST_RUNS = 250_000
_SWEEP_KINDS = {"integer": "integers", "number": "numbers"}
_EXPLAIN_KEYS = (
    Parameter("solutions", "integer", "", 1, minimum=1),
    replace(TRIALS, default=99),  # a number, so that the answer does not depend on the machine
    SEED,
)


class Explain(NamedTuple):
    """How to explain the first `solutions` of each of an entry's runs."""

    solutions: int
    trials: int
    seed: int


class Grid:
    """A validated `[[run]]` entry. Paths are relative to `folder`, and refused if it is None."""

    def __init__(self, entry: Mapping[str, Any], folder: Path | None) -> None:
        grid = entry.get("grid", {})
        if not isinstance(grid, dict):
            raise DensegraphError("grid must be a table, such as grid = { k = [2, 3] }.")
        self._folder = folder
        self._fixed = {parameter_name(key): value for key, value in entry.items() if key != "grid"}
        self.explain = _explain(self._fixed.pop("explain", False))
        self.steps = _steps({key.name: self._fixed.pop(key.name, None) for key in TRACKING})
        self._axes = {parameter_name(key): as_list(values) for key, values in grid.items()}
        self._check_keys()
        self._analyses = [find_analysis(name) for name in self._chosen("algorithm", ANALYSES)]
        for analysis in self._analyses:
            self._check_parameters(analysis)

    def graphs(self, known: Collection[str]) -> list[str]:
        return self._chosen("graph", known)

    def jobs(self, graph: Row, names: Names) -> Iterator[Job | None]:
        """Yield each combination's job, or None where the grid picked one layer for two roles."""
        layers = names("layer")
        for analysis in self._analyses:
            axes = self._expanded(analysis, layers)
            limit_runs(math.prod(map(len, axes.values())))
            roles = [each.name for each in analysis.parameters if each.kind == "layer"]
            for values in product(*axes.values()):
                varied = dict(zip(axes, values, strict=True))
                job = self._job(analysis, varied)
                check_job(job, graph, names)
                picked = [
                    layer
                    for role in roles
                    if role in varied
                    for layer in as_list(job.params.get(role, []))
                ]
                yield job if len(set(picked)) == len(picked) else None

    def _check_keys(self) -> None:
        for name in self._axes.keys() & {"explain", "every", "span"}:
            raise DensegraphError(f"{name} cannot vary. Give it outside the grid.")
        for name, values in self._axes.items():
            if name in self._fixed:
                raise DensegraphError(f"{name} is both in the grid and outside it. Give it once.")
            if not values:
                raise DensegraphError(f"The grid has no values for {name}.")
        keys = self._fixed | self._axes
        for name in ("algorithm", "graph"):
            if name not in keys:
                found = ", ".join(keys) or "none"
                raise DensegraphError(f"The key {name!r} is missing. Found: {found}.")
            if not all(type(each) is str for each in self._axes.get(name) or [self._fixed[name]]):
                raise DensegraphError(f"{name} must be a name in quotes. Put several in the grid.")

    def _check_parameters(self, analysis: Analysis) -> None:
        """Validate each grid value once. Patterns stay unexpanded, as no graph is read yet."""
        axes = self._expanded(analysis, layers=None)
        first = {name: values[0] for name, values in axes.items()}
        self._job(analysis, first)
        for name, values in axes.items():
            for value in values[1:]:
                self._job(analysis, first | {name: value})

    def _chosen(self, key: str, known: Collection[str]) -> list[str]:
        if key in self._axes:
            return _matching(self._axes[key], known, key)
        if (name := self._fixed[key]) not in known:
            raise NotFoundError(f"There is no {key} {name!r}. {_hint(name, known)}")
        return [name]

    def _expanded(self, analysis: Analysis, layers: Collection[str] | None) -> dict[str, list[Any]]:
        axes = _parameters_of(self._axes)
        for parameter in analysis.parameters:
            if values := axes.get(parameter.name):
                if parameter.kind == "layer" and layers is not None:
                    axes[parameter.name] = _matching(values, layers, "layer")
                elif parameter.kind.startswith(tuple(_SWEEP_KINDS)):
                    axes[parameter.name] = _swept(values, parameter)
        return axes

    def _job(self, analysis: Analysis, varied: Params) -> Job:
        params = _parameters_of(self._fixed) | varied
        for parameter in analysis.parameters:
            if parameter.kind == "file" and parameter.name in params:
                if self._folder is None:
                    raise DensegraphError(f"{parameter.name} names a file: use a batch file.")
                params[parameter.name] = str(path_from(params[parameter.name], self._folder))
        return make_job(analysis.name, params)


def _steps(given: Params) -> Params:
    """Check `every` and `span`, which make one run for each time window."""
    return (
        parse_params(TRACKING, given, "track") if any(v is not None for v in given.values()) else {}
    )


def _explain(value: Any) -> Explain | None:
    if value is False:
        return None
    if value is not True and not isinstance(value, dict):
        raise DensegraphError("explain must be true, or a table such as { trials = 19 }.")
    given = parse_params(_EXPLAIN_KEYS, {} if value is True else value, "explain")
    return Explain(**with_defaults(_EXPLAIN_KEYS, given))


def limit_runs(count: int) -> None:
    if count > MOST_RUNS:
        raise DensegraphError(f"A batch can hold {MOST_RUNS:,} runs. Split it, or narrow the grid.")


def path_from(value: Any, folder: Path) -> Path:
    """Return the path that a value in a batch file means."""
    if not isinstance(value, str) or not value.isprintable():
        raise DensegraphError(f"{value!r:.60} is not a path. Write it with /, in quotes.")
    return Path(os.path.realpath(folder / os.path.expanduser(value)))  # noqa: PTH111 (never raises)


def _parameters_of(keys: Params) -> Params:
    return {name: value for name, value in keys.items() if name not in ("algorithm", "graph")}


def _swept(values: list[Any], parameter: Parameter) -> list[Any]:
    """Expand each range, such as `1..10`, into its values, so that each gets its own run."""
    sweep = replace(parameter, kind=_SWEEP_KINDS.get(parameter.kind, parameter.kind))
    numbers = []
    for value in values:
        numbers += as_list(sweep.parse(value)) if isinstance(value, str) else [value]
        limit_runs(len(numbers))
    return numbers


def _matching(values: list[Any], known: Collection[str], what: str) -> list[Any]:
    """Replace each pattern by the names that it matches."""
    chosen = []
    for value in values:
        if not isinstance(value, str):
            chosen.append(value)
        elif matches := matching_names(value, known):
            chosen += matches
            limit_runs(len(chosen))
        else:
            raise NotFoundError(f"No {what} matches {value!r}. {suggest(value, known)}")
    return chosen


def _hint(name: str, known: Collection[str]) -> str:
    if not known:
        return "The store is empty: ingest it first."
    return "A pattern belongs in the grid." if "*" in name else suggest(name, known)
