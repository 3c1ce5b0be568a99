"""What a column holds, going by a sample of its rows."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa

from ....model.errors import DensegraphError
from ...sheet import Sheet
from ...values.cells import DATE, MISSING, YEAR, as_text, is_measure, is_number
from ...values.lists import are_sentences

_SAMPLE_ROWS = 5000


@dataclass(eq=False)
class Profile:
    name: str
    cells: list[str]

    @cached_property
    def values(self) -> set[str]:
        return {cell for cell in set(self.cells) if cell.lower() not in MISSING}

    @cached_property
    def numeric(self) -> bool:
        return 10 * sum(map(is_number, self.values)) > 8 * len(self.values)

    @cached_property
    def whole(self) -> bool:
        return all(map(str.isdigit, self.values))

    @cached_property
    def fractions(self) -> bool:
        return self._all_match(r"-?\d*\.\d+")

    @cached_property
    def times(self) -> bool:
        return self._all_match(rf"{DATE}|[6-9]\d{{8}}(\.\d+)?|1\d{{9}}(\d{{3}}|\.\d+)?")

    @cached_property
    def years(self) -> bool:
        return self._all_match(YEAR)

    @cached_property
    def measures(self) -> bool:
        """Whether the values are amounts or dates. A column of values like 7.0 may be ids."""
        fit = all(is_number(value) or is_measure(value) for value in self.values)
        measured = (is_measure(each) and not each.endswith(".0") for each in self.values)
        return fit and any(measured)

    @cached_property
    def sentences(self) -> bool:
        return are_sentences(list(self.values))

    @cached_property
    def is_key(self) -> bool:
        return len(self.values) == len(self.cells)

    def overlap(self, other: "Profile") -> float:
        return len(self.values & other.values) / max(1, len(self.values | other.values))

    def pairs(self, other: "Profile") -> list[tuple[str, str]]:
        """Return the rows in which both columns have a value."""
        rows = zip(self.cells, other.cells, strict=True)
        return [(one, two) for one, two in rows if one in self.values and two in other.values]

    def _all_match(self, pattern: str) -> bool:
        return bool(self.values) and all(re.fullmatch(pattern, value) for value in self.values)


class Profiles(dict[str, Profile]):
    """A sheet's column profiles by name, sampled on first use. A column of lists has no values."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        # Files are often sorted, so their top would mislead.
        count = sheet.cells.num_rows
        self._rows = np.linspace(0, count - 1, min(count, _SAMPLE_ROWS), dtype=np.int64)

    def __missing__(self, name: str) -> Profile:
        try:
            cells = self._sampled(self.sheet.cells[name])
        except DensegraphError:  # lists, objects or bytes
            cells = [""] * len(self._rows)
        return self.setdefault(name, Profile(name, cells))

    def _sampled(self, column: pa.ChunkedArray) -> list[str]:
        """Return the sampled cells, chunk by chunk, since Arrow's `take` would copy the column."""
        cells, start = [], 0
        for chunk in column.chunks:
            first, last = np.searchsorted(self._rows, [start, start + len(chunk)])
            cells += as_text(chunk.take(self._rows[first:last] - start)).to_pylist()
            start += len(chunk)
        return [(cell or "").strip() for cell in cells]
