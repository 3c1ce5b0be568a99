"""What a label search maximises: density, or edges − α·nodes. It is compared in integers."""

import math
from fractions import Fraction
from typing import NamedTuple

from ..graph import Graph
from ..jit import inner

Alpha = Fraction | float | None


class Objective(NamedTuple):
    """α is `node_cost / edge_gain`. An `edge_gain` of 0 stands for density."""

    edge_gain: int
    node_cost: int

    @property
    def alpha(self) -> Fraction | None:
        return Fraction(self.node_cost, self.edge_gain) if self.edge_gain else None

    def value(self, edges: int, nodes: int) -> Fraction:
        alpha = self.alpha
        return (
            Fraction(int(edges), int(nodes)) if alpha is None else int(edges) - alpha * int(nodes)
        )


def objective_of(graph: Graph, alpha: Alpha) -> Objective:
    """Read α as the nearest simple fraction, so that 0.1 is 1/10 and no product overflows."""
    if alpha is None:
        return Objective(0, 0)
    if not 0 <= alpha < math.inf:
        raise ValueError("alpha must be a finite number, not below zero")
    alpha = min(Fraction(str(alpha)), Fraction(graph.node_count))  # no subgraph is that dense
    room = 2**59 // (1 + graph.edge_count + math.ceil(alpha) * graph.node_count)
    finest = max(1, min(10**9, room))
    if alpha:  # at 0, nodes would be free
        alpha = max(alpha.limit_denominator(finest), Fraction(1, finest))
    return Objective(alpha.denominator, alpha.numerator)


@inner
def rank(objective: Objective, edges: int, nodes: int) -> tuple[int, int, int]:
    """Return a heap key: the value as a fraction, then the edges, which break ties."""
    if objective.edge_gain == 0:
        return edges, max(nodes, 1), edges
    return objective.edge_gain * edges - objective.node_cost * nodes, 1, edges


@inner
def beats(objective: Objective, size: tuple[int, int], other: tuple[int, int]) -> bool:
    """Tell whether the first (edges, nodes) is strictly better. Any subgraph beats an empty one."""
    if size[0] == 0 or other[0] == 0:
        return size[0] > 0
    numerator, denominator, _ = rank(objective, size[0], size[1])
    other_numerator, other_denominator, _ = rank(objective, other[0], other[1])
    return numerator * other_denominator > other_numerator * denominator
