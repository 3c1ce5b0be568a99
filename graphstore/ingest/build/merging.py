"""Combine the weights of records that repeat a pair, as `--merge` asks."""

from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from ...db.sql import Connection, query
from ...model.errors import DensegraphError
from ...model.graph_tables import GraphTables, Tags, numbered, to_numpy
from ..sheet import Array
from ..values.cells import numpy, run_starts
from .ranks import Ranked

_NEARLY_ALL, _SAMPLED_RECORDS = 0.9, 20_000


@dataclass(frozen=True)
class Amounts:
    """Weights, the first of which stand for `counts` records each, and the rest for one.

    A count of 0 is unknown, and so is any that it is added to.
    """

    weights: Array
    counts: Array = field(default_factory=lambda: np.empty(0, np.int32))

    @classmethod
    def of_edges(cls, graph: GraphTables) -> "Amounts":
        weights, counts = to_numpy(graph.edges["weight"]), graph.record_counts
        return cls(
            weights, np.zeros(len(weights), np.int32) if counts is None else to_numpy(counts)
        )

    @classmethod
    def of_members(cls, tags: Tags) -> "Amounts":
        """In the order of their edges, as `stored_records` lists them."""
        order = np.argsort(to_numpy(tags.members["edge_id"]), kind="stable")
        if tags.weights is None or tags.record_counts is None:
            return cls(np.zeros(len(order)), np.zeros(len(order), np.int32))
        return cls(to_numpy(tags.weights)[order], to_numpy(tags.record_counts)[order])

    def after(self, stored: "Amounts | None") -> "Amounts":
        if stored is None:
            return self
        return Amounts(np.concatenate([stored.weights, self.weights]), stored.counts)


def chosen_merge(given: str | None, base: GraphTables | None) -> str:
    """An append merges as the stored graph did, since its records cannot be merged anew."""
    if base is None or given in (None, base.merge):
        return base.merge if base else given or "sum"
    if (Amounts.of_edges(base).counts != 1).any():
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
    weights, stored = amounts.weights, len(amounts.counts)
    columns = {"key": keys}
    if len(weights) and weights.min() < weights.max():
        columns["weight"] = weights
    table = numbered(pa.table(columns), "record") if placing or stored else pa.table(columns)
    ordered = query(db, f"SELECT * FROM records ORDER BY {', '.join(columns)}", records=table)
    keys = numpy(ordered["key"])
    weights = numpy(ordered["weight"]) if "weight" in columns else weights
    is_first = run_starts(keys)
    starts = np.flatnonzero(is_first)
    counts, shares = np.diff(starts, append=len(keys)), 1
    if stored:
        shares = np.pad(amounts.counts, (0, len(keys) - stored), constant_values=1)
        shares = shares[numpy(ordered["record"])]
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
                means = np.add.reduceat(weights * shares, starts) / counts
            # Rounding must not move the mean of equal weights.
            combined = np.where(np.isfinite(means), means.clip(least, most), means)
    if not np.isfinite(combined).all():
        raise DensegraphError("An edge's weights add up to infinity. Scale them down.")
    return combined + 0.0  # no negative zero


def is_mirrored(db: Connection, records: Ranked, edges: int) -> bool:
    """Is nearly every pair listed once in each direction, with one weight, in each of its layers?"""
    if not edges or edges > len(records) * (1 - _NEARLY_ALL / 2):
        return False
    if len(records) > _SAMPLED_RECORDS:  # by pair, so that the order of rows does not matter
        spread = records.pairs.view(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
        records = records.where(
            spread <= max(2**64 // len(records) * _SAMPLED_RECORDS, spread.min())
        )
    tags = records.layers if len(records.layers.codes) else records.labels
    rows = {"pair": records.pairs, "weight": records.weights, "reversed": records.is_reversed}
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
