"""Turn a sheet's rows into records: a pair of nodes, with a weight, labels and layers."""

from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ...model.graph_tables import RECORDS, GraphTables, Tags, to_numpy
from ...model.parameters import Params
from .. import limits
from ..sheet import SIDES, Array, Roles, Sheet
from ..tables.columns import vocabulary
from ..values.cells import TEXT, Lists, as_text, check_cells, is_list, offsets_of, pc, runs
from ..values.lists import NO_SEPARATOR, read_lists, read_sources
from ..values.names import display_names, node_attributes
from ..values.weights import read_weights
from .tags import read_tags


@dataclass(frozen=True)
class KeptRows:
    """The papers, messages or groups that pairs came from. A plain list of edges has none."""

    rows: pa.Table  # input, line, text
    nodes: pa.Table  # row, code (of the pairs' `nodes`), joins_all
    labels: Lists
    layers: Lists


@dataclass(frozen=True)
class Records:
    """Pairs of nodes. `sources` and `targets` are codes of `nodes`, in which a name may repeat."""

    nodes: pa.Array
    sources: Array
    targets: Array
    weights: Array
    labels: Lists
    layers: Lists
    attributes: pa.Table  # node, attribute, value
    # Where rows are lists of members, a label's share is of the rows, and not of the edges.
    row_labels: Lists | None = None
    kept: KeptRows | None = None

    def __len__(self) -> int:
        return len(self.sources)

    def in_layer(self, name: str) -> "Records":
        def layer(rows: int) -> Lists:
            return Lists(np.ones(rows, np.int32), np.zeros(rows, np.int32), pa.array([name], TEXT))

        kept = self.kept and replace(self.kept, layers=layer(len(self.kept.rows)))
        return replace(self, layers=layer(len(self)), kept=kept)

    def with_tags_swapped(self) -> "Records":
        kept = self.kept and replace(self.kept, labels=self.kept.layers, layers=self.kept.labels)
        return replace(self, labels=self.layers, layers=self.labels, kept=kept)


class _Pairs(NamedTuple):
    ids: pa.Array
    sources: Array  # codes of the ids
    targets: Array
    counts: Array  # of each row's pairs
    row_nodes: pa.Table | None  # where the rows are to be kept


def read_records(sheet: Sheet, roles: Roles, options: Params) -> Records:
    """Make a sheet's records, and count in `sheet.skipped` the rows that give none."""
    check_cells(sheet, roles)
    weights, wanted = _weights(sheet, roles, options)
    labels, layers = read_tags(sheet, roles, options)
    if "layer_columns" in roles:
        wanted = _skip(sheet, wanted, layers.counts == 0, "in no layer")
    pair_up = _member_pairs if "members" in roles else _end_pairs
    ids, sources, targets, counts, row_nodes = pair_up(sheet, roles, options, wanted)
    row_labels = labels if "members" in roles else None
    kept = None if row_nodes is None else KeptRows(_rows(sheet, roles), row_nodes, labels, layers)
    if (counts != 1).any():
        _check_size(sheet, counts * (labels.counts + layers.counts), limits.PAIR_LABELS, "labels")
        rows = np.repeat(np.arange(len(counts)), counts)
        weights, labels, layers = weights[rows], labels.take(rows), layers.take(rows)
    for names in (ids, labels.names, layers.names):
        _check_names(sheet, names)
    nodes = display_names(sheet, ids)
    attributes = node_attributes(sheet.nodes, ids, nodes)
    return Records(nodes, sources, targets, weights, labels, layers, attributes, row_labels, kept)


def stored_records(graph: GraphTables) -> Records:
    """Make one record of each edge of a stored graph."""

    def lists(tags: Tags, uses: pa.Table, owner: str, count: int) -> Lists:
        owners = to_numpy(uses[owner])
        codes = to_numpy(uses["tag_id"])[np.argsort(owners, kind="stable")]
        return Lists(np.bincount(owners, minlength=count), codes, pa.array(tags.names, TEXT))

    nodes = graph.nodes["node"].combine_chunks().cast(TEXT)
    sources, targets, weights = map(to_numpy, graph.edges.columns)
    owners, *rest = graph.attributes.columns
    attributes = pa.table([nodes.take(owners), *rest], names=["node", "attribute", "value"])
    both = graph.own_labels, graph.own_layers
    labels, layers = (lists(tags, tags.members, "edge_id", len(sources)) for tags in both)
    kept = KeptRows(
        graph.records,
        _row_nodes(*map(to_numpy, graph.record_nodes.columns)),
        *(lists(tags, tags.of_records, "record_id", len(graph.records)) for tags in both),
    )
    return Records(nodes, sources, targets, weights, labels, layers, attributes, kept=kept)


def _weights(sheet: Sheet, roles: Roles, options: Params) -> tuple[Array, Array]:
    """Return each row's weight, and whether it is heavy enough."""
    wanted = np.ones(sheet.cells.num_rows, bool)
    if "weight" not in roles:
        return np.ones(len(wanted)), wanted
    weights = read_weights(sheet, roles["weight"][0], options["decimal"])
    if (missing := np.isnan(weights)).any():
        first = sheet.place(int(missing.argmax()))
        sheet.note(
            f"a missing weight counts as 1 (in {missing.sum():,} of the rows, first: {first})."
        )
        weights = np.where(missing, 1.0, weights)
    if options["min_weight"] is not None:
        return weights, _skip(sheet, wanted, weights < options["min_weight"], "below min weight")
    if negative := (weights < 0).sum():
        sheet.note(f"{negative:,} of the weights are negative. --min-weight leaves them out.")
    if zero := (weights == 0).sum():
        sheet.note(
            f"{zero:,} of the rows weigh 0, and are edges too. --min-weight leaves them out."
        )
    return weights, wanted


