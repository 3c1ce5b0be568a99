"""Place nodes: each connected part by springs, and the parts side by side in rows."""

import math
from collections.abc import Iterable

import networkx as nx
import numpy as np
from numpy.typing import NDArray

Positions = dict[int, NDArray[np.float64]]
_GAP = 0.7


def place_nodes(nodes: Iterable[int], edges: Iterable[tuple[int, int]], aspect: float) -> Positions:
    """Fill an area about `aspect` times as wide as high, in the same way every time."""
    network: nx.Graph[int] = nx.Graph()
    network.add_nodes_from(sorted(nodes))
    network.add_edges_from(sorted(edges))
    parts = sorted(nx.connected_components(network), key=lambda part: (-len(part), min(part)))
    sides = [len(part) ** 0.6 + _GAP for part in parts]
    width = max(sides[0], math.sqrt(aspect * sum(side**2 for side in sides)))
    positions: Positions = {}
    left, top, row_height = 0.0, 0.0, sides[0]
    for part, side in zip(parts, sides, strict=True):
        if left and left + side / 2 > width:
            left, top, row_height = 0.0, top - row_height, side
        centre = np.array([left + side / 2, top - row_height / 2])
        for node, point in _unit_disc(network.subgraph(part)).items():
            positions[node] = centre + point * (side - _GAP) / 2
        left += side
    return positions


def _unit_disc(part: "nx.Graph[int]") -> Positions:
    """Springs crowd a dense core into a dot, so nodes keep only their rank from the centre."""
    sprung = nx.spring_layout(part, k=2 / math.sqrt(len(part)), iterations=80, seed=1)
    points = np.array(list(sprung.values()))
    points -= np.median(points, axis=0) if len(part) > 12 else 0
    radii = np.hypot(*points.T) + 1e-9
    even = np.sqrt((radii.argsort().argsort() + 0.5) / len(part))
    share = 0.75 if len(part) > 12 else 0.0
    wanted = share * even + (1 - share) * radii / radii.max() * (len(part) > 1)
    return dict(zip(sprung, points * (wanted / radii)[:, None], strict=True))
