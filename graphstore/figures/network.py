"""A subgraph as the JSON that static/drawing.js shows."""

from collections.abc import Sequence

from ..db.database import Database
from ..db.findings.selection import select_run
from ..db.findings.sketch import Room, Sketch, sketch_neighbourhood, sketch_solution
from ..db.graphs import find_graph
from ..model.rows import Row
from .colours import COLOURS, coloured_tags
from .layout import place_nodes

ROOM = Room(nodes=2000, edges=20_000)
_PLACINGS = {
    "map": ["Nodes stand at their longitude and latitude."],
    "given": ["Nodes stand at their own x and y."],
    "springs": [],
}


def solution_network(database: Database, run: int, solution: int, kind: str) -> Row:
    """`kind` is one of the drawings: subgraph or layers."""
    with database.read() as connection:
        found, selection = select_run(connection, run, solution)
        chosen = found["solutions"][solution - 1]
        sketch = sketch_solution(connection, selection, chosen, ROOM, kind == "layers")
    first = chosen.get("labels") or [each["layer"] for each in chosen.get("layers", [])]
    colour_by = "layers" if kind == "layers" else "labels"
    return {"run": run, "solution": solution} | _network(sketch, colour_by, first)


def node_network(database: Database, graph: str, node: str) -> Row:
    with database.read() as connection:
        sketch = sketch_neighbourhood(
            connection, find_graph(connection, graph).graph_id, node, ROOM
        )
    return _network(sketch, "labels", ())


def _network(sketch: Sketch, colour_by: str, first: Sequence[str]) -> Row:
    positions, placing = place_nodes(sketch, aspect=1.5)

    def placed(node: Row) -> Row:
        x, y = (float(f"{each:.9g}") for each in positions[node["node"]])
        return node | {"x": x, "y": y}

    def switches(kind: str) -> list[Row]:
        is_own = any(tag["is_own"] for tag in sketch.tags[kind].values())
        return coloured_tags(sketch, kind, first) if is_own else []

    return {
        "nodes": list(map(placed, sketch.nodes)),
        "edges": sketch.edges,
        "labels": switches("labels"),
        "layers": switches("layers"),
        "records": sketch.records,
        "placed": placing,
        "colour_by": colour_by,
        "colour": COLOURS[0],
        "notes": sketch.omissions + _PLACINGS[placing],
    }
