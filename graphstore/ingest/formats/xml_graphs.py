"""GraphML and GEXF, read as a stream. Entities are refused, and nesting is limited."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

import pyarrow as pa

from .. import limits
from ..files import File
from ..sheet import Context, Nodes, Sheet
from ..tables.columns import vocabulary
from .plain_values import NAME_KEYS, add_node
from .several_networks import Network, fill_networks, with_ends

_GRAPH_DEPTH = 2  # just below the root


@dataclass(slots=True)
class _Element:
    tag: str
    attributes: dict[str, str]
    line: int
    depth: int
    children: list["_Element"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()

    def below(self, tag: str) -> Iterator["_Element"]:
        for child in self.children:
            yield from [child] if child.tag == tag else child.below(tag)


def _parse(sheet: Sheet, text: bytes, handlers: Mapping[str, Callable[[_Element], None]]) -> None:
    """Hand each element that has a handler to it, once whole, and then forget it."""
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    opened = [_Element("", {}, 0, 0)]

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(opened) > limits.NESTING:
            problem = f"nested past the limit of {limits.NESTING} levels."
            raise sheet.error_on_line(parser.CurrentLineNumber, problem)
        tag = name.rpartition(":")[2]
        opened.append(_Element(tag, attributes, parser.CurrentLineNumber, len(opened)))

    def end(_: str) -> None:
        element = opened.pop()
        handlers.get(element.tag, opened[-1].children.append)(element)

    def refuse_entity(*_: Any) -> None:
        problem = "XML entities are not allowed. Write their text in place."
        raise sheet.error_on_line(parser.CurrentLineNumber, problem)

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda piece: opened[-1].pieces.append(piece)
    parser.EntityDeclHandler = refuse_entity
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        problem = f"the XML is broken ({expat.ErrorString(error.code)})."
        raise sheet.error_on_line(error.lineno, problem) from None


class _Graph:
    """Gathers what the two formats share: declared attributes, nodes and edges."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.titles: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.networks = [Network("1")]
        self.graph_ids: set[str] = set()
        self._own_directions: set[str | None] = set()  # of the edges of the open graph
        self.directions: set[bool] = set()

    def declare(self, owner: str, element: _Element, title_key: str) -> None:
        key = element.attributes.get("id", "")
        title = element.attributes.get(title_key) or key
        for each in self.titles.keys() & ({"node", "edge"} if owner == "all" else {owner}):
            self.titles[each][key] = title
            for default in element.below("default"):
                self.defaults[each][title] = default.text

    def title(self, element: _Element, key: str) -> str:
        return self.titles[element.tag].get(key, key)

    def add(self, element: _Element, values: dict[str, Any]) -> None:
        values, network = self.defaults[element.tag] | values, self.networks[-1]
        if element.tag == "node":
            add_node(network.nodes, self._required(element, "id"), values)
        else:
            ends = {end: self._required(element, end).strip() for end in ("source", "target")}
            network.edges.append((element.line, with_ends(values, ends)))
            self._own_directions.add(
                element.attributes.get("directed", element.attributes.get("type"))
            )

    def close_directions(self, graph: _Element) -> None:
        """Record whether a graph's edges are directed, by their own attribute or its default."""
        default = graph.attributes.get("edgedefault", graph.attributes.get("defaultedgetype"))
        self.directions |= {
            (own or default) in ("true", "directed") for own in self._own_directions
        }
        self._own_directions.clear()

    def close(self, graph: _Element) -> None:
        """End a network, unless this graph is only a group within a node."""
        if graph.depth > _GRAPH_DEPTH:
            return
        self.close_directions(graph)
        network, name = self.networks[-1], graph.attributes.get("id", "").strip()
        if name and name not in self.graph_ids:
            network.name = name
        self.graph_ids.add(name)
        if len(self.networks) > 1 and network.nodes == Nodes():  # it uses those declared before
            network.nodes = self.networks[-2].nodes
        self.networks.append(Network(str(len(self.networks) + 1)))

    def _required(self, element: _Element, name: str) -> str:
        if name not in element.attributes:
            raise self.sheet.error_on_line(element.line, f"this {element.tag} has no {name}.")
        return element.attributes[name]


