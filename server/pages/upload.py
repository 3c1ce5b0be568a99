"""The preview of an upload: how the file would be read, before anything is stored."""

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool

from ...graphstore.model.parameters import as_list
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
OTHER_OPTIONS = [option for option in UPLOAD_OPTIONS if option.name not in ROLES]


@router.put("/preview")
async def preview_part(
    services: Served, request: Request, append_to: str | None = None
) -> Response:
    options = ingest_options(request, ["append_to"])
    async with received(services, request) as paths:
        found = await run_in_threadpool(services.files.preview, append_to, paths, options)
    roles = {role: as_list(options[role]) for role in ROLES if role in options}
    if found["summary"] and found["table"]:
        roles = found["table"]["roles"]
    role_of = {column: role for role, columns in roles.items() for column in columns}
    return render("pieces/preview.html", **found, roles=ROLES, role_of=role_of)
