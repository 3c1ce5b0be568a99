"""The preview of an upload: how the file would be read, and what storing it would do."""

import re
import shlex
from collections.abc import Iterator
from contextlib import suppress

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool

from ...graphstore.db.graphs import current_version, describe_graph, graph_names
from ...graphstore.model.errors import DensegraphError, suggest
from ...graphstore.model.parameters import Params, as_list, parse_params
from ..services import Served
from ..uploads import UPLOAD_OPTIONS, ingest_options, received
from ..web.rendering import render

router = APIRouter()

# The options that name a column, in the words of the picker above each.
ROLES = {
    "source": "From",
    "target": "To",
    "members": "List of members",
    "group": "Group",
    "member": "Member of the group",
    "label": "Label",
    "text": "Text, words as labels",
    "layer": "Layer",
    "layer_columns": "A layer of its own",
    "weight": "Weight",
    "time": "Time",
}
# The flags that are always shown below the preview's rows, and their captions.
SWITCHES = {
    "no_header": "The first row is data",
    "directed": "Each row has a direction",
    "two_mode": "From and To are two kinds of thing",
}
OTHER_OPTIONS = [option for option in UPLOAD_OPTIONS if option.name not in ROLES | SWITCHES]

# How ingest's messages offer options: "add --weight 'n of calls' --min-weight 1e-9."
_VALUE = r"""(?:'[^']*'|"(?:[^"\\]|\\.)*")+|(?!--|(?:and|or|N)\b)[^\s'"]*[^\s'".,;]"""
_SWITCH = "|".join(each.flag for each in UPLOAD_OPTIONS if each.kind == "flag")
_OPTION = rf"(?:(?:{_SWITCH})(?![\w-])|--[a-z-]+ (?:{_VALUE}))"
_ADVICE = re.compile(rf"(?:\b(?:[Aa]dd|as in|with|or|Try)|,) ({_OPTION}(?: {_OPTION})*)")


@router.put("/preview")
async def preview_part(services: Served, request: Request, append_to: str = "") -> Response:
    options = ingest_options(request, ["append_to"])
    async with received(services, request) as paths:
        found = await run_in_threadpool(services.files.preview, append_to.strip(), paths, options)
    roles = {role: as_list(options[role]) for role in ROLES if role in options}
    if found["summary"] and found["table"]:
        roles = found["table"]["roles"]
    role_of = {column: role for role, columns in roles.items() for column in columns}
    values = {"roles": ROLES, "role_of": role_of, "options": options, "with_advice": with_advice}
    return render("pieces/preview.html", **found, **values)


@router.get("/preview/effect")
def effect_part(services: Served, graph: str, mode: str) -> Response:
    with services.database.read() as connection:
        found = current_version(connection, name := graph.strip())
        stored = found and describe_graph(connection, found)
        hint = suggest(name, graph_names(connection))
    return render("pieces/effect.html", name=name, mode=mode, stored=stored, hint=hint)


def with_advice(message: str) -> Iterator[str | Params]:
    """Split a message into its words and the sets of options that it offers, for buttons."""
    end = 0
    for match in _ADVICE.finditer(message):
        with suppress(DensegraphError):  # it only looked like advice
            options = _typed_options(match[1])
            yield from (message[end : match.start(1)], options)
            end = match.end(1)
    yield message[end:]


def _typed_options(flags: str) -> Params:
    given: Params = {}
    for option in re.findall(_OPTION, flags):
        flag, *value = shlex.split(option)
        given[flag] = value[0] if value else True
    return parse_params(UPLOAD_OPTIONS, given, "An upload")
