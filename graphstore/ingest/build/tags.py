"""Gather each row's labels and layers from the columns that give them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from ...db.disk.spill import spilled
from ...model.parameters import Params
from ..sheet import Roles, Sheet
from ..values.buckets import time_layers
from ..values.cells import MISSING, TEXT, Lists, distinct, numpy, pc
from ..values.lists import read_lists
from ..values.names import placeholders, renamed
from ..values.words import text_labels


def read_tags(sheet: Sheet, roles: Roles, options: Params) -> tuple[Lists, Lists]:
    """Return the labels and the layers of each row."""

    def listed(role: str) -> Iterator[Lists]:
        for column in roles.get(role, []):
            tags = read_lists(sheet, column, options["label_separator"], "--label-separator")
            for mark in placeholders(tags.names):
                sheet.note(
                    f"{mark!r} was read as a {role}, but looks like a mark for a missing value."
                )
            # The layers of a multiplex file, in its first or second column, may be read as labels.
            is_layers = role == "layer" or column in sheet.cells.column_names[:2]
            yield replace(tags, names=renamed(tags.names, sheet.layer_names if is_layers else {}))

    labels, layers = list(listed("label")), list(listed("layer"))
    layers += [_column_as_layer(sheet, column) for column in roles.get("layer_columns", [])]
    for column in roles.get("text", []):
        words, spellings = text_labels(sheet.cells[column], options["hashtags"])
        labels.append(words)
        sheet.spellings |= spellings
    if options["bucket"]:
        layers.append(time_layers(sheet, roles["time"][0], options))
    return _joined(labels, sheet), _joined(layers, sheet)


def _joined(parts: list[Lists], sheet: Sheet) -> Lists:
    """Combine each row's tags from all columns, without repeats, so that none is weighed twice."""
    tags = Lists.union(parts, sheet.cells.num_rows)
    tags = tags.without_repeats() if tags.counts.max(initial=0) > 1 else tags
    return replace(tags, codes=spilled(tags.codes))


def _column_as_layer(sheet: Sheet, column: str) -> Lists:
    codes, values = distinct(sheet.cells[column])
    unset = pc.is_in(pc.utf8_lower(values), pa.array([*MISSING, "false", "no"], TEXT))
    zero = pc.match_substring_regex(values, r"^-?0*[.,]?0*$")
    counts = (~numpy(pc.or_(unset, zero)))[codes].astype(np.int32)
    return Lists(counts, np.zeros(counts.sum(), np.int32), pa.array([column], TEXT))
