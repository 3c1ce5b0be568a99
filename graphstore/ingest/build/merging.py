"""Combine the weights of records that repeat a pair, as `--merge` asks."""

from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

import numpy as np
import pyarrow as pa

from ...db.disk.spill import Spill, spilled
from ...db.sql import Connection, query
from ...model.errors import DensegraphError
from ...model.graph_tables import GraphTables
from ..sheet import Array
from ..values.cells import is_alike, run_starts
from .amounts import Amounts
from .ranks import Ranked

Result = TypeVar("Result")

_NEARLY_ALL, _SAMPLED_RECORDS = 0.9, 20_000
_RANGE_ROWS = 1_000_000


def chosen_merge(given: str | None, base: GraphTables | None) -> str:
    """Return the merge rule. An append can change it only if no stored records were merged."""
    if base is None or given in (None, base.merge):
        return base.merge if base else given or "sum"
    if (Amounts.of_edges(base).records != 1).any():
        raise DensegraphError(
            f"The stored graph's repeats were merged by {base.merge}, and cannot be taken apart. "
            f"Append without --merge, or ingest all the files with --replace --merge {given}."
        )
    return str(given)


def merged(
    keys: Array, amounts: Amounts, merge: str, placing: bool = False
) -> tuple[Array, Amounts, Array]:
    """Return the sorted distinct keys, their amounts and, if `placing`, each record's key index.

    Keys are merged one range at a time, so that the sorting needs little memory.
    """
    range_of, places, count = ranges(keys), np.empty(len(keys) * placing, np.int32), 0

    def merge_range(number: int) -> tuple[Array, Array, Array, Amounts]:
        rows, is_first = _in_order(np.flatnonzero(range_of == number), keys, amounts.weights)
        starts, runs = np.flatnonzero(is_first), np.cumsum(is_first, dtype=np.int32)
        return rows, runs, keys[rows[starts]], _totals(amounts[rows], starts, merge)

    distinct, weights, counts = Spill(), Spill(), Spill()
    for rows, runs, found, totals in ahead(merge_range, int(range_of.max(initial=0)) + 1):
        if placing:
            places[rows] = runs + (count - 1)
        count += len(found)
        distinct.write(found)
        weights.write(totals.weights)
        counts.write(totals.records)
    totals = Amounts(weights.array(np.float64), counts.array(np.int32))
    return distinct.array(np.int64), totals, spilled(places)


def ahead(work: Callable[[int], Result], count: int) -> Iterator[Result]:
    """Yield `work(i)` for each i below `count`, in order, computing the next two in threads."""
    with ThreadPoolExecutor(2) as pool:
        begun = deque[Future[Result]]()
        for number in range(count):
            begun.append(pool.submit(work, number))
            if len(begun) > 2:
                yield begun.popleft().result()
        yield from (each.result() for each in begun)


def ranges(keys: Array) -> Array:
    """Split the keys by value into ranges of about equal size, and return each key's range."""
    count, numbers = min(len(keys) // _RANGE_ROWS + 1, 255), np.empty(len(keys), np.uint8)
    sample = np.sort(keys[:: 1 + len(keys) // 10_000])
    limits = sample[np.arange(1, count) * len(sample) // count]
    for start in range(0, len(keys), _RANGE_ROWS):
        numbers[start : start + _RANGE_ROWS] = limits.searchsorted(keys[start:][:_RANGE_ROWS])
    return numbers


def _in_order(rows: Array, keys: Array, weights: Array) -> tuple[Array, Array]:
    """Sort rows by key, and mark each key's first.

    Repeats are sorted by weight, so that their sum has the same bits for any order of rows.
    """
    rows = rows[keys[rows].argsort()]
    is_first = run_starts(keys[rows])
    if not is_alike(weights):
        (repeats,) = np.nonzero(~(is_first & np.roll(is_first, -1)))
        among = rows[repeats]
        rows[repeats] = among[np.lexsort((weights[among], keys[among]))]
    return rows, is_first


def _totals(amounts: Amounts, starts: Array, merge: str) -> Amounts:
    counts, shares = np.diff(starts, append=len(amounts.weights)), 1
    if amounts.counts is not None:  # a count that is added to an unknown one is unknown
        shares = amounts.counts
        counts = np.add.reduceat(shares, starts) * (np.minimum.reduceat(shares, starts) > 0)
    weights = _combined(amounts.weights, shares, starts, counts, merge)
    return Amounts(weights, counts.astype(np.int32))


def _combined(
    weights: Array, shares: Array | int, starts: Array, counts: Array, merge: str
) -> Array:
    if merge == "sum":
        with np.errstate(over="ignore", invalid="ignore"):
            combined = np.add.reduceat(weights, starts)
    else:
        least, most = np.minimum.reduceat(weights, starts), np.maximum.reduceat(weights, starts)
        combined = least if merge == "min" else most
        if merge == "mean":
            with np.errstate(over="ignore", invalid="ignore"):
                means = np.add.reduceat(weights * shares, starts) / np.maximum(counts, 1)
            # Rounding must not move the mean of equal weights.
            combined = np.where(np.isfinite(means), means.clip(least, most), means)
    if not np.isfinite(combined).all():
        raise DensegraphError("An edge's weights add up to infinity. Scale them down.")
    return combined + 0.0  # no negative zero


def is_mirrored(db: Connection, records: Ranked, edges: int) -> bool:
    """In each layer, is nearly every pair listed once in each direction, with one weight?"""
    if not edges or edges > len(records) * (1 - _NEARLY_ALL / 2):
        return False
    if len(records) > _SAMPLED_RECORDS:  # by pair, so that the order of rows does not matter
        spread = records.pairs.view(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
        records = records.where(
            spread <= max(2**64 // len(records) * _SAMPLED_RECORDS, spread.min())
        )
    tags = (records.layers if len(records.layers.lists.codes) else records.labels).lists
    rows = {"pair": records.pairs, "weight": records.amounts.weights}
    rows["reversed"] = records.is_reversed
    rows["tags"] = np.bincount(tags.rows(), tags.codes + 1.0, len(records))
    (mirrored,) = query(
        db,
        """
        SELECT 2 * count(*) FROM (
            SELECT 1 FROM records GROUP BY pair, tags
            HAVING count(*) = 2 AND count_if(reversed) = 1 AND min(weight) = max(weight)
        )
        """,
        records=pa.table(rows),
    )[0]
    return mirrored.as_py() >= _NEARLY_ALL * len(records)
