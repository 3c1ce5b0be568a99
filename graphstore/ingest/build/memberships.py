"""Gather rows of one membership each, such as a board and a director, into a row for each group."""

from collections import Counter

import numpy as np
import pyarrow as pa

from ...db.sql import Connection, query, scratch_database
from ...model.parameters import Params
from ..sheet import Roles, sql_name
from ..values.cells import TEXT, Lists, numpy
from ..values.lists import NO_SEPARATOR, read_lists
from .rows import Rows, plain_texts

# A unit is one group in one layer: people who sat on a board in different years never met.
_UNITS = """
    SELECT row, (dense_rank() OVER (ORDER BY groups.code, layers.code) - 1)::INTEGER AS unit,
        groups.code AS name, layers.code AS layer
    FROM groups LEFT JOIN layers USING (row)
"""
_GROUPS = """
    SELECT min(row) AS start, min(name) AS name, min(layer) AS layer, min(weight) AS weight,
        min(weight) < max(weight) AS varies, max(time) AS time, min(time) < max(time) AS lasts,
        array_to_string(list_sort(list(DISTINCT text) FILTER (text IS NOT NULL)), '; ') AS text
    FROM units JOIN rows USING (row) GROUP BY unit ORDER BY unit
"""


def gather_groups(rows: Rows, roles: Roles, options: Params) -> tuple[Rows, Lists]:
    """Return a row for each group in each of its layers, and its members."""
    sheet, separator = rows.sheet, options["member_separator"] or NO_SEPARATOR
    groups = Lists.of(sheet.cells[roles["group"][0]]).without_repeats()
    members = read_lists(sheet, roles["member"][0], separator, "--member-separator")
    members, layers = members.without_repeats(), rows.layers.without_repeats()
    if (lacking := (groups.counts == 0) | (members.counts == 0)).any():
        first = sheet.place(int(lacking.argmax()))
        sheet.note(f"rows with no group or no member were skipped (first: {first}).")
        rows.skip(lacking, "no group or member")
    texts = pa.nulls(len(rows), TEXT) if rows.texts is None else plain_texts(rows.texts)
    given = pa.table({"row": np.arange(len(rows)), "weight": rows.weights, "text": texts})
    given = given.append_column("time", pa.array(rows.times))
    with scratch_database() as db:
        wanted = _uses(groups.where(rows.wanted[groups.rows()]))
        units = query(db, _UNITS, groups=wanted, layers=_uses(layers))
        found = query(db, _GROUPS, units=units, rows=given)
        own_members, repeats = _by_unit(db, units, members, len(found))
        labels, _ = _by_unit(db, units, rows.labels, len(found))
    sheet.skipped += Counter({"repeated membership": repeats})
    starts, names = numpy(found["start"]), groups.names.take(found["name"])
    if (varies := numpy(found["varies"])).any():
        raise _unequal_weights(rows, roles, int(starts[varies.argmax()]))
    if len(found) > len(np.unique(numpy(found["name"]))):
        sheet.note("some groups lie in several layers. Their members are joined within each layer.")
    if numpy(found["lasts"]).any():
        sheet.note("the rows of some groups differ in time. Each group has the time of its last.")
    in_layers = Lists(
        numpy(found["layer"].is_valid()).astype(np.int32),
        numpy(found["layer"].drop_null()),
        layers.names,
    )
    texts = names if rows.texts is None else found["text"]
    weights, wanted = numpy(found["weight"]), np.ones(len(found), bool)
    times = numpy(found["time"])
    return Rows(sheet, weights, wanted, labels, in_layers, texts, times, starts), own_members


def _uses(lists: Lists) -> pa.Table:
    return pa.table({"row": lists.rows(), "code": lists.codes})


def _by_unit(db: Connection, units: pa.Table, lists: Lists, count: int) -> tuple[Lists, int]:
    """Join the lists of each unit's rows, and count the repeats that this removes."""
    sql = "SELECT unit, code, count(*) FROM units JOIN uses USING (row) GROUP BY ALL ORDER BY ALL"
    owners, codes, uses = map(numpy, query(db, sql, units=units, uses=_uses(lists)).columns)
    joined = Lists(np.bincount(owners, minlength=count), codes, lists.names).without_repeats()
    return joined, int(uses.sum()) - len(joined.codes)


def _unequal_weights(rows: Rows, roles: Roles, row: int) -> Exception:
    sheet, weight, group = rows.sheet, sql_name(roles["weight"][0]), sql_name(roles["group"][0])
    mean = f"* REPLACE (avg({weight}) OVER (PARTITION BY {group}) AS {weight})"
    way = f", or give each group one, as with {sheet.query_option(mean)}" if sheet.table else ""
    return sheet.error(
        f"this group's rows differ in weight, and a group has only one. Add --weight _{way}.", row
    )
