"""Turn a sheet's rows into records: a pair of nodes, with a weight, labels and layers."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa

from ...model.graph_tables import GraphTables, Tags, to_numpy
from ...model.literals import AS_NAMED, rebuilt, spelled
from ...model.parameters import Params
from ..sheet import Array, Roles, Sheet
from ..values.cells import TEXT, Lists, alike, check_cells, distinct, is_list, numpy, pc
from ..values.names import display_names, node_attributes, unique_names
from .amounts import Amounts, Tagging, exported_counts, exported_tagging
from .memberships import gather_groups
from .pairs import Pairs, end_pairs, listed_members, member_pairs, row_nodes
from .rows import read_rows

_NODE_ROLES = ("source", "target", "members", "member")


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
    amounts: Amounts
    labels: Tagging
    layers: Tagging
    attributes: pa.Table  # node, attribute, value
    # Where rows are lists of members, a label's share is of the rows, and not of the edges.
    row_labels: Lists | None = None
    kept: KeptRows | None = None
    literals: pa.Array | None = None  # for each of the `nodes`, if they came from Python
    objects: dict[int, Any] = field(default_factory=dict)  # by code
    edgeless: tuple[str, ...] = ()  # the nodes that are listed, and in no row

    def __len__(self) -> int:
        return len(self.sources)

    def in_layer(self, name: str) -> "Records":
        def layer(rows: int) -> Lists:
            return Lists(alike(np.int32(1), rows), alike(np.int32(0), rows), pa.array([name], TEXT))

        kept = self.kept and replace(self.kept, layers=layer(len(self.kept.rows)))
        return replace(self, layers=Tagging(layer(len(self))), kept=kept)

    def with_tags_swapped(self) -> "Records":
        kept = self.kept and replace(self.kept, labels=self.kept.layers, layers=self.kept.labels)
        return replace(self, labels=self.layers, layers=self.labels, kept=kept)


def read_records(sheet: Sheet, roles: Roles, options: Params) -> Records:
    """Make a sheet's records, and count in `sheet.skipped` the rows that give none."""
    if options["two_mode"] and "source" in roles:
        _restore_mirrors(sheet, roles)
    check_cells(sheet, roles)
    rows = read_rows(sheet, roles, options)
    if "group" in roles:
        rows, members = gather_groups(rows, roles, options)
        pairs = member_pairs(rows, members, options)
    elif "members" in roles:
        pairs = member_pairs(rows, listed_members(rows, roles, options), options)
    else:
        pairs = end_pairs(rows, roles, options)
    kept = pairs.row_nodes and KeptRows(
        rows.as_records(), pairs.row_nodes, rows.labels, rows.layers
    )
    amounts = Amounts(rows.weights, exported_counts(sheet, roles))
    labels = exported_tagging(sheet, roles, "label", amounts) or Tagging(rows.labels)
    layers = exported_tagging(sheet, roles, "layer", amounts) or Tagging(rows.layers)
    if (pairs.counts != 1).any():
        owners = np.repeat(np.arange(len(rows)), pairs.counts)
        amounts, labels, layers = amounts[owners], labels.take(owners), layers.take(owners)
    for names in (pairs.ids, rows.labels.names, rows.layers.names):
        _check_names(sheet, names)
    nodes = display_names(sheet, pairs.ids)
    return Records(
        nodes,
        pairs.sources,
        pairs.targets,
        amounts,
        labels,
        layers,
        node_attributes(sheet.nodes, pairs.ids, nodes),
        None if "source" in roles else rows.labels,
        kept or None,
        *_python_nodes(sheet, roles, pairs, nodes),
        _edgeless(sheet, pairs),
    )


