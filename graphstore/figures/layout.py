"""Place nodes at their coordinates, or else by a spring layout with components side by side."""

import math
import re
from typing import Any, Literal

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from ..db.findings.drawn import Drawn
from ..model.rows import Row

Points = NDArray[np.float64]
Positions = dict[str, Points]
Placing = Literal["map", "given", "springs"]

_COORDINATES: dict[Placing, tuple[str, str]] = {
    "map": ("lon|long|lng|longitude", "lat|latitude"),
    "given": ("x", "y"),
}
_LEAST_PLACED = 0.8
_GAP = 0.7
_ROUNDS, _PARTING_ROUNDS = 120, 25


def place_nodes(drawn: Drawn, aspect: float) -> tuple[Positions, Placing]:
    """Return reproducible positions and the method used. `aspect` shapes a spring layout."""
    network: nx.Graph[str] = nx.Graph()
    network.add_nodes_from(node["node"] for node in drawn.nodes)
    network.add_edges_from((edge["source"], edge["target"]) for edge in drawn.edges)
    for placing in _COORDINATES:
        own = {node["node"]: _own_point(node, placing) for node in drawn.nodes}
        known = {node: point for node, point in own.items() if point is not None}
        is_spread = 2 * len({tuple(point) for point in known.values()}) > len(own)
        if len(known) >= _LEAST_PLACED * len(own) and is_spread:
            return _completed(network, _unwrapped(known) if placing == "map" else known), placing
    return _in_rows(network, aspect), "springs"


def _own_point(node: Row, placing: Placing) -> Points | None:
    def coordinate(names: str) -> float:
        pattern = rf"(?:node|pos|position|viz)?[\W_]*(?:{names})"
        given = (v for name, v in node["attributes"].items() if re.fullmatch(pattern, name.lower()))
        return float(next(given, "nan").replace(",", "."))

    try:
        x, y = map(coordinate, _COORDINATES[placing])
    except ValueError:
        return None
    # Files often give longitude 0, latitude 0 for an unknown place.
    is_sound = (
        abs(x) <= 360 and abs(y) <= 90 and (x or y) if placing == "map" else abs(x) + abs(y) < 1e15
    )
    return np.array([x, y]) if is_sound else None


def _unwrapped(known: Positions) -> Positions:
    """Shift longitudes to 0..360 if that halves the map's width, as it may near the date line."""
    longitudes = np.array([point[0] for point in known.values()])
    if 2 * np.ptp(longitudes % 360) >= np.ptp(longitudes):
        return known
    return {node: np.array([x % 360, y]) for node, (x, y) in known.items()}


def _completed(network: "nx.Graph[str]", known: Positions) -> Positions:
    """Put each node that has no place of its own among its neighbours."""
    everywhere = np.array(list(known.values()))
    scatter = np.random.default_rng(1).normal(0, 0.01, (len(network), 2)) * np.ptp(everywhere, 0)
    return known | {
        node: np.mean([known[n] for n in network[node] if n in known] or everywhere, 0) + offset
        for node, offset in zip(network, scatter, strict=True)
        if node not in known
    }


def _in_rows(network: "nx.Graph[str]", aspect: float) -> Positions:
    parts = sorted(map(sorted, nx.connected_components(network)), key=lambda p: (-len(p), p[0]))
    sides = [len(part) ** 0.6 + _GAP for part in parts]
    width = max(sides[0], math.sqrt(aspect * sum(side**2 for side in sides)))
    positions: Positions = {}
    left, top, row_height = 0.0, 0.0, sides[0]
    for part, side in zip(parts, sides, strict=True):
        if left and left + side / 2 > width:
            left, top, row_height = 0.0, top - row_height, side
        centre = np.array([left + side / 2, top - row_height / 2])
        points = _unit_disc(nx.to_numpy_array(network, part, dtype=np.dtype(np.float32)))
        positions.update(zip(part, centre + points * (side - _GAP) / 2, strict=True))
        left += side
    return positions


def _unit_disc(adjacent: NDArray[np.float32]) -> Points:
    """Lay out a component in the unit disc, evening out radii so that a dense core is legible."""
    count = len(adjacent)
    if count <= 3 or (count <= 12 and adjacent.sum() == count * (count - 1)):
        angles = 2 * np.pi * np.arange(count) / count + 0.3
        return np.column_stack([np.cos(angles), np.sin(angles)]) * (count > 1)
    points = _sprung(adjacent)
    points -= points.mean(axis=0)
    radii = np.hypot(*points.T) + 1e-9
    even = np.sqrt((radii.argsort().argsort() + 0.5) / count)
    share = 0.6 if count > 12 else 0.0
    return _parted(points * ((share * even + (1 - share) * radii / radii.max()) / radii)[:, None])


def _parted(points: Points) -> Points:
    """Move apart the nodes that would cover each other, as those of a clique do."""
    room = 0.95 / math.sqrt(len(points))
    one, other = (_squared_distances(points) < (4 * room) ** 2).nonzero()
    for _ in range(_PARTING_ROUNDS):
        spans = (points[one] - points[other]).T
        lengths = np.hypot(*spans) + 1e-9
        shifts = spans * np.maximum(0, room - lengths) / (3 * lengths)
        points = points + _summed(one, shifts, len(points))
    return points


def _sprung(adjacent: NDArray[np.float32]) -> Points:
    """Return a Fruchterman-Reingold layout, with weaker springs at hubs so that clusters separate.

    networkx's version needs SciPy from 500 nodes on, and many times the memory.
    """
    count, degrees = len(adjacent), adjacent.sum(axis=1)
    ends, others = adjacent.nonzero()
    stiffness = count / np.sqrt(degrees[ends] * degrees[others])
    points = np.random.default_rng(1).uniform(-1, 1, (count, 2)).astype(np.float32)
    for stride in np.geomspace(0.5, 0.004, _ROUNDS):
        push = _squared_distances(points)
        np.reciprocal(push, out=push)
        np.fill_diagonal(push, 0)
        force = points * push.sum(axis=1)[:, None] - push @ points
        spans = points[others] - points[ends]
        force += _summed(ends, spans.T * stiffness * np.hypot(*spans.T), count)
        points += stride * force / (np.hypot(*force.T)[:, None] + 1e-9)
    return points.astype(np.float64)


def _squared_distances(points: NDArray[Any]) -> NDArray[Any]:
    """Return all pairwise squared distances, plus 1e-4 so that rounding leaves them positive."""
    squares = np.square(points).sum(axis=1)
    distances = points @ (-2 * points.T)
    distances += squares[:, None] + 1e-4
    distances += squares
    return distances


def _summed(nodes: NDArray[np.intp], vectors: NDArray[Any], count: int) -> NDArray[Any]:
    return np.column_stack([np.bincount(nodes, component, count) for component in vectors])
