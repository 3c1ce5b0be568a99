"""Graphs and solutions as networkx graphs, and through those as GraphML and GEXF."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import networkx as nx
import pyarrow as pa
from networkx.readwrite.gexf import GEXFWriter

from ..db.findings.selection import Selection
from ..db.sql import Connection
from ..ingest.formats.plain_values import NAME_KEYS
from ..ingest.sheet import Sheet
from ..ingest.values.lists import read_lists
from ..model.errors import DensegraphError
from ..model.escapes import RESERVED_ATTRIBUTES, xml_token
from ..model.public_text import xml_safe
from ..model.rows import Row


def to_networkx(
    connection: Connection, selection: Selection, *, stand_ins: bool = False
) -> "nx.Graph[str]":
    """Return the selection as a graph. For a whole run, nodes and edges list their `solutions`."""
    network: nx.Graph[str] = nx.Graph()

    def note_solution(data: Row, row: Row) -> None:
        if (solution := row.pop("solution", None)) and selection.solution is None:
            data.setdefault("solutions", []).append(solution)

    for row in selection.nodes(connection).to_pylist():
        network.add_node(row["node"])
        note_solution(network.nodes[row["node"]], row)
    values: dict[tuple[str, str], list[str]] = {}
    for row in selection.attributes(connection).to_pylist():
        values.setdefault((row["node"], row["attribute"]), []).append(row["value"])
    for (node, attribute), own in values.items():
        network.nodes[node].setdefault(attribute, sorted(own) if len(own) > 1 else own[0])
    for row in selection.edges(connection, stand_ins=stand_ins).to_pylist():
        ends = row.pop("source"), row.pop("target")
        network.add_edge(*ends)
        note_solution(network.edges[ends], row)
        network.edges[ends].update(row)
    return network


def write_network(network: "nx.Graph[str]", path: Path, format: str) -> None:
    """Write GraphML or GEXF. Lists become text, since neither Gephi nor Cytoscape reads lists."""
    spell = xml_token if format == "graphml" else xml_safe
    ids = {node: spell(node) for node in network}
    # Readers would otherwise call a node by its escaped id, or by one of its attributes.
    labelled = format == "graphml" and any(
        ids[node] != node or not data.keys().isdisjoint(NAME_KEYS)
        for node, data in network.nodes.items()
    )
    plain: nx.Graph[str] = nx.Graph()
    for node, data in network.nodes.items():
        own = {_attribute_name(key, format, spell): _flat(each) for key, each in data.items()}
        plain.add_nodes_from([(ids[node], own | ({"label": xml_safe(node)} if labelled else {}))])
    as_json = {key for key in ("labels", "layers") if not _can_be_joined(network, key)}
    plain.add_edges_from(
        (ids[source], ids[target], {key: _flat(each, key in as_json) for key, each in data.items()})
        for (source, target), data in network.edges.items()
    )
    with path.open("wb") as file:
        if format == "graphml":
            return nx.write_graphml(plain, file)
        writer = GEXFWriter(plain)
        writer.graph_element.attrib.pop("name", None)  # which the format's schema does not have
        return writer.write(file)


def _attribute_name(key: str, format: str, spell: Callable[[str], str]) -> str:
    return spell(f"{key}_" if key.rstrip("_") in RESERVED_ATTRIBUTES[format] else key)


def _can_be_joined(network: "nx.Graph[str]", key: str) -> bool:
    """Tell whether ingest would recover these lists after they are joined with semicolons."""
    lists = [own for *_, own in network.edges(data=key, default=[])]
    sheet = Sheet(key, pa.table({key: pa.array(map(";".join, lists), pa.large_string())}))
    try:
        read = read_lists(sheet, key, None, "--label-separator")
    except DensegraphError:
        return False
    return read.names.take(read.codes).to_pylist() == [name for own in lists for name in own]


def _flat(value: Any, as_json: bool = False) -> Any:
    if isinstance(value, list):
        value = json.dumps(value, ensure_ascii=False) if as_json else ";".join(map(str, value))
    return xml_safe(value) if isinstance(value, str) else value
