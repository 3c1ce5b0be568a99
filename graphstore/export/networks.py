"""Graphs and solutions as networkx graphs, and through those as GraphML and GEXF."""

from pathlib import Path
from typing import Any

import networkx as nx

from ..db.selection import Selection
from ..db.sql import Connection
from ..model.public_text import xml_safe
from ..model.rows import Row

# networkx takes node attributes of these names for parts of the GEXF format itself.
_GEXF_WORDS = {"id", "pid", "start", "end", "parents", "slices", "spells", "viz", "key"}


def to_networkx(
    connection: Connection, selection: Selection, *, stand_ins: bool = False
) -> "nx.Graph[str]":
    """Several solutions give their union, in which each node and edge lists its `solutions`."""
    network: nx.Graph[str] = nx.Graph()

    def note_solution(data: Row, row: Row) -> None:
        if (solution := row.pop("solution", None)) and selection.solution is None:
            data.setdefault("solutions", []).append(solution)

    for row in selection.nodes(connection).to_pylist():
        network.add_node(row["node"])
        note_solution(network.nodes[row["node"]], row)
    for row in selection.attributes(connection).to_pylist():
        network.nodes[row["node"]].setdefault(row["attribute"], row["value"])
    for row in selection.edges(connection, stand_ins=stand_ins).to_pylist():
        ends = row.pop("source"), row.pop("target")
        network.add_edge(*ends)
        note_solution(network.edges[ends], row)
        network.edges[ends].update(row)
    return network


def write_network(network: "nx.Graph[str]", path: Path, format: str) -> None:
    """Lists become text parted by semicolons, since neither Gephi nor Cytoscape reads them."""
    reserved = _GEXF_WORDS if format == "gexf" else set()

    def flat(data: Row) -> Row:
        return {xml_safe(key) + "_" * (key in reserved): _flat(each) for key, each in data.items()}

    plain: nx.Graph[str] = nx.Graph()
    plain.add_nodes_from((xml_safe(node), flat(data)) for node, data in network.nodes.items())
    plain.add_edges_from(
        (xml_safe(source), xml_safe(target), flat(data))
        for (source, target), data in network.edges.items()
    )
    with path.open("wb") as file:
        (nx.write_gexf if format == "gexf" else nx.write_graphml)(plain, file)


def _flat(value: Any) -> Any:
    text = ";".join(map(str, value)) if isinstance(value, list) else value
    return xml_safe(text) if isinstance(text, str) else text
