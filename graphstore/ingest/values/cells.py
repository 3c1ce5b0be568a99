"""Columns of names as integer codes, so that text is handled once for each distinct value."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, TypeAlias, cast

import numpy as np
import pyarrow as pa
import pyarrow.compute

from ...db.disk.spill import spilled
from ...model.errors import DensegraphError
from ..sheet import Array, Roles, Sheet

pc = cast(Any, pyarrow.compute)  # its functions are generated, so a type checker cannot see them

Column: TypeAlias = "pa.Array | pa.ChunkedArray"
TEXT = pa.large_string()
MISSING = ("", "na", "n/a", "#n/a", "nan", "null", "none", "\\n", "-", ".", "?")
NUMBER = r"[-+−]?(\d+([.,]\d*)*|[.,]\d+)([eE][-+]?\d+)?"
YEAR = r"(18|19|20)\d\d"
DATE = r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}([ T].*)?"
_LONG_COLUMN, _BLOCK_ROWS = 10_000, 500_000
_SAMPLE_ROWS = 1000
HEAD_ROWS = 200


def is_number(cell: str) -> bool:
    return len(cell) < 400 and re.fullmatch(NUMBER, cell) is not None


def is_measure(value: str) -> bool:
    return value.lower() in MISSING or re.fullmatch(rf"-?\d*\.\d+|{DATE}", value) is not None


def is_list(column: Column) -> bool:
    return hasattr(column.type, "value_field")


def numpy(column: Column) -> Array:
    return column.to_numpy(zero_copy_only=False)


def whole(column: Column) -> pa.Array:
    return column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column


def as_text(column: Column) -> Column:
    """Cast a column to text. The float 7.0 becomes `7`, and NaN becomes null."""
    if pa.types.is_floating(column.type):
        column = pc.if_else(pc.is_nan(column), None, column)
        exact = pc.and_(pc.equal(pc.floor(column), column), pc.less(pc.abs(column), 2.0**63))
        integers = pc.if_else(exact, column, None).cast(pa.int64())
        return pc.coalesce(integers.cast(TEXT), column.cast(TEXT))
    try:
        return column.cast(TEXT)
    except pa.ArrowException as error:
        raise DensegraphError(
            f"A column of {column.type} cannot be read as text: {error}"
        ) from None


def sample(sheet: Sheet, column: str) -> list[str]:
    """Return a column's first values that are not empty."""
    values = as_text(sheet.cells[column][:_SAMPLE_ROWS]).to_pylist()
    return [value.strip() for value in values if value and value.strip()]


def head_rows(sheet: Sheet, count: int = HEAD_ROWS) -> list[list[str]]:
    columns = [column[:count].to_pylist() for column in sheet.cells.columns]
    return [[(cell or "").strip() for cell in row] for row in zip(*columns, strict=True)]


def check_cells(sheet: Sheet, roles: Roles) -> None:
    for role, names in roles.items():
        for name in names:
            column = sheet.cells[name]
            if sheet.padded and column.null_count:
                row = int(numpy(column.is_null()).argmax())
                problem = f"the row is too short: it has no {role} (column {name!r}). Mend it."
                raise sheet.error(problem, row)
            kind = column.type
            if role not in ("source", "weight", "time", "layer_columns"):
                kind = kind.value_field.type if hasattr(kind, "value_field") else kind
            if pa.types.is_nested(kind):
                raise sheet.error(f"the column {name!r} holds {kind}, which cannot be a {role}.")


def distinct(column: Column) -> tuple[Array, pa.Array]:
    """Return a code for each cell, and the trimmed text of each code. A null is empty text."""
    if (numbers := _small_numbers(column)) is not None:
        used = np.zeros(numbers.max() + 1, bool)
        used[numbers] = True
        codes = np.cumsum(used, dtype=np.int32) - 1
        return codes[numbers], as_text(pa.array(np.flatnonzero(used)))
    if not (pa.types.is_string(column.type) or pa.types.is_integer(column.type)):
        column = as_text(column)
    encoded = whole(pc.dictionary_encode(column, null_encoding="encode"))
    values = pc.utf8_trim_whitespace(as_text(encoded.dictionary).fill_null(""))
    return numpy(encoded.indices), values


def _small_numbers(column: Column) -> Array | None:
    """Return a long column of ids like 0, 1, 2 as integers, which need no hashing. 007 is text."""
    if len(column) < _LONG_COLUMN or column.null_count or column.type != TEXT:
        return None
    numbers = np.empty(len(column), np.int32)
    for start, end in pairwise([0, *range(100, len(column), _BLOCK_ROWS), len(column)]):
        cells = column[start:end]
        lengths = pc.binary_length(cells)
        padded = pc.and_(pc.starts_with(cells, "0"), pc.greater(lengths, 1))
        if not pc.all(pc.and_not(pc.ascii_is_decimal(cells), padded)).as_py():
            return None
        if pc.max(lengths).as_py() > 9:
            return None
        numbers[start:end] = numpy(cells.cast(pa.int32()))
    return numbers if numbers.max() < 4 * len(numbers) else None


