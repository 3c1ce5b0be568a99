"""Read what each row of a sheet has besides its nodes: weight, tags, text, time and line."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ...db.disk.spill import spilled
from ...model.errors import DensegraphError
from ...model.graph_tables import NO_TIME, RECORDS
from ...model.parameters import Params
from ..sheet import Array, Roles, Sheet, sql_name
from ..values.cells import TEXT, Column, Lists, alike, as_text, is_list, pc
from ..values.times import read_times
from ..values.weights import read_weights
from .tags import read_tags


@dataclass
class Rows:
    sheet: Sheet
    weights: Array
    wanted: Array
    labels: Lists
    layers: Lists
    texts: "Column | None"
    times: Array  # in microseconds
    starts: Array | None = None  # for groups: the sheet's first row of each

    def __len__(self) -> int:
        return len(self.wanted)

    def skip(self, unfit: Array, reason: str) -> None:
        self.sheet.skipped += Counter({reason: int((self.wanted & unfit).sum())})
        self.wanted = self.wanted & ~unfit

    def in_sheet(self, row: int) -> int:
        return row if self.starts is None else int(self.starts[row])

    def as_records(self) -> pa.Table:
        """Return each row's input, line (else its row number; null for a query's rows) and text."""
        sheet = self.sheet
        rows = np.arange(len(self)) if self.starts is None else self.starts
        lines = rows + 1 if sheet.lines is None else sheet.lines[rows]
        columns = [
            pa.repeat(sheet.origin, len(self)),
            pa.nulls(len(self)) if sheet.query_tables is not None else lines,
            pa.nulls(len(self)) if self.texts is None else plain_texts(self.texts),
        ]
        return pa.table(columns, RECORDS.names).cast(RECORDS)


def read_rows(sheet: Sheet, roles: Roles, options: Params) -> Rows:
    weights = spilled(_weights(sheet, roles, options))
    column = roles["text"][0] if "text" in roles else sheet.caption
    texts = sheet.cells[column] if column else None
    wanted, tags = np.ones(len(weights), bool), read_tags(sheet, roles, options)
    rows = Rows(sheet, weights, wanted, *tags, texts, _times(sheet, roles, options))
    if options["min_weight"] is not None:
        rows.skip(weights < options["min_weight"], "below min weight")
    if "layer_columns" in roles:
        rows.skip(rows.layers.counts == 0, "in no layer")
    return rows


def plain_texts(texts: Column) -> Column:
    if is_list(texts):
        texts = pc.binary_join(texts.cast(pa.large_list(TEXT)), pa.scalar("; ", TEXT))
    texts = pc.utf8_trim_whitespace(as_text(texts))
    return pc.if_else(pc.equal(texts, ""), None, texts)


def _times(sheet: Sheet, roles: Roles, options: Params) -> Array:
    """Read the rows' times. Unreadable ones stop the ingest only if they were asked for."""
    none = alike(np.int64(NO_TIME), sheet.cells.num_rows)
    if "time" not in roles:
        return none
    try:
        times = read_times(sheet, roles["time"][0], options["time_format"])
    except DensegraphError as error:
        if options["time"] and not options["bucket"]:
            raise
        sheet.notes.append(f"{error} So the rows' times are not kept.")
        return none
    if (timeless := np.count_nonzero(times == NO_TIME)) and not options["bucket"]:
        sheet.note(f"a row with no time lies in no time window ({timeless:,} of them).")
    return times


def _weights(sheet: Sheet, roles: Roles, options: Params) -> Array:
    if "weight" not in roles:
        return alike(1.0, sheet.cells.num_rows)
    weights = read_weights(sheet, roles["weight"][0], options["decimal"])
    if (missing := np.isnan(weights)).any():
        first = sheet.place(int(missing.argmax()))
        sheet.note(
            f"a missing weight counts as 1 (in {missing.sum():,} of the rows, first: {first})."
        )
        weights = np.where(missing, 1.0, weights)
    if options["min_weight"] is not None:
        return weights
    if negative := (weights < 0).sum():
        ways = _ways_with_signs(sheet, roles["weight"][0])
        sheet.note(f"{negative:,} of the weights are negative. --min-weight leaves them out.{ways}")
    if zero := (weights == 0).sum():
        sheet.note(
            f"{zero:,} of the rows weigh 0, and are edges too. --min-weight leaves them out."
        )
    return weights


def _ways_with_signs(sheet: Sheet, column: str) -> str:
    if sheet.table is None:
        return ""
    weight = sql_name(column)
    sizes = f"* REPLACE (abs({weight}) AS {weight})"
    signs = f"{sizes}, if({weight} < 0, 'negative', 'positive') AS weight_sign"
    return (
        f" To take their sizes, add {sheet.query_option(sizes)}; for a layer of each sign, "
        f"{sheet.query_option(signs)} --layer weight_sign."
    )
