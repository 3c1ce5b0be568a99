"""Expand rows into pairs of nodes: a source with each of its targets, or every two members."""

import logging
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ...db.disk.spill import spilled
from ...model.parameters import Params
from .. import limits
from ..sheet import SIDES, Array, Roles, Sheet, query_option, sql_name
from ..tables.columns import vocabulary
from ..values.cells import Lists, is_list, offsets_of, pc, repeated, runs
from ..values.lists import NO_SEPARATOR, read_lists, read_sources
from .rows import Rows

log = logging.getLogger("densegraph")

_MANY_PAIRS, _GREAT_MANY_PAIRS = 10_000, 1_000_000  # from one list


class Pairs(NamedTuple):
    ids: pa.Array
    own_ids: pa.Array  # with no prefix for their side
    sources: Array  # codes of the ids
    targets: Array
    counts: Array  # of each row's pairs
    row_nodes: pa.Table | None  # where the rows are to be kept


def end_pairs(rows: Rows, roles: Roles, options: Params) -> Pairs:
    sheet, separator = rows.sheet, options["target_separator"]
    with ThreadPoolExecutor(1) as pool:  # hashing the names is the slowest step of a large file
        hashing = pool.submit(read_sources, sheet, roles["source"][0])
        targets = read_lists(sheet, roles["target"][0], separator, "--target-separator")
        sources = hashing.result()
    has_lists = separator not in (None, NO_SEPARATOR) or is_list(sheet.cells[roles["target"][0]])
    if targets.counts.max(initial=0) > 1:
        targets, has_lists = targets.without_repeats(), True
    if not has_lists and (options["max_members"] or options["fractional"]):
        flag = "--fractional" if options["fractional"] else "--max-members"
        raise sheet.error(f"{flag} needs lists. Add --members, --group or --target-separator.")
    lacking = (sources.counts == 0) | (targets.counts == 0)
    if lacking.any():
        first = sheet.place(int(lacking.argmax()))
        ditto = (
            _ditto_advice(sheet, roles["source"][0])
            if sources.counts[0] and targets.counts.all()
            else ""
        )
        sheet.note(f"rows with no source or no target were skipped (first: {first}).{ditto}")
    for role, names in (("source", sources.names), ("target", targets.names)):
        _note_rounded_ids(sheet, roles[role][0], names)
    rows.skip(lacking, "no source or target")
    counts = _wanted_pairs(rows, targets.counts, targets.counts, targets.counts, options)
    ids = own_ids = [sources.names, targets.names]
    if sides := sheet.sides or vocabulary.id_spaces(roles) or (options["two_mode"] and SIDES):
        sheet.note(f"ids are unique only within a kind of node, so they read like {sides[0]}1.")
        ids = [_prefixed(side, names) for side, names in zip(sides, ids, strict=True)]
    source_codes = spilled(repeated(sources.codes, counts[sources.counts > 0]))
    target_codes = spilled(targets.codes[repeated(counts > 0, targets.counts)] + len(sources.names))
    listed = None
    if has_lists or rows.texts is not None:
        owners = np.repeat(np.arange(len(counts)), counts)
        ends = row_nodes(owners, source_codes, True), row_nodes(owners, target_codes, False)
        listed = pa.concat_tables(ends)
    ids, own_ids = pa.concat_arrays(ids), pa.concat_arrays(own_ids)
    return Pairs(ids, own_ids, source_codes, target_codes, counts, listed)


def _ditto_advice(sheet: Sheet, column: str) -> str:
    if sheet.table is None or column.isdigit():
        return ""
    name = sql_name(column)
    filled = f"last_value({name} IGNORE NULLS) OVER (ORDER BY row_place)"
    numbered = f"SELECT *, row_number() OVER () AS row_place FROM {sql_name(sheet.table)}"
    query = f"SELECT * EXCLUDE (row_place) REPLACE ({filled} AS {name}) FROM ({numbered})"
    return f" If an empty source means the one above it, add {query_option(query)}"


