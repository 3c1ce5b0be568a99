"""Turn a sheet's rows into records: a pair of nodes, with a weight, labels and layers."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pyarrow as pa

from ...model.graph_tables import NO_TIME, GraphTables, Tags, to_numpy
from ...model.literals import AS_NAMED, rebuilt, spelled
from ...model.parameters import Params
from ..sheet import Array, Roles, Sheet
from ..tables.columns.vocabulary import NODE_ROLES
from ..values.cells import (
    TEXT,
    Lists,
    alike,
    check_cells,
    distinct,
    is_alike,
    is_list,
    numpy,
    pc,
    repeated,
)
from ..values.names import display_names, node_attributes, unique_names
from .amounts import Amounts, Tagging, exported_counts, exported_tagging
from .memberships import gather_groups
from .pairs import Pairs, end_pairs, listed_members, member_pairs, row_nodes
from .rows import read_rows


@dataclass(frozen=True)
class KeptRows:
    """The papers, messages or groups that pairs came from. A plain list of edges has none."""

    rows: pa.Table  # input, line, text
    nodes: pa.Table  # row, code (of the pairs' `nodes`), joins_all
    labels: Lists
    layers: Lists
    times: Array


@dataclass(frozen=True)
class Records:
    """Pairs of nodes. `sources` and `targets` are codes of `nodes`, in which a name may repeat.

    They are `oriented` if the input tells the two ends apart, which a list of authors does not.
    They are `directed` if that order is also to be kept.
    """

    nodes: pa.Array
    sources: Array
    targets: Array
    amounts: Amounts
    labels: Tagging
    layers: Tagging
    attributes: pa.Table  # node, attribute, value
    times: Array  # in microseconds
    rows: Array  # each pair's place among the `kept` rows, or -1
    oriented: bool
    directed: bool
    spellings: dict[str, str]  # of stemmed labels
    # Where rows are lists of members, a label's share is of the rows, and not of the edges.
    row_labels: Lists | None = None
    kept: KeptRows | None = None
    literals: pa.Array | None = None  # for each of the `nodes`, if they came from Python
    objects: dict[int, Any] = field(default_factory=dict)  # by code
    edgeless: tuple[str, ...] = ()  # the nodes that are listed, and in no row

    def __len__(self) -> int:
        return len(self.sources)

    @property
    def is_timed(self) -> bool:
        return bool(
            (self.times[:1] if is_alike(self.times) else self.times).max(initial=NO_TIME) > NO_TIME
        )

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
    if (options["two_mode"] or options["directed"]) and "source" in roles:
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
        rows.as_records(), pairs.row_nodes, rows.labels, rows.layers, rows.times
    )
    amounts = Amounts(rows.weights, exported_counts(sheet, roles))
    labels = exported_tagging(sheet, roles, "label", amounts) or Tagging(rows.labels)
    layers = exported_tagging(sheet, roles, "layer", amounts) or Tagging(rows.layers)
    owners = alike(np.int32(-1), len(pairs.sources))
    if kept or (pairs.counts != 1).any():
        owners = np.repeat(np.arange(len(rows), dtype=np.int32), pairs.counts)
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
        repeated(rows.times, pairs.counts),
        owners if kept else alike(np.int32(-1), len(owners)),
        "source" in roles,
        "source" in roles and bool(options["directed"]),
        sheet.spellings,
        None if "source" in roles else rows.labels,
        kept or None,
        *_python_nodes(sheet, roles, pairs, nodes),
        _edgeless(sheet, pairs),
    )


def stored_records(graph: GraphTables) -> Records:
    """Make one record of each of a stored graph's events or, if it has none, of each edge."""
    nodes, both = (
        graph.nodes["node"].combine_chunks().cast(TEXT),
        (graph.own_labels, graph.own_layers),
    )
    ends, size = np.array([to_numpy(end) for end in graph.edges.columns[:2]]), len(graph.edges)
    if graph.events:
        times, edges, is_reversed, weights, rows = map(to_numpy, graph.events.columns)
        ends, amounts = ends[:, edges], Amounts(weights)
        labels, layers = (_tagging_of_events(tags, len(edges)) for tags in both)
    else:
        times, rows = alike(np.int64(NO_TIME), size), alike(np.int32(-1), size)
        is_reversed = ~to_numpy(graph.sides["is_source"])[ends[0]] if graph.sides else False
        amounts = Amounts.of_edges(graph)
        labels, layers = (_tagging_of_edges(tags, size) for tags in both)
    owners, *rest = graph.attributes.columns
    literals = np.full(len(nodes), None)
    literals[to_numpy(graph.literals["node_id"])] = graph.literals["literal"].to_pylist()
    sources, targets = np.where(is_reversed, ends[::-1], ends)
    kept_labels, kept_layers = (
        _lists(tags, tags.of_records, "record_id", len(graph.records))[0] for tags in both
    )
    return Records(
        nodes,
        sources,
        targets,
        amounts,
        labels,
        layers,
        pa.table([nodes.take(owners), *rest], names=["node", "attribute", "value"]),
        times,
        rows,
        oriented=bool(graph.events or graph.sides),
        directed=graph.directed,
        spellings=dict(zip(*graph.spellings.to_pydict().values(), strict=True)),
        kept=KeptRows(
            graph.records,
            row_nodes(*map(to_numpy, graph.record_nodes.columns)),
            kept_labels,
            kept_layers,
            record_times(graph.events, len(graph.records)),
        ),
        literals=pa.array(literals, pa.string()) if graph.literals else None,
    )


