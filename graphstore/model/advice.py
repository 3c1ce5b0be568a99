"""Warnings about a solution, and the run that each one advises."""

import shlex
from collections.abc import Iterator, Mapping
from typing import Any, TypedDict

from .parameters import Params, as_list, flag_of


class Advice(TypedDict):
    """A run to try next on the same graph. The CLI words it as a command, and a page as a button.

    `reason` is the sentence that leads up to it, and ends with a colon.
    """

    reason: str
    algorithm: str
    params: Params


class SolutionWarning(TypedDict):
    kind: str
    advice: Advice


def advice_sentence(advice: Advice, graph: str) -> str:
    return f"{advice['reason']} {run_command(advice['algorithm'], graph, advice['params'])}"


def run_command(algorithm: str, graph: str, params: Mapping[str, Any]) -> str:
    """Return the `densegraph run` command for a run, quoted for a shell."""
    flags = list(_flags(params))
    arguments = [*flags, "--", graph] if graph.startswith("-") else [graph, *flags]
    return shlex.join(["densegraph", "run", algorithm, *arguments])


def _flags(params: Mapping[str, Any]) -> Iterator[str]:
    for name, values in params.items():
        for value in as_list(values):
            if value is True:
                yield flag_of(name)
            elif str(value).startswith("-"):
                yield f"{flag_of(name)}={value}"
            else:
                yield from (flag_of(name), str(value))