def _note_rounded_ids(sheet: Sheet, column: str, names: pa.Array) -> None:
    """Add a note if long ids lost digits by being saved as floats, as pandas and Excel do."""
    is_float = pa.types.is_floating(sheet.cells[column].type)
    pattern = r"^\d(\.\d+)?[eE]\+(1[1-9]|2\d)$" + (r"|^\d{17,}$" if is_float else "")
    if rounded := names[:1000].filter(pc.match_substring_regex(names[:1000], pattern)):
        sheet.note(
            f"the ids in {column!r}, such as {rounded[0]}, were saved as floating-point numbers "
            "and have lost digits, so they may not match others. Save that column again as text."
        )


def listed_members(rows: Rows, roles: Roles, options: Params) -> Lists:
    column, flag = roles["members"][0], "--member-separator"
    members = read_lists(rows.sheet, column, options["member_separator"], flag).without_repeats()
    if members.counts.max(initial=0) < 2 and not is_list(rows.sheet.cells[column]):
        raise rows.sheet.error(
            f"no cell of {column!r} has two members. Say what parts them with {flag}."
        )
    return members


def member_pairs(rows: Rows, members: Lists, options: Params) -> Pairs:
    """Join each member of a row to those after it."""
    sizes = members.counts
    rows.skip(sizes < 2, "fewer than two members")
    counts = _wanted_pairs(rows, sizes, sizes - 1, sizes * (sizes - 1) // 2, options)
    members = members.where(rows.wanted[members.rows()])
    following = np.arange(1, len(members.codes) + 1)
    partners = offsets_of(members.counts)[members.rows() + 1] - following
    sources, targets = np.repeat(members.codes, partners), members.codes[runs(following, partners)]
    listed = row_nodes(members.rows(), members.codes, True)
    return Pairs(members.names, members.names, sources, targets, counts, listed)


def row_nodes(rows: Array, codes: Array, joins_all: Array | bool) -> pa.Table:
    columns = {"row": rows.astype(np.int32), "code": codes.astype(np.int32)}
    return pa.table(columns | {"joins_all": np.full(len(rows), joins_all)})


def _wanted_pairs(
    rows: Rows, sizes: Array, partners: Array, pairs: Array, options: Params
) -> Array:
    """Apply --max-members and --fractional, and return each row's pair count. Raise if too many."""
    if options["max_members"]:
        rows.skip(sizes > options["max_members"], "too many members")
    if options["fractional"]:
        rows.weights = rows.weights / np.maximum(partners, 1)
    counts = pairs if rows.wanted.all() else pairs * rows.wanted
    if (most := counts.max(initial=0)) <= 1:
        return counts
    row, total, sheet = int(counts.argmax()), int(counts.sum()), rows.sheet
    tags = int((counts * (rows.labels.counts.astype(np.int64) + rows.layers.counts)).sum())
    longest = f"list of {sizes[row]:,} alone makes {most:,} pairs"
    cure = "To leave out such lists, add --max-members N"
    for size, limit, what in (total, limits.PAIRS, "pairs"), (tags, limits.PAIR_LABELS, "labels"):
        if size > max(limit, len(counts)):
            raise sheet.error(
                f"the rows expand to {size:,} {what}, over the limit of {limit:,}. "
                f"This {longest}. {cure}, or split the file.",
                rows.in_sheet(row),
            )
    if not options["max_members"] and most >= min(max(_MANY_PAIRS, total / 10), _GREAT_MANY_PAIRS):
        sheet.note(
            f"one {longest} of the {total:,} ({sheet.place(rows.in_sheet(row))}). "
            f"{cure}; to weigh them down, --fractional."
        )
        if most >= _GREAT_MANY_PAIRS:  # log it now: memory may run out before the summary
            log.warning("%s", sheet.notes[-1])
    return counts


def _prefixed(prefix: str, names: pa.Array) -> pa.Array:
    return pc.if_else(pc.equal(names, ""), names, pc.utf8_replace_slice(names, 0, 0, prefix))