def record_times(events: pa.Table, count: int) -> Array:
    """Return the time of each of a graph's records, which all its events share."""
    times = np.full(count + 1, NO_TIME)  # the last place takes the events that have no record
    times[to_numpy(events["record_id"])] = to_numpy(events["time"])
    return times[:count]


def _lists(tags: Tags, uses: pa.Table, owner: str, count: int) -> tuple[Lists, Array]:
    """Group the uses of tags by their owner. Also return the order that this puts them in."""
    owners, names = to_numpy(uses[owner]), pa.array(tags.names, TEXT)
    order = np.argsort(owners, kind="stable")
    return Lists(
        np.bincount(owners, minlength=count), to_numpy(uses["tag_id"])[order], names
    ), order


def _tagging_of_edges(tags: Tags, count: int) -> Tagging:
    by_edge, order = _lists(tags, tags.members, "edge_id", count)
    return Tagging(by_edge, Amounts.of_members(tags)[order])


def _tagging_of_events(tags: Tags, count: int) -> Tagging:
    if tags.of_events is None:
        return Tagging(Lists.none(count))
    of_events = to_numpy(tags.of_events)
    # Add an empty set at the end, for the events with no tags, whose set id is -1.
    sets, _ = _lists(tags, tags.sets, "set_id", empty := int(of_events.max()) + 2)
    return Tagging(sets.take(of_events % empty))


def _restore_mirrors(sheet: Sheet, roles: Roles) -> None:
    """Put back a symmetric matrix's skipped mirror entries, for a two-mode or directed graph."""
    # A reader that marks no rows has halved all of them, or none.
    halved = sheet.skipped["mirror entry"] > 0 if sheet.halved is None else sheet.halved
    if np.any(halved):
        source, target = roles["source"][0], roles["target"][0]
        above = halved & numpy(pc.not_equal(sheet.cells[source], sheet.cells[target]))
        below = sheet.cells.filter(above).rename_columns({source: target, target: source})
        sheet.cells = pa.concat_tables([sheet.cells, below.select(sheet.cells.column_names)])
        sheet.lines = None if sheet.lines is None else np.append(sheet.lines, sheet.lines[above])
        sheet.halved = None
        del sheet.skipped["mirror entry"]


def _python_nodes(
    sheet: Sheet, roles: Roles, pairs: Pairs, names: pa.Array
) -> tuple[pa.Array | None, dict[int, Any]]:
    """Return each Python node's literal, and by code the objects that it may not rebuild."""
    if sheet.objects is None:
        return None, {}
    numbers = pa.array([], TEXT)
    for name in (each for role in NODE_ROLES for each in roles.get(role, [])):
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
    """Raise if a name spans lines and holds the separator, which suggests an unclosed quote."""
    if (separator := sheet.separator) not in (None, " "):
        spanning = names.filter(pc.match_substring(names, "\n")).to_pylist()
        if name := next((name for name in spanning if separator in name), None):
            raise sheet.error(f"the name {name!r:.60} spans several lines. Is a quote unclosed?")
