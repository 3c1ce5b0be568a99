"""Weights that stand for several records, as those of a stored or exported graph do."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from ...model.graph_tables import GraphTables, Tags, to_numpy
from ..sheet import Array, Roles, Sheet
from ..values.cells import Lists, as_text, is_list, numpy, pc, picked, repeated
from ..values.lists import read_lists

AMOUNT_COLUMNS = {"records", "label_weights", "layer_weights", "label_records", "layer_records"}


@dataclass(frozen=True)
class Amounts:
    """Weights, each of one record or merged from `counts` records. A count of 0 means unknown."""

    weights: Array
    counts: Array | None = None

    def __getitem__(self, chosen: Array) -> "Amounts":
        return Amounts(
            picked(self.weights, chosen), None if self.counts is None else self.counts[chosen]
        )

    @property
    def records(self) -> Array:
        return np.ones(len(self.weights), np.int32) if self.counts is None else self.counts

    @classmethod
    def joined(cls, parts: Sequence["Amounts"]) -> "Amounts":
        weights = np.concatenate([part.weights for part in parts])
        if all(part.counts is None for part in parts):
            return cls(weights)
        return cls(weights, np.concatenate([part.records for part in parts]))

    @classmethod
    def of_edges(cls, graph: GraphTables) -> "Amounts":
        weights, counts = to_numpy(graph.edges["weight"]), graph.record_counts
        return cls(weights, np.zeros(len(weights), int) if counts is None else to_numpy(counts))

    @classmethod
    def of_members(cls, tags: Tags) -> "Amounts":
        if tags.weights is None or tags.record_counts is None:
            return cls(np.zeros(len(tags.members)), np.zeros(len(tags.members), int))
        return cls(to_numpy(tags.weights), to_numpy(tags.record_counts))


@dataclass(frozen=True)
class Tagging:
    """Each record's labels or layers. A tag has its record's amount, unless `own` is set."""

    lists: Lists
    own: Amounts | None = None

    def amounts(self, of_records: Amounts) -> Amounts:
        counts, times = of_records.counts, self.lists.counts
        counts = None if counts is None else repeated(counts, times)
        return self.own or Amounts(repeated(of_records.weights, times), counts)

    def of_rows(self, kept: Array) -> "Tagging":
        own = self.own and self.own[np.repeat(kept, self.lists.counts)]
        return Tagging(self.lists.of_rows(kept), own)

    def take(self, rows: Array) -> "Tagging":
        if self.own is None:
            return Tagging(self.lists.take(rows))
        places = replace(self.lists, codes=np.arange(len(self.lists.codes))).take(rows).codes
        return Tagging(self.lists.take(rows), self.own[places])


def exported_counts(sheet: Sheet, roles: Roles) -> Array | None:
    if _has(sheet, roles, "records"):
        return _numbers(sheet, "records", np.ones(sheet.cells.num_rows, int))
    return None


def exported_tagging(sheet: Sheet, roles: Roles, role: str, edges: Amounts) -> Tagging | None:
    """Read an export's `layers` and `layer_weights`, or its `labels` and `label_weights`."""
    if roles.get(role) != [f"{role}s"] or not _has(sheet, roles, f"{role}_weights"):
        return None
    lists = read_lists(sheet, f"{role}s", None, "--label-separator")
    weights = _numbers(sheet, f"{role}_weights", lists.counts)
    counts = np.where(weights == edges.weights[lists.rows()], edges.records[lists.rows()], 1)
    if _has(sheet, roles, f"{role}_records"):
        counts = _numbers(sheet, f"{role}_records", lists.counts)
    return Tagging(lists, Amounts(weights, counts))


def _has(sheet: Sheet, roles: Roles, column: str) -> bool:
    plain = roles.get("weight") == ["weight"] and "source" in roles
    return sheet.is_export and plain and column in sheet.cells.column_names


def _numbers(sheet: Sheet, column: str, sizes: Array) -> Array:
    """Read as many numbers from each cell as `sizes` says. Counts are whole, weights finite."""
    cells = sheet.cells[column]
    if not is_list(cells):
        cells = pc.split_pattern_regex(pc.utf8_trim(as_text(cells), "[] "), "[;,]")
    lists, is_count = Lists.of(cells), column.endswith("records")
    try:
        numbers = numpy(lists.names.take(lists.codes).cast(pa.float64()))
    except pa.ArrowInvalid:
        numbers = np.full(len(lists.codes), np.nan)
    fit = np.isfinite(numbers)
    if is_count:
        fit &= (numbers >= 0) & (numbers < 2**31) & (numbers == np.floor(numbers))
    if (lists.counts != sizes).any() or not fit.all():
        raise sheet.error(f"the column {column!r} is not as it was exported. Mend or remove it.")
    return numbers.astype(np.int32) if is_count else numbers
