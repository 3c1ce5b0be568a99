"""Combine the weights of records that repeat a pair, as `--merge` asks."""

import numpy as np
import pyarrow as pa

from ...db.sql import Connection, query
from ...model.errors import DensegraphError
from ...model.graph_tables import GraphTables, numbered
from ..sheet import Array
from ..values.cells import numpy, run_starts
from .amounts import Amounts
from .ranks import Ranked

_NEARLY_ALL, _SAMPLED_RECORDS = 0.9, 20_000


def chosen_merge(given: str | None, base: GraphTables | None) -> str:
    """An append merges as the stored graph did, since its records cannot be merged anew."""
    if base is None or given in (None, base.merge):
        return base.merge if base else given or "sum"
    if (Amounts.of_edges(base).records != 1).any():
        raise DensegraphError(
            f"The stored graph's repeats were merged by {base.merge}, and cannot be taken apart. "
            f"Append without --merge, or ingest all the files with --replace --merge {given}."
        )
    return str(given)


def merged(
    db: Connection, keys: Array, amounts: Amounts, merge: str, placing: bool = False
) -> tuple[Array, Amounts, Array]:
    """Return the distinct keys in order, their amounts, and if `placing`, where each record went.

    Weights are summed in rising order, which gives the same bits for any order of rows. Sorting
    and cutting into runs takes half the time of GROUP BY, where most keys are distinct.
    """
    weights, counted = amounts.weights, amounts.counts is not None
    columns = {"key": keys}
    if len(weights) and weights.min() < weights.max():
        columns["weight"] = weights
    table = numbered(pa.table(columns), "record") if placing or counted else pa.table(columns)
    ordered = query(db, f"SELECT * FROM records ORDER BY {', '.join(columns)}", records=table)
    keys = numpy(ordered["key"])
    weights = numpy(ordered["weight"]) if "weight" in columns else weights
    is_first = run_starts(keys)
    starts = np.flatnonzero(is_first)
    counts, shares = np.diff(starts, append=len(keys)), 1
    if counted:  # a count that is added to an unknown one is unknown
        shares = amounts.records[numpy(ordered["record"])]
        counts = np.add.reduceat(shares, starts) * (np.minimum.reduceat(shares, starts) > 0)
    totals = Amounts(_combined(weights, shares, starts, counts, merge), counts.astype(np.int32))
    places = np.empty(len(keys) * placing, np.int32)
    if placing:
        places[numpy(ordered["record"])] = np.cumsum(is_first, dtype=np.int32) - 1
    return keys[starts], totals, places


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
