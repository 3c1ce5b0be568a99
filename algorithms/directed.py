"""The densest subgraph of a directed graph, exactly.

For a guess c at the ratio |S| ÷ |T|, the sets with the most arcs ÷ (|S| + c|T|) are an undirected
densest subgraph, in the graph that has a source copy and a target copy of each node. That answer
also bounds the density at every other ratio, and so rules out a range of ratios around c. The
search guesses in the middle of each range that is left. docs/blocks.md has the argument.
"""

import math
from collections import deque
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Ids, Mask, Reals, as_weights, first_ids, where
from .densest import core_at, densest_for_costs
from .graph import Digraph, Graph, compacted
from .structures.peeled_graph import PeeledGraph

_SAFELY = 1 - 1e-9  # shrinks a bound slightly, so that rounding cannot make it invalid
_CLOSE = 0.75  # a guess is solved only if it can reach this share of the best density


@dataclass(frozen=True, eq=False)
class DirectedSubgraph:
    """Node ids and arc ids, each in rising order. A node may be both a source and a target."""

    sources: Ids
    targets: Ids
    arcs: Ids
    weight: float

    @property
    def density(self) -> float:
        return self.weight / math.sqrt(len(self.sources) * len(self.targets))


def directed_densest(graph: Digraph, weights: ArrayLike | None = None) -> DirectedSubgraph | None:
    """Return sets S and T with the most arcs (or weight) from S to T ÷ √(|S| |T|); None if 0.

    Exact as `densest_subgraph` is. The density is that of Kannan and Vinay, 1999, and the search
    over ratios follows Ma et al., "A convex-programming approach for efficient directed densest
    subgraph discovery", 2022.

    >>> found = directed_densest(Digraph([0, 0, 1, 1, 3], [2, 3, 2, 3, 4]))
    >>> found.sources.tolist(), found.targets.tolist(), found.density
    ([0, 1], [2, 3], 2.0)
    """
    given = None if weights is None else as_weights(weights, "weights", graph.arc_count)
    arcs = first_ids(graph.arc_count) if given is None else where(given)
    if len(arcs) == 0:
        return None
    search = _Search(graph, given, arcs)
    ranges = deque([(*search.possible_ratios(), arcs)])
    while ranges:
        low, high, arcs = ranges.popleft()
        if low < high and len(arcs := search.core(arcs, low, high)):
            guess = _simple_middle(low, high)
            reach = search.solve(arcs, guess)
            ranges += [(low, guess / reach, arcs), (guess * reach, high, arcs)]
    return search.best


class _Search:
    """Holds the best sets so far. Node v is v as a source, and v + node_count as a target."""

    def __init__(self, graph: Digraph, weights: Reals | None, arcs: Ids) -> None:
        self.graph, self.weights = graph, weights
        self.split = Graph(graph.source, graph.target + graph.node_count, 2 * graph.node_count)
        self.stars = [self._heaviest_stars(ends, arcs) for ends in (graph.source, graph.target)]
        self.best = max(self.stars, key=_squared_density)

    def possible_ratios(self) -> tuple[Fraction, Fraction]:
        """Return the range of |S| ÷ |T| in which the highest degrees allow denser sets."""
        out, into = self.stars
        heaviest_source = Fraction(out.weight) / len(out.sources)
        heaviest_target = Fraction(into.weight) / len(into.targets)
        best = _squared_density(self.best)
        return best / heaviest_source**2, heaviest_target**2 / best

    def core(self, arcs: Ids, low: Fraction, high: Fraction) -> Ids:
        """Drop arcs that the densest sets cannot have, if their ratio is in this range."""
        part, weights, is_source = self._part(arcs)
        half = self.best.density / 2 * _SAFELY
        least = np.where(is_source, half / math.sqrt(high), half * math.sqrt(low))
        inside = core_at(PeeledGraph.whole(part, weights, part.node_count), least).ids
        return arcs if inside is None else arcs[inside]

    def solve(self, arcs: Ids, guess: Fraction) -> Fraction:
        """Update `best`, and return k such that no ratio from guess ÷ k to guess · k beats it."""
        part, weights, is_source = self._part(arcs)
        costs = np.where(is_source, float(guess.denominator), float(guess.numerator))
        # At the guessed ratio, sets of density d have weight ÷ cost = d ÷ `unit`.
        unit = 2 * math.sqrt(guess.numerator * guess.denominator)
        close = self.best.weight, math.ceil(self.best.weight / self.best.density * unit / _CLOSE)
        found = densest_for_costs(part, weights, costs, close)
        if found is None:
            return _reach(1 / _CLOSE)
        sets = self._spanned_by(arcs[found.edges])
        self.best = max(sets, self.best, key=_squared_density)
        level = sets.weight / costs[found.nodes].sum() * unit
        off = Fraction(len(sets.sources), len(sets.targets)) / guess
        return max(off, 1 / off, _reach(self.best.density / level))

    def _part(self, arcs: Ids) -> tuple[Graph, Reals | None, Mask]:
        """Return a graph of these arcs alone, their weights, and which of its nodes are sources."""
        part, nodes = compacted(self.split, arcs)
        weights = None if self.weights is None else self.weights[arcs]
        return part, weights, nodes < self.graph.node_count

    def _heaviest_stars(self, ends: Ids, arcs: Ids) -> DirectedSubgraph:
        strength = np.bincount(ends, self.weights)
        return self._spanned_by(arcs[(strength == strength.max())[ends[arcs]]])

    def _spanned_by(self, arcs: Ids) -> DirectedSubgraph:
        sources, targets = (
            np.bincount(self.graph.source[arcs]),
            np.bincount(self.graph.target[arcs]),
        )
        weight = len(arcs) if self.weights is None else self.weights[arcs].sum()
        return DirectedSubgraph(where(sources), where(targets), arcs, float(weight))


def _squared_density(sets: DirectedSubgraph) -> Fraction:
    return Fraction(sets.weight) ** 2 / (len(sets.sources) * len(sets.targets))


def _reach(lead: float) -> Fraction:
    """Return k, rounded down, such that (√k + 1 ÷ √k) ÷ 2 is `lead`."""
    return Fraction(math.exp(2 * math.acosh(max(lead * _SAFELY, 1))))


def _simple_middle(low: Fraction, high: Fraction) -> Fraction:
    """Return a fraction near the middle with a small denominator, so that the flows stay exact."""
    middle = Fraction(math.sqrt(low * high)) if high > 2 * low else (low + high) / 2
    terms = 1
    while 8 * abs(middle.limit_denominator(terms) - middle) > middle - low:
        terms *= 2
    return middle.limit_denominator(terms)