def read_graphml(file: File, context: Context) -> Sheet:
    sheet, text = context.open_text(file)
    graph, keys = _Graph(sheet), []

    def declare(key: _Element) -> None:
        graph.declare(key.attributes.get("for", "all"), key, "attr.name")

    def add(element: _Element) -> None:
        # yEd keeps a label inside its drawing, and Neo4j an edge's type in an attribute.
        drawn = [label.text for label in element.below(f"{element.tag.title()}Label")]
        label = next(filter(None, [*drawn, element.attributes.get("label")]), None)
        values = {
            graph.title(element, data.attributes.get("key", "")): data.text
            for data in element.children
            if data.tag == "data" and not data.children
        }
        own_id = element.attributes.get("id", "")
        if element.tag == "node" and re.fullmatch(r"n\d+", own_id):  # igraph's are only positions
            label = label or (None if values.keys() & NAME_KEYS else values.get("id"))
        if element.tag == "edge":
            keys.append(own_id)
        graph.add(element, ({"label": label} if label else {}) | values)

    def skip(_: _Element) -> None:
        sheet.skipped["hyperedge"] += 1

    handlers = {"key": declare, "node": add, "edge": add, "hyperedge": skip, "graph": graph.close}
    _parse(sheet, text.utf8, handlers)
    fill_networks(sheet, graph.networks)
    sheet.declare_direction(graph.directions)
    _add_keys(sheet, keys)
    return sheet


def _add_keys(sheet: Sheet, ids: list[str]) -> None:
    """Add a column `key` if edge ids repeat, as a NetworkX multigraph's do. Words become labels."""
    names = sheet.cells.column_names
    repeated = all(ids) and len(set(ids)) < len(ids)
    if repeated and "key" not in names and not "".join(ids).isdigit():
        sheet.cells = sheet.cells.append_column("key", pa.array(ids))
        if not vocabulary.candidates("label", names) and not re.search(r"\d", "".join(ids)):
            sheet.roles["label"] = ["key"]


def read_gexf(file: File, context: Context) -> Sheet:
    sheet, text = context.open_text(file)
    graph = _Graph(sheet)

    def declare(group: _Element) -> None:
        for attribute in group.below("attribute"):
            graph.declare(group.attributes.get("class", "node").lower(), attribute, "title")

    def add(element: _Element) -> None:
        own = element.attributes.items()
        values: dict[str, Any] = {k: v for k, v in own if k not in ("id", "source", "target")}
        over_time = _values_over_time(graph, element)
        records = (
            _edge_records(element, over_time.pop("weight", [])) if element.tag == "edge" else [{}]
        )
        for name, given in over_time.items():
            texts = [each.get("value", "") for each in given]
            values[name] = texts if texts[1:] else texts[0]
        for record in records:
            graph.add(element, values | record)

    _parse(
        sheet,
        text.utf8,
        {"attributes": declare, "node": add, "edge": add, "graph": graph.close_directions},
    )
    fill_networks(sheet, graph.networks)
    sheet.declare_direction(graph.directions)
    return sheet


def _values_over_time(graph: _Graph, element: _Element) -> dict[str, list[dict[str, str]]]:
    values: dict[str, list[dict[str, str]]] = {}
    for each in element.below("attvalue"):
        key = each.attributes.get("for") or each.attributes.get("id", "")
        title = key if key == "weight" else graph.title(element, key)
        values.setdefault(title, []).append(each.attributes)
    return values


def _edge_records(edge: _Element, weights: list[dict[str, str]]) -> list[dict[str, str]]:
    """Return one record for each of a dynamic edge's weights, or else for each of its spells."""
    periods = weights or [spell.attributes for spell in edge.below("spell")] or [{}]
    return [
        {"weight": period.get("value", edge.attributes.get("weight", "1"))}
        | {name: period[name] for name in ("start", "end", "timestamp") if name in period}
        for period in periods
    ]
