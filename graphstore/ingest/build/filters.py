"""Leave out rare edges and rare labels, as `--min-records` and `--min-label-share` ask."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil

import numpy as np
import pyarrow as pa

from ...db.sql import Connection, query
from ...model.errors import DensegraphError
from ...model.parameters import Params
from ..sheet import Array
from ..values.cells import Column, Lists, numpy, pc, whole
from .amounts import Tagging
from .ranks import Ranked
from .records import Records


def apply_filters(
    db: Connection, records: Ranked, parts: Sequence[Records], options: Params
) -> tuple[Ranked, Counter[str]]:
    """Return the records that are left, and how many each filter removed."""
    before = len(records)
    if options["min_records"]:
        records = _of_frequent_pairs(db, records, options["min_records"])
    between = len(records)
    if options["min_label_share"]:
        share = Fraction(str(options["min_label_share"]))  # as floats, 0.07 * 100 is over 7
        rows = [part.row_labels for part in parts if part.row_labels]
        records = _with_common_labels(db, records, rows, share)
    taken = {"too few records": before - between, "no label left": between - len(records)}
    return records, +Counter(taken)


def _of_frequent_pairs(db: Connection, records: Ranked, least: int) -> Ranked:
    """Keep the pairs with at least `least` records. An exported row may count as several."""
    sql = "SELECT pair FROM records GROUP BY pair HAVING sum(greatest(count, 1)) >= $least"
    counted = pa.table({"pair": records.pairs, "count": records.amounts.records})
    frequent = query(db, sql, records=counted, least=least)
    return records.where(_among(records.pairs, frequent["pair"]))


def _with_common_labels(
    db: Connection, records: Ranked, rows: list[Lists], share: Fraction
) -> Ranked:
    names = records.labels.lists.names
    if not len(names):
        raise DensegraphError("--min-label-share needs labels. Add --label or --text.")
    common = _common_in_rows(db, rows, names, share) if rows else _common(db, records, share)
    kept, own = _among(records.labels.lists.codes, common["tag"]), records.labels.own
    labels = records.labels.lists.where(kept)
    labelled = _among(records.pairs, pa.array(records.pairs[labels.counts > 0]))
    return replace(records, labels=Tagging(labels, own and own[kept])).where(labelled)


def _among(values: Array, kept: Column) -> Array:
    return numpy(pc.is_in(pa.array(values), whole(kept)))


def _common(db: Connection, records: Ranked, share: Fraction) -> pa.Table:
    labels = records.labels.lists
    return query(
        db,
        "SELECT tag FROM uses GROUP BY tag HAVING count(DISTINCT pair) >= $least",
        uses=pa.table({"pair": np.repeat(records.pairs, labels.counts), "tag": labels.codes}),
        least=ceil(share * count_edges(db, records)),
    )


def count_edges(db: Connection, records: Ranked) -> int:
    sql = "SELECT count(DISTINCT pair) AS edges FROM records"
    return query(db, sql, records=pa.table({"pair": records.pairs}))["edges"][0].as_py()


def _common_in_rows(
    db: Connection, parts: list[Lists], labels: pa.Array, share: Fraction
) -> pa.Table:
    uses = [
        pa.table({"name": part.names, "uses": np.bincount(part.codes, minlength=len(part.names))})
        for part in map(Lists.without_repeats, parts)
    ]
    return query(
        db,
        "SELECT tag FROM uses JOIN labels USING (name) GROUP BY tag HAVING sum(uses) >= $least",
        uses=pa.concat_tables(uses),
        labels=pa.table({"tag": np.arange(len(labels)), "name": labels}),
        least=ceil(share * sum(len(part.counts) for part in parts)),
    )
