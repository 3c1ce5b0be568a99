"""networkx and igraph graphs, whose nodes may be any Python objects."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from ..sheet import SIDES, Sheet
from ..values.lists import NO_SEPARATOR
from .plain_values import flattened, joined, text_of

Data = Mapping[Any, Any]
_SIDE_KEYS = ("bipartite", "type")  # networkx's and igraph's


def read_networkx(sheet: Sheet, graph: Any, two_mode: bool) -> None:
    rows = graph.edges(keys=True, data=True) if graph.is_multigraph() else graph.edges(data=True)
    # A multigraph's keys are 0, 1, 2, unless someone has made them name the relations.
    edges = (
        (source, target, {"relation": key[0], **data} if key and type(key[0]) is str else data)
        for source, target, *key, data in rows
    )
    nodes = {node: (node, data) for node, data in graph.nodes(data=True)}
    _fill(sheet, nodes, edges, two_mode, graph.is_directed())


def read_igraph(sheet: Sheet, graph: Any, two_mode: bool) -> None:
    """Fill the sheet from an igraph graph. A vertex with no name is named by its index."""
    key = next((key for key in ("_nx_name", "name") if key in graph.vs.attributes()), None)
    nodes = {}
    for vertex in graph.vs:
        name = (data := vertex.attributes()).pop(key, None)
        nodes[vertex.index] = (vertex.index if name is None else name, data)
    edges = ((*edge.tuple, edge.attributes()) for edge in graph.es)
    _fill(sheet, nodes, edges, two_mode, graph.is_directed())


def _fill(
    sheet: Sheet,
    nodes: dict[Hashable, tuple[Any, Data]],
    edges: Iterable[tuple[Hashable, Hashable, Data]],
    two_mode: bool,
    directed: bool,
) -> None:
    """Fill the sheet. `nodes` has each node's object and attributes, by the key that edges use."""
    ids = dict(zip(nodes, _distinct_names([node for node, _ in nodes.values()]), strict=True))
    sheet.objects = {ids[key]: node for key, (node, _) in nodes.items() if node is not ids[key]}
    ends, rows = [], []
    for source, target, data in edges:
        ends.append((source, target))
        rows.append(flattened(data))
    sides = _sides(sheet, nodes, ends, directed) if two_mode else {}
    for key, (_, data) in nodes.items():
        sheet.nodes.add(sides.get(key, "") + ids[key], None, joined(flattened(data)))
    taken = {name for row in rows for name in row}
    source, target = (_free_name(end, taken) for end in ("source", "target"))
    for row, (one, other) in zip(rows, ends, strict=True):
        one, other = (other, one) if sides.get(one) == SIDES[1] else (one, other)
        row[source], row[target] = ids[one], ids[other]
    sheet.fill(rows)
    sheet.declare_direction([directed and not sides])  # sides may have turned an edge around
    sheet.roles |= {"source": [source], "target": [target]}
    sheet.defaults["target_separator"] = NO_SEPARATOR


def _free_name(end: str, taken: set[str]) -> str:
    return _free_name(f"{end}_node", taken) if end in taken else end


def _distinct_names(nodes: list[Any]) -> list[str]:
    """Name each node uniquely. Those that print alike, as 1 and '1', get a `repr` or a number."""
    names = [(text_of(node) or "").strip() for node in nodes]
    uses = Counter([*names, ""])
    spelled = {
        at: text_of(repr(nodes[at])) or "" for at, name in enumerate(names) if uses[name] > 1
    }
    taken = {name for name, count in uses.items() if count == 1} | {""}
    spellings, last_numbers = Counter(spelled.values()), Counter[str]()
    for at, spelling in spelled.items():
        name = spelling.strip() if spellings[spelling] == 1 and " at 0x" not in spelling else ""
        while name in taken:
            last_numbers[names[at]] += 1
            name = f"{names[at]} ({last_numbers[names[at]]})".strip()
        names[at] = name
        taken.add(name)
    return names


def _sides(
    sheet: Sheet, nodes: dict[Hashable, tuple[Any, Data]], ends: list[Any], directed: bool
) -> dict[Hashable, str]:
    """Return the side of each node, or none where a directed graph's nodes may be on both."""
    linked = {end for pair in ends for end in pair}
    for key in _SIDE_KEYS:
        kinds = {node: text_of(nodes[node][1].get(key)) for node in linked}
        values = sorted(filter(None, set(kinds.values())))
        if len(values) != 2 or None in kinds.values():
            continue
        if within := next(((u, v) for u, v in ends if kinds[u] == kinds[v]), None):
            one, other = (nodes[end][0] for end in within)
            raise sheet.error(
                f"{one!r:.40} and {other!r:.40} are joined, though their attribute {key!r} puts "
                "them on one side. Leave out two_mode."
            )
        return {node: SIDES[values.index(kind or "")] for node, kind in kinds.items()}
    sources, targets = ({pair[end] for pair in ends} for end in (0, 1))
    if sources.isdisjoint(targets):
        return dict.fromkeys(sources, SIDES[0]) | dict.fromkeys(targets, SIDES[1])
    if directed:
        return {}
    raise sheet.error(
        "two_mode needs each node's side, as 0 or 1 in its attribute 'bipartite'. "
        "A graph's nodes are apart already, so you can leave two_mode out."
    )
