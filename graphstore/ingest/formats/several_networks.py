"""A file that holds several networks gives one layer for each, or the one that --sheet names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pyarrow as pa

from ...model.errors import DensegraphError, suggest
from ...model.parameters import as_list
from ..sheet import Array, Nodes, Sheet
from ..tables.matrix import fill_entries
from ..values.names import unique_names

Entries = tuple[Array, Array, Array]  # a matrix's rows, columns and values


@dataclass
class Network:
    name: str
    nodes: Nodes = field(default_factory=Nodes)
    edges: list[tuple[int, dict[str, Any]]] = field(default_factory=list)  # each with its line


def named_part(origin: str, kind: str, names: Sequence[str], wanted: str) -> str:
    """Find a sheet, a table or a variable by its name, or by its number from 1."""
    by_number = {str(number): name for number, name in enumerate(names, 1)}
    if name := wanted if wanted in names else by_number.get(wanted):
        return name
    raise DensegraphError(f"{origin} has no {kind} {wanted!r}. {suggest(wanted, names)}")


def fill_matrices(sheet: Sheet, matrices: Mapping[str, Entries], square: bool) -> None:
    """Make a record of each entry of these matrices, which have the same nodes."""
    tables, halved = [], []
    for name, entries in matrices.items():
        fill_entries(sheet, *entries, square)
        layer = pa.repeat(name, sheet.cells.num_rows)
        tables.append(sheet.cells.append_column("layer", layer))
        halved.append(sheet.halved)
    if len(tables) > 1:
        sheet.cells, sheet.halved = pa.concat_tables(tables), np.concatenate(halved)
        sheet.roles["layer"] = ["layer"]
    if not sheet.cells.num_rows:
        raise sheet.error("every entry is 0, so the graph would be empty.")
    sheet.format = None  # so that the summary names the file's format, not `matrix`


def with_ends(attributes: Mapping[str, Any], ends: dict[str, str]) -> dict[str, Any]:
    """Make an edge's row. An attribute called `source` becomes the column `edge.source`."""
    return {f"edge.{key}" if key in ends else key: each for key, each in attributes.items()} | ends


def fill_networks(sheet: Sheet, networks: Sequence[Network]) -> None:
    networks = [network for network in networks if network.edges]
    for network in networks:
        sheet.nodes.update(_as_layer(network) if len(networks) > 1 else network.nodes)
    if len(networks) > 1:
        sheet.note(f"its {len(networks)} networks are layers, with nodes matched by name.")
    edges = [each for network in networks for each in network.edges]
    sheet.fill_edges([edge for _, edge in edges], [line for line, _ in edges])


def _as_layer(network: Network) -> Nodes:
    """Make a network's edges a layer, and return its nodes by name, since ids differ by network."""
    ends = (edge[end] for _, edge in network.edges for end in ("source", "target"))
    names = unique_names(ends, network.nodes.names)
    for _, edge in network.edges:
        edge["source"], edge["target"] = names[edge["source"]], names[edge["target"]]
        own_layers = as_list(edge.get("layer") or [])
        edge["layer"] = [f"{network.name}/{each}" for each in own_layers] or [network.name]
    attributes = network.nodes.attributes
    described = {names[each]: attributes[each] for each in names if each in attributes}
    return Nodes({}, described, {names.get(each, each) for each in network.nodes.listed})