def _skip(sheet: Sheet, wanted: Array, unfit: Array, reason: str) -> Array:
    sheet.skipped += Counter({reason: int((wanted & unfit).sum())})
    return wanted & ~unfit


def _end_pairs(sheet: Sheet, roles: Roles, options: Params, wanted: Array) -> _Pairs:
    with ThreadPoolExecutor(1) as pool:  # hashing the names is the slowest step of a large file
        hashing = pool.submit(read_sources, sheet, roles["source"][0])
        flag = "--target-separator"
        targets = read_lists(sheet, roles["target"][0], options["target_separator"], flag)
        sources = hashing.result()
    if targets.counts.max(initial=0) > 1:
        targets = targets.without_repeats()
    lacking = (sources.counts == 0) | (targets.counts == 0)
    if lacking.any():
        first = sheet.place(int(lacking.argmax()))
        sheet.note(f"rows with no source or no target were skipped (first: {first}).")
    counts = targets.counts * _skip(sheet, wanted, lacking, "no source or target")
    _check_size(sheet, counts, max(limits.PAIRS, len(counts)), "pairs")
    ids = [sources.names, targets.names]
    if sides := sheet.sides or vocabulary.id_spaces(roles) or (options["two_mode"] and SIDES):
        sheet.note(f"ids are unique only within a kind of node, so they read like {sides[0]}1.")
        ids = [_prefixed(side, names) for side, names in zip(sides, ids, strict=True)]
    source_codes = np.repeat(sources.codes, counts[sources.counts > 0])
    target_codes = targets.codes[np.repeat(counts > 0, targets.counts)] + len(sources.names)
    row_nodes = None
    lists = options["target_separator"] not in (None, NO_SEPARATOR) or counts.max(initial=0) > 1
    if lists or "text" in roles or sheet.caption:
        rows = np.repeat(np.arange(len(counts)), counts)
        ends = _row_nodes(rows, source_codes, True), _row_nodes(rows, target_codes, False)
        row_nodes = pa.concat_tables(ends)
    return _Pairs(pa.concat_arrays(ids), source_codes, target_codes, counts, row_nodes)


def _member_pairs(sheet: Sheet, roles: Roles, options: Params, wanted: Array) -> _Pairs:
    """Join each member of a row to those after it."""
    column, flag = roles["members"][0], "--member-separator"
    members = read_lists(sheet, column, options["member_separator"], flag).without_repeats()
    if members.counts.max(initial=0) < 2:
        raise sheet.error(
            f"no cell of {column!r} has two members. Say what parts them with {flag}."
        )
    wanted = _skip(sheet, wanted, members.counts < 2, "fewer than two members")
    members = members.where(wanted[members.rows()])
    counts = members.counts * (members.counts - 1) // 2
    _check_size(sheet, counts, limits.PAIRS, "pairs")
    following = np.arange(1, len(members.codes) + 1)
    partners = offsets_of(members.counts)[members.rows() + 1] - following
    sources, targets = np.repeat(members.codes, partners), members.codes[runs(following, partners)]
    row_nodes = _row_nodes(members.rows(), members.codes, True)
    return _Pairs(members.names, sources, targets, counts, row_nodes)


def _row_nodes(rows: Array, codes: Array, joins_all: Array | bool) -> pa.Table:
    columns = {"row": rows.astype(np.int32), "code": codes.astype(np.int32)}
    return pa.table(columns | {"joins_all": np.full(len(rows), joins_all)})


def _rows(sheet: Sheet, roles: Roles) -> pa.Table:
    """Say where each row stood: on which line, or in a table with no lines, in which row from 1."""
    count = sheet.cells.num_rows
    lines = np.arange(1, count + 1) if sheet.lines is None else sheet.lines
    column = roles["text"][0] if "text" in roles else sheet.caption
    texts = sheet.cells[column] if column else pa.nulls(count, TEXT)
    if is_list(texts):
        texts = pc.binary_join(texts.cast(pa.list_(pa.string())), "; ")
    texts = pc.utf8_trim_whitespace(as_text(texts))
    texts = pc.if_else(pc.equal(texts, ""), None, texts)
    return pa.table([pa.repeat(sheet.origin, count), lines, texts], RECORDS.names).cast(RECORDS)


def _prefixed(prefix: str, names: pa.Array) -> pa.Array:
    return pc.utf8_replace_slice(names, 0, 0, prefix)


def _check_size(sheet: Sheet, counts: Array, limit: int, what: str) -> None:
    if (total := int(counts.sum())) > limit:
        row = int(counts.argmax())
        raise sheet.error(
            f"the rows expand to {total:,} {what}, over the limit of {limit:,}. "
            f"This one alone gives {counts[row]:,}. Leave out the largest, or split the file.",
            row,
        )


def _check_names(sheet: Sheet, names: pa.Array) -> None:
    """A name that spans lines and holds the separator is rows swallowed by stray quotes."""
    if (separator := sheet.details.get("separator", " ")) != " ":
        spanning = names.filter(pc.match_substring(names, "\n")).to_pylist()
        if name := next((name for name in spanning if separator in name), None):
            raise sheet.error(f"the name {name!r:.60} spans several lines. Is a quote unclosed?")
