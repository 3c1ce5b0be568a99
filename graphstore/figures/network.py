"""A subgraph as the JSON that static/drawing.js shows."""

from collections.abc import Sequence

from ..db.database import Database
from ..db.findings.drawn import Drawn, Room, drawn_neighbourhood, drawn_solution
from ..db.findings.selection import select_run
from ..db.graphs import find_graph
from ..model.rows import Row
from .colours import COLOURS, coloured_tags
from .layout import place_nodes

ROOM = Room(nodes=2000, edges=20_000)
_SIDES = ["Circles are sources, and squares are targets."]
_PLACINGS = {
    "map": ["Nodes stand at their longitude and latitude."],
    "given": ["Nodes stand at their own x and y."],
    "springs": [],
}


def solution_network(database: Database, run: int, solution: int, kind: str) -> Row:
    """Return a solution's drawing as JSON data. `kind` is "subgraph" or "layers"."""
    with database.read() as connection:
        found, selection = select_run(connection, run, solution)
        chosen = found["solutions"][solution - 1]
        drawn = drawn_solution(connection, selection, chosen, ROOM, kind == "layers")
    first = chosen.get("labels") or [each["layer"] for each in chosen.get("layers", [])]
    colour_by = "layers" if kind == "layers" else "labels"
    return {"run": run, "solution": solution} | _network(drawn, colour_by, first)


def node_network(database: Database, graph: str, node: str) -> Row:
    with database.read() as connection:
        drawn = drawn_neighbourhood(connection, find_graph(connection, graph).graph_id, node, ROOM)
    return _network(drawn, "labels", ())


def _network(drawn: Drawn, colour_by: str, first: Sequence[str]) -> Row:
    positions, placing = place_nodes(drawn, aspect=1.5)

    def placed(node: Row) -> Row:
        x, y = (float(f"{each:.9g}") for each in positions[node["node"]])
        return node | {"x": x, "y": y}

    def switches(kind: str) -> list[Row]:
        is_own = any(tag["is_own"] for tag in drawn.tags[kind].values())
        return coloured_tags(drawn, kind, first) if is_own else []

    return {
        "nodes": list(map(placed, drawn.nodes)),
        "edges": drawn.edges,
        "labels": switches("labels"),
        "layers": switches("layers"),
        "records": drawn.records,
        "placed": placing,
        "colour_by": colour_by,
        "colour": COLOURS[0],
        "notes": drawn.omissions + _PLACINGS[placing] + (_SIDES if drawn.nodes[0]["side"] else []),
    }
