"""Command-line options: the ones every command shares, and ones made from declared parameters."""

import inspect
import keyword
import os
from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from ..graphstore.model.parameters import Parameter

StoreOption = Annotated[
    Path | None,
    typer.Option(
        "--store",
        metavar="PATH",
        help="The store's file. Default: $DENSEGRAPH_STORE, else ./densegraph.duckdb.",
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON value.")]
GraphArgument = Annotated[str, typer.Argument(metavar="GRAPH", help="The graph's name.")]
RunArgument = Annotated[int, typer.Argument(metavar="RUN", help="The run's number.")]

Command = Callable[..., None]


def use_store(store: StoreOption = None) -> None:
    """Let `--store` also stand before the name of a command."""
    if store:
        os.environ["DENSEGRAPH_STORE"] = str(store)


class _AsTyped:
    """Replaces typer's conversion of values, whose import of pydantic takes a sixth of a small
    run's time. A version of typer without this hook just converts values as usual."""

    @classmethod
    def use_for(cls, parameters: Sequence[Any]) -> None:
        for parameter in parameters:
            parameter.get_runtime_param = cls

    def coerce(self, value: Any, **_: Any) -> Any:
        return value


class TextGroup(TyperGroup):
    """A group whose own options are all flags or text."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _AsTyped.use_for(self.get_params(ctx))
        return super().parse_args(ctx, args)


class ListingCommand(TyperCommand):
    """A command on one graph, in which `GRAPH --dense a b` means `GRAPH --dense a --dense b`."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        options = {flag: each for each in self.params for flag in each.opts if flag[0] == "-"}
        spelled: list[str] = []
        words, repeating, has_graph = iter(args), [], False
        for word in words:
            if word.startswith("-"):
                option = options.get(word)
                repeating = [word] if option and option.multiple else []
                takes_value = option and not getattr(option, "is_flag", False)
                spelled += [word, *islice(words, 1 if takes_value else 0)]
            else:
                spelled += [*repeating, word] if has_graph else [word]
                has_graph = True
        _AsTyped.use_for(self.get_params(ctx))  # the library checks them
        return super().parse_args(ctx, spelled)


def with_options(declared: Sequence[Parameter]) -> Callable[[Command], Command]:
    """Give a command one option for each declared parameter, in place of its `**keywords`.

    Values arrive as raw text, or None. The library checks them, so both give the same messages.
    """

    def decorate(command: Command) -> Command:
        written = list(inspect.signature(command).parameters.values())[:-1]
        parameters = [*written, *map(_option, declared)]
        command.__dict__["__signature__"] = inspect.Signature(parameters)
        command.__annotations__ = {each.name: each.annotation for each in parameters}
        return command

    return decorate


def _option(parameter: Parameter) -> inspect.Parameter:
    is_flag = parameter.kind == "flag"
    repeats = parameter.many or parameter.kind in ("integers", "numbers")
    accepted: Any = bool if is_flag else list[str] | None if repeats else str | None
    note = " Required." if parameter.required else ""
    if parameter.default is not None and not is_flag:
        note = f" Default: {parameter.default}."
    flags = dict.fromkeys([parameter.flag, f"--{parameter.name.replace('_', '-')}"])
    metavar = parameter.kind.upper()
    if parameter.kind == "text" and 0 < len(parameter.choices) <= 4:
        metavar = "|".join(parameter.choices)
    option = typer.Option(
        *flags, help=parameter.help + note, metavar=None if is_flag else metavar, show_default=False
    )
    return inspect.Parameter(
        f"{parameter.name}_" if keyword.iskeyword(parameter.name) else parameter.name,
        inspect.Parameter.KEYWORD_ONLY,
        default=False if is_flag else None,
        annotation=Annotated[accepted, option],
    )