def stored_records(graph: GraphTables) -> Records:
    """Make one record of each edge of a stored graph."""

    def lists(tags: Tags, uses: pa.Table, owner: str, count: int) -> tuple[Lists, Array]:
        owners, names = to_numpy(uses[owner]), pa.array(tags.names, TEXT)
        order = np.argsort(owners, kind="stable")
        counts = np.bincount(owners, minlength=count)
        return Lists(counts, to_numpy(uses["tag_id"])[order], names), order

    def tagging(tags: Tags) -> Tagging:
        by_edge, order = lists(tags, tags.members, "edge_id", len(graph.edges))
        return Tagging(by_edge, Amounts.of_members(tags)[order])

    nodes = graph.nodes["node"].combine_chunks().cast(TEXT)
    sources, targets = map(to_numpy, graph.edges.columns[:2])
    owners, *rest = graph.attributes.columns
    attributes = pa.table([nodes.take(owners), *rest], names=["node", "attribute", "value"])
    both = graph.own_labels, graph.own_layers
    amounts, (labels, layers) = Amounts.of_edges(graph), map(tagging, both)
    kept = KeptRows(
        graph.records,
        row_nodes(*map(to_numpy, graph.record_nodes.columns)),
        *(lists(tags, tags.of_records, "record_id", len(graph.records))[0] for tags in both),
    )
    literals = np.full(len(nodes), None)
    literals[to_numpy(graph.literals["node_id"])] = graph.literals["literal"].to_pylist()
    records = Records(nodes, sources, targets, amounts, labels, layers, attributes, kept=kept)
    return replace(records, literals=pa.array(literals, pa.string()) if graph.literals else None)


def _restore_mirrors(sheet: Sheet, roles: Roles) -> None:
    """Between two kinds of node, the entries below a symmetric matrix's diagonal are edges too."""
    if sheet.skipped["mirror entry"]:
        source, target = roles["source"][0], roles["target"][0]
        above = numpy(pc.not_equal(sheet.cells[source], sheet.cells[target]))
        below = sheet.cells.filter(above).rename_columns({source: target, target: source})
        sheet.cells = pa.concat_tables([sheet.cells, below.select(sheet.cells.column_names)])
        sheet.lines = None if sheet.lines is None else np.append(sheet.lines, sheet.lines[above])
        sheet.skipped -= Counter({"mirror entry": len(below)})


def _python_nodes(
    sheet: Sheet, roles: Roles, pairs: Pairs, names: pa.Array
) -> tuple[pa.Array | None, dict[int, Any]]:
    """Spell the nodes that came from Python, and list those that spelling may not bring back."""
    if sheet.objects is None:
        return None, {}
    numbers = pa.array([], TEXT)
    for name in (each for role in _NODE_ROLES for each in roles.get(role, [])):
        cells = (
            pc.list_flatten(sheet.cells[name]) if is_list(sheet.cells[name]) else sheet.cells[name]
        )
        if pa.types.is_integer(cells.type) or pa.types.is_floating(cells.type):
            numbers = pa.concat_arrays([numbers, distinct(cells)[1]])
    is_number, is_renamed = pc.is_in(pairs.own_ids, numbers), pc.not_equal(pairs.own_ids, names)
    literals = np.full(len(names), None)
    literals[numpy(is_number)] = AS_NAMED
    others = pc.or_(is_renamed, pc.is_in(pairs.own_ids, pa.array(sheet.objects, TEXT)))
    objects = {}
    for code in np.flatnonzero(numpy(others)).tolist():
        own_id = pairs.own_ids[code].as_py()
        given = rebuilt(own_id, own_id) if own_id and literals[code] == AS_NAMED else own_id
        node = sheet.objects.get(own_id, given)
        literals[code] = spelled(node, names[code].as_py())
        if type(node) not in (int, str):
            objects[code] = node
    return pa.array(literals, pa.string()), objects


def _edgeless(sheet: Sheet, pairs: Pairs) -> tuple[str, ...]:
    if not sheet.nodes.listed:
        return ()
    unused = sheet.nodes.listed - {"", *pairs.ids.to_pylist(), *pairs.own_ids.to_pylist()}
    names = unique_names(unused, sheet.nodes.names) if unused else {}
    return tuple(names[each] for each in unused)


def _check_names(sheet: Sheet, names: pa.Array) -> None:
    """A name that spans lines and holds the separator is rows swallowed by stray quotes."""
    if (separator := sheet.separator) not in (None, " "):
        spanning = names.filter(pc.match_substring(names, "\n")).to_pylist()
        if name := next((name for name in spanning if separator in name), None):
            raise sheet.error(f"the name {name!r:.60} spans several lines. Is a quote unclosed?")