def alike(value: Any, count: int) -> Array:
    """Return a read-only array that repeats one value, and takes no memory."""
    return np.broadcast_to(value, count)


def is_alike(values: Array) -> bool:
    return values.strides == (0,) and len(values) > 0


def joined(parts: Sequence[Array]) -> Array:
    """Concatenate arrays, with no memory taken if all their values are alike."""
    if all(map(is_alike, parts)) and len({part[0] for part in parts}) == 1:
        return alike(parts[0][0], sum(map(len, parts)))
    return np.concatenate(parts)


def picked(values: Array, chosen: Array) -> Array:
    """Index by a mask or by places, at little cost in memory."""
    if is_alike(values):
        return alike(values[0], int(chosen.sum()) if chosen.dtype == bool else len(chosen))
    return spilled(values[chosen])


def repeated(values: Array, counts: Array) -> Array:
    """Like `np.repeat`, but with no copy where each comes once."""
    if is_alike(values):
        return alike(values[0], int(counts.sum()))
    if not counts.any():
        return values[:0]
    return values if counts.min() == counts.max() == 1 else np.repeat(values, counts)


def offsets_of(counts: Array) -> Array:
    return np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])


def run_starts(values: Array) -> Array:
    """Mark each value that differs from the one before it."""
    starts = np.ones(len(values), bool)
    starts[1:] = values[1:] != values[:-1]
    return starts


def runs(starts: Array, counts: Array) -> Array:
    """Concatenate range(start, start + count) for each start and count."""
    offsets = offsets_of(counts)
    return np.repeat(starts - offsets[:-1], counts) + np.arange(offsets[-1])


@dataclass(frozen=True)
class Lists:
    """A list of names for each row: row i has the next `counts[i]` of the `codes`."""

    counts: Array
    codes: Array
    names: pa.Array

    @classmethod
    def of(cls, column: Column) -> "Lists":
        """Read a column of names, or of lists of names. Empty names are left out."""
        if is_list(column):
            counts = numpy(pc.list_value_length(column).fill_null(0))
            return cls(counts, *distinct(pc.list_flatten(column))).without_blanks()
        return cls(alike(np.int32(1), len(column)), *distinct(column)).without_blanks()

    @classmethod
    def none(cls, rows: int) -> "Lists":
        return cls(alike(np.int32(0), rows), np.empty(0, np.int32), pa.array([], TEXT))

    @classmethod
    def union(cls, parts: Sequence["Lists"], rows: int) -> "Lists":
        """Join each row's lists."""
        if len(parts) < 2:
            return parts[0] if parts else cls.none(rows)
        shifts = offsets_of(np.array([len(part.names) for part in parts])).tolist()
        codes = [part.codes + shift for part, shift in zip(parts, shifts, strict=False)]
        order = np.argsort(np.concatenate([part.rows() for part in parts]), kind="stable")
        counts = np.sum([part.counts for part in parts], axis=0)
        names = pa.concat_arrays([part.names for part in parts])
        return cls(counts, np.concatenate(codes)[order], names)

    @classmethod
    def stacked(cls, parts: Sequence["Lists"]) -> "Lists":
        """Put the rows of lists with the same names one after another."""
        counts = np.concatenate([part.counts for part in parts])
        return cls(counts, np.concatenate([part.codes for part in parts]), parts[0].names)

    def rows(self) -> Array:
        """Return the row of each code."""
        return np.repeat(np.arange(len(self.counts)), self.counts)

    def take(self, rows: Array) -> "Lists":
        counts = self.counts[rows]
        return Lists(counts, self.codes[runs(offsets_of(self.counts)[rows], counts)], self.names)

    def of_rows(self, kept: Array) -> "Lists":
        """Keep the rows that this mask marks."""
        return Lists(
            picked(self.counts, kept), picked(self.codes, repeated(kept, self.counts)), self.names
        )

    def where(self, kept: Array) -> "Lists":
        """Keep the codes that this mask marks."""
        if kept.all():
            return self
        counts = np.bincount(self.rows()[kept], minlength=len(self.counts))
        return Lists(counts, self.codes[kept], self.names)

    def without_blanks(self) -> "Lists":
        named = numpy(pc.not_equal(self.names, ""))
        return self if named.all() else self.where(named[self.codes])

    def without_repeats(self) -> "Lists":
        """Keep each name once in a row."""
        same, names = distinct(self.names)
        keys = np.sort(self.rows() << 32 | same[self.codes])
        keys = keys[run_starts(keys)]
        counts = np.bincount(keys >> 32, minlength=len(self.counts))
        return Lists(counts, keys.astype(np.int32), names)

    def replace(self, pieces: Column) -> "Lists":
        """Put in each name's place what `pieces` has for it: another name, or a list of them."""
        inner = Lists.of(pieces).take(self.codes)
        counts = np.diff(offsets_of(inner.counts)[offsets_of(self.counts)])
        return Lists(counts, inner.codes, inner.names)
