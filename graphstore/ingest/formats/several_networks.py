"""A file that holds several networks gives one layer for each."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ...model.parameters import as_list
from ..sheet import Nodes, Sheet
from ..values.names import unique_names


@dataclass
class Network:
    name: str
    nodes: Nodes = field(default_factory=Nodes)
    edges: list[tuple[int, dict[str, Any]]] = field(default_factory=list)  # each with its line


def fill_networks(sheet: Sheet, networks: Sequence[Network]) -> None:
    networks = [network for network in networks if network.edges]
    for network in networks:
        sheet.nodes.update(_as_layer(network) if len(networks) > 1 else network.nodes)
    if len(networks) > 1:
        sheet.note(f"its {len(networks)} networks are layers, with nodes matched by name.")
    edges = [each for network in networks for each in network.edges]
    sheet.fill_edges([edge for _, edge in edges], [line for line, _ in edges])


def _as_layer(network: Network) -> Nodes:
    """Each network may number its nodes anew, so only their names join them."""
    ends = (edge[end] for _, edge in network.edges for end in ("source", "target"))
    names = unique_names(ends, network.nodes.names)
    for _, edge in network.edges:
        edge["source"], edge["target"] = names[edge["source"]], names[edge["target"]]
        own_layers = as_list(edge.get("layer") or [])
        edge["layer"] = [f"{network.name}/{each}" for each in own_layers] or [network.name]
    attributes = network.nodes.attributes
    return Nodes({}, {names[each]: attributes[each] for each in names if each in attributes})
